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
    """Makes each wish once the renderer has gone idle, and hangs up after the last."""

    def __init__(self, scenes, size):
        settled = (
            each if each.camera.span else RenderSettings(each, size, None).framed_scene
            for each in scenes
        )
        self.wishes = [ViewRequest(serial, scene, size) for serial, scene in enumerate(settled)]
        self.news, self.pictures = [], []

    def newest_request(self, wait):
        if wait is None and not self.wishes:
            raise EOFError
        return self.wishes.pop(0) if wait is None else None

    def pixel_buffer(self, width, height):
        self.room = np.empty((height, width, 4), np.uint8)
        return self.room

    def send(self, news):
        self.news.append(news)
        if isinstance(news, LiveFrame):
            picture = np.full((*news.grid[::-1], 3), news.background, np.uint8)
            picture[news.region.slices()] = self.room[..., :3]
            self.pictures.append((news, picture))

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
