"""Regions by the deterministic algorithm, which shares the chaos game's plan and tone."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from gpu_ifs.backends.cpu.backend import CpuBackend, CpuFilm
from gpu_ifs.backends.cpu.deterministic import Roots, lay_pieces
from gpu_ifs.errors import InputError
from gpu_ifs.model.flame import Flame
from gpu_ifs.model.region import Region
from gpu_ifs.model.system import System, System3D, is_affine
from gpu_ifs.plan.leaves import WHOLE_MASS, tree_of
from gpu_ifs.rendering.devices import open_backend
from gpu_ifs.rendering.exposure import Exposure, Partial, Tile
from gpu_ifs.rendering.scouting import scout
from gpu_ifs.rendering.workers import Order, ThisMachine


def checked_system(system: System) -> System:
    """A flame that is only affine maps is taken as those, with its colours."""
    if isinstance(system, Flame) and is_affine(system):
        colors, speeds = (np.clip(each, 0, 1) for each in (system.colors, system.color_speeds))
        system = System(system.maps, system.probabilities, colors=colors, color_speeds=speeds)
    kind = (
        "is a flame"
        if isinstance(system, Flame)
        else "is 3D"
        if isinstance(system, System3D)
        else "has no bound"
    )
    if scout(system).hull is None:
        raise InputError(
            f"the deterministic method needs a bounded affine system in the plane, and this {kind}"
        )
    return system


class Deterministic(ThisMachine):
    def __init__(self, threads: int | None) -> None:
        cpu = open_backend("cpu", threads)
        assert isinstance(cpu, CpuBackend)
        super().__init__(cpu)
        self._cpu, self.pieces = cpu, 0

    def tiles(
        self, order: Order, regions: Sequence[Region], take_partial: Callable[[], Partial | None]
    ) -> Iterator[Tile]:
        return (self._laid(order, region) for region in regions)

    def _laid(self, order: Order, region: Region) -> Tile:
        job, samples = replace(order.job, passes=(WHOLE_MASS,)), order.job.request.budget.samples
        work, shown = samples * job.share_of(region), 0

        def show(share_done: float) -> None:
            nonlocal shown
            order.report((done := int(work * share_done)) - shown)
            shown = done

        with closing(Exposure(job, region, self._cpu)) as exposure:
            assert isinstance(exposure.film, CpuFilm)
            roots = Roots(job.cover.words, job.cover.shares * WHOLE_MASS, job.cover.windows)
            tree, palette = tree_of(job.survey, job.cover, samples), job.request.scene.tone.colors()
            self.pieces += lay_pieces(
                exposure.film, job.cells_of(region), tree, roots, palette, show
            )
            return exposure.develop(order.wanted)
