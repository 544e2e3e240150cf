"""Addresses of points. The point at i, j, k... lies in f_i(f_j(f_k(...))). Maps count from 1."""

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
from gpu_ifs.integrators.affine.survey import bare_maps
from gpu_ifs.integrators.registry import survey_of
from gpu_ifs.integrators.words import choose
from gpu_ifs.model.affine import AffineMap3D
from gpu_ifs.model.numbers import Number, checked_float, checked_int
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System, System3D, full_maps

_ADDRESS_PATTERN = re.compile(r"([\d\s.,]*)(?:\(([\d\s.,]+)\))?")
MAX_ADDRESS_LENGTH = 1000
_MAX_ORBIT_SYMBOLS = 2**28  # This limits the size of an orbit's array of addresses.
_BEAM_WIDTH = 96  # How many pieces the search for a nearest point keeps at each depth.


class Orbit(NamedTuple):
    """Successive points of one chaos game, with their addresses. It unpacks as a pair.

    Attributes:
        points: A float array of shape (count, 2), or (count, 3) in 3D. Each point is the one before
            it, moved by one map.
        addresses: An int16 array of shape (count, length), with map numbers from 1. Column 0 is the
            map that was applied last.
    """

    points: Floats
    addresses: NDArray[np.int16]


def point_at(system: Scene | System, address: str | Sequence[int]) -> tuple[Fraction, ...]:
    """Return the exact point of the attractor that has an address.

    The point at 1, 2, 3... lies in f1(f2(f3(...))).

    Args:
        system: A System or a Scene with affine maps, in 2D or 3D.
        address: Up to 1,000 map numbers, which count from 1, as text or as a list. The part in
            brackets repeats for ever, as in "12(3)". With no brackets, the whole address repeats.
            With ten maps or more, put dots between the numbers, as in "10.2.(7)".

    Returns:
        The point (x, y), or (x, y, z) in 3D, as Fractions.
    """
    given = affine_system(system, "an address")
    is_3d = isinstance(given, System3D)
    maps = [each if is_3d else AffineMap3D.from_plane(each) for each in full_maps(given)]
    start, period = _parse_address(address, len(maps))
    cycle = reduce(matmul, (maps[symbol - 1] for symbol in period))
    if not is_3d:  # A 2D map leaves z as it is, so z is set to 0 to get a single fixed point.
        cycle @= AffineMap3D.from_numbers([1, 0, 0, 0, 1, *[0] * 7])
    if abs(np.linalg.eigvals(np.array(cycle.rows, float)[:, :3])).max() > 1 - 1e-12:
        raise InputError(f"the address {quoted(address)} repeats maps that do not contract")
    constant = AffineMap3D.from_numbers([0] * 9 + list(cycle.fixed_point or ()))
    word = reduce(matmul, [*(maps[symbol - 1] for symbol in start), constant])
    return word.coefficients[9 : 12 if is_3d else 11]


def _parse_address(address: str | Sequence[int], maps: int) -> tuple[list[int], list[int]]:
    """Return the address's prefix, and the part that repeats for ever."""

    def symbols(text: str) -> Sequence[object]:
        return re.findall(r"\d" if maps < 10 else r"\d+", text)

    if not isinstance(address, str):
        parts: list[Sequence[object]] = [list(np.ravel(address)), []]
    elif found := _ADDRESS_PATTERN.fullmatch(address.strip()):
        parts = [symbols(text or "") for text in found.groups()]
    else:
        raise InputError(f"write an address as 1231, 12(3) or 10.2.(7), not {quoted(address)}")
    if not 0 < sum(map(len, parts)) <= MAX_ADDRESS_LENGTH:
        raise InputError(f"an address must have from 1 to {MAX_ADDRESS_LENGTH:,} symbols")
    start, period = ([checked_int(each, "each symbol", 1, maps) for each in part] for part in parts)
    return (start, period) if period else ([], start)


def written(address: Sequence[int], maps: int) -> str:
    """Return the address as text. With ten `maps` or more, dots separate the symbols."""
    return ("" if maps < 10 else ".").join(map(str, address))


def address_of(
    system: Scene | System, point: Sequence[Number] | str, length: int = 16
) -> tuple[int, ...]:
    """Return the start of an address of the attractor's point that is nearest to `point`.

    Where pieces touch or overlap, a point has several addresses, and one of them is returned.

    Args:
        system: A System or a Scene with affine maps, in 2D or 3D.
        point: Its coordinates, as numbers or as text such as "1/3,0". In 2D, y may be left out, and
            is then 0.
        length: How many symbols to return, from 1 to 1,000.

    Returns:
        A tuple of map numbers, which count from 1. The first is the outermost map.
    """
    attractor = attractor_of(system, "an address")
    place = coordinates(point, len(attractor.center))
    return nearest_address(attractor, place, checked_int(length, "length", 1, MAX_ADDRESS_LENGTH))[
        0
    ]


def coordinates(point: Sequence[Number] | str, axes: int) -> Floats:
    """Return the point as `axes` checked floats. In 2D, a missing y is 0."""
    parts = point.strip("()[] ").split(",") if isinstance(point, str) else np.ravel(point).tolist()  # type: ignore[arg-type]
    if len(parts) not in (axes, 1 if axes == 2 else axes):
        raise InputError(
            f"the point must be {axes} numbers with commas between them, not {quoted(point)}"
        )
    return np.array(
        [checked_float(each, "the point", -1e150, 1e150) for each in [*parts, 0][:axes]]
    )


def nearest_address(
    attractor: Attractor, point: Floats, length: int, fine_enough: float | None = None
) -> tuple[tuple[int, ...], float]:
    """Return an address of the attractor's nearest point, and the distance to that point.

    This is a beam search down the tree of pieces. The address has `length` symbols. If
    `fine_enough` is given, it ends sooner, at the first piece whose radius is that small.
    """
    words, addresses = attractor.root, np.empty((1, 0), np.intp)
    landmarks = np.array([attractor.center, attractor.anchor])
    least, sizes = fine_enough or 1e-13 * attractor.radius, []
    for depth in range(MAX_ADDRESS_LENGTH):
        words, count = children(words, attractor.maps), len(attractor.maps)
        to_center, to_anchor = np.linalg.norm(images(words, landmarks) - point, axis=2).T
        radii = stretches(words) * attractor.radius
        # The ball about a long, thin piece is a poor bound. How far the piece reaches towards the
        # point is a better one.
        away = point - images(words, landmarks[:1])[:, 0]
        reach = np.linalg.norm(np.einsum("ni,nij->nj", away, words[..., :-1]), axis=1)
        nearest = to_center - attractor.radius * reach / np.maximum(to_center, 1e-300)
        order = np.argsort(np.maximum(nearest, 0) + to_anchor / 8, kind="stable")
        kept = order[nearest[order] <= to_anchor.min() + 1e-15 * attractor.radius][:_BEAM_WIDTH]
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
    """Play the chaos game, and return its points with their addresses.

    Args:
        system: A System or a Scene with affine maps, in 2D or 3D.
        count: How many successive points to return. It is at most 10 million, and `count * length`
            is at most 2^28.
        length: How many symbols of each point's address to return, from 1 to 1,000.
        seed: The random seed. The same seed gives the same orbit.

    Returns:
        An Orbit, which unpacks as the arrays `points, addresses`. The first point is already on the
        attractor.
    """
    given = affine_system(system, "an orbit")
    length = checked_int(length, "length", 1, MAX_ADDRESS_LENGTH)
    count = checked_int(count, "count", 1, min(_MAX_ORBIT_SYMBOLS // length, 10**7))
    warm_up = max(2 * survey_of(bare_maps(given)).warm_up, length)
    rng = np.random.default_rng(checked_int(seed, "seed", 0, 2**64 - 1))

    # To vectorise the game, the orbit is cut into `side` runs of `side` steps. Composing each run's
    # maps gives the point where the next run starts. Then all the runs are walked side by side.
    side = int(np.ceil(np.sqrt(count + warm_up)))
    chosen = choose(np.array(given.probabilities, float), side * side, rng).reshape(side, side)
    maps = matrices_of(given)
    run_words = maps[chosen[:, 0]]
    for column in chosen.T[1:]:
        run_words = composed(maps[column], run_words)
    places = np.zeros((side, maps.shape[1]))
    for row in range(1, side):
        places[row] = images(run_words[row - 1], places[row - 1 : row])[0]
    points = np.empty((side, *places.shape))
    for step, column in enumerate(chosen.T):
        points[:, step] = places = images(maps[column], places[:, None])[:, 0]
    windows = np.lib.stride_tricks.sliding_window_view(chosen.ravel() + 1, length)[-count:, ::-1]
    return Orbit(points.reshape(side * side, -1)[-count:], windows.astype(np.int16))
