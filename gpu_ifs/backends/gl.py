"""The OpenGL compute back end, through moderngl."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Bytes
from gpu_ifs.backends import records
from gpu_ifs.backends.base import Developed, Key, Report, Setup, Steps, Sums, UnavailableError
from gpu_ifs.backends.flame_records import color_words, flame_records
from gpu_ifs.backends.gl_context import is_software, open_context
from gpu_ifs.backends.gpu import (
    CELL_BYTES,
    FLAME_BYTES,
    FLAME_GROUP_SIZE,
    GROUP_SIZE,
    LIGHT_BYTES,
    RESTING_WORDS,
    SHEET_BYTES,
    WALKERS,
    Pacer,
    Specialised,
    develop_grid,
    developing_launches,
    estimating_launches,
    flame_legs,
    gpu_shape,
    has_sheet,
    sweeping_groups,
)
from gpu_ifs.errors import MachineError, first_line
from gpu_ifs.model.flame import Flame
from gpu_ifs.model.region import Region
from gpu_ifs.model.system import System
from gpu_ifs.plan.curve import Curve
from gpu_ifs.plan.escape import Escape
from gpu_ifs.plan.work import Items
from gpu_ifs.shader_files import device_source

_PROGRAMS = ("advance", "plot", "clear", "flush", "estimate", "develop", "display", "escape")
_MOST_HISTOGRAM_BYTES = 2**29  # OpenGL cannot tell how much memory is free.
_SOFTWARE_WALKERS = 2**14  # Enough for a few cores, and quicker to warm up.
_MOST_ERRORS = 8  # A lost context may report them without end.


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
                    for name in _PROGRAMS
                }
            except Exception as error:
                reason = f"{self.device} cannot compile the shaders ({first_line(error)})"
                remedy = "update the graphics driver"
                raise UnavailableError("gl", reason, remedy, not self.is_software) from error
            _take_errors(self.context)  # Those of moderngl's own queries are not ours to report.
        # Some drivers report 2 GiB or more, which a GLint shows as negative.
        largest = info["GL_MAX_SHADER_STORAGE_BLOCK_SIZE"] % 2**32
        host_bytes = 2 * CELL_BYTES  # The driver may keep its buffers in main memory.
        walkers = _SOFTWARE_WALKERS if self.is_software else WALKERS
        self.shape = gpu_shape(
            min(largest, _MOST_HISTOGRAM_BYTES), host_bytes, walkers, FLAME_BYTES
        )
        self.flames = Specialised("gl/flame.comp", self._flame_kernel, lambda old: old.release())

    def _flame_kernel(self, source: str) -> Any:
        try:
            return self.context.compute_shader(source)
        except Exception as error:
            cause = first_line(error)
            raise MachineError(f"{self.device} cannot compile this flame: {cause}") from error

    def prepare(self, system: System) -> None:
        if isinstance(system, Flame):
            with self.context:
                self.flames.kernel(flame_records(system))

    def canvas(self, setup: Setup) -> "GlCanvas":
        return GlCanvas(self, setup)

    def escape(self, view: Escape, cells: Region) -> Steps:
        return _Runner(self).escape(view, cells)

    def close(self) -> None:
        self.context.release()


class _Runner:
    """Runs the back end's programs on buffers."""

    def __init__(self, backend: GlBackend) -> None:
        self._context, self._programs = backend.context, dict(backend.programs)

    def escape(self, view: Escape, cells: Region) -> Steps:
        steps = np.empty((cells.height, cells.width), np.float32)
        with (
            self._current(),
            self._buffers(records.escape_words(view, cells), steps.nbytes) as both,
        ):
            self._run("escape", both, {}, *develop_grid(cells.width, cells.height))
            self._read(both[1], steps)
        return steps

    def _run(self, name: str, buffers: Sequence[Any], uniforms: dict[str, int], *grid: int) -> None:
        self._check()  # A buffer that could not be made has no memory for a shader to write to.
        program = self._programs[name]
        for binding, buffer in enumerate(buffers):
            buffer.bind_to_storage_buffer(binding)
        for uniform, value in uniforms.items():
            program[uniform].value = value
        program.run(*grid)
        self._context.memory_barrier()
        self._context.finish()

    def _read(self, buffer: Any, out: NDArray[Any]) -> None:
        self._check()  # moderngl would copy from a null pointer if the buffer cannot be mapped.
        buffer.read_into(out, out.nbytes)

    @contextmanager
    def _buffers(self, *contents: NDArray[Any] | int) -> Iterator[list[Any]]:
        """A number reserves that many bytes."""
        make, buffers = self._context.buffer, []
        with ExitStack() as stack:
            for each in contents:
                buffers.append(make(reserve=each) if isinstance(each, int) else make(each))
                stack.callback(buffers[-1].release)
            yield buffers

    @contextmanager
    def _current(self) -> Iterator[None]:
        with self._context:
            yield
            self._check()

    def _check(self) -> None:
        """OpenGL reports a failure, such as running out of memory, only when asked."""
        errors = _take_errors(self._context)
        if "GL_OUT_OF_MEMORY" in errors:
            raise MachineError("the OpenGL device is out of memory")
        if errors:
            raise MachineError(f"the OpenGL device failed with {errors[0]}")


def _take_errors(context: Any) -> list[str]:
    """A driver may hold several, and one left behind would be blamed on a later call."""
    errors: list[str] = []
    while len(errors) < _MOST_ERRORS and (error := context.error) != "GL_NO_ERROR":
        errors.append(error)
    return errors


class GlCanvas(_Runner):
    def __init__(self, backend: GlBackend, setup: Setup) -> None:
        super().__init__(backend)
        self._flames = backend.flames
        self._pacer = Pacer(setup.launch_seconds)
        self._most_cells = 0
        self._tables: list[Any] = []  # The last is the sheet.
        with self._current():
            self._histogram = self._context.buffer(reserve=CELL_BYTES)
        self.restart(setup)

    def restart(self, setup: Setup) -> None:
        self._setup, flame, cells = setup, setup.survey.flame, setup.width * setup.height
        with self._current():
            while self._tables:
                self._tables.pop().release()
            self._tables = self._flame_tables(flame) if flame else self._affine_tables()
            sheet_bytes = SHEET_BYTES * (cells if has_sheet(setup.survey) else 1)
            self._tables.append(self._context.buffer(reserve=sheet_bytes))
            self._clear(self._tables[-1], sheet_bytes)
            if self._most_cells < cells:
                self._most_cells = 0  # moderngl's `size` would count memory that was refused.
                self._histogram.orphan(cells * CELL_BYTES)
                self._check()
                self._most_cells = cells
            self._clear(self._histogram, cells * CELL_BYTES)
        self._pacer.take_up(self._programs["flame" if flame else "plot"])

    def _affine_tables(self) -> list[Any]:
        setup, survey = self._setup, self._setup.survey
        choices, shift = records.alias_table(survey.probabilities)
        maps, depth_start = records.map_words(survey)
        self._uniforms = {"shift": shift, "pool_size": setup.pool_size, "depth_start": depth_start}
        tables = [
            maps,
            choices,
            records.pool_words(survey, setup.pool_size),
            records.palette_words(setup.palette),
        ]
        return list(map(self._context.buffer, tables))

    def _flame_tables(self, system: System) -> list[Any]:
        flame, setup = flame_records(system), self._setup
        self._programs["flame"], colors = self._flames.kernel(flame), color_words(setup.palette)
        blends = int(setup.palette.is_blended)
        self._uniforms = {"shift": flame.shift, "shades": len(colors) - 1, "blends": blends}
        tables = flame.xforms, flame.settings, flame.choices, colors
        return list(map(self._context.buffer, tables))

    def advance(self, key: Key, steps: int) -> None:
        uniforms = self._uniforms | {"key0": key[0], "key1": key[1], "steps": steps}
        with self._current():
            self._run(
                "advance",
                [self._histogram, *self._tables],
                uniforms,
                self._setup.pool_size // GROUP_SIZE,
            )

    def plot(self, items: Items, report: Report) -> None:
        def launch(first: int, count: int) -> None:
            uniforms = self._uniforms | {"first_item": first, "width": self._setup.width}
            for leg in legs:
                self._run(name, [self._histogram, *self._tables, *on_device], uniforms | leg, count)

        survey = self._setup.survey
        name, legs = "plot", [{"is_sheeted": int(has_sheet(survey))}]
        contents: list[NDArray[Any] | int] = [records.item_words(items)]
        if survey.flame:
            name, parts = "flame", flame_legs(flame_records(survey.flame), items)
            legs = [{"turns": turns, "resumes": resumes} for turns, resumes in parts]
            contents.append(4 * RESTING_WORDS * FLAME_GROUP_SIZE * len(items))
        with self._current(), self._buffers(*contents) as on_device:
            self._pacer.run(items, launch, report)

    def develop(self, curve: Curve) -> Developed:
        width, height = curve.pixels_in(self._setup.width, self._setup.height)
        pixels, hits = np.zeros((height, width, 4), np.uint16), np.zeros((height, width), np.uint64)
        self._tone_map("develop", curve, pixels, hits)
        return Developed(pixels, hits)

    def display(self, curve: Curve, out: Bytes) -> None:
        self._tone_map("display", curve, out)

    def read(self) -> Sums:
        sums = np.empty((self._setup.height, self._setup.width, 4), np.uint64)
        with self._current():
            self._flush()
            self._read(self._histogram, sums)
        return sums

    def write(self, sums: Sums) -> None:
        with self._current():
            self._flush()
            self._histogram.write(sums)

    def close(self) -> None:
        with self._context:
            for buffer in (self._histogram, *self._tables):
                buffer.release()

    def _clear(self, buffer: Any, size: int) -> None:
        """moderngl's own `clear` would write the zeros from the host."""
        self._run("clear", [buffer], {"count": size // 8}, sweeping_groups(size // 8))

    def _flush(self) -> None:
        if has_sheet(self._setup.survey):
            sheet, words = self._tables[-1], self._tables[-1].size // 4
            self._run("flush", [self._histogram, sheet], {"words": words}, sweeping_groups(words))

    def _spread(self, curve: Curve, settings: Any, spread: Any) -> None:
        columns, rows = self._setup.width, self._setup.height
        reaches = np.zeros(develop_grid(columns, rows), np.uint32)
        kernels = records.kernel_tables(curve.estimator)
        with self._buffers(*kernels, reaches, 4 * columns * rows, spread.size) as buffers:
            film = [self._histogram, settings, *buffers, spread]
            for gathers, (left, top, grid) in estimating_launches(curve, columns, rows):
                self._run("estimate", film, {"gathers": gathers, "left": left, "top": top}, *grid)

    def _tone_map(self, name: str, curve: Curve, *outputs: NDArray[Any]) -> None:
        (height, width), setup = outputs[0].shape[:2], self._setup
        inputs = (
            records.curve_words(curve, setup.width, setup.height),
            records.real_words(curve.taps()),
            LIGHT_BYTES * (setup.width * setup.height if curve.estimator else 1),
        )
        sizes = (output.nbytes for output in outputs)
        with self._current(), self._buffers(*inputs, *sizes) as buffers:
            self._flush()
            if curve.estimator:
                self._spread(curve, buffers[0], buffers[2])
            for left, top, grid in developing_launches(curve, width, height):
                self._run(name, [self._histogram, *buffers], {"left": left, "top": top}, *grid)
            for buffer, output in zip(buffers[len(inputs) :], outputs, strict=True):
                self._read(buffer, output)
