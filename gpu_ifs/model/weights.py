"""The weights of a system's maps: as given, or by a rule."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice
from typing import Any, TypeVar

from gpu_ifs.errors import InputError, quoted
from gpu_ifs.model.affine import AffineMap, AffineMap3D
from gpu_ifs.model.numbers import Number, exact, rounded, short_text

Value = TypeVar("Value")

_LONGEST_DENOMINATOR = 10**1000
_MIN_SHARE = Fraction(1, 10**300)  # Relative to the largest weight; a float must hold it.


def checked_weights(
    maps: Sequence[AffineMap | AffineMap3D], given: str | Iterable[Number]
) -> tuple[Fraction, ...]:
    """Return a weight for each map, from a list of numbers or from the name of a rule."""
    if isinstance(given, str):
        if given not in ("determinant", "equal"):
            raise InputError(
                f"probabilities must be 'determinant', 'equal' or numbers, not {quoted(given)}"
            )
        sizes = _floored_sizes(maps) if given == "determinant" else [Fraction(1)] * len(maps)
        total = sum(sizes)
        return summable([size / total for size in sizes])
    weights = tuple(map(exact, one_for_each(given, len(maps), "probabilities")))
    if min(weights) < 0:
        raise InputError(f"the probability {short_text(min(weights))} is negative")
    if max(weights) == 0:
        raise InputError("every probability is 0; leave them out to have them chosen")
    return summable(weights)


def iterated(values: Any, what: str) -> Iterator[Any]:
    """Return an iterator over the values, or raise InputError if they are no list."""
    try:
        return iter(values)  # type: ignore[no-any-return]
    except TypeError:
        raise InputError(f"{what} must be a list, not {quoted(values)}") from None


def one_for_each(values: Iterable[Value], maps: int, what: str) -> list[Value]:
    """Return the values as a list, or raise InputError unless there is one for each map."""
    given = list(islice(iterated(values, what), 2 * maps + 100))  # They may be endless.
    if len(given) != maps:
        count = "far more" if len(given) == 2 * maps + 100 else len(given)
        raise InputError(f"there are {maps} maps, but {count} {what}")
    return given


def summable(weights: Sequence[Fraction]) -> tuple[Fraction, ...]:
    """Return the weights in a form that is cheap to add up and to normalise.

    Unlike denominators multiply in a sum, so each share of it could be as long as all the weights
    together. The weights are rounded only then, or where one is too small for a float.
    """
    common, largest = 1, max(weights)
    for weight in weights:
        if (common := math.lcm(common, weight.denominator)) > _LONGEST_DENOMINATOR:
            break
    is_short = common * max(largest * len(weights), Fraction(1)) <= _LONGEST_DENOMINATOR
    if is_short and min(filter(None, weights), default=largest) >= largest * _MIN_SHARE:
        return tuple(weights)
    least = rounded(largest) * _MIN_SHARE
    return tuple(each and max(rounded(each), least) for each in weights)


def sums_to_one(weights: Sequence[Fraction]) -> bool:
    return abs(sum(summable(weights), Fraction(-1))) <= Fraction(1, 100)


def _floored_sizes(maps: Sequence[AffineMap | AffineMap3D]) -> list[Fraction]:
    """Return each map's area, or its length on a line, with a floor so that flat maps show."""
    sizes = summable([abs(each.determinant) for each in maps])
    if not any(sizes):
        sizes = tuple(exact(each.contractivity) for each in maps)
    floor = sum(sizes, Fraction(0)) / (25 * len(maps)) or Fraction(1)
    return [max(size, floor) for size in sizes]
