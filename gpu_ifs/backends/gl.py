"""The OpenGL compute back end, through moderngl."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.backends import records
from gpu_ifs.backends.base import Bytes, Developed, Key, Report, Setup, Sums, UnavailableError
from gpu_ifs.backends.gl_context import is_software, open_context
from gpu_ifs.backends.gpu import CELL_BYTES, GROUP_SIZE, WALKERS, Pacer, develop_grid, gpu_shape
from gpu_ifs.backends.source import device_source
from gpu_ifs.errors import MachineError, first_line
from gpu_ifs.imaging.curve import Curve
from gpu_ifs.plan.work import Items

_MOST_HISTOGRAM_BYTES = 2**29  # OpenGL cannot tell how much memory is free.
_CLEARING_GROUPS = 1024
_SOFTWARE_WALKERS = 2**14  # Enough for a few cores, and quicker to warm up.


class GlBackend:
    name = "gl"

    def __init__(self) -> None:
        self.context = open_context()
        with self.context:
            info = self.context.info
            self.device: str = info["GL_RENDERER"]
            self.is_software = is_software(self.device)
            try:
                self.programs = {
                    name: self.context.compute_shader(device_source(f"gl/{name}.comp"))
                    for name in ("advance", "plot", "clear", "develop", "display")
                }
            except Exception as error:
                reason = f"{self.device} cannot compile the shaders ({first_line(error)})"
                remedy = "update the graphics driver"
                raise UnavailableError("gl", reason, remedy, not self.is_software) from error
            for _ in range(8):  # Errors left by moderngl's own queries are not ours to report.
                if self.context.error == "GL_NO_ERROR":
                    break
        # Some drivers report 2 GiB or more, which a GLint shows as negative.
        largest = info["GL_MAX_SHADER_STORAGE_BLOCK_SIZE"] % 2**32
        host_bytes = 2 * CELL_BYTES  # The driver may keep its buffers in main memory.
        walkers = _SOFTWARE_WALKERS if self.is_software else WALKERS
        self.shape = gpu_shape(min(largest, _MOST_HISTOGRAM_BYTES), host_bytes, walkers)

    def canvas(self, setup: Setup) -> "GlCanvas":
        return GlCanvas(self, setup)

    def close(self) -> None:
        self.context.release()


class GlCanvas:
    def __init__(self, backend: GlBackend, setup: Setup) -> None:
        self._context, self._programs = backend.context, backend.programs
        self._pacer = Pacer(setup.launch_seconds)
        self._tables: list[Any] = []
        with self._current():
            self._histogram = self._context.buffer(reserve=CELL_BYTES)
        self.restart(setup)

    def restart(self, setup: Setup) -> None:
        self._setup, survey = setup, setup.survey
        choices, shift = records.alias_table(survey.probabilities)
        self._uniforms = {"shift": shift, "pool_size": setup.pool_size}
        tables = [
            records.real_words(survey.maps.T),
            choices,
            records.pool_words(survey, setup.pool_size),
            records.palette_words(setup.palette),
        ]
        with self._current():
            for buffer in self._tables:
                buffer.release()
            self._tables = [self._context.buffer(table) for table in tables]
            cells = setup.width * setup.height
            if self._histogram.size < cells * CELL_BYTES:
                self._histogram.orphan(cells * CELL_BYTES)
            # moderngl's own `clear` would write the zeros from the host.
            self._run("clear", [], {"cells": cells}, min(-(-cells // GROUP_SIZE), _CLEARING_GROUPS))

    def advance(self, key: Key, steps: int) -> None:
        uniforms = self._uniforms | {"key0": key[0], "key1": key[1], "steps": steps}
        with self._current():
            self._run("advance", self._tables, uniforms, self._setup.pool_size // GROUP_SIZE)

    def plot(self, items: Items, report: Report) -> None:
        def launch(first: int, count: int) -> None:
            uniforms = self._uniforms | {"first_item": first, "width": self._setup.width}
            self._run("plot", [*self._tables, *on_device], uniforms, count)

        with self._current(), self._buffers(records.item_words(items)) as on_device:
            self._pacer.run(items, launch, report)

    def develop(self, curve: Curve) -> Developed:
        setup = self._setup
        width, height = setup.width // curve.supersample, setup.height // curve.supersample
        pixels, hits = np.zeros((height, width, 4), np.uint16), np.zeros((height, width), np.uint64)
        self._tone_map("develop", curve, pixels, hits)
        return Developed(pixels, hits)

    def display(self, curve: Curve, out: Bytes) -> None:
        self._tone_map("display", curve, out)

    def read(self) -> Sums:
        sums = np.empty((self._setup.height, self._setup.width, 4), np.uint64)
        with self._current():
            self._histogram.read_into(sums, sums.nbytes)
        return sums

    def write(self, sums: Sums) -> None:
        with self._current():
            self._histogram.write(sums)

    def close(self) -> None:
        with self._context:
            for buffer in (self._histogram, *self._tables):
                buffer.release()

    def _tone_map(self, name: str, curve: Curve, *outputs: NDArray[Any]) -> None:
        height, width = outputs[0].shape[:2]
        inputs = records.curve_words(curve, width, height), records.real_words(curve.taps())
        sizes = (output.nbytes for output in outputs)
        with self._current(), self._buffers(*inputs, *sizes) as buffers:
            self._run(name, buffers, {}, *develop_grid(width, height))
            for buffer, output in zip(buffers[len(inputs) :], outputs, strict=True):
                buffer.read_into(output)

    def _run(self, name: str, buffers: Sequence[Any], uniforms: dict[str, int], *grid: int) -> None:
        """Binding 0 is always the histogram, and `buffers` follow it."""
        program = self._programs[name]
        for binding, buffer in enumerate([self._histogram, *buffers]):
            buffer.bind_to_storage_buffer(binding)
        for uniform, value in uniforms.items():
            program[uniform].value = value
        program.run(*grid)
        self._context.memory_barrier()
        self._context.finish()

    @contextmanager
    def _buffers(self, *contents: NDArray[Any] | int) -> Iterator[list[Any]]:
        """A number reserves that many bytes."""
        make = self._context.buffer
        buffers = [make(reserve=each) if isinstance(each, int) else make(each) for each in contents]
        try:
            yield buffers
        finally:
            for buffer in buffers:
                buffer.release()

    @contextmanager
    def _current(self) -> Iterator[None]:
        """OpenGL reports a failure, such as running out of memory, only when asked."""
        with self._context:
            yield
            if (error := self._context.error) != "GL_NO_ERROR":
                raise MachineError(f"the OpenGL device failed with {error}")
