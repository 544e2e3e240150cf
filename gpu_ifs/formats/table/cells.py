"""Splits delimited or pasted text into rows of cells.

`plain_lines` strips the markup of Markdown, LaTeX or source code. `split_rows` then finds the
separator by trial.
"""

import csv
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache

from gpu_ifs.errors import InputError, check_count, located, quoted, warn
from gpu_ifs.formats.notation.algebra import Linear, constant
from gpu_ifs.formats.notation.parser import Parser
from gpu_ifs.formats.notation.spelling import plain
from gpu_ifs.model.numbers import exact, looks_numeric

MAX_ROW_LENGTH = 2**20

# The separators to try, in order of preference. None stands for any run of spaces.
_SEPARATORS = ("\t", ";", ",", "|", "&", None)
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 200, 2**17
# What a split at decimal commas leaves between two numbers: "5 2" of "1,5 2,5", "5;2" of "1,5;2,5".
_SPACED_HALVES = re.compile(r"\d[\d.']*+\s++-?\d[\d.'\s]*+")
_SEPARATED_HALVES = re.compile(r"\d[\d.]*+ *+[;\t|] *+-?\d[\d.]*+")
# Thousands that cannot be taken for decimals: 1,234.5 and 1.234,5, or with spaces or apostrophes.
_GROUPED = re.compile(
    r"[-+\u2212]?[1-9]\d{0,2}(?P<mark>[,. '\u2019\xa0\u202f\u2009])\d{3}"
    r"(?:(?P=mark)\d{3})*+(?!(?P=mark))[.,]\d++"
    r"|[-+\u2212]?[1-9]\d{0,2}(?P<space>[ '\u2019\xa0\u202f\u2009])\d{3}(?:(?P=space)\d{3})*+"
    r"|[-+\u2212]?[1-9]\d{0,2}(?P<twice>[,.])\d{3}(?:(?P=twice)\d{3})++"
)
_THOUSANDS_OR_DECIMALS = re.compile(r"\D?[1-9]\d{0,2}([,.])\d{3}")
_COMMENT_LINE = re.compile(r"\s*(?:#+|//|%+)(.*)")
# What a spreadsheet writes for a failed formula, such as #DIV/0! or #N/A.
SPREADSHEET_ERROR = re.compile(r"#(?:[A-Z/0]++[!?]|N/?[AVD]\b|#(?<!###)#*+[,;\t])")
# A line may start with "#" as the heading of an index column, or as a spreadsheet's error.
_NOT_A_COMMENT = re.compile(rf"\s*(?:# *[,;\t]|{SPREADSHEET_ERROR.pattern})")
_TRAILING_COMMENT = re.compile(r"\s(?:#|//)(?:\s.*|$)|[\s;,]%+ *[^\W\d].*")
_RULE_LINE = re.compile(r"[-=+:|;,\s]*|\s*\\(?:begin|end)\b.*|\W*sep=.*", re.IGNORECASE)

_CALCULATION = re.compile(
    r"[\u221a\u03c0\u00b0\u00ba^*(\\]|(?i:sqrt|pi|sin|cos)|/ *+(?:\u03c6|phi)"
)
# A number in brackets is a label, a footnote or an accountant's negative. A lone phi is a heading.
# 1/2 sqrt(3) has two readings.
_NO_CALCULATION = re.compile(
    r"[-\d.,]*+ ?\( *+[\d.,]++ *+\)|\\\w*phi|.*/\d++ ?(?:\u221a|\\?sqrt).*"
)
_SPACED_THOUSANDS = re.compile(r"[-+\u2212]?[1-9]\d{0,2}(?: \d{3})++(?:[.,]\d++)?(?!\S)|\S++")
_LATEX_MARKUP = re.compile(r"\\\\(?:\[\w+\])?|\\\w*(?:line|rule)\b|\$|\\[,;!()]|\\(?![A-Za-z])")

_OPENS_ARRAY = re.compile(
    r"\s*+(?:[\w\s\[\]]++=\s*+)?(?:(?!(?i:sqrt|sin|cos))[\w.]++\()?"
    r"(?:[\[{]\s*+|\((?![^,;()]{1,40}\)[/*])\s*+)++"
    r"(?=[-+\u2212.\d\u221a(\\]|(?i:sqrt|sin|cos|np\.|math\.)|$)"
)
# This is matched against the reversed row, as a search forwards would take quadratic time.
_CLOSES_ROW = re.compile(r"[\])},;\s]*[\])}](?=[\d.,;\s]|$)")
_BETWEEN_ROWS = re.compile(r"(?!\}\{)[\])}]\s*+,?\s*+[\[({]")


@dataclass(frozen=True)
class Row:
    """One row of a table: its line's number in the file, and the text of its cells."""

    line: int
    cells: tuple[str, ...]
    lines: tuple[int, ...] = ()  # Each cell's own line, if the file has a column for each map.

    def line_of(self, column: int) -> int:
        return self.lines[column] if self.lines else self.line

    def cell(self, column: int) -> str:
        """Return a cell's text, or "" past the end of the row."""
        return self.cells[column] if column < len(self.cells) else ""

    @cached_property
    def number_count(self) -> int:
        return sum(map(is_number, self.cells))


def is_number(cell: str) -> bool:
    return bool(cell) and (_is_plain_number(cell) or _calculated(cell) is not None)


def number(cell: str) -> Fraction:
    """Return a cell's exact value.

    It may have a decimal comma, thousands or a percent sign, or be a calculation such as sqrt(3)/6.
    """
    if not _is_plain_number(cell):
        return constant(found) if (found := _calculated(cell)) else exact(cell)
    return number(cell[:-1]) / 100 if cell.endswith("%") else exact(_with_decimal_point(cell))


def value(cell: str) -> Linear:
    """Return a cell's value, with what it says of an angle's unit."""
    return _calculated(cell) or Linear.of(number(cell))


def _is_plain_number(cell: str) -> bool:
    return looks_numeric(_with_decimal_point(cell).removesuffix("%"))


@lru_cache(maxsize=1024)
def _calculated(cell: str) -> Linear | None:
    """Return the value of a cell such as 3 pi/4, if it is one."""
    if len(cell) > 200 or not _CALCULATION.search(cell) or _NO_CALCULATION.fullmatch(cell):
        return None
    parser = Parser(plain(_with_decimal_point(cell.removeprefix("="))), {}, {})
    with suppress(InputError):
        if isinstance(found := parser.value(), Linear) and not (parser.letters or parser.peek()):
            return found
    return None


def split_rows(lines: Sequence[tuple[int, str]], path: str) -> list[Row]:
    """Return the rows that are not empty, split at the separator that suits them best."""
    line, longest = max(lines, key=lambda each: len(each[1]), default=(0, ""))
    with located(f"{path}, line {line}"):
        check_count(len(longest), MAX_ROW_LENGTH, "characters in the row")
    sample = list(_sample(lines))
    separator = max(_SEPARATORS, key=lambda separator: _score(sample, separator))
    rows = [Row(line, _split(content, separator)) for line, content in lines]
    if separator is None and _has_split_thousands(rows):
        joined = [Row(line, tuple(_SPACED_THOUSANDS.findall(content))) for line, content in lines]
        rows = rows if _has_split_thousands(joined) else joined
    return _with_whole_labels([row for row in rows if any(row.cells)], separator)


def _with_whole_labels(rows: list[Row], separator: str | None) -> list[Row]:
    """Return the rows with each map's label as one cell of its own.

    Spaces may have split it, as in "left leaf 0.2 ...", or not, as in "DATA 0.2, ...".
    """
    maps = {
        at: row.cells
        for at, row in enumerate(rows)
        if len(row.cells) >= 6 and row.number_count >= 5
    }
    if separator is None:
        sizes = {at: [*map(is_number, cells)].index(True) for at, cells in maps.items()}
        if 0 in sizes.values() or len({*sizes.values()}) < 2:
            return rows
        mended = {at: (" ".join(maps[at][:size]), *maps[at][size:]) for at, size in sizes.items()}
    else:
        mended = {at: (*cells[0].rpartition(" ")[::2], *cells[1:]) for at, cells in maps.items()}
        has_labels = all(
            re.search("[A-Za-z]", each[0]) and is_number(each[1]) for each in mended.values()
        )
        if not has_labels or all(each[1].isdigit() for each in mended.values()):  # As in "map 1".
            return rows
    return [Row(row.line, mended[at]) if at in mended else row for at, row in enumerate(rows)]


def _score(sample: Sequence[str], separator: str | None) -> tuple[int, ...]:
    """Return how well a separator suits. Mostly, that is how many numbers it gives."""
    rows = [Row(0, _split(text, separator)) for text in sample]
    counts = [row.number_count - _matches(_SEPARATED_HALVES, row) for row in rows]
    # Split at its commas, "1,5 200,5" gives "5 200", which only looks like a number.
    halves = [_matches(_SPACED_HALVES, row) for row in rows]
    if separator == "," and not any("." in text for text in sample):
        counts = [count - 2 * half for count, half in zip(counts, halves, strict=True)]
    numeric = [row for row in rows if row.number_count]
    # Tabs, semicolons and bars are never part of a number, as commas and spaces may be.
    is_clean = bool(numeric) and all(
        row.number_count > 1
        and all(is_number(cell) for cell in row.cells if re.match(r"-?\d", cell))
        for row in numeric
    )
    if separator == ",":  # A header or a decimal point can show that commas part the cells.
        has_header = rows[:1] != numeric[:1] and len({len(row.cells) for row in rows}) == 1
        spaced = [cell for row in numeric for cell in row.cells if _SPACED_HALVES.fullmatch(cell)]
        is_clean &= has_header or (bool(spaced) and all("." in cell for cell in spaced))
    return (
        sum(count >= 6 for count in counts),
        is_clean and separator is not None,
        sum(min(count, 6) for count in counts),
        -sum(halves),
    )


def _has_split_thousands(rows: Sequence[Row]) -> bool:
    """Return whether a split at spaces left uneven rows of numbers, or a piece such as 004."""
    numeric = [row for row in rows[-_SAMPLE_LINES:] if row.number_count == len(row.cells)]
    pieces = (re.fullmatch(r"0\d\d(?:[.,]\d+)?", cell) for row in numeric for cell in row.cells[1:])
    return len({len(row.cells) for row in numeric}) > 1 or any(pieces)


def without_thousands(rows: Sequence[Row]) -> Sequence[Row]:
    """Return the rows with 2500 for "2.500", if "1.004,5" shows that points mark thousands here."""
    cells = [cell for row in rows for cell in row.cells if "." in cell or "," in cell]
    for mark in ".,":
        rest = [
            cell for cell in cells if mark in cell and not _THOUSANDS_OR_DECIMALS.fullmatch(cell)
        ]
        grouped = (_GROUPED.fullmatch(cell) for cell in rest if _is_plain_number(cell))
        if {found and (found["mark"] or found["twice"]) for found in grouped} == {mark}:
            pattern = re.compile(rf"^(\D?[1-9]\d{{0,2}})[{mark}](\d{{3}})$")
            return [
                replace(row, cells=tuple(pattern.sub(r"\1\2", cell) for cell in row.cells))
                for row in rows
            ]
    return rows


def check_decimal_marks(
    rows: Sequence[Row], columns: Collection[int], path: str, refused: str = ""
) -> None:
    """Warn of a cell whose mark may stand for thousands, though it is read as a decimal mark.

    That is "1,000" in a table with decimal points, and "1.000" in one with decimal commas. If the
    mark is in `refused`, raise InputError instead.
    """
    cells = [(row.line_of(column), row.cell(column)) for row in rows for column in columns]
    has_point = any(cell.rfind(".") > cell.rfind(",") for _, cell in cells)
    has_comma = any(cell.rfind(",") > cell.rfind(".") for _, cell in cells)
    unclear = [
        (found[1], line, cell)
        for line, cell in (cells if has_point and has_comma else ())
        if (found := _THOUSANDS_OR_DECIMALS.fullmatch(cell))
    ]
    if unclear:
        mark, line, cell = min(unclear)
        name = "comma" if mark == "," else "point"
        fault = f"{path}, line {line}: {quoted(cell)} is ambiguous"
        advice = (
            f"drop the {name} if it marks thousands, or use one decimal mark in the whole table"
        )
        if mark in refused:
            raise InputError(f"{fault}; {advice}")
        warn(f"{fault}, and is read as a decimal; {advice}")


def _matches(pattern: re.Pattern[str], row: Row) -> int:
    return sum(bool(pattern.fullmatch(cell)) for cell in row.cells)


def _sample(lines: Sequence[tuple[int, str]]) -> Iterator[str]:
    """Yield the last lines, on which separators are tried. Very long ones are cut short."""
    room = _SAMPLE_CHARACTERS
    for _, text in lines[-_SAMPLE_LINES:]:
        yield (taken := text[: max(room, _SAMPLE_CHARACTERS // _SAMPLE_LINES)])
        room -= len(taken)


def _split(content: str, separator: str | None) -> tuple[str, ...]:
    if separator is None:
        if " " in content and not content.isascii():  # Then no-break spaces may group thousands.
            content = re.sub(r"(?<=\d)[\xa0\u202f\u2009](?=\d{3}\b)", "", content)
        content = (
            re.sub(r"(?<=[\d)]) ?/ ?(?=[\d\u221as(])", "/", content) if "/" in content else content
        )
        return tuple(word.strip('"') for word in content.rstrip(";,\t ").split())
    try:
        cells = next(csv.reader([content], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        cells = content.split(separator)
    return tuple(map(str.strip, cells))


def _with_decimal_point(cell: str) -> str:
    """Return the cell with no marks for thousands, and with a point for its decimal comma."""
    if grouped := _GROUPED.fullmatch(cell):
        cell = cell.replace(grouped["mark"] or grouped["space"] or grouped["twice"], "")
    return cell if "." in cell or "," not in cell else re.sub(r",(?=\d)", ".", cell)


def plain_lines(text: str, is_header: Callable[[str], bool]) -> Iterator[tuple[int, str]]:
    """Yield each row's line number and text, without markup.

    A comment is dropped unless `is_header` accepts it, as NumPy's savetxt writes its header in one.
    """
    in_array = False
    for line, content in enumerate(text.split("\n"), 1):
        if not content:
            continue
        if not _NOT_A_COMMENT.match(content):
            if comment := _COMMENT_LINE.match(content):
                content = comment[1].lstrip(" ") if is_header(comment[1]) else ""
            content = _TRAILING_COMMENT.sub("", content)
        if _RULE_LINE.fullmatch(content):
            continue
        if "\\" in content or "&" in content:
            content = _LATEX_MARKUP.sub("", content)
        if (opening := _OPENS_ARRAY.match(content)) and (in_array or not _is_label(content)):
            content, in_array = content[opening.end() :], True
        rows = [content]
        if in_array:
            content = _without_closing_brackets(content.rstrip().removesuffix("..."))
            rows = _BETWEEN_ROWS.sub(";", content).split(";")
        yield from ((line, row) for row in rows if not _RULE_LINE.fullmatch(row))


def _without_closing_brackets(content: str) -> str:
    row = content.partition("dtype")[0]
    closing = _CLOSES_ROW.match(row[::-1])
    if not closing:
        return content
    row, brackets = row[: -closing.end()], row[-closing.end() :]
    last = re.split("[,;]", row)[-1]  # Its own brackets stay, as in sqrt(3).
    unclosed = sum(map(last.count, "({")) - sum(map(last.count, ")}"))
    return row + brackets[: max(unclosed, 0)]


def _is_label(content: str) -> bool:
    """Return whether the opening bracket holds a label, as in "(1) 0.5 ...", and not an array."""
    return bool(re.match(r"\s*[\[(][\d.,]+[\])][\s,;]+[-+.\d(]", content))
