"""Reads and writes rows of `a b c d e f [p]`, which Fractint files and tables have in common."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from gpu_ifs.errors import InputError, located, warn
from gpu_ifs.model.affine import AffineMap, AffineMap3D
from gpu_ifs.model.limits import MapCounter, check_coefficients
from gpu_ifs.model.numbers import decimal_text, is_decimal, short_text
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System, full_maps, system_of, weights_to_store
from gpu_ifs.model.weights import summable, sums_to_one

_MAX_COLUMN_WIDTH = 40  # One long number must not pad every row.


@dataclass(frozen=True)
class MapRow:
    """One map as a file gives it, with its line's number and its probability, if it has one."""

    line: int
    affine: AffineMap | AffineMap3D
    weight: Fraction | None


def system_from_rows(
    given: Iterable[MapRow], path: str, origin: str, are_totals: bool | None = None
) -> System:
    """Return the system of these rows. Messages name it as `origin`.

    Files in circulation have negative probabilities. These are corrected, with a warning.
    """
    rows, counter = [], MapCounter()
    for row in given:
        with located(f"{path}, line {row.line}"):
            check_coefficients(counter.add(row.affine))
        rows.append(row)
    negative = [row for row in rows if row.weight is not None and row.weight < 0]
    if negative:
        more = f", as are {len(negative) - 1} more" if len(negative) > 1 else ""
        warn(
            f"{path}, line {negative[0].line}: the probability is negative{more}; "
            "using the absolute value"
        )
    weights = [abs(row.weight) for row in rows if row.weight is not None]
    weights = mended_chances(weights, origin, are_totals)
    with located(origin):
        return system_of([row.affine for row in rows], weights or "determinant")


def mended_chances(
    weights: list[Fraction], origin: str, are_totals: bool | None = None
) -> list[Fraction]:
    """Return each map's own chance, from chances or running totals. Warn of a wrong sum.

    `are_totals` is None unless the file says which they are.
    """
    if not any(weights) or min(weights) < 0:  # The System refuses these.
        return weights
    if are_totals and sorted(weights) != weights:
        raise InputError(f"{origin}: the running totals of the probabilities must not fall")
    if are_totals is None and rises_to_one(weights):
        warn(f"{origin}: the probabilities rise to 1, so they are read as running totals")
        are_totals = True
    if are_totals:
        weights = [after - before for before, after in pairwise([Fraction(0), *weights])]
    if not sums_to_one(weights):
        total = short_text(sum(summable(weights), Fraction(0)))
        may_be_totals = not are_totals and rises_to_one([each / 100 for each in weights])
        hint = ". If they are running totals, write them with %" * may_be_totals
        warn(f"{origin}: the probabilities sum to {total}; scaling them to sum to 1{hint}")
    return weights


def rises_to_one(weights: Sequence[Fraction]) -> bool:
    """Return whether these can be running totals, and cannot be the chances themselves."""
    rises = all(before < after for before, after in pairwise(weights))
    return rises and sums_to_one(weights[-1:]) and not sums_to_one(weights)


def decimal_rows(scene: Scene) -> list[list[str]]:
    """Return an affine system's rows as plain decimals, which every other program reads.

    A warning names whatever of the scene they cannot hold.
    """
    system = scene.system
    lost = []
    if not all(is_decimal(value) for each in full_maps(system) for value in each.coefficients):
        lost.append("exact fractions")
    if scene != Scene(system_of(full_maps(system), system.probabilities), scene.name):
        lost.append("colours, camera and size")
    if lost:
        warn(f"only a .toml scene keeps {' and '.join(lost)}; this format holds decimal maps alone")
    return [
        [decimal_text(value) for value in (*each.coefficients, weight)]
        for each, weight in zip(full_maps(system), weights_to_store(system), strict=True)
    ]


def aligned(rows: Sequence[Sequence[str]], indent: str = "") -> list[str]:
    """Return the rows as lines of text, with each column aligned to the right."""
    widths = [min(max(map(len, column)), _MAX_COLUMN_WIDTH) for column in zip(*rows, strict=True)]
    return [indent + "  ".join(map(str.rjust, row, widths)) for row in rows]
