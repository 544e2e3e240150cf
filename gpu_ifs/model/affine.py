"""Affine maps of the plane and of 3D space, with exact coefficients."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError
from gpu_ifs.model.numbers import Number, Point, exact, exact_pair

# The only rational cosines of a rational number of degrees (Niven's theorem).
_EXACT_COSINES = {0: "1", 60: "1/2", 90: "0", 120: "-1/2", 180: "-1"}

Row = tuple[Fraction, ...]


@dataclass(frozen=True, init=False)
class AffineMap:
    """The map x' = ax + by + e, y' = cx + dy + f.

    Each of `a`, `b`, `c`, `d`, `e` and `f` is an int, a float, a Fraction or text such as "1/3",
    and is kept as a Fraction.
    Calling the map moves a point, and `outer @ inner` is the map that applies `inner` first.
    """

    a: Fraction
    b: Fraction
    c: Fraction
    d: Fraction
    e: Fraction
    f: Fraction

    def __init__(
        self, a: Number, b: Number, c: Number, d: Number, e: Number = 0, f: Number = 0
    ) -> None:
        for name, value in zip("abcdef", (a, b, c, d, e, f), strict=True):
            object.__setattr__(self, name, exact(value))

    @classmethod
    def from_scale_rotation(
        cls,
        scale: Number | Sequence[Number] = 1,
        rotate: Number | Sequence[Number] = 0,
        offset: Sequence[Number] = (0, 0),
    ) -> "AffineMap":
        """Return the map that scales, turns and moves, in that order.

        It multiplies by `scale`, turns anticlockwise by `rotate` degrees, and adds `offset`.

        A pair gives the x and y axes their own scale (r, s) or angle (t, u), and the matrix is
        [[r cos t, -s sin u], [r sin t, s cos u]].
        """
        r, s = _for_both_axes(scale, "scale")
        t, u = _for_both_axes(rotate, "rotate")
        e, f = exact_pair(offset, "offset")
        return cls(r * _cos(t), -s * _cos(u - 90), r * _cos(t - 90), s * _cos(u), e, f)

    @classmethod
    def from_points(
        cls, sources: Sequence[Sequence[Number]], targets: Sequence[Sequence[Number]]
    ) -> "AffineMap":
        """Return the map that takes the three points `sources` to the three points `targets`."""
        onto_sources = _from_unit_triangle(sources)
        if onto_sources.determinant == 0:
            raise InputError("the three source points lie on one line, so they fix no map")
        return _from_unit_triangle(targets) @ onto_sources.inverse()

    def __call__(self, point: Sequence[Number]) -> Point:
        """Return the exact image of `point`, which is a pair of numbers."""
        return self._moved(*exact_pair(point, "a point"))

    def __matmul__(self, inner: "AffineMap") -> "AffineMap":
        """Return the map that applies `inner` first, and then this one."""
        return AffineMap(
            _dot(self.a, inner.a, self.b, inner.c),
            _dot(self.a, inner.b, self.b, inner.d),
            _dot(self.c, inner.a, self.d, inner.c),
            _dot(self.c, inner.b, self.d, inner.d),
            *self._moved(inner.e, inner.f),
        )

    def _moved(self, x: Fraction, y: Fraction) -> Point:
        return _dot(self.a, x, self.b, y) + self.e, _dot(self.c, x, self.d, y) + self.f

    @property
    def coefficients(self) -> tuple[Fraction, ...]:
        """The tuple (a, b, c, d, e, f)."""
        return self.a, self.b, self.c, self.d, self.e, self.f

    @property
    def determinant(self) -> Fraction:
        """ad - bc: the factor by which areas grow. It is negative for a map that mirrors."""
        return self.a * self.d - self.b * self.c

    @property
    def singular_values(self) -> tuple[float, float]:
        """The most and the least that the map stretches any direction."""
        turning = math.hypot(self.a + self.d, self.c - self.b) / 2
        mirroring = math.hypot(self.a - self.d, self.c + self.b) / 2
        return turning + mirroring, abs(turning - mirroring)

    @property
    def contractivity(self) -> float:
        """The largest singular value: no distance grows by more than this factor."""
        return self.singular_values[0]

    @property
    def fixed_point(self) -> Point | None:
        """The one point that stays put, or None if there is none or there are many."""
        displacement = AffineMap(self.a - 1, self.b, self.c, self.d - 1, self.e, self.f)
        return displacement.inverse()((0, 0)) if displacement.determinant else None

    def inverse(self) -> "AffineMap":
        """Return the map that undoes this one. A determinant of 0 raises InputError."""
        det = self.determinant
        if det == 0:
            raise InputError("a map of determinant 0 has no inverse")
        linear = AffineMap(self.d / det, -self.b / det, -self.c / det, self.a / det)
        return linear @ AffineMap(1, 0, 0, 1, -self.e, -self.f)


IDENTITY = AffineMap(1, 0, 0, 1)


def _dot(a: Fraction, x: Fraction, b: Fraction, y: Fraction) -> Fraction:
    """Return a x + b y. The fraction is reduced once instead of three times."""
    first, second = a.denominator * x.denominator, b.denominator * y.denominator
    total = a.numerator * x.numerator * second + b.numerator * y.numerator * first
    return Fraction(total, first * second)


def _for_both_axes(value: Number | Sequence[Number], what: str) -> Point:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return exact_pair(value, what)
    return exact(value), exact(value)


@lru_cache(maxsize=64)
def _cos(degrees: Fraction) -> Fraction:
    folded = abs((degrees + 180) % 360 - 180)
    if folded.denominator == 1 and int(folded) in _EXACT_COSINES:
        return Fraction(_EXACT_COSINES[int(folded)])
    return exact(math.sin(math.radians(90 - folded)))


def _from_unit_triangle(corners: Sequence[Sequence[Number]]) -> AffineMap:
    if not isinstance(corners, Iterable) or len(corners) != 3:
        raise InputError("a map needs three source points and three targets")
    (x0, y0), (x1, y1), (x2, y2) = (exact_pair(corner, "a point") for corner in corners)
    return AffineMap(x1 - x0, x2 - x0, y1 - y0, y2 - y0, x0, y0)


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
            tuple(tuple(_row_dot(row, column) for column in columns) for row in self.rows),
        )

    @property
    def coefficients(self) -> Row:
        return (*(value for row in self.rows for value in row[:3]), *(row[3] for row in self.rows))

    def inverse(self) -> "AffineMap3D":
        """Return the map that undoes this one, by cofactors. The determinant must not be 0."""
        rows, whole = self.rows, self.determinant

        def entry(i: int, j: int) -> Fraction:
            above, below, left, right = rows[j - 2], rows[j - 1], (i + 1) % 3, (i + 2) % 3
            return (above[left] * below[right] - above[right] * below[left]) / whole

        linear, offset = [[entry(i, j) for j in range(3)] for i in range(3)], [it[3] for it in rows]
        return AffineMap3D(tuple((*row, -_row_dot(row, offset)) for row in linear))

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


def _row_dot(one: Iterable[Fraction], other: Iterable[Fraction]) -> Fraction:
    return sum((p * q for p, q in zip(one, other, strict=True) if p and q), Fraction(0))


def _determinant(rows: Iterable[Iterable[Fraction]]) -> Fraction:
    (a, b, c), (d, e, f), (g, h, i) = rows
    return a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)
