"""Where a dive goes: a point that stays interesting, or the nearest one to a centre that misses.

A random point of an affine attractor is a poor choice. Its maps shear the view until only streaks
are left, or flatten it into a line. So the candidates are the fixed points of short words, whose
distortion is known for any depth.
"""

import math
import operator
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from operator import matmul

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.integrators.affine.survey import BoundedSurvey
from gpu_ifs.integrators.affine.survey3d import SolidSurvey
from gpu_ifs.integrators.cover.descent import rough_descent
from gpu_ifs.integrators.cover.nearest import nearest_copy
from gpu_ifs.integrators.metering import points_in_frame
from gpu_ifs.integrators.survey import DRAFT, FULL, Survey
from gpu_ifs.integrators.words import apply, choose, compose, norms, word_of
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Frame
from gpu_ifs.model.numbers import Point, exact, log2

_CANDIDATES, _FINALISTS, _LONGEST_WORD = 400, 16, 6
_MAX_STEPS = 600  # Of a word's repeats. One that is still undistorted by then stays so.
_FAIR_DISTORTION = 2.5  # A copy may be so many times as stretched one way as the other.
_TRIAL_ZOOMS, _DEEPEST_TRIAL = 4, 2**24
_TRIAL_EFFORT = replace(DRAFT, survivors=256)
_TRIAL_POINTS, _TRIAL_CELLS = 2**15, 36  # The cells are along a side.
_DEEPEST_CLOUD_TRIAL = 12
_NEIGHBOURS = 8
_EXACT_LENGTH, _EXACT_TRIALS = 24, 4096


def interesting_point(survey: Survey, home: Frame, span: Fraction) -> Point:
    """Return a point of the attractor in the home frame that has detail down to this span."""
    if not isinstance(survey, BoundedSurvey):
        point = _busiest_point(survey, home, span)
        return _exact_point_near(survey, point) if isinstance(survey, SolidSurvey) else point
    whole = whole_span(survey)
    depth = max(log2(whole / span), 2)
    zooms = np.exp2(np.linspace(2, min(depth, math.log2(_DEEPEST_TRIAL)), _TRIAL_ZOOMS))

    def score(point: Point) -> float:
        frames = (replace(home, center=point, span=whole / exact(it)) for it in zooms.tolist())
        details = [detail_in(survey, each) for each in frames]
        return min(details) + sum(details) / len(details)

    point = max(_undistorted_points(survey, depth), key=score)
    if all(0 <= side <= 1 for side in home.to_frames()(point)):
        return point
    return nearest_copy(survey, _square(home), point, 0.1, DRAFT)


def nearest_if_off(survey: Survey, frame: Frame) -> Point | None:
    """Return the attractor's nearest point to the centre, or None if the frame holds some of it."""
    if not isinstance(survey, BoundedSurvey):
        return _nearest_of_cloud(survey, frame)
    anchor = _undistorted_points(survey, depth=1)[0]
    for effort in (_TRIAL_EFFORT, FULL):  # Thinning may lose the pieces that would have led on.
        point = nearest_copy(survey, _square(frame), anchor, 0.05, effort)
        if all(0 <= side <= 1 for side in frame.to_frames()(point)):
            return None
    return point


def detail_in(survey: BoundedSurvey, frame: Frame) -> float:
    """Return how much there is to see in a frame, by a rough picture of it."""
    pieces = rough_descent(survey, frame.to_frames() @ survey.to_world, _TRIAL_EFFORT)
    if not len(pieces):
        return 0.0
    points = points_in_frame(pieces.words, pieces.shares()[0], survey.cloud[:, :_TRIAL_POINTS])
    # Many pieces mean that copies overlap, which ends in fog.
    return _detail(*points) / (1 + len(pieces) / 100)


def _detail(x: Floats, y: Floats) -> float:
    """Return the mean contrast between neighbouring cells that is more than their noise."""
    counts = np.histogram2d(x, y, _TRIAL_CELLS, [(0, 1), (0, 1)])[0]
    if not counts.any():
        return 0.0
    light = 1 - (1 + 5 * counts / counts[counts > 0].mean()) ** -0.42
    steps = (abs(np.diff(light, axis=axis)).ravel() for axis in range(2))
    return float(np.maximum(np.concatenate([*steps]) - 0.08, 0).mean())


def _undistorted_points(survey: BoundedSurvey, depth: float) -> list[Point]:
    """Return the fixed points of the words that distort least over so many halvings."""
    rng, to_world = np.random.default_rng(0), survey.to_world
    lengths = 1 + np.arange(_CANDIDATES) % _LONGEST_WORD
    # Likely maps are favoured, but rare ones lead to the corners and tips.
    chances = np.sqrt(survey.probabilities)
    symbols = rng.choice(len(chances), (_LONGEST_WORD, _CANDIDATES), p=chances / chances.sum())
    stretch = AffineMap(1, 0, 0, to_world.d / to_world.a)  # Local coordinates are not square.
    maps = compose(compose(word_of(stretch), survey.maps), word_of(stretch.inverse()))

    products = np.repeat(word_of(AffineMap(1, 0, 0, 1)), _CANDIDATES, axis=1)
    halvings, worst = np.zeros((2, _CANDIDATES))
    for step in range(_MAX_STEPS):
        if not (is_going := halvings < depth).any():
            break
        products = compose(products, maps[:, symbols[step % lengths, np.arange(_CANDIDATES)]])
        sizes = np.maximum(norms(products), 1e-100)
        products[:4], products[4:] = products[:4] / sizes, 0
        area = abs(products[0] * products[3] - products[1] * products[2])
        worst = np.where(is_going, np.maximum(worst, 1 / np.maximum(area, 1e-12)), worst)
        halvings -= np.log2(sizes)

    found: dict[Point, None] = {}
    fair = max(_FAIR_DISTORTION, 1.3 * worst.min())
    for index in np.argsort(np.maximum(worst, fair) + 1e13 * (halvings < 1), kind="stable"):
        if len(found) == _FINALISTS or (found and worst[index] > fair):
            break
        word = reduce(matmul, (survey.exact_maps[it] for it in symbols[: lengths[index], index]))
        if is_attracting(word) and (point := word.fixed_point):
            found[to_world(point)] = None
    return list(found) or [to_world(survey.cloud[:2, 0].tolist())]


def is_attracting(affine: AffineMap) -> bool:
    """Return whether repeating the map leads every point to its fixed point."""
    matrix = np.array(affine.coefficients[:4], float).reshape(2, 2)
    return bool(abs(np.linalg.eigvals(matrix)).max() < 1 - 1e-6)


def _busiest_point(survey: Survey, home: Frame, span: Fraction) -> Point:
    """Return the survey's point around which most samples land and have most detail."""
    seen = _seen(survey, home)
    offsets = abs(seen - 0.5).max(axis=0)
    inner = np.flatnonzero(offsets <= max(0.35, offsets.min()))
    deepest = float(min(max(home.span / span, Fraction(2)), Fraction(_DEEPEST_CLOUD_TRIAL)))

    def score(index: int) -> float:
        around, total = seen - seen[:, index, None], 1.0
        for zoom in (math.sqrt(deepest), deepest):
            near = around[:, abs(around).max(axis=0) * zoom < 0.5] * zoom + 0.5
            total *= _detail(*near) * math.sqrt(near.shape[1])
        return total

    best = max(inner[:: -(-len(inner) // 96)].tolist(), key=score)
    return survey.to_world(survey.cloud[:2, best].tolist())


def _exact_point_near(survey: SolidSurvey, point: Point) -> Point:
    """Return where a 3D attractor's point is seen, exactly. The cloud's have only 16 digits."""
    maps, rng = survey.exact_maps, np.random.default_rng(0)
    addresses = choose(survey.probabilities, _EXACT_LENGTH * _EXACT_TRIALS, rng)
    addresses = addresses.reshape(_EXACT_LENGTH, -1)
    words = reduce(compose, (survey.words[:, each] for each in addresses))
    wanted = np.array(survey.to_world.inverse()(point), float)
    best = np.hypot(*(words[4:6] - wanted[:, None])).argmin()
    fixed = reduce(operator.matmul, (maps[each] for each in addresses[:, best])).fixed_point
    return survey.to_world(fixed[:2]) if fixed else point


def _nearest_of_cloud(survey: Survey, frame: Frame) -> Point | None:
    """Only sample points are known, so a centre is off only if it is far beside their own gaps."""
    if max(map(abs, frame.center)) > 1e30:
        return survey.to_world(survey.cloud[:2, 0].tolist())
    points = apply(word_of(survey.to_world), survey.cloud)[:2]
    distances = np.hypot(*(points - np.array(frame.center, float)[:, None]))
    nearest = points[:, distances.argmin()]
    gaps = np.sort(np.hypot(*(points - nearest[:, None])))
    gap = gaps[min(_NEIGHBOURS, len(gaps) - 1)]
    if distances.min() <= max(frame.span / 2, 2 * gap):
        return None
    return exact(float(nearest[0])), exact(float(nearest[1]))


def _seen(survey: Survey, frame: Frame) -> Floats:
    """Return x and y of the survey's points, in a frame or in the deepest one that floats hold."""
    frame = replace(frame, span=max(frame.span, whole_span(survey) / 10**9))
    return apply(word_of(frame.to_frames() @ survey.to_world), survey.cloud)[:2]


def _square(frame: Frame) -> AffineMap:
    return replace(frame, aspect=Fraction(1)).to_frames()


def whole_span(survey: Survey) -> Fraction:
    left, bottom, right, top = survey.visible_box()
    return max(right - left, top - bottom) or Fraction(1)
