"""Rows of `a b c d e f [p]`: what Fractint files and tables have in common."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from gpu_ifs.errors import located, warn
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.affine3d import AffineMap3D
from gpu_ifs.model.limits import MapCounter, check_coefficients
from gpu_ifs.model.numbers import decimal_text, is_decimal, short_text
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import (
    System,
    full_maps,
    system_of,
    weights_to_store,
)
from gpu_ifs.model.weights import summable, sums_to_one

_WIDEST_COLUMN = 40  # One long number must not pad every row.


@dataclass(frozen=True)
class MapRow:
    line: int
    affine: AffineMap | AffineMap3D
    weight: Fraction | None


def system_from_rows(given: Iterable[MapRow], path: str, origin: str) -> System:
    """Mends the probabilities as files in circulation need, and says so."""
    rows, tally = [], MapCounter()
    for row in given:
        with located(f"{path}, line {row.line}"):
            check_coefficients(tally.add(row.affine))
        rows.append(row)
    weights = [abs(row.weight) for row in rows if row.weight is not None]
    with located(origin):
        system = system_of([row.affine for row in rows], weights or "determinant")
    negative = [row for row in rows if row.weight is not None and row.weight < 0]
    if negative:
        more = f", as are {len(negative) - 1} more" if len(negative) > 1 else ""
        warn(
            f"{path}, line {negative[0].line}: the probability is negative{more}; "
            "using the absolute value"
        )
    if weights and not sums_to_one(weights):
        total = short_text(sum(summable(weights), Fraction(0)))
        warn(f"{origin}: the probabilities sum to {total}; scaling them to sum to 1")
    return system


def decimal_rows(scene: Scene) -> list[list[str]]:
    """Plain decimals, which every other program reads. Warns of what they cannot hold."""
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
    widths = [min(max(map(len, column)), _WIDEST_COLUMN) for column in zip(*rows, strict=True)]
    return [indent + "  ".join(map(str.rjust, row, widths)) for row in rows]
