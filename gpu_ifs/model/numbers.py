"""Exact numbers: read from text or from Python values, and written back."""

import math
import numbers
import re
import unicodedata
from collections.abc import Mapping, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache
from typing import SupportsFloat

from gpu_ifs.errors import InputError, located, quoted

Number = SupportsFloat | str
Point = tuple[Fraction, Fraction]

# Reading and arithmetic are quadratic in the digits, so a hostile number is stopped here.
MAX_DIGITS = 100_000
MAX_EXPONENT = 10_000  # A few characters must not stand for a very long integer.
_PLENTY = 20  # Digits: more than a float holds.

_PLAIN_SIGNS = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212\ufe63\uff0d", "-")
    | {"\uff0b": "+", "\uff0e": ".", "\u2044": "/", "\u2215": "/"}
)
_DECIMAL = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?"
_NUMBER = re.compile(rf"({_DECIMAL})(?:\s*/\s*({_DECIMAL}))?")
_NOT_FINITE = re.compile(r"[+-]?(?:s?nan|inf(?:inity)?|\u221e|1\.#(?:inf|ind|qnan)0*)", re.I)
_VULGAR_FRACTION = re.compile(r"[+-]?[\u00bc-\u00be\u2150-\u215e]")


def exact(value: object) -> Fraction:
    """Return the value as a Fraction. A float stands for the shortest decimal that prints as it."""
    if isinstance(value, Fraction):
        return value
    if type(value) is int:
        if value.bit_length() > MAX_DIGITS * math.log2(10) + 1:
            raise InputError(f"an integer has more than {MAX_DIGITS:,} digits")
        return Fraction(value)
    if type(value) is float and math.isfinite(value):
        return Fraction(*Decimal(repr(value)).as_integer_ratio())
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, str | Decimal | numbers.Real):
        return _parse(str(value))
    raise InputError(f"{quoted(value)} is not a number")


def exact_pair(value: object, what: str) -> Point:
    """Return two Fractions, from a sequence or from the text "x,y". `what` names it in errors."""
    parts = value.strip("()[] ").split(",") if isinstance(value, str) else value
    try:
        first, second = () if isinstance(parts, Mapping) else parts  # type: ignore[misc]
    except (TypeError, ValueError):
        raise InputError(f"{what} must be two numbers, not {quoted(value)}") from None
    return checked_fraction(first, what), checked_fraction(second, what)  # type: ignore[has-type]


def checked_fraction(value: object, what: str) -> Fraction:
    """Return the value as a Fraction, as `exact` does. `what` names it in errors."""
    if isinstance(value, Fraction):
        return value
    with located(what):
        return exact(value)


def checked_float(value: object, what: str, low: float, high: float) -> float:
    """Return the value as a float, or raise InputError unless it is from `low` to `high`."""
    if type(value) is float and low <= value <= high:
        return value + 0.0  # This spares parsing it, and turns -0.0 into 0.0 as parsing would.
    number = checked_fraction(value, what)
    if not _bound(low) <= number <= _bound(high):
        raise InputError(f"{what} must be from {low:g} to {high:g}, not {short_text(number)}")
    return float(number)


_bound = lru_cache(maxsize=64)(exact)


def checked_int(value: object, what: str, low: int, high: int) -> int:
    """Return the value as an int, or raise InputError unless it is one from `low` to `high`."""
    if type(value) is int and low <= value <= high:
        return value
    number = checked_fraction(value, what)
    if number.denominator != 1 or not low <= number <= high:
        raise InputError(
            f"{what} must be a whole number from {low:,} to {high:,}, not {short_text(number)}"
        )
    return int(number)


def checked_choice(value: object, what: str, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or (word := value.strip().lower()) not in choices:
        raise InputError(f"{what} must be one of {', '.join(choices)}, not {quoted(value)}")
    return word


def looks_numeric(text: str) -> bool:
    """Return whether the text is meant as a number, even one that `exact` refuses, such as NaN."""
    plain = _plain(text)
    return bool(_NUMBER.fullmatch(plain) or _NOT_FINITE.fullmatch(plain))


def _plain(text: str) -> str:
    plain = text.strip().translate(_PLAIN_SIGNS)
    if _VULGAR_FRACTION.fullmatch(plain):
        return unicodedata.normalize("NFKC", plain).translate(_PLAIN_SIGNS)
    return plain


def _parse(text: str) -> Fraction:
    plain = _plain(text)
    match = _NUMBER.fullmatch(plain)
    if not match:
        kind = "a finite number" if _NOT_FINITE.fullmatch(plain) else "a number"
        raise InputError(f"{quoted(text.strip())} is not {kind}")
    if not match[2]:
        return _parse_decimal(match[1])
    numerator, denominator = map(_parse_decimal, match.groups())
    if denominator == 0:
        raise InputError(f"{quoted(plain)} divides by zero")
    return numerator / denominator


def _parse_decimal(text: str) -> Fraction:
    digits, _, exponent = text.lower().partition("e")
    if len(digits.lstrip("+-")) - ("." in digits) > MAX_DIGITS:
        raise InputError(f"{quoted(text)} has more than {MAX_DIGITS:,} digits")
    # By way of Decimal, as int() stops at 4,300 digits.
    if len(exponent) > 12 or abs((decimal := Decimal(text)).adjusted()) > MAX_EXPONENT:
        raise InputError(f"{quoted(text)} has an exponent past the limit of {MAX_EXPONENT:,}")
    return Fraction(decimal)


def digit_count(value: Fraction) -> int:
    """Return the digits in the longer of the numerator and the denominator, or one fewer."""
    return int(max(abs(value.numerator), value.denominator).bit_length() * math.log10(2))


def log2(value: Fraction) -> float:
    """Return the logarithm to base 2, even of a number that is past the range of a float."""
    return math.log2(value.numerator) - math.log2(value.denominator)


def is_decimal(value: Fraction) -> bool:
    """Return whether the decimal expansion ends."""
    odd = value.denominator // (value.denominator & -value.denominator)
    return bool(odd == 5 ** round(math.log(odd, 5)))


def exact_text(value: Fraction) -> str:
    """Write the number as a decimal where that is exact, and else as a fraction."""
    if is_decimal(value):
        return decimal_text(value)
    return f"{Decimal(value.numerator):f}/{Decimal(value.denominator):f}"


def decimal_text(value: Fraction) -> str:
    """Write the number as a decimal, rounded only if it never ends."""
    all_digits = value.numerator.bit_length() + value.denominator.bit_length()
    return _rounded(value, all_digits if is_decimal(value) else _PLENTY)


def float_text(value: float) -> str:
    """Write a float as `decimal_text` does, but many times faster."""
    text = repr(float(value) + 0.0)
    return decimal_text(exact(value)) if "e" in text or "n" in text else text.removesuffix(".0")


def rounded(value: Fraction) -> Fraction:
    """Round to more digits than a float holds, with no bound on the exponent."""
    return Fraction(Context(prec=_PLENTY).divide(value.numerator, value.denominator))


def short_text(value: Fraction) -> str:
    """Write the number to eight digits, for a message."""
    return _rounded(value, 8)


def _rounded(value: Fraction, digits: int) -> str:
    context = Context(prec=digits)
    decimal = context.normalize(context.divide(value.numerator, value.denominator))
    return f"{decimal:f}" if -10 < decimal.adjusted() < 16 else f"{decimal:e}"


def abbreviated(count: float) -> str:
    """Write a count with three digits and an SI prefix, such as 207M."""
    for prefix in ("", "k", "M", "G", "T"):
        if count < 999.5:
            return f"{count:.3g}{prefix}"
        count /= 1000
    return f"{count:.3g}P"
