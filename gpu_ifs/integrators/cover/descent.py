"""The descent: down the address tree to pieces that are about as large as the frame.

Only pieces that may meet the frame are followed, so a zoom costs a few rounds for each digit. Where
maps overlap, such pieces multiply without limit, and they are thinned by Russian roulette.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError, warn
from gpu_ifs.integrators.affine.hull import radius
from gpu_ifs.integrators.affine.survey import CoverableSurvey
from gpu_ifs.integrators.blocks import blocks
from gpu_ifs.integrators.cover.long_words import (
    Longs,
    Products,
    as_words,
    composed,
    each_block,
    long_words,
)
from gpu_ifs.integrators.cover.needles import Needles, needles_of
from gpu_ifs.integrators.cover.pieces import (
    FRACTION_BITS,
    Pieces,
    joined,
    may_meet_frame,
    merged,
    roulette,
)
from gpu_ifs.integrators.cover.strides import Stride, longer_strides, shortest_stride
from gpu_ifs.integrators.metering import points_in_frame
from gpu_ifs.integrators.survey import FULL, Effort
from gpu_ifs.integrators.words import compose, linear_rows, norms, with_rows
from gpu_ifs.integrators.work import view_word
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import check_zoom
from gpu_ifs.model.numbers import log2

# Sizes of pieces are in frames. The outermost maps decide most of a point's colour, and at
# depth they are the same all over the picture. So a map's colour fades out as its piece grows from
# _FULL_COLOR_SIZE to _NO_COLOR_SIZE.
_FULL_COLOR_SIZE, _NO_COLOR_SIZE = 1.5, 3.0
# A descent that stops at this size leaves all the colouring to a later one.
WAYPOINT_SIZE = 2 * _NO_COLOR_SIZE
_LARGEST_FLOAT_WORD = 2.0**20  # Float64 then places a piece to 2^-33 of the frame.
_FLOAT_RANGE_BITS = 400

# The most pieces to keep, and children to make, without thinning. Both multiply `survivors`.
_MAX_EXACT, _MAX_CHILDREN = 8, 64
# Pieces far larger than the frame need fewer survivors, and take longer strides. The levels below
# restore the variety.
_HUGE_SIZE, _HUGE_SURVIVORS, _HUGE_CHILDREN = 2.0**48, 1 / 4, 8
# If this share of the samples would land, thinning is not begun; at the second, it is ended.
_SKIP_THINNING_RATE, _STOP_THINNING_RATE = 0.15, 0.4
_MAX_ROUNDS = 20_000


def whole_attractor(survey: CoverableSurvey, view: AffineMap) -> Pieces:
    """Return the attractor as one piece, or as none at a zoom that floats cannot hold."""
    words = with_rows(view_word(view), len(survey.words))
    return Pieces(words, np.zeros(words.shape[1]))


def descend(
    survey: CoverableSurvey, view: AffineMap, draws: int, seed: int, effort: Effort = FULL
) -> Pieces:
    """Return the pieces that may meet the frame. `view` takes local coordinates to frames.

    If they must be thinned, that is done `draws` times independently, and the results are pooled.
    """
    pieces, is_thinned = _pooled_draws(
        survey, view, effort, np.random.SeedSequence(seed).spawn(draws)
    )
    if is_thinned and not len(pieces):
        warn("no piece survived thinning; if the frame does meet the attractor, try another seed")
    return pieces


def rough_descent(
    survey: CoverableSurvey,
    view: AffineMap,
    effort: Effort,
    start: Pieces | None = None,
    until: float = _FULL_COLOR_SIZE,
) -> Pieces:
    """Descend with one draw, from `start` or the root, until pieces are `until` frames large."""
    return _pooled_draws(survey, view, effort, [np.random.SeedSequence(0)], start, until)[0]


def exact_descent(
    survey: CoverableSurvey, view: AffineMap, effort: Effort, until: float
) -> Pieces | None:
    """Descend with no thinning, or return None if that needs more pieces than may survive."""
    check_zoom(view)
    descent = _Descent(survey, view, effort, until)
    pieces, _, finished = descent.run(*descent.root(), None)
    return pieces if finished and len(pieces) <= effort.survivors else None


def long_descent(
    survey: CoverableSurvey, view: AffineMap, effort: Effort, start: Pieces, seed: Sequence[int]
) -> Pieces:
    """Descend from long words to a waypoint that has long words too, of the same precision."""
    assert start.longs is not None
    descent, unit_bits = (
        _Descent(survey, view, effort, WAYPOINT_SIZE, start.bits),
        _unit_bits(start),
    )
    pieces = replace(start, words=as_words(start.longs, start.bits + unit_bits))
    pieces = pieces[may_meet_frame(survey.hull, pieces.words, 2.0**-unit_bits)]
    return descent.run(pieces, unit_bits, np.random.default_rng(seed))[0]


def _pooled_draws(
    survey: CoverableSurvey,
    view: AffineMap,
    effort: Effort,
    seeds: Sequence[np.random.SeedSequence],
    start: Pieces | None = None,
    until: float = _FULL_COLOR_SIZE,
) -> tuple[Pieces, bool]:
    """Return the pieces, and whether they had to be thinned, once for each seed."""
    check_zoom(view)
    descent = _Descent(survey, view, effort, until)
    if start is None:
        pieces, unit_bits = descent.root()
    else:
        pieces, unit_bits = start[may_meet_frame(survey.hull, start.words, 1.0)], 0
    if descent.is_final:
        pieces, unit_bits, finished = descent.run(pieces, unit_bits, None)
        if finished:
            return pieces, False
    rngs = map(np.random.default_rng, seeds)
    pooled = joined(*(descent.run(pieces, unit_bits, rng)[0] for rng in rngs))
    return replace(pooled, log_weights=pooled.log_weights - math.log(len(seeds))), True


class _Descent:
    """One descent towards a view.

    Its float words are in units of 2^unit_bits frames, which keeps them in range at any zoom.
    """

    def __init__(
        self,
        survey: CoverableSurvey,
        view: AffineMap,
        effort: Effort,
        until: float,
        fraction_bits: int = FRACTION_BITS,
    ) -> None:
        hull = survey.hull
        if radius(hull.corners) == 0:  # A single point is no larger for being magnified.
            view = view @ AffineMap(0, 0, 0, 0, *hull.corners[:, 0])
        self.survey, self.hull, self.view = survey, hull, view
        self.effort, self.until = effort, until
        self.is_final = until == _FULL_COLOR_SIZE  # If not, a later descent goes on from here.
        self.magnitude = max(0, math.ceil(log2(max(map(abs, view.coefficients)) + 1)))
        # Rounded up, so that nearby zooms share their strides.
        self.bits = 64 * -(-(self.magnitude + fraction_bits) // 64)
        # Where faint tails make the hull large, sizes are judged by the part that shows.
        shown = radius(survey.cloud[:2])
        self.slack = min(max(radius(hull.corners[:2]) / shown, 1), 16) if shown else 1

    @cached_property
    def single_step(self) -> Stride:
        longs = long_words(self.survey.exact_maps, self.bits)
        return Stride(longs, self.survey.words, np.log(self.survey.probabilities), 1.0)

    def root(self) -> tuple[Pieces, int]:
        unit_bits = max(0, self.magnitude - _FLOAT_RANGE_BITS)
        longs = long_words([self.survey.lifted(self.view)], FRACTION_BITS)
        root = Pieces(as_words(longs, FRACTION_BITS + unit_bits), np.zeros(1), longs)
        return root[may_meet_frame(self.hull, root.words, 2.0**-unit_bits)], unit_bits

    def run(
        self, pieces: Pieces, unit_bits: int, rng: np.random.Generator | None
    ) -> tuple[Pieces, int, bool]:
        """Split pieces until they are small enough. Return them, their unit, and whether it
        finished.

        With no `rng` it never thins, and stops unfinished where it would have to.
        """
        survivors = self.effort.survivors
        for _ in range(_MAX_ROUNDS):
            self.effort.heartbeat()
            pieces, unit_bits = _rescaled(pieces, unit_bits)
            side = 2.0**-unit_bits
            boxes = self.hull.boxes(pieces.words)
            sizes = (boxes[2:] - boxes[:2]).max(axis=0) / self.slack
            large = sizes > self.until * side
            if not large.any():
                break
            # A map of norm 1 leaves large pieces behind for ever, but ever lighter ones. Those too
            # large for floats would put under 1e-10 of the mass in the frame.
            if pieces.shares()[0][large].sum() < 1e-4:
                pieces = pieces[sizes <= _LARGEST_FLOAT_WORD * side]
                pieces, unit_bits = _rescaled(pieces, unit_bits)
                break

            # The larger ones catch up first, so that pieces are compared at a like size.
            weights = np.exp(pieces.log_weights[large] - pieces.log_weights[large].max())
            typical = _weighted_median(sizes[large], weights)
            split = large & (sizes >= typical / 2)
            stride = self._stride_for(sizes[split], side, thinning=rng is not None)
            if rng is None:
                most = survivors * (_MAX_EXACT if pieces.longs is None else 1)
                children = split.sum() * len(stride.log_probabilities)
                if len(pieces) > most or children > _MAX_CHILDREN * survivors:
                    return pieces, unit_bits, self._landing_share(pieces) >= _SKIP_THINNING_RATE
            elif self.is_final and self._landing_share(pieces) >= _STOP_THINNING_RATE:
                break
            pieces = self._split(pieces, split, sizes, stride, unit_bits, rng)
        return _as_floats(pieces, unit_bits), 0, True

    def _stride_for(self, sizes: Floats, side: float, thinning: bool) -> Stride:
        """Return the longest stride that these pieces can afford, short of the frame's size."""
        smallest = sizes.min()
        if smallest <= _NO_COLOR_SIZE * side:
            return self.single_step
        shortest = shortest_stride(self.survey, self.bits)
        is_slow = norms(shortest.words).max() > 0.97
        if smallest <= self.effort.min_size_for_long_strides * side and not is_slow:
            return shortest
        most = self.effort.survivors * (_HUGE_CHILDREN if smallest > _HUGE_SIZE * side else 2)
        for stride in reversed(longer_strides(self.survey, self.bits)):
            # A slow system needs a long stride to get anywhere, however many pieces it has.
            needed = thinning and 0.8 < stride.min_scale < 1
            affordable = needed or len(sizes) * len(stride.log_probabilities) <= most
            least = _NO_COLOR_SIZE * self.effort.stride_margin * side
            if affordable and smallest * stride.min_scale > least:
                return stride
        return shortest

    def _split(
        self,
        pieces: Pieces,
        split: NDArray[np.bool_],
        sizes: Floats,
        stride: Stride,
        unit_bits: int,
        rng: np.random.Generator | None,
    ) -> Pieces:
        """Replace the chosen pieces by those of their children that may meet the frame."""
        side, count = 2.0**-unit_bits, len(stride.log_probabilities)
        needles = needles_of(pieces.words, pieces.longs, pieces.bits, unit_bits)
        areas = needles.areas(pieces.words)
        chosen, resting = np.flatnonzero(split), pieces[~split]
        parents = pieces[chosen]
        most = max(_MAX_CHILDREN * self.effort.survivors // count, 1)
        if rng is not None and len(parents) > most:
            kept, log_weights = roulette(parents, areas[chosen], side, most, rng)
            parents, chosen = replace(parents[kept], log_weights=log_weights), chosen[kept]

        alive, children = self._children(parents, sizes[chosen], needles[chosen], stride, side)

        is_huge = sizes[chosen].min() > _HUGE_SIZE * side
        survivors = int(self.effort.survivors * (_HUGE_SURVIVORS if is_huge else 1))
        thinned = rng is not None and len(children) + len(resting) > survivors
        if rng is not None and thinned:
            origins, maps = chosen[alive // count], stride.words[:, alive % count]
            child_areas = needles[origins].child_areas(areas[origins], maps, children.words)
            all_areas = np.concatenate([areas[~split], child_areas])
            candidates = joined(replace(resting, longs=None), children)
            kept, weights = roulette(candidates, all_areas, side, survivors, rng)
            old, young = kept < len(resting), kept[kept >= len(resting)] - len(resting)
            resting = replace(resting[kept[old]], log_weights=weights[old])
            alive, children = alive[young], replace(children[young], log_weights=weights[~old])

        if parents.longs is None:
            return merged(joined(resting, children))
        # Floats have chosen the survivors, and only they are composed at length.
        longs = _long_children(resting, parents, stride, alive, self.bits)
        pieces = replace(joined(replace(resting, longs=None), children), longs=longs)
        placed = as_words(longs, pieces.bits + unit_bits)
        for born in (np.s_[:6, len(resting) :], np.s_[8:, len(resting) :]):  # The colours stay.
            pieces.words[born] = placed[born]
        return pieces if thinned or not len(pieces) else merged(pieces)

    def _children(
        self, parents: Pieces, sizes: Floats, needles: Needles, stride: Stride, side: float
    ) -> tuple[NDArray[np.intp], Pieces]:
        """Return the children that may meet the frame, after their places among all children."""
        count, places, parts = len(stride.log_probabilities), [], []
        for block in blocks(len(parents), count):
            outer = parents.words[:, block]
            # A stride that is longer than a block is cut up too. The block then has one parent.
            for steps in blocks(count):
                inner = stride.words[:, steps]
                words, width = compose(outer[:, :, None], inner[:, None, :]), inner.shape[1]
                if stride is self.single_step:
                    words[6:8] = _faded_colors(outer, inner, sizes[block] / max(side, 1e-100))
                weights = np.add.outer(parents.log_weights[block], stride.log_probabilities[steps])
                children = Pieces(words.reshape(len(words), -1), weights.ravel())
                alive = np.flatnonzero(may_meet_frame(self.hull, children.words, side))
                if parents.longs is not None:
                    near, maps = needles[block.start + alive // width], inner[:, alive % width]
                    alive = alive[
                        near.may_hold_frame(self.hull, maps, children.words[:, alive], side)
                    ]
                places.append(block.start * count + steps.start + alive)
                parts.append(children[alive])
        return np.concatenate(places), joined(*parts) if len(parts) > 1 else parts[0]

    def _landing_share(self, pieces: Pieces) -> float:
        """Estimate the share of samples through these pieces that would land in the frame."""
        if pieces.longs is not None:
            return 0.0
        starts = self.survey.starts
        landed, _ = points_in_frame(pieces.words, pieces.shares()[0], starts)
        return len(landed) / len(starts.T)


def _long_children(
    resting: Pieces, parents: Pieces, stride: Stride, alive: NDArray[np.intp], bits: int
) -> Longs | Products:
    """Return the long words of the resting pieces, and then of the children at these places."""
    assert resting.longs is not None and parents.longs is not None
    pairs, outer = np.stack(np.divmod(alive, len(stride.log_probabilities))), parents.longs
    if isinstance(outer, Products):  # Only those that have children are composed.
        used, pairs[0] = np.unique(pairs[0], return_inverse=True)
        outer = composed(outer.take(used))
    return Products(outer, stride.longs, pairs, bits).after(composed(resting.longs))


def _weighted_median(values: Floats, weights: Floats) -> float:
    """Do as np.quantile would. It would add 25% to a round with few pieces."""
    order = values.argsort()
    below = weights[order].cumsum()
    return float(values[order[np.searchsorted(below / below[-1], 0.5)]])


def _faded_colors(parents: Floats, maps: Floats, sizes: Floats) -> Floats:
    """Return the children's colour rows, with each map's effect faded by its parent's size."""
    strength = np.clip(
        np.log(_NO_COLOR_SIZE / sizes) / math.log(_NO_COLOR_SIZE / _FULL_COLOR_SIZE), 0, 1
    )[:, None]
    scale, offset = parents[6:8, :, None]
    return np.stack([scale * (1 - strength * (1 - maps[6])), scale * strength * maps[7] + offset])


def _rescaled(pieces: Pieces, unit_bits: int) -> tuple[Pieces, int]:
    """Shrink the unit as the pieces shrink, and drop the long words once floats will do."""
    if pieces.longs is None:
        return pieces, 0
    largest = max(abs(it).max(initial=0) for it in (*linear_rows(pieces.words), pieces.words[4:6]))
    if unit_bits == 0:
        needs_longs = largest > _LARGEST_FLOAT_WORD or pieces.bits > FRACTION_BITS
        return (pieces if needs_longs else replace(pieces, longs=None)), 0
    if largest > 2.0 ** (_FLOAT_RANGE_BITS // 2):
        return pieces, unit_bits
    unit_bits = _unit_bits(pieces)
    return replace(pieces, words=as_words(pieces.longs, pieces.bits + unit_bits)), unit_bits


def _unit_bits(pieces: Pieces) -> int:
    """Return the unit in which floats can hold the largest of the long words."""
    assert pieces.longs is not None
    largest = each_block(lambda block: np.array([abs(block).max(initial=0)], object), pieces.longs)
    length = int(largest.max(initial=0)).bit_length() - (pieces.bits - FRACTION_BITS)
    return max(0, length - _FLOAT_RANGE_BITS)


def _as_floats(pieces: Pieces, unit_bits: int) -> Pieces:
    if unit_bits:
        raise InputError("the zoom is too deep for a system that contracts this slowly")
    return pieces if pieces.bits > FRACTION_BITS else replace(pieces, longs=None)
