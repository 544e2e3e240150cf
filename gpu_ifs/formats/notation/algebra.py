"""Exact arithmetic on what an expression can stand for: numbers, points and matrices.

All of them may depend on x, y and z, but only affinely.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce

from gpu_ifs.errors import InputError
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.numbers import checked_int, exact

_MAX_BITS, _MAX_COMPLEX_POWER = 2**14, 64
_PI = exact(math.pi)
_ZERO = Fraction(0)


@dataclass(frozen=True)
class Linear:
    """An expression a x + b y + c z + d, held exactly as its terms (a, b, c, d).

    The other fields tell the unit of an angle: 3 pi/4 is in radians, but 180/pi and 45 are not.
    """

    terms: tuple[Fraction, ...]
    pi_power: int = 0
    has_degree_sign: bool = False

    def checked(self) -> "Linear":
        if any(max(abs(t.numerator), t.denominator).bit_length() > _MAX_BITS for t in self.terms):
            raise InputError("a number has too many digits")
        return self

    @classmethod
    def of(cls, constant: Fraction | int) -> "Linear":
        return cls((_ZERO, _ZERO, _ZERO, Fraction(constant)))


@dataclass(frozen=True)
class Complex:
    """A complex expression. It is also the point (real, imaginary), for a matrix to act on."""

    real: Linear
    imaginary: Linear


# A tuple is a point, or a matrix as its rows.
Value = Linear | Complex | tuple["Value", ...]

X, Y, Z = (Linear(tuple(Fraction(at == axis) for at in range(4))) for axis in range(3))
ZERO, ONE, MINUS_ONE = map(Linear.of, (0, 1, -1))
CONSTANTS: dict[str, Value] = {
    "pi": replace(Linear.of(_PI), pi_power=1),
    "phi": Linear.of(exact((1 + math.sqrt(5)) / 2)),
    **dict.fromkeys("ij", Complex(ZERO, ONE)),
}


def real(value: Value) -> Linear:
    """Return the value, unless it is a point or is complex."""
    if isinstance(value, Complex):
        raise InputError("found a complex number where a real one belongs")
    if isinstance(value, tuple):
        raise InputError("found a point where a number belongs; separate points with commas")
    return value


def constant(value: Value) -> Fraction:
    """Return the value as a number. Refuse a point, or an expression in x, y or z."""
    if any((terms := real(value).terms)[:3]):
        raise InputError("a map must be affine: x, y and z can only be scaled and added")
    return terms[3]


def degrees(angle: Value, in_radians: bool = False) -> Fraction:
    """Return an angle in degrees. With a degree sign it is in those, and with pi in radians."""
    angle = real(angle)
    is_radians = (in_radians or angle.pi_power == 1) and not angle.has_degree_sign
    return constant(angle) * 180 / _PI if is_radians else constant(angle)


def parts(value: Value) -> tuple[Value, ...]:
    """Return a point's coordinates, or a matrix's rows. A real number is a point on the line."""
    if isinstance(value, Complex):
        return value.real, value.imaginary
    return value if isinstance(value, tuple) else (value,)


def is_matrix(value: Value) -> bool:
    return isinstance(value, tuple) and all(isinstance(row, tuple) for row in value)


def add(one: Value, other: Value) -> Value:
    if isinstance(one, Linear) and isinstance(other, Linear):
        terms = tuple(
            p + q if p and q else p or q for p, q in zip(one.terms, other.terms, strict=True)
        )
        power = max(one.pi_power, other.pi_power)
        return Linear(terms, power, one.has_degree_sign or other.has_degree_sign).checked()
    if isinstance(one, tuple) or isinstance(other, tuple):
        return tuple(add(*pair) for pair in _paired(one, other))
    one, other = _complex(one), _complex(other)
    return Complex(real(add(one.real, other.real)), real(add(one.imaginary, other.imaginary)))


def multiply(one: Value, other: Value) -> Value:
    if isinstance(one, Linear) and isinstance(other, Linear):
        one, other = (one, other) if any(one.terms[:3]) else (other, one)
        factor, power = constant(other), one.pi_power + other.pi_power
        terms = tuple(term and term * factor for term in one.terms)
        return Linear(terms, power, one.has_degree_sign or other.has_degree_sign).checked()
    if isinstance(one, Linear) or isinstance(other, Linear):
        factor_value, whole = (one, other) if isinstance(one, Linear) else (other, one)
        scaled = tuple(multiply(factor_value, each) for each in parts(whole))
        return Complex(*map(real, scaled)) if isinstance(whole, Complex) else scaled
    if is_matrix(one) or is_matrix(other):
        return _matrix_product(one, other)
    one = _complex(one)
    rows = (one.real, multiply(MINUS_ONE, one.imaginary)), (one.imaginary, one.real)
    return Complex(*(real(_dot(row, _complex(other))) for row in rows))


def divide(one: Value, other: Value) -> Value:
    if isinstance(other, Complex):
        return divide(multiply(one, _conjugate(other)), _dot(other, other))
    if not (divisor := constant(other)):
        raise InputError("this divides by zero")
    return multiply(one, replace(Linear.of(1 / divisor), pi_power=-real(other).pi_power))


def power(base: Value, exponent: Value) -> Value:
    if not isinstance(base, Complex):
        return Linear.of(_real_power(constant(base), constant(exponent)))
    count = checked_int(
        constant(exponent), "a complex power", -_MAX_COMPLEX_POWER, _MAX_COMPLEX_POWER
    )
    factors: list[Value] = [ONE, *[base] * abs(count)]
    return reduce(multiply if count > 0 else divide, factors)


def transposed(value: Value) -> Value:
    """Return a matrix's transpose. A point serves as a row and as a column, so it stays."""
    if not is_matrix(value):
        return value
    for row in parts(value):
        _paired(row, parts(value)[0])
    return tuple(zip(*map(parts, parts(value)), strict=True))


def rotation(angle: Value) -> Value:
    """Return the matrix that turns anticlockwise."""
    a, b, c, d = map(
        Linear.of, AffineMap.from_scale_rotation(rotate=degrees(angle)).coefficients[:4]
    )
    return (a, b), (c, d)


def _complex(value: Value) -> Complex:
    return value if isinstance(value, Complex) else Complex(real(value), ZERO)


def _conjugate(value: Value) -> Complex:
    value = _complex(value)
    return Complex(value.real, real(multiply(MINUS_ONE, value.imaginary)))


def _paired(one: Value, other: Value) -> list[tuple[Value, Value]]:
    if len(parts(one)) != len(parts(other)):
        sizes = f"{len(parts(one))} and {len(parts(other))}"
        raise InputError(f"points or matrices of different sizes, {sizes}, cannot be combined")
    return list(zip(parts(one), parts(other), strict=True))


def _dot(one: Value, other: Value) -> Value:
    return reduce(add, (multiply(real(p), real(q)) for p, q in _paired(one, other)))


def _matrix_product(one: Value, other: Value) -> Value:
    if max(len(parts(one)), len(parts(other))) > 4:
        raise InputError("a matrix can have at most four rows")
    if is_matrix(one) and is_matrix(other):
        return tuple(_matrix_product(row, other) for row in parts(one))
    matrix, point = (one, other) if is_matrix(one) else (transposed(other), one)
    product = tuple(_dot(row, point) for row in parts(matrix))
    is_homogeneous = len(product) > 2 and product[-1] == parts(point)[-1] == ONE
    return product[:-1] if is_homogeneous else product


def _turn(angle: Value, in_radians: bool = False) -> Complex:
    """Return cos + i sin of the angle."""
    turned = AffineMap.from_scale_rotation(rotate=degrees(angle, in_radians))
    return Complex(Linear.of(turned.a), Linear.of(turned.c))


def _exponential(value: Value) -> Value:
    size = Linear.of(_real_power(exact(math.e), constant(_complex(value).real)))
    return multiply(size, _turn(value.imaginary, True)) if isinstance(value, Complex) else size


def _real_power(base: Fraction, exponent: Fraction) -> Fraction:
    """Return the power: exact for a whole exponent or a perfect square's root, else rounded."""
    bits = max(abs(base.numerator), base.denominator).bit_length()
    if abs(exponent) * bits > _MAX_BITS:
        raise InputError("a power has too many digits")
    if (base == 0 and exponent < 0) or (base < 0 and exponent.denominator > 1):
        raise InputError("a power or a root has no real value")
    if exponent.denominator == 1:
        return base**exponent.numerator
    root = Fraction(math.isqrt(base.numerator), math.isqrt(base.denominator))
    if exponent.denominator == 2 and root * root == base:
        return root**exponent.numerator
    try:
        return exact(math.pow(base, exponent))
    except (OverflowError, ValueError):
        raise InputError("a power is out of range") from None


FUNCTIONS: dict[str, Callable[[Value], Value]] = {
    "sqrt": lambda value: power(value, Linear.of(Fraction(1, 2))),
    "sin": lambda angle: _turn(angle).imaginary,
    "cos": lambda angle: _turn(angle).real,
    "exp": _exponential,
    "conj": _conjugate,
    "re": lambda value: _complex(value).real,
    "im": lambda value: _complex(value).imaginary,
}
# These take two arguments in a row, as in LaTeX's \frac{1}{2} and \sqrt[3]{2}.
BINARY_FUNCTIONS: dict[str, Callable[[Value, Value], Value]] = {
    "frac": divide,
    "root": lambda degree, value: power(value, divide(ONE, degree)),
}
