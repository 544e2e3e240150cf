"""Finds the maps in tables that do not have a row for each."""

import re
from collections.abc import Iterable, Sequence
from itertools import takewhile

from gpu_ifs.errors import InputError, warn
from gpu_ifs.formats.notation.headings import key_of, standard_names
from gpu_ifs.formats.notation.lettering import Stated, headed_lettering
from gpu_ifs.formats.table.cells import Row, is_number, number
from gpu_ifs.model.weights import sums_to_one

Sections = tuple[list[Row], list[Row]]  # The titles with the header, and the maps.

_REMARK = re.compile(r"(?:=|->|[\u2192\u21a6]).*[xy]|[<\u2264] ?[xy]\b|\d to -?\d")
_MAX_HEADINGS, _MAX_LETTER_ROWS = 200, 1000


def with_a_row_for_each_map(
    rows: Sequence[Row], stated: Sequence[Stated], path: str
) -> Sections | None:
    """Return the table in the usual layout, or None if it has no other."""
    return _from_blocks(rows) or _from_columns(rows, stated, path)


def is_remark(cells: Iterable[str]) -> bool:
    """Return whether the cells hold a formula or a range, as in "-3 < x < 3", and so no map."""
    return bool(_REMARK.search(" ".join(cells)[:1000]))


def known_names(cells: Sequence[str], stated: Sequence[Stated]) -> set[str]:
    """Return the names of a map's numbers among the cells. Those within a formula do not count."""
    headings = list(
        takewhile(lambda cell: not re.search("=|->|[\u2192\u21a6]", cell), cells[:_MAX_HEADINGS])
    )
    letters = {key_of(letter) for each in stated for letter in each.letters}
    pairs = zip(map(key_of, headings), standard_names(headings), strict=True)
    return {name or key for key, name in pairs if name or key in letters}


def counts_up(cells: Sequence[str]) -> bool:
    """Return whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    words = [re.sub(r"[.,]0*$|[.,]0+e\+0+$", "", cell) for cell in cells]
    return len(words) > 1 and any(
        words == [str(start + step) for step in range(len(words))] for start in (0, 1)
    )


def _from_blocks(rows: Sequence[Row]) -> Sections | None:
    """Read n probabilities, then "n 3" and n rows of a b e, and then "n 3" and n rows of c d f."""
    numeric = [row for row in rows if row.number_count > len([*filter(None, row.cells)]) / 2]
    if sum(row.number_count == 3 for row in numeric) < len(numeric) - 6:
        return None
    cells = [(row.line, cell) for row in numeric for cell in row.cells if is_number(cell)]
    count, sizes = divmod(len(cells) - 4, 7)  # "n" or "1 n" may come before the probabilities.
    start, size = sizes + count, [str(count), "3"]
    blocks = cells[start : start + 2 + 3 * count], cells[start + 2 + 3 * count :]
    if not count or sizes > 2 or any([cell for _, cell in each[:2]] != size for each in blocks):
        return None
    maps = []
    for at in range(count):
        found = [*(one for each in blocks for one in each[2 + 3 * at :][:3]), cells[sizes + at]]
        lines, texts = zip(*found, strict=True)
        maps.append(Row(lines[0], texts, lines))
    return [Row(rows[0].line, tuple("abecdfp"))], maps


def _from_columns(rows: Sequence[Row], stated: Sequence[Stated], path: str) -> Sections | None:
    """Read a column for each map, where each row starts with its letter."""
    if len(rows) > _MAX_LETTER_ROWS:
        return None
    letters: dict[str, list[tuple[int, str]]] = {}
    for at, row in enumerate(rows):
        label, cells = _labelled(row)
        if not cells and len(known_names(row.cells, stated)) >= 4:
            return None  # This header shows that the letters below only name the maps.
        is_heading = not letters and (counts_up(cells) or not known_names([label], stated))
        if label and cells and not is_remark(row.cells) and not (is_heading or _repeats(rows, at)):
            letters.setdefault(label, []).extend((row.line, cell) for cell in cells)
    if len(known := known_names([*letters], stated)) < 2:
        return None

    count = max(map(len, letters.values()))
    first_line = next(iter(letters.values()))[0][0]
    is_unheaded = first_line == rows[0].line
    if len(known) < 4 or (count in (6, 7) and _may_be_maps(letters, stated, is_unheaded)):
        if len(letters) >= 6 and count in (6, 7):
            warn(
                f"{path}, line {first_line}: reading each row as a map; "
                "if each column is one, label the rows a to f, and p"
            )
        return None
    maps = []
    for at in range(count):
        found = [each[at] if at < len(each) else (each[-1][0], "") for each in letters.values()]
        lines, texts = zip(*found, strict=True)
        maps.append(Row(first_line, texts, lines))
    titles = [row for row in rows if row.line < first_line]
    return [*titles, Row(first_line, tuple(letters))], maps


def _labelled(row: Row) -> tuple[str, list[str]]:
    """Return the words that start a row, and its cells from there up to its last number."""
    numbers = [at for at, cell in enumerate(row.cells) if is_number(cell) and cell != "pi"]
    words = [at for at in range(min(numbers, default=0)) if row.cells[at]]
    if not words:
        return "", []
    first, label = row.cells[words[0]], " ".join(row.cells[at] for at in words)
    is_letter = len(key_of(first)) == 1 and key_of(first) not in "pxy"  # A note may follow it.
    return first if is_letter else label, list(row.cells[numbers[0] : numbers[-1] + 1])


def _repeats(rows: Sequence[Row], at: int) -> bool:
    """Return whether this row heads further columns, where a wide table is cut into parts."""
    label = _labelled(rows[at])[0]
    return (
        bool(label) and not standard_names([label])[0] and at > 0 and label == _labelled(rows[0])[0]
    )


def _may_be_maps(
    letters: dict[str, list[tuple[int, str]]], stated: Sequence[Stated], is_unheaded: bool
) -> bool:
    """Return whether rows of six or seven numbers are rather maps that are named a, b, c, ..."""
    try:
        lettering = headed_lettering([*letters], stated)
        last = [number(each[-1][1]) for each in letters.values()]
    except InputError:
        return len(letters) < 6 or "g" in map(key_of, letters)
    if "p" in standard_names([*letters]):
        return False
    ends_in_chances = len(next(iter(letters.values()))) == 7 and min(last) > 0 and sums_to_one(last)
    goes_on = "g" in (
        key_of(each) for at, each in enumerate(letters) if at not in lettering.columns.values()
    )
    return ends_in_chances or goes_on or (is_unheaded and "".join(letters) == "ABCDEF")
