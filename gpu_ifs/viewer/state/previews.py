"""A process that draws thumbnails and breeds flames, so that the window never waits for them.

It renders on the CPU whatever draws the window's picture: a GPU would spend longer on compiling
each flame's kernel than the CPU does on the whole thumbnail.
"""

import warnings
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import closing, suppress
from dataclasses import replace
from functools import cache, lru_cache
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from gpu_ifs.arrays import Bytes
from gpu_ifs.errors import InputError, MachineError, first_line
from gpu_ifs.formats.entry import Entry
from gpu_ifs.model.camera import Size
from gpu_ifs.model.scene import Scene
from gpu_ifs.viewer.background import PROCESSES, lower_priority, run_in_thread, start_process
from gpu_ifs.viewer.state.source import Origin, Stamp

if TYPE_CHECKING:
    from gpu_ifs.rendering.api import Renderer

Result = TypeVar("Result")


class PreviewProcess:
    """The window's link to the process, which starts with its first job and takes one at a time."""

    def __init__(self) -> None:
        self._link: tuple[BaseProcess, Connection] | None = None

    def submit(self, job: Callable[[], Result]) -> "Future[Result]":
        """Run one of this module's functions, given as a `partial`. The last job must be done."""
        if not (self._link and self._link[0].is_alive()):
            pipe, child_end = PROCESSES.Pipe()
            with closing(child_end):
                self._link = start_process(_serve, child_end), pipe
        pipe = self._link[1]

        def exchange() -> Any:
            try:
                pipe.send(job)
                answer = pipe.recv()
            except (EOFError, OSError):
                raise MachineError("its process ended, perhaps for lack of memory") from None
            if isinstance(answer, Exception):
                raise answer
            return answer

        return run_in_thread(exchange)

    def close(self) -> None:
        if self._link:
            self._link[0].kill()
            self._link[0].join()
        self._link = None


def _serve(pipe: Connection) -> None:
    """Run jobs until the window has gone. This is the main function of the process."""
    lower_priority(niceness=2)
    warnings.simplefilter("ignore")  # The window warns of a scene when it is opened.
    with suppress(EOFError, OSError):
        while job := pipe.recv():
            try:
                answer = job()
            except InputError as error:
                answer = InputError(str(error))
            except Exception as error:  # One bad entry must not end the rest of a pack.
                answer = MachineError(first_line(error))
            pipe.send(answer)


class Preview(NamedTuple):
    """A thumbnail, with its scene if the window does not have that already."""

    pixels: Bytes
    scene: Scene | None = None


def preview_of_entry(origin: Origin, stamp: Stamp, index: int, size: Size) -> Preview:
    return Preview(_thumbnail(_entries(origin, stamp)[index].build(), size))


def preview_of_scene(scene: Scene, size: Size) -> Preview:
    """Draw a scene as a window of this shape would show it."""
    height = (scene.size or size)[1]
    window = max(round(height * size[0] / size[1]), 1), height
    return Preview(_thumbnail(replace(scene, size=window), size))


def preview_of_mutant(parent: Scene, seed: int, amount: float, size: Size) -> Preview:
    from gpu_ifs.breeding.api import mutate

    mutant = replace(mutate(parent, seed=seed, amount=amount), name=parent.name)
    return Preview(preview_of_scene(mutant, size).pixels, mutant)


def new_random_flame() -> Scene:
    from gpu_ifs.breeding.api import random_flame

    return random_flame()


@lru_cache(maxsize=1)
def _entries(origin: Origin, stamp: Stamp) -> list[Entry]:
    return origin.entries()


def _thumbnail(scene: Scene, size: Size) -> Bytes:
    from gpu_ifs.rendering.thumbnails import thumbnail

    return thumbnail(_renderer(), scene, size)


@cache
def _renderer() -> "Renderer":
    from gpu_ifs.rendering.api import Renderer

    return Renderer(backend="cpu")
