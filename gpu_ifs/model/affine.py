"""An affine map of the plane, with exact coefficients."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from gpu_ifs.errors import InputError
from gpu_ifs.model.numbers import Number, Point, exact, exact_pair

# The only rational cosines of a rational number of degrees (Niven's theorem).
_EXACT_COSINES = {0: "1", 60: "1/2", 90: "0", 120: "-1/2", 180: "-1"}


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
