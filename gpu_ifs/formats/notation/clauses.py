"""Cuts text into clauses, such as `f1(x, y) = ...`, `a = 0.5`, a bare map or a line of prose."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from gpu_ifs.errors import quoted
from gpu_ifs.formats.notation.parser import canonical
from gpu_ifs.formats.notation.spelling import JOIN, NAME, plain

# A percent sign that follows no number starts a comment, as in LaTeX and MATLAB.
COMMENT = re.compile(r"(?:[#\uff03]|//|(?<![\d\\(])(?<!\d )%|(?<=\d )%(?= *+[A-Za-z]))(.*+)")
# Arithmetic on coordinates, or a matrix. Text with these must not be passed over as prose.
MATHEMATICS = re.compile(
    r"\d *+\*?[xyz]\w{0,5} *+[-+/]|\b[xyz](?:_\w++)? *+[/*] *+[\d(]"
    r"|(?:[-+(] *+[\d./]++|\.\d++) *+\*? *+[xyz](?:\b|_)|[(\[][-\d./ ,]++;"
)

_SIGN = re.compile(r"(?<![<>=!])=(?!=)|->")
_PARAMETER = r"(?:[a-zXYZP](?:_?(?:new|next|now|last|old|n)|\d)?'*+)"
# What can stand before the sign: "a", "a(1)", "x'", "f1(x, y)" or "(x', y')".
_HEAD = re.compile(
    rf"(?<![\w'])(?:(?P<letter>{NAME})\*?(?:[(\[] *+(?:[A-Za-z]?\d++)? *+[)\]])?"
    rf"|(?:(?![xyz]\b)(?![A-Za-z]{{2,}}\s)(?P<function>{NAME})\s*+)?"
    rf"(?:[(\[{{]\s*+)++"
    rf"(?P<point>{_PARAMETER}(?:[\s,;]++(?:{_PARAMETER}|1)){{0,2}})[\s;]*+(?:[)\]}}]\s*+)++(?:\^T)?)"
    r"\s*+$"
)
_MAX_HEAD_LENGTH = 120
_NUMBERING = re.compile(r"\s*+(?:[1-9]\d?[.)]|\([1-9]\d?\))(?:\s++(?![*/+])|$)")
_LABEL = re.compile(r"\s*+[A-Za-z][\w ]{0,40}+:\s*+(?=.*[xyz(])")
_GOES_ON = re.compile(r"\s*+(?:=|\+ |[-*] (?:[\d./]++ *+[,;]|(?!.*(?:=|->|%|[A-Za-z]{3}))))")


@dataclass(frozen=True)
class Clause:
    """`name(parameters) = body`. One with no such head is a bare map, or prose.

    The body is an expression, which a remark may follow.
    """

    line: int
    statement: str  # All of the statement that it is part of, for messages.
    body: str
    name: str = ""
    parameters: tuple[str, ...] = ()
    place: int = 0  # Among all the text's clauses.
    is_in_sentence: bool = False  # Words come before it in its statement.

    @property
    def is_bare(self) -> bool:
        return not (self.name or self.parameters)

    def where(self, path: str) -> str:
        """Return its place for a message. `path` is empty if the text was typed."""
        return f"{path}, line {self.line}" if path else f"in {quoted(self.statement)}"


def clauses_of(text: str) -> Iterator[Clause]:
    """Return the clauses of a text that has no comments."""
    found = (each for statement in _statements(plain(text)) for each in _split(*statement))
    return (replace(clause, place=place) for place, clause in enumerate(found))


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Yield each statement's first line and its text.

    Outside brackets, a semicolon ends a statement. So does a line's end, unless an equation breaks
    there at an operator.
    """
    line, start, depth, has_sign = 1, 0, 0, False
    for found in re.finditer(r"[(\[{]|[)\]}]|=|;|\n\s*+|\Z", text):
        mark, end = found[0][:1], found.start()
        if mark and mark in "([{)]}=":
            depth = max(depth + (mark in "([{") - (mark in ")]}"), 0)
            has_sign |= mark == "="
            continue
        if mark == "\n" and not depth:
            is_open = text[max(end - 9, start) : end].rstrip().endswith(("=", " +", " -", "->"))
            following = text[found.end() : found.end() + 1000].partition("\n")[0]
            if (has_sign and (is_open or _GOES_ON.match(following))) or following[:2] == "= ":
                continue
        if not mark or not depth:
            statement = text[start:end].replace("\n", JOIN)
            if statement.strip():
                yield line, statement
            line += statement.count(JOIN) + found[0].count("\n") + found[0].count(JOIN)
            start, has_sign = found.end(), False


def _split(line: int, statement: str) -> Iterator[Clause]:
    whole = statement.strip()
    heads = [] if whole[:7].lower() == "polygon" else list(_heads(statement))
    starts = [*(head.start() for head, _ in heads), len(statement)]
    opening = statement[: starts[0]]
    for prefix in (_NUMBERING, _LABEL):
        opening = opening[found.end() :] if (found := prefix.match(opening)) else opening
    if opening := (_trimmed(opening) if heads else opening.strip()):
        yield Clause(line, whole, opening)

    counted, is_in_sentence = 0, bool(re.search("[A-Za-z]{3}", statement[: starts[0]]))
    waiting: list[re.Match[str]] = []  # In "b = c = 0", b waits for the body of c.
    for (head, start), end in zip(heads, starts[1:], strict=True):
        line, counted = line + statement.count(JOIN, counted, start), start
        waiting.append(head)
        if (body := _trimmed(statement[start:end])) or end == len(statement):
            # "Ax + t = [a b; c d] x + [e; f]" is read from its fuller side.
            first, _, second = body.partition("=")
            body = second if len(second) > len(first) and not re.search(r"\b\d", first) else body
            if points := [each for each in waiting if each["point"]]:
                waiting = points[-1:]
            for each in waiting:
                name, point = each["letter"] or each["function"] or "", each["point"] or ""
                parameters = tuple(re.findall(NAME, point))
                yield Clause(line, whole, body, canonical(name), parameters, 0, is_in_sentence)
            waiting = []


def _heads(statement: str) -> Iterator[tuple[re.Match[str], int]]:
    """Yield each head, and where its body starts. The end of a sum, as in "Ax + t =", is none."""
    start = 0
    for sign in _SIGN.finditer(statement):
        earliest = max(sign.start() - _MAX_HEAD_LENGTH, start)
        if not (head := _HEAD.search(statement, earliest, sign.start())):
            continue
        before = statement[max(head.start() - 9, start) : head.start()].rstrip()
        is_coordinate = head["point"] or re.match(r"[xyzXYZ](?![A-Za-z])", head["letter"])
        is_term = start > 0 and before.endswith(tuple("+-*/^"))
        is_factor = start > 0 and head["letter"] in tuple("xyz") and before[-1:].isdigit()
        is_factor &= not statement.endswith(("  ", "\t", JOIN), 0, head.start())
        is_sum = start == 0 and re.search(r"\w *+[+*/]$", before)
        if not (is_term or is_factor or is_sum) and (sign[0] == "=" or is_coordinate):
            yield head, (start := sign.end())


def _trimmed(text: str) -> str:
    """Return the text without the punctuation that leads to the next clause."""
    return text.rstrip(f'([{{,;:"| \t{JOIN}').strip()
