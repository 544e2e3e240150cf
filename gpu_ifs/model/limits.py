"""How many maps a system can have, and how large and long their coefficients can be."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from gpu_ifs.errors import InputError, check_count
from gpu_ifs.model.affine import AffineMap, AffineMap3D
from gpu_ifs.model.numbers import MAX_DIGITS, digit_count, short_text

Map = TypeVar("Map", bound=AffineMap | AffineMap3D)

MAX_MAPS = 16_384
MAX_FLAME_MAPS = 1024  # The xaos table grows with the square of this.
MAX_COEFFICIENT = 10**100
MAX_SYSTEM_DIGITS = 20_000_000
# Exact arithmetic is quadratic in the digits, so those of a longer coefficient count for more.
_LONG = 10_000


def check_map_count(count: int, most: int = MAX_MAPS) -> None:
    if count > most:
        raise InputError(
            f"a {'system' if most == MAX_MAPS else 'flame'} can have at most {most:,} maps"
        )


def check_coefficients(affine: AffineMap | AffineMap3D) -> None:
    _digits_in(affine)
    _check_sizes(affine)


def _check_sizes(affine: AffineMap | AffineMap3D) -> None:
    for value in affine.coefficients:
        if abs(value.numerator) > MAX_COEFFICIENT * value.denominator:
            raise InputError(f"the coefficient {short_text(value)} is past the limit of 1e100")


class MapCounter:
    """Counts maps and digits as they are made, so that too many fail before the rest exist."""

    def __init__(self, most: int = MAX_MAPS) -> None:
        self._most, self._maps, self._digits = most, 0, 0

    def add(self, affine: Map) -> Map:
        self._maps, self._digits = self._maps + 1, self._digits + _digits_in(affine)
        check_map_count(self._maps, self._most)
        check_count(self._digits, MAX_SYSTEM_DIGITS, "digits in the maps")
        return affine


def counted(maps: Iterable[Map], most: int = MAX_MAPS) -> Iterator[Map]:
    """Pass the maps on, and raise InputError as soon as they are too many or too long."""
    return map(MapCounter(most).add, maps)


def checked_maps(given: Iterable[Map], most: int = MAX_MAPS) -> tuple[Map, ...]:
    """Return the maps of a system, once they have passed every limit."""
    maps = []
    for each in counted(given, most):
        _check_sizes(each)
        maps.append(each)
    if not maps:
        raise InputError(f"a system needs from 1 to {most:,} maps, not 0")
    return tuple(maps)


def _digits_in(affine: AffineMap | AffineMap3D) -> int:
    counts = list(map(digit_count, affine.coefficients))
    check_count(max(counts), MAX_DIGITS, "digits in a coefficient")
    return sum(max(count, count**2 // _LONG) for count in counts)
