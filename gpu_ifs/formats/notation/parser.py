"""Parses the expressions of the notation: sums, calls, points and matrices."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from gpu_ifs.errors import InputError, check_count, quoted, suggestion
from gpu_ifs.formats.notation import algebra
from gpu_ifs.formats.notation.algebra import BINARY_FUNCTIONS, CONSTANTS, FUNCTIONS, Linear, Value
from gpu_ifs.formats.notation.spelling import GREEK, NAME
from gpu_ifs.model.limits import MAX_MAPS
from gpu_ifs.model.numbers import exact

AXES: Mapping[str, Value] = {"x": algebra.X, "y": algebra.Y, "z": algebra.Z}
BUILT_IN = {*CONSTANTS, *FUNCTIONS, *BINARY_FUNCTIONS}
# These words end an expression. Any other word that follows one closely must be a name.
CONNECTIVES = re.compile(
    r"(?i)(?:and|at|chosen|each|for|if|in|is|of|or|otherwise|so|then|used|when|where|which|with"
    r"|avec|con|et|mit|und)\b"
)

_TOKEN = re.compile(
    r"(\s*+)((?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?|(?i:sqrt|sin|cos|pi|\u03c0|i)(?=\.?\d)"
    rf"|{NAME}|\*\*|\S)",
    re.ASCII,
)
# The point before a step may be called x, x0, xn, x_n, x_old and so on.
_VARIABLE = re.compile(r"(?:(?:old|prev)_?)?([xyz])(?:_?(?:now|last|old|prev|[nk])|\d)?")
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_MAX_DEPTH, _MAX_RUN_TOGETHER = 40, 8


def canonical(name: str) -> str:
    """Return a name with its Greek letter spelled out, as in "theta1"."""
    return GREEK.get(name[:1], name[:1]) + name[1:]


def refuse_letters(letters: Iterable[str]) -> None:
    """Raise InputError for the first of these unknown names, if there are any."""
    for name in letters:
        raise InputError(f"unknown name {quoted(name)}{suggestion(name, BUILT_IN)}")


@lru_cache(maxsize=256)
def _axis_and_style(name: str) -> tuple[str, str] | None:
    """Return ("x", "_now") for "x_now", or None if the name is no coordinate's."""
    found = _VARIABLE.fullmatch(name := name.lower())
    return found and (found[1], name[: found.start(1)] + name[found.end(1) :])


class Parser:
    """A recursive-descent parser for one clause's text.

    Args:
        text: The text, as `spelling.plain` gives it.
        names: The value of each name that has been defined.
        variables: The value of each coordinate.
        stops: Words, in capitals, at which an expression ends.

    An unknown name is no error here, as it may stand for a table's column. It is listed in
    `letters`, and takes a value of no importance.
    """

    def __init__(
        self,
        text: str,
        names: Mapping[str, Value],
        variables: Mapping[str, Value] = AXES,
        stops: Collection[str] = (),
    ) -> None:
        self._names, self._variables, self._stops = names, variables, stops
        self.letters: dict[str, Value] = {}
        self.variables_used: set[str] = set()
        self.has_number = False
        self._style: str | None = None  # All the coordinates must be spelled alike.
        found = list(self._tokenized(text.strip()))
        self._gaps, self._tokens = [gap for gap, _ in found], [token for _, token in found]
        self._position = self._depth = 0
        self._spaces_separate = False

    def peek(self, ahead: int = 0) -> str:
        """Return a token without consuming it, or "" at the end of the text."""
        at = self._position + ahead
        return self._tokens[at] if 0 <= at < len(self._tokens) else ""

    def take(self) -> str:
        self._position += 1
        return self.peek(-1)

    def accept(self, *tokens: str) -> bool:
        """Consume the next token if it is one of these, and return whether it was."""
        found = self.peek() in tokens
        self._position += found
        return found

    def rest(self) -> str:
        """Return the text that has not been consumed."""
        return "".join(
            map(str.__add__, self._gaps[self._position :], self._tokens[self._position :])
        )

    def unexpected(self, wanted: str) -> InputError:
        found = f"found {quoted(self.peek())}" if self.peek() else "the text ends"
        return InputError(f"expected {wanted}, but {found}")

    def has_bracketed_arguments(self) -> bool:
        """Return whether each argument ahead has brackets of its own, as in ((0), (2/3)).

        Parsing drops such brackets, so this must be asked first.
        """
        return bool(re.fullmatch(r"\((?:,\()*+", "".join(self._outline())))

    def arguments(self) -> tuple[list[Value], dict[str, Value]]:
        """Parse a list in brackets, and return its positional and its named values.

        If it has semicolons, they end the rows of a matrix, and each row is one value.
        """
        if self.peek() not in _CLOSING:
            raise self.unexpected("'('")
        outside, self._spaces_separate = self._spaces_separate, self._is_spaced_list()
        closing = _CLOSING[self.take()]
        rows: list[list[Value]] = [[]]
        named: dict[str, Value] = {}
        while not self.accept(closing):
            if self.peek(1) == "=":
                name, _ = self.take().lower(), self.take()
                if name in named:
                    raise InputError(f"{quoted(name)} is given twice")
                named[name] = self.value()
            else:
                rows[-1].append(self.value())
            # The limit allows for one more value, which may be a polygon's ratio.
            count = len(rows) + len(rows[-1]) + len(named) - 2
            check_count(count, MAX_MAPS, "maps or values in brackets")
            if self.accept(";"):
                rows.append([])
            elif not (self.accept(",") or self.peek() == closing or self._starts_next_value()):
                raise self.unexpected(f"',' or {closing!r}")
        self._spaces_separate = outside
        return [_grouped(row) for row in rows if row] if rows[1:] else rows[0], named

    def values(self) -> Value:
        """Parse an expression, or a list of numbers with no brackets, such as "1, 2 and 3"."""
        self._spaces_separate = not re.search(r"[-+*/] | [*/]", self.rest())
        found = [self.value()]
        while True:
            ahead = (comma := self.peek() == ",") + (self.peek(comma) == "and")
            starts_number = re.match(r"[-+]$|\.?\d|frac|sqrt", self.peek(ahead))
            if not starts_number or not (ahead or self._starts_next_value()):
                return _grouped(found)
            self._position += ahead
            found.append(self.value())

    def value(self) -> Value:
        """Parse one expression, which is a sum of products."""
        total = self._product()
        while self.peek() in ("+", "-") and not self._starts_next_value():
            if isinstance(total, tuple) and (self._is_prose(1) or self.peek(2) == "%"):
                break  # This is a dash before a remark.
            total = algebra.add(total, self._product())
        return total

    def _product(self) -> Value:
        value = self._signed()
        while True:
            if self.accept("/"):
                value = algebra.divide(value, self._signed())
            elif self.accept("*") or self._starts_factor():
                value = algebra.multiply(value, self._signed())
            else:
                return value

    def _signed(self) -> Value:
        self._depth += 1
        if self._depth > _MAX_DEPTH:
            raise InputError(f"the brackets nest too deeply, past the limit of {_MAX_DEPTH}")
        if self.peek() in ("+", "-"):
            sign = algebra.MINUS_ONE if self.take() == "-" else algebra.ONE
            value = algebra.multiply(sign, self._signed())
        elif self.peek() == "e" and self.peek(1) in ("^", "**") and "e" not in self._names:
            self._position += 2
            value = FUNCTIONS["exp"](self._exponent())
        else:
            value = self._with_suffixes(self._call() if self._is_function() else self._atom())
        self._depth -= 1
        return value

    def _is_function(self) -> bool:
        name = self.peek().lower()
        return (name in FUNCTIONS or name in BINARY_FUNCTIONS) and self.peek() not in self._names

    def _call(self) -> Value:
        if (name := self.take().lower()) in BINARY_FUNCTIONS:
            return BINARY_FUNCTIONS[name](self._atom(), self._atom())
        if self.peek() in _CLOSING:
            return FUNCTIONS[name](self._atom())
        given = self._signed()
        if name in ("sin", "cos"):  # As in "cos 2 pi/5".
            if self.peek() == "pi":
                given = algebra.multiply(given, self._atom())
            if algebra.real(given).pi_power and self.accept("/"):
                given = algebra.divide(given, self._atom())
        return FUNCTIONS[name](given)

    def _with_suffixes(self, value: Value) -> Value:
        if self.accept("\u00b0"):
            return replace(algebra.real(value), has_degree_sign=True)
        if isinstance(value, tuple) and (found := re.match(r"'|\^T|\^\{T\}", self._ahead(4))):
            self._position += len(found[0])
            return algebra.transposed(value)
        return algebra.power(value, self._exponent()) if self.accept("^", "**") else value

    def _exponent(self) -> Value:
        value = self._signed()
        if isinstance(value, algebra.Complex) and self.peek(-1) in "ij" and self._starts_factor():
            raise InputError("put the whole exponent in brackets, as in e^(i pi/4)")
        return value

    def _atom(self) -> Value:
        token = self.peek()
        if token in _CLOSING:
            values, named = self.arguments()
            if named or not values:
                raise InputError("brackets must hold a number or a point")
            return _grouped(values)
        if re.match(r"\.?[0-9]", token):
            self.has_number = True
            return Linear.of(exact(self.take())).checked()
        if not re.match("[A-Za-z]", token):
            raise self.unexpected("a number")
        self.take()
        if token in self._names and token not in self._variables:
            return self._names[token]
        axis, style = _axis_and_style(token) or (token, "")
        if axis in self._variables and self._style in (None, style):
            self._style = style
            self.variables_used.add(axis)
            return self._variables[axis]
        if token.lower() in CONSTANTS:
            return CONSTANTS[token.lower()]
        if token == "R" and self.peek() == "(":
            return algebra.rotation(self._atom())
        return self.letters.setdefault(token, Linear.of(Fraction(1, 7 + len(self.letters))))

    def _starts_factor(self) -> bool:
        """Return whether a factor follows with no sign, as x does in "2x", and not a remark."""
        token = self.peek()
        if self._starts_next_value():
            return False
        if token in _CLOSING:  # It may hold a remark, a probability or an equation's number.
            is_number = re.fullmatch(r"\([\d.]++[)%]", self._ahead(3))
            return not (self._gap() and token == "(" and (is_number or self._is_prose(1)))
        if self.peek(-1) == "i" and token[:1].isdigit():  # As in e^(i 2 pi/3).
            return True
        if not re.match("[A-Za-z]", token) or CONNECTIVES.fullmatch(token):
            return False
        if token.upper() in self._stops and token not in self._names:
            return False
        is_apart = self._gap() not in ("", " ") or self.peek(-1) in _CLOSING.values()
        return not (is_apart and self._is_prose(0))

    def _is_prose(self, ahead: int) -> bool:
        word = self.peek(ahead)
        is_word = len(word) > 2 and word.isalpha() and word not in GREEK.values()
        is_call = self.peek(ahead + 1) == "(" and not self._gap(ahead + 1)
        return is_word and not is_call and not self._is_known(word)

    def _starts_next_value(self) -> bool:
        """Return whether a space ends the last value of a list, as in MATLAB's [0 -0.3]."""
        if not (self._spaces_separate and self._gap()):
            return False
        return not self._gap(1) if self.peek() in "+-" else self.peek() not in "*/^),;]"

    def _is_spaced_list(self) -> bool:
        """Return whether the square brackets ahead have spaces for commas. [0.5 x] does not."""
        if self.peek() != "[" or "," in (outline := list(self._outline())):
            return False
        has_variable = any(map(_axis_and_style, outline))
        return not has_variable or all(_axis_and_style(each) or each in "1;" for each in outline)

    def _outline(self) -> Iterator[str]:
        """Yield the tokens directly inside the brackets ahead, with "(" for each inner pair."""
        depth = 0
        for at in range(self._position, len(self._tokens)):
            token = self._tokens[at]
            if depth == 1 and token not in _CLOSING.values():
                yield "(" if token in _CLOSING else token
            if (depth := depth + (token in _CLOSING) - (token in _CLOSING.values())) <= 0:
                return

    def _gap(self, ahead: int = 0) -> str:
        """Return the space in front of a token."""
        return "".join(self._gaps[self._position + ahead : self._position + ahead + 1])

    def _ahead(self, count: int) -> str:
        return "".join(map(self.peek, range(count)))

    def _is_known(self, word: str) -> bool:
        is_variable = word in self._variables or _axis_and_style(word) is not None
        return is_variable or word in self._names or word.lower() in BUILT_IN

    def _tokenized(self, text: str) -> Iterator[tuple[str, str]]:
        """Yield each token with the space before it. Names that run together are parted."""
        # Beside "a*x + ...", "dx" is a name. In "ax + ...", it is a product.
        takes_letters = not re.search(r"[\w*] *+\bx\w*+ *+[-+]", text)
        found = _TOKEN.findall(text)
        for at, (gap, token) in enumerate(found):
            token = "sqrt" if token == "\u221a" else canonical(token)
            words = [token]
            following = found[at + 1][1] if at + 1 < len(found) else ""
            is_step = token.upper() in self._stops and following in _CLOSING
            if 1 < len(token) <= _MAX_RUN_TOGETHER and token[0].isalpha() and not is_step:
                if token[-1] == "e" and following == "^":
                    words = [*(self._parted(token[:-1], True) or [token[:-1]]), "e"]
                elif not CONNECTIVES.fullmatch(token) and token not in GREEK.values():
                    is_offset = token.lower() in ("tx", "ty")
                    words = self._parted(token, takes_letters and not is_offset) or words
            yield from zip([gap, *[""] * len(words)], words, strict=False)

    def _parted(self, word: str, takes_letter: bool) -> list[str] | None:
        """Return the word as known names. With `takes_letter`, any letter may come first."""
        if self._is_known(word):
            return [word]
        for cut in range(len(word) - 1, 0, -1):
            can_start = self._is_known(word[:cut]) or (takes_letter and cut == 1)
            is_square = _axis_and_style(word[:cut]) and _axis_and_style(word[cut:])  # As xy is.
            if can_start and not is_square and (rest := self._parted(word[cut:], False)):
                return [word[:cut], *rest]
        return None


def _grouped(values: list[Value]) -> Value:
    return values[0] if len(values) == 1 else tuple(values)
