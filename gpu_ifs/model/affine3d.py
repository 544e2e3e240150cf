"""Affine maps in three dimensions."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.numbers import Number, exact

Row = tuple[Fraction, ...]


@dataclass(frozen=True)
class AffineMap3D:
    """A 3D affine map, with exact coefficients."""

    rows: tuple[Row, ...]  # The first three rows of its homogeneous matrix.

    @classmethod
    def from_numbers(cls, numbers: Iterable[Number]) -> "AffineMap3D":
        """Make a map from 12 numbers in Fractint's order: the matrix by rows, then the offset."""
        values = list(map(exact, numbers))
        return cls(tuple((*values[3 * row : 3 * row + 3], values[9 + row]) for row in range(3)))

    @classmethod
    def from_plane(cls, affine: AffineMap, first: int = 0, second: int = 1) -> "AffineMap3D":
        """Make a map that applies `affine` to these two axes, and leaves the third alone."""
        rows = [[Fraction(row == column) for column in range(4)] for row in range(3)]
        rows[first][first], rows[first][second], rows[first][3] = affine.a, affine.b, affine.e
        rows[second][first], rows[second][second], rows[second][3] = affine.c, affine.d, affine.f
        return cls(tuple(map(tuple, rows)))

    def __matmul__(self, inner: "AffineMap3D") -> "AffineMap3D":
        columns = list(zip(*inner.rows, (0, 0, 0, 1), strict=True))
        return AffineMap3D(
            tuple(tuple(_dot(row, column) for column in columns) for row in self.rows),
        )

    @property
    def coefficients(self) -> Row:
        return (*(value for row in self.rows for value in row[:3]), *(row[3] for row in self.rows))

    @property
    def flat(self) -> AffineMap:
        """What the map does to x and y, where z is 0."""
        (a, b, _, e), (c, d, _, f), _ = self.rows
        return AffineMap(a, b, c, d, e, f)

    def with_flat(self, affine: AffineMap) -> "AffineMap3D":
        """Return the map with another action on x and y where z is 0."""
        (_, _, xz, _), (_, _, yz, _), z_row = self.rows
        a, b, c, d, e, f = affine.coefficients
        return AffineMap3D(((a, b, xz, e), (c, d, yz, f), z_row))

    @property
    def determinant(self) -> Fraction:
        return _determinant(row[:3] for row in self.rows)

    @property
    def singular_values(self) -> tuple[float, ...]:
        return tuple(np.linalg.svd(np.array(self.rows, float)[:, :3], compute_uv=False).tolist())

    @property
    def contractivity(self) -> float:
        return self.singular_values[0]

    @property
    def fixed_point(self) -> Row | None:
        """The one point that stays put, by Cramer's rule, or None if there is not exactly one."""
        columns = [[(i == j) - row[j] for i, row in enumerate(self.rows)] for j in range(3)]
        if not (whole := _determinant(columns)):
            return None
        offset = [row[3] for row in self.rows]
        return tuple(
            _determinant([*columns[:j], offset, *columns[j + 1 :]]) / whole for j in range(3)
        )


def view_rotation(yaw: Fraction, pitch: Fraction) -> Floats:
    """Return the 3x3 matrix that turns the world to face a viewer at these angles, in degrees."""
    around, up = (AffineMap.from_scale_rotation(rotate=each) for each in (-yaw, pitch))
    turned = AffineMap3D.from_plane(up, 1, 2) @ AffineMap3D.from_plane(around, 2, 0)
    return np.array(turned.rows, float)[:, :3]


def _dot(one: Iterable[Fraction], other: Iterable[Fraction]) -> Fraction:
    return sum((p * q for p, q in zip(one, other, strict=True) if p and q), Fraction(0))


def _determinant(rows: Iterable[Iterable[Fraction]]) -> Fraction:
    (a, b, c), (d, e, f), (g, h, i) = rows
    return a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)
