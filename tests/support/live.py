"""Runs the live renderer in this process, for a scripted window."""

from contextlib import closing, suppress
from dataclasses import replace

import numpy as np

from gpu_ifs.rendering import devices
from gpu_ifs.rendering.live.messages import LiveFrame, ViewRequest
from gpu_ifs.rendering.live.renderer import LiveRenderer, Quality
from gpu_ifs.rendering.settings import RenderSettings

SIZE = (160, 96)


class Script:
    """A window that makes each request once the renderer is idle, and hangs up after the last."""

    def __init__(self, scenes, size):
        settled = (
            each if each.camera.span else RenderSettings(each, size, None).framed_scene
            for each in scenes
        )
        self.requests = [ViewRequest(serial, scene, size) for serial, scene in enumerate(settled)]
        self.updates, self.pictures = [], []

    def newest_request(self, wait):
        if wait is None and not self.requests:
            raise EOFError
        return self.requests.pop(0) if wait is None else None

    def pixel_buffer(self, width, height):
        self.room = np.empty((height, width, 4), np.uint8)
        return self.room

    def send(self, update):
        self.updates.append(update)
        if isinstance(update, LiveFrame):
            picture = np.full((*update.grid[::-1], 3), update.background, np.uint8)
            picture[update.region.slices()] = self.room[..., :3]
            self.pictures.append((update, picture))

    def of(self, serial):
        return [
            (live_frame, picture)
            for live_frame, picture in self.pictures
            if live_frame.serial == serial
        ]


def play(script, backend="cpu", spp=100, **changes):
    with closing(devices.open_backend(backend)) as device, suppress(EOFError):
        device.profile = replace(device.profile, **changes)
        LiveRenderer(device, Quality(spp), script).run()
    return script


def watch(*scenes, size=SIZE, **options):
    return play(Script(scenes, size), **options)
