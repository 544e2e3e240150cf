"""Addresses: the point with address i, j, k... lies in f_i(f_j(f_k(...))). Maps count from 1."""

import re
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from operator import matmul
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError, quoted
from gpu_ifs.geometry.attractor import (
    Attractor,
    affine_system,
    attractor_of,
    children,
    composed,
    images,
    matrices_of,
    stretches,
)
from gpu_ifs.model.affine3d import AffineMap3D
from gpu_ifs.model.numbers import Number, bounded, whole
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System, System3D, full_maps
from gpu_ifs.plan.space import solid
from gpu_ifs.plan.survey import bare_maps, survey
from gpu_ifs.plan.words import choose

_WRITTEN = re.compile(r"([\d\s.,]*)(?:\(([\d\s.,]+)\))?")
LONGEST_ADDRESS, _MOST_SYMBOLS = 1000, 2**28
_BEAM = 96


class Orbit(NamedTuple):
    points: Floats
    """Shape (count, 2), or (count, 3) in space. Each is the last one moved by one map."""
    addresses: NDArray[np.int16]
    """Shape (count, length). Column 0 is the map that was taken last."""


def point_at(system: Scene | System, address: str | Sequence[int]) -> tuple[Fraction, ...]:
    """Exactly. The part in brackets repeats for ever, as in "12(3)"; with none, the whole does."""
    given = affine_system(system, "an address")
    maps = [
        each if isinstance(given, System3D) else AffineMap3D.from_plane(each)
        for each in full_maps(given)
    ]
    start, period = _read(address, len(maps))
    cycle = reduce(matmul, (maps[symbol - 1] for symbol in period))
    if not isinstance(given, System3D):  # z would have no fixed point of its own.
        cycle @= AffineMap3D.from_numbers([1, 0, 0, 0, 1, *[0] * 7])
    if abs(np.linalg.eigvals(np.array(cycle.rows, float)[:, :3])).max() > 1 - 1e-12:
        raise InputError(f"the address {quoted(address)} repeats maps that do not contract")
    constant = AffineMap3D.from_numbers([0] * 9 + list(cycle.fixed_point or ()))
    word = reduce(matmul, [*(maps[symbol - 1] for symbol in start), constant])
    return word.coefficients[9 : 12 if isinstance(given, System3D) else 11]


def _read(address: str | Sequence[int], maps: int) -> tuple[list[int], list[int]]:
    def symbols(text: str) -> Sequence[object]:
        return re.findall(r"\d" if maps < 10 else r"\d+", text)

    if not isinstance(address, str):
        parts: list[Sequence[object]] = [list(np.ravel(address)), []]
    elif found := _WRITTEN.fullmatch(address.strip()):
        parts = [symbols(text or "") for text in found.groups()]
    else:
        raise InputError(f"write an address as 1231, 12(3) or 10.2.(7), not {quoted(address)}")
    if not 0 < sum(map(len, parts)) <= LONGEST_ADDRESS:
        raise InputError(f"an address must have from 1 to {LONGEST_ADDRESS:,} symbols")
    start, period = ([whole(each, "each symbol", 1, maps) for each in part] for part in parts)
    return (start, period) if period else ([], start)


def written(address: Sequence[int], maps: int) -> str:
    return ("" if maps < 10 else ".").join(map(str, address))


def address_of(
    system: Scene | System, point: Sequence[Number] | str, length: int = 16
) -> tuple[int, ...]:
    """The first symbols of an address of the attractor's nearest point."""
    attractor = attractor_of(system, "an address")
    place = coordinates(point, len(attractor.center))
    return nearest_address(attractor, place, whole(length, "length", 1, LONGEST_ADDRESS))[0]


def coordinates(point: Sequence[Number] | str, axes: int) -> Floats:
    """On a line, y may be left out."""
    parts = point.strip("()[] ").split(",") if isinstance(point, str) else np.ravel(point).tolist()  # type: ignore[arg-type]
    if len(parts) not in (axes, 1 if axes == 2 else axes):
        raise InputError(f"the point must be {axes} numbers, not {quoted(point)}")
    return np.array([bounded(each, "the point", -1e150, 1e150) for each in [*parts, 0][:axes]])


def nearest_address(
    attractor: Attractor, point: Floats, length: int, fine_enough: float | None = None
) -> tuple[tuple[int, ...], float]:
    """And the distance. With `fine_enough`, the address ends where its piece is that small."""
    words, addresses = attractor.root, np.empty((1, 0), np.intp)
    marks = np.array([attractor.center, attractor.anchor])
    least, sizes = fine_enough or 1e-13 * attractor.radius, []
    for depth in range(LONGEST_ADDRESS):
        words, count = children(words, attractor.maps), len(attractor.maps)
        to_center, to_anchor = np.linalg.norm(images(words, marks) - point, axis=2).T
        radii = stretches(words) * attractor.radius
        # A needle's ball says little. Its reach towards the point says more.
        away = point - images(words, marks[:1])[:, 0]
        reach = np.linalg.norm(np.einsum("ni,nij->nj", away, words[..., :-1]), axis=1)
        nearest = to_center - attractor.radius * reach / np.maximum(to_center, 1e-300)
        order = np.argsort(np.maximum(nearest, 0) + to_anchor / 8, kind="stable")
        kept = order[nearest[order] <= to_anchor.min() + 1e-15 * attractor.radius][:_BEAM]
        kept = np.append(best := to_anchor.argmin(), kept[kept != best])
        words = words[kept]
        addresses = np.column_stack([addresses[kept // count], kept % count])
        if radii[kept].max() <= least and (fine_enough or depth + 1 >= length):
            break
    word = attractor.root[0]
    for index in addresses[0, :length]:
        sizes.append(stretches(word) * attractor.radius)
        word = composed(word, attractor.maps[index])
    shown = addresses[0, : sum(size > fine_enough for size in sizes) if fine_enough else length]
    return tuple(attractor.symbols[shown].tolist()), float(to_anchor[best])


def orbit(system: Scene | System, count: int, length: int = 8, *, seed: int = 0) -> Orbit:
    """`count` successive points of one chaos game, each with `length` symbols of its address."""
    given = affine_system(system, "an orbit")
    length = whole(length, "length", 1, LONGEST_ADDRESS)
    count = whole(count, "count", 1, min(_MOST_SYMBOLS // length, 10**7))
    plain = bare_maps(given)
    unseen = max(
        2 * (solid(plain) if isinstance(plain, System3D) else survey(plain)).warm_up, length
    )
    rng = np.random.default_rng(whole(seed, "seed", 0, 2**64 - 1))

    # Stretches of the orbit are walked side by side, each from the end of the one before.
    side = int(np.ceil(np.sqrt(count + unseen)))
    chosen = choose(np.array(given.probabilities, float), side * side, rng).reshape(side, side)
    maps = matrices_of(given)
    through = maps[chosen[:, 0]]
    for column in chosen.T[1:]:
        through = composed(maps[column], through)
    places = np.zeros((side, maps.shape[1]))
    for row in range(1, side):
        places[row] = images(through[row - 1], places[row - 1 : row])[0]
    points = np.empty((side, *places.shape))
    for step, column in enumerate(chosen.T):
        points[:, step] = places = images(maps[column], places[:, None])[:, 0]
    windows = np.lib.stride_tricks.sliding_window_view(chosen.ravel() + 1, length)[-count:, ::-1]
    return Orbit(points.reshape(side * side, -1)[-count:], windows.astype(np.int16))
