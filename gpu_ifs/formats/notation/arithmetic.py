"""Parses the expressions of the notation: sums, calls and points. Nothing is run as code."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction

from gpu_ifs.errors import InputError, check_count, quoted, suggestion
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.limits import MAX_MAPS
from gpu_ifs.model.numbers import exact

_TOKEN = re.compile(r"\s*+((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|[A-Za-z]+|\*\*|\S)", re.ASCII)
_SYMBOLS = str.maketrans(
    {"\u2212": "-", "\u00d7": "*", "\u00b7": "*", "\u00b0": " ", "\u00a0": " "}
)
_SYMBOLS |= str.maketrans({"\u03c0": " pi ", "\u221a": " sqrt ", "[": "(", "]": ")"})
_MAX_DEPTH, _MAX_BITS = 40, 2**14
_CONSTANTS = {"pi": exact(math.pi), "phi": exact((1 + math.sqrt(5)) / 2)}
_FUNCTIONS = ("sqrt", "sin", "cos")
AXES = "xyz"
WORDS = {*AXES, *_CONSTANTS, *_FUNCTIONS, "e"}


@dataclass(frozen=True)
class Linear:
    """An expression a x + b y + c z + d, held exactly as its terms (a, b, c, d)."""

    terms: tuple[Fraction, ...]

    def __post_init__(self) -> None:
        if any(max(abs(t.numerator), t.denominator).bit_length() > _MAX_BITS for t in self.terms):
            raise InputError("a number has too many digits")

    @classmethod
    def of(cls, constant: Fraction) -> "Linear":
        return cls((Fraction(0),) * 3 + (constant,))

    def times(self, factor: Fraction) -> "Linear":
        return Linear(tuple(factor * term for term in self.terms))


# A value is a scalar, or a point whose coordinates are values.
Value = Linear | tuple["Value", ...]


def constant(value: Value) -> Fraction:
    """Return the value as a number. Refuse a point, or an expression in x, y or z."""
    if isinstance(value, tuple):
        raise InputError("found a point where a number belongs")
    if any(value.terms[:3]):
        raise InputError("a map must be affine: x, y and z can only be scaled and added")
    return value.terms[3]


class Parser:
    """A recursive-descent parser for one map's text.

    An expression ends at any word of `stops`, which are given in capitals.
    """

    def __init__(self, text: str, stops: Collection[str]) -> None:
        self._stops = stops
        self._tokens: list[str] = _TOKEN.findall(text.translate(_SYMBOLS).strip())
        self._position = self._depth = 0

    def peek(self, ahead: int = 0) -> str:
        """Return a token without consuming it, or "" at the end of the text."""
        return "".join(self._tokens[self._position + ahead : self._position + ahead + 1])

    def take(self) -> str:
        self._position += 1
        return self.peek(-1)

    def accept(self, *tokens: str) -> bool:
        """Consume the next token if it is one of these, and return whether it was."""
        found = self.peek() in tokens
        self._position += found
        return found

    def expect(self, token: str) -> None:
        """Consume this token, or raise InputError. "" stands for the end of the text."""
        if not self.accept(token):
            raise self.unexpected(quoted(token) if token else "the end of the map")

    def unexpected(self, wanted: str) -> InputError:
        found = f"found {quoted(self.peek())}" if self.peek() else "the text ends"
        return InputError(f"expected {wanted}, but {found}")

    def has_bracketed_arguments(self) -> bool:
        """Return whether each argument ahead has brackets of its own, as in ((0), (2/3)).

        Parsing drops such brackets, so this must be asked first.
        """
        depth, outline = 0, []
        for at in range(self._position, len(self._tokens)):
            depth += (token := self._tokens[at]) == "("
            if depth == 1 or (depth == 2 and token in "()"):
                outline.append(token)
            if not (depth := depth - (token == ")")):
                break
        return bool(re.fullmatch(r"\(\(\)(?:,\(\))*+\)", "".join(outline)))

    def arguments(self) -> tuple[list[Value], dict[str, Value]]:
        """Parse a list in brackets, and return its positional and its named values."""
        positional: list[Value] = []
        named: dict[str, Value] = {}
        self.expect("(")
        while not self.accept(")"):
            if (positional or named) and not self.accept(","):
                raise self.unexpected("',' or ')'")
            if self.peek(1) == "=":
                name, _ = self.take().lower(), self.take()
                if name in named:
                    raise InputError(f"{quoted(name)} is given twice")
                named[name] = self.value()
            else:
                positional.append(self.value())
            # The limit allows for one more value, which may be a polygon's ratio.
            check_count(len(positional) + len(named) - 1, MAX_MAPS, "maps or values in brackets")
        return positional, named

    def value(self) -> Value:
        """Parse one expression, which is a sum of products."""
        total = self._product()
        while self.peek() in ("+", "-"):
            terms = zip(_scalar(total).terms, _scalar(self._product()).terms, strict=True)
            total = Linear(tuple(one + other for one, other in terms))
        return total

    def _product(self) -> Value:
        value = self._signed()
        while True:
            if self.accept("/"):
                if not (divisor := constant(self._signed())):
                    raise InputError("this divides by zero")
                value = _scalar(value).times(1 / divisor)
            elif self.peek().upper() in self._stops:
                return value
            elif self.accept("*") or self.peek().isalpha() or self.peek() == "(":
                one, other = _scalar(value), _scalar(self._signed())
                one, other = (one, other) if any(one.terms[:3]) else (other, one)
                value = one.times(constant(other))
            else:
                return value

    def _signed(self) -> Value:
        self._depth += 1
        if self._depth > _MAX_DEPTH:
            raise InputError(f"the brackets nest too deeply, past the limit of {_MAX_DEPTH}")
        value: Value
        if self.peek() in ("+", "-"):
            sign = Fraction(-1 if self.take() == "-" else 1)
            value = _scalar(self._signed()).times(sign)
        elif self.peek().lower() in _FUNCTIONS:
            name = self.take().lower()
            given = self._atom() if self.peek() == "(" else self._signed()
            value = self._with_exponent(Linear.of(_function_value(name, constant(given))))
        else:
            value = self._with_exponent(self._atom())
        self._depth -= 1
        return value

    def _with_exponent(self, base: Value) -> Value:
        if not self.accept("^", "**"):
            return base
        return Linear.of(_power(constant(base), constant(self._signed())))

    def _atom(self) -> Value:
        token = self.peek().lower()
        if token == "(":
            values, named = self.arguments()
            if named or not values:
                raise InputError("brackets must hold a number or a point")
            return values[0] if len(values) == 1 else tuple(values)
        if token in tuple(AXES):
            self.take()
            return Linear((*(Fraction(axis == token) for axis in AXES), Fraction(0)))
        if token in _CONSTANTS:
            return Linear.of(_CONSTANTS[self.take().lower()])
        if token.isalpha():
            hint = suggestion(token, [*_CONSTANTS, *_FUNCTIONS])
            raise InputError(f"unknown name {quoted(self.peek())}{hint}")
        if not re.match(r"\.?[0-9]", token):
            raise self.unexpected("a number")
        return Linear.of(exact(self.take()))


def _scalar(value: Value) -> Linear:
    if isinstance(value, tuple):
        raise InputError("found a point where a number belongs; separate points with commas")
    return value


def _function_value(name: str, value: Fraction) -> Fraction:
    """Return sqrt, sin or cos of the value. Angles are in degrees."""
    if name == "sqrt":
        return _power(value, Fraction(1, 2))
    rotation = AffineMap.from_scale_rotation(rotate=value)
    return rotation.a if name == "cos" else rotation.c


def _power(base: Fraction, exponent: Fraction) -> Fraction:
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
