"""The chaos game of a flame, whose walkers start afresh and live as long as flam3's do.

Many flames settle slowly or never, so their look depends on how long a walker lives. A pool that
was warmed up once would give another picture.

A GPU may hold more threads than a pass has lives. Then a few ancestors live whole lives unplotted,
and leave a pool of walkers of every age. Short walks branch off from those. One that reaches the
end of its life starts a new one, so the samples' ages are spread just as flam3's are.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.backends.base import Backend, DeviceProfile, Film, Report
from gpu_ifs.backends.records import (
    NEWBORN,
    WORK_ITEM,
    Ancestry,
    FlameTables,
    Tables,
    WorkItems,
)
from gpu_ifs.errors import InputError
from gpu_ifs.integrators import work
from gpu_ifs.integrators.base import Integrator, Moment, Sampler, Target
from gpu_ifs.integrators.flame_tables import flame_tables, pack_flame, pack_moments
from gpu_ifs.integrators.survey import FULL, Effort, Survey, extremes
from gpu_ifs.integrators.words import apply
from gpu_ifs.integrators.work import Cover
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.flame import Flame, takes_full_steps
from gpu_ifs.model.region import Region
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System
from gpu_ifs.model.tone import Tone

# A walker takes 15 steps unplotted (flam3's fuse), and then 10,000 plotted (its sub-batch).
_WARM_UP, _LIFE = 15, 10_000
_MIN_LIVES = 256  # A smaller pass makes its lives shorter instead of fewer.
_MIN_LIVES_OF_A_MOMENT = 64
_MOMENTS = 16, 128  # The fewest and the most in a frame with motion blur.
_LONGEST_WARM_UP = 100
_ITEMS_PER_PASS = 32
_MIN_BRANCH_STEPS = 8  # Rounding the number of branches up may halve this.

_SURVEY_WALKERS, _SURVEY_WARM_UP = 256, 40
_POINTS_PER_CHAIN = 32  # The survey has as many points as an affine one of the same effort.
_MANY_RUNAWAYS = 0.3
_FLIP_Y = AffineMap(1, 0, 0, -1)


class FlameIntegrator(Integrator):
    """The plain chaos game of a flame. A work item is a group of whole lives, or of branches."""

    subject = "a flame"
    hit_weight = 255  # So that opacity can weigh a sample.
    has_long_items = True
    system: Flame

    @classmethod
    def create(cls, system: System, effort: Effort) -> Self | None:
        if not isinstance(system, Flame):
            return None
        return cls(system, _survey_flame(system, effort.chains))

    def sampler(self, target: Target, cover: Cover, cells: Region) -> Sampler:
        return LifeSampler(self._tables(), target, cover, cells)

    def moment_count(self, samples: int) -> int:
        """Each has a full work item of whole lives if it can."""
        wanted = min(max(samples // (_LIFE * _MIN_LIVES), _MOMENTS[0]), _MOMENTS[1])
        return _power_of_two(min(wanted, samples // _MIN_LIVES) + 1) // 2 or 1

    def blurred(self, moments: Sequence[Moment]) -> Integrator:
        return MovingFlameIntegrator(self, moments)

    def adjusted_profile(self, profile: DeviceProfile) -> DeviceProfile:
        return replace(super().adjusted_profile(profile), host_cell_bytes=profile.flame_cell_bytes)

    def samples_to_fill(self, profile: DeviceProfile) -> int:
        return profile.resident_threads * _LIFE

    def compile(self, backend: Backend) -> None:
        backend.compile(self._tables())

    def advice(
        self, scene: Scene, samples: int, plotted: int, without_cover: str | None
    ) -> str | None:
        if warning := super().advice(scene, samples, plotted, without_cover):
            return warning
        if self.system.dialect == "jwildfire" and _runaway_share(self.system) > _MANY_RUNAWAYS:
            return (
                "many of the flame's points run off to infinity; JWildfire restarts them in "
                "another way, so its picture may be darker"
            )
        if (spacing := _float32_spacing(scene)) > 1:
            return (
                f"a flame's points are float32, which in this frame lie about {spacing:.0f} pixels "
                "apart; move the flame nearer to the origin"
            )
        return None

    def _tables(self) -> FlameTables:
        return flame_tables(self.system)

    def _why_few_land(self, without_cover: str | None) -> str:
        cause = super()._why_few_land(without_cover)
        if any(xform.opacity < 0.2 for xform in self.system.xforms):
            return f"maps of opacity under 0.2 hardly show; or {cause}"
        return cause


class MovingFlameIntegrator(FlameIntegrator):
    """A flame with motion blur. Each work item belongs to one moment, and reads its tables.

    All moments share one pass and one kernel, so the device is as full as for a still.
    """

    def __init__(self, still: FlameIntegrator, moments: Sequence[Moment]) -> None:
        super().__init__(still.system, still.survey)
        flames = [each.system for each in moments if isinstance(each.system, Flame)]
        self._moments = [moment._replace(system=still.system) for moment in moments]
        self._packed = pack_moments(flames, any(map(takes_full_steps, flames)))

    def plan(self, target: Target, effort: Effort) -> tuple[Cover, float]:
        views = (target.at(each, _FLIP_Y, _FLIP_Y).view for each in self._moments)
        covers = [work.plain_cover(view, target.cells) for view in views]
        still, log_typical_density = super().plan(target, effort)
        is_in_reach = all(len(each.shares) for each in covers)
        return work.cover_of_moments(covers) if is_in_reach else still, log_typical_density

    def _tables(self) -> FlameTables:
        return self._packed


class LifeSampler(Sampler):
    """Cuts each pass into lives, all of which are walked for every region."""

    def __init__(self, tables: Tables, target: Target, cover: Cover, cells: Region) -> None:
        super().__init__(target, cover, cells)
        self.tables = tables
        self._ancestry: Ancestry | None = None

    def begin_pass(self, film: Film, number: int, samples: int, report: Report) -> WorkItems:
        profile, seed = self.target.profile, self.target.seed
        moments = len(self.cover.shares)  # The cover has one piece for each.
        pool_seed, item_seed = [work.WARM_UP_STREAM, number, seed], [work.ITEM_STREAM, number, seed]
        self._ancestry = ancestry_for(samples, profile, pool_seed, moments)
        if self._ancestry:
            items = branches(samples, self._ancestry, profile, item_seed, moments)
        else:
            items = lives(samples, profile, item_seed, moments)
        work.set_windows(items, self.cover, items["moment"].astype(np.intp), self.cells)
        return items

    def plot(self, film: Film, items: WorkItems, report: Report) -> None:
        film.plot(items, report, self._ancestry)


def lives(samples: int, profile: DeviceProfile, seed: list[int], moments: int = 1) -> WorkItems:
    """Return work items of whole lives that add up to these samples."""
    count = _life_count(samples, moments)
    group = int(np.clip(count // _ITEMS_PER_PASS, *profile.flame_lanes))
    items = _shared_out(samples, count, group, seed, moments)
    items["first_walker"], items["life_steps"] = NEWBORN, items["samples"] // items["walkers"]
    items["warmup_steps"] = _warm_up_for(samples // count)
    return items


def ancestry_for(
    samples: int, profile: DeviceProfile, seed: list[int], moments: int = 1
) -> Ancestry | None:
    """Return the ancestors for a pass whose lives would not fill the device, or else None.

    Their counts are powers of two, so that drafts of about the same size share one pool.
    """
    count, resident = _life_count(samples, moments), profile.resident_threads
    # As many as flam3 has lives keep its noise. Up to a quarter of the device, they cost no time.
    ancestors = _power_of_two(max(min(count, resident // 4), _MIN_LIVES))
    threads = _power_of_two(min(2 * resident, samples // _MIN_BRANCH_STEPS))
    if count >= resident or threads <= max(ancestors, count):
        return None
    life = _LIFE if count > _least_lives(moments) else samples // count
    items = _shared_out(ancestors * life, ancestors, profile.flame_lanes[1], seed, moments)
    items["first_walker"], items["origin"] = NEWBORN, _first_walkers(items)
    items["warmup_steps"], items["life_steps"] = _warm_up_for(life), life
    return Ancestry(items, threads // ancestors)


def branches(
    samples: int, ancestry: Ancestry, profile: DeviceProfile, seed: list[int], moments: int = 1
) -> WorkItems:
    """Return work items that add up to these samples, with one branch for each pool walker."""
    count = int(ancestry.items["walkers"].sum()) * ancestry.snapshots
    items = _shared_out(samples, count, profile.flame_lanes[1], seed, moments)
    items["first_walker"] = _first_walkers(items)
    for name in ("warmup_steps", "life_steps"):
        items[name] = ancestry.items[name][0]
    return items


def _life_count(samples: int, moments: int) -> int:
    """Return how many lives to walk. Each moment has equally many."""
    least = min(_least_lives(moments), samples) // moments
    return moments * max(-(-samples // (_LIFE * moments)), least)


def _least_lives(moments: int) -> int:
    return max(_MIN_LIVES, moments * _MIN_LIVES_OF_A_MOMENT)


def _warm_up_for(life: int) -> int:
    """A short life needs a longer warm-up, or more of it would be spent off the attractor."""
    return min(_WARM_UP * max(_LIFE // life, 1), _LONGEST_WARM_UP)


def _shared_out(samples: int, count: int, group: int, seed: list[int], moments: int) -> WorkItems:
    """Share samples among so many walkers, in items of up to `group` that take equal steps."""
    walkers, lengths, owners, count = [], [], [], count // moments
    for moment in range(moments):
        steps, longer = divmod((samples + moment) // moments, count)
        for length, total in ((steps + 1, longer), (steps, count - longer)):
            parts = -(-total // group)
            walkers += [(total + part) // parts for part in range(parts)]
            lengths += [length] * parts
            owners += [moment] * parts
    items = np.zeros(len(walkers), WORK_ITEM)
    items["walkers"], items["moment"] = walkers, owners
    items["samples"] = items["walkers"] * np.array(lengths)
    work.set_keys(items, np.arange(len(items)), np.random.default_rng(seed))
    return items


def _first_walkers(items: WorkItems) -> NDArray[np.uint32]:
    return np.asarray(np.cumsum(items["walkers"]) - items["walkers"], np.uint32)


def _power_of_two(least: int) -> int:
    return 1 << max(least - 1, 0).bit_length()


def flame_points(flame: Flame, count: int) -> Floats:
    """Return up to `count` points of a flame, one to a row, with y up and without far tails."""
    points = _trace(flame, count, warm_up=1000)[:2].T * (1, -1)
    box = np.array(_survey_flame(flame, FULL.chains).bounds(), float).reshape(2, 2)
    inside = (abs(points - box.mean(axis=0)) <= np.ptp(box, axis=0).max()).all(axis=1)
    if not inside.any():
        raise InputError("the flame plots no points")
    return np.asarray(points[inside])


def moved_points(flame: Flame) -> Floats:
    """Return x, y, z, colour and marks of some fixed points, after the flame's first map."""
    from gpu_ifs.backends.cpu.flame import move_points

    points = np.random.default_rng(0).uniform([-2, -2, -1, 0], [2, 2, 1, 1], (64, 4)).T
    return np.vstack(move_points(pack_flame(flame, is_full=True), Tone.palette, points, "baseline"))


class _PolygonSurvey(Survey):
    """A polygon game of fixed steps stays within a step of its polygon, so it has no tails."""

    def _visible_sides(self, word: Floats) -> Floats:
        return extremes(apply(word, self.cloud))


@lru_cache(maxsize=8)
def _survey_flame(flame: Flame, chains: int) -> Survey:
    """Survey a flame by a short walk, as only the device source knows what its variations do."""
    from gpu_ifs.model.polygon import polygon_of

    samples = chains * _POINTS_PER_CHAIN
    cloud = _trace(flame, samples, _SURVEY_WARM_UP)
    visible_share = cloud.shape[1] / samples
    if not visible_share:  # Any frame will do for a flame that plots nothing.
        cloud = np.array([[-1.0, 1.0], [-1.0, 1.0], [0.0, 1.0]])
    kind = _PolygonSurvey if polygon_of(flame) else Survey
    return kind(to_world=_FLIP_Y, cloud=cloud, visible_share=visible_share or 1.0)


@lru_cache(maxsize=8)
def _runaway_share(flame: Flame) -> float:
    """Return the share of a flame's walkers that are far away or lost, a while into their lives."""
    bare = Flame([replace(it, opacity=1.0) for it in flame.xforms], dialect=flame.dialect)
    samples = 4 * _SURVEY_WALKERS
    points = _trace(
        replace(bare, preserve_z=flame.preserve_z), samples, warm_up=500, with_lost=True
    )
    return float(np.count_nonzero(~(abs(points[:2]).max(axis=0) < 1e6)) / samples)


def _trace(flame: Flame, samples: int, warm_up: int, with_lost: bool = False) -> Floats:
    """Return a short walk's points. It runs on the CPU, whichever back end draws the picture."""
    from gpu_ifs.backends.cpu.flame import trace

    item = np.zeros(1, WORK_ITEM)
    item["walkers"], item["warmup_steps"], item["samples"] = _SURVEY_WALKERS, warm_up, samples
    item["life_steps"] = samples // _SURVEY_WALKERS
    points = trace(flame_tables(flame), item)
    return np.asarray(points[:, np.isfinite(points).all(axis=0) | with_lost])


def _float32_spacing(scene: Scene) -> float:
    """Return how many pixels apart float32 numbers lie, at the centre of a framed scene."""
    camera = scene.camera
    assert camera.center and camera.span and scene.size
    return float(max(map(abs, camera.center)) * scene.size[1] * camera.zoom / camera.span / 2**23)
