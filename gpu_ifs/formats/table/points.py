"""Tables of points: one, two or three numbers to a row."""

import io
import re
import warnings
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.errors import InputError, located, quoted
from gpu_ifs.files import expanded
from gpu_ifs.formats.fractint import is_fractint
from gpu_ifs.formats.notation.systems import is_notation
from gpu_ifs.formats.table.cells import Row, is_number, number, split_rows
from gpu_ifs.formats.table.pasted import SPREADSHEET_ERROR, plain_lines
from gpu_ifs.formats.text import read_text

_SUFFIXES = (".csv", ".tsv", ".txt", ".xyz", ".dat")
MAX_LINES = 2**24
_OPENING = 500  # Rows, by which a large file is judged.


def read(path: Path) -> NDArray[np.float64] | None:
    """None if the file is not such a table, and may hold a system."""
    if path.suffix.lower() not in _SUFFIXES or not Path(expanded(path)).is_file():
        return None
    with located(str(path)):
        text = read_text(path, MAX_LINES)
    if path.suffix.lower() == ".txt" and (is_notation(text) or is_fractint(text)):
        return None
    rows = _rows(text, path, _OPENING)
    counts = [row.number_count for row in rows if row.number_count]
    if not counts:
        return None
    usual = np.median(counts)
    first = next(at for at, row in enumerate(rows) if row.number_count >= usual - 0.5)
    while first and _is_spoilt(rows[first - 1], rows[first]):
        first -= 1
    named = _named(rows[first - 1]) if first else []
    if usual > 4 and named[:2] != [0, 1]:
        return None
    columns = named or _columns(rows[first:])
    if len(columns) > 3:
        raise InputError(f"{path}, line {rows[first].line}: a point has at most three numbers")
    if (quick := _read_quickly(text, rows[first], columns)) is not None:
        return quick
    points = []
    for row in _rows(text, path)[first:]:
        with located(f"{path}, line {row.line}"):
            if row.number_count or any(map(SPREADSHEET_ERROR.match, row.cells)):
                points.append([_coordinate(row.cell(column)) for column in columns])
    return np.array(points)


def _rows(text: str, path: Path, most: int | None = None) -> list[Row]:
    return split_rows(list(islice(plain_lines(text, lambda comment: False), most)), str(path))


def _coordinate(cell: str) -> float:
    try:
        return float(number(cell))
    except OverflowError:
        raise InputError(f"{quoted(cell)} is too large for a point") from None


def _is_spoilt(row: Row, good: Row) -> bool:
    """Whether it is a point with a slip in it, and not a title or the header of a data frame."""
    is_frames = row.cells == ("", *map(str, range(len(row.cells) - 1)))
    return row.number_count > 0 and len(row.cells) == len(good.cells) and not is_frames


def _named(header: Row) -> list[int]:
    """The columns called x, y and z, with or without a unit."""
    cells = (cell for cell in header.cells if not cell.startswith(("(", "[")))
    names = [re.split(r"[ (\[]", cell.lower())[0] for cell in cells]
    return [names.index(axis) for axis in "xyz" if axis in names] if "x" in names else []


def _columns(body: list[Row]) -> list[int]:
    """Those with numbers, less any index."""
    fullest = max(body, key=lambda row: row.number_count)
    columns = [at for at, cell in enumerate(fullest.cells) if is_number(cell)]
    counted = [row.cell(columns[0]) for row in body] if columns else []
    is_index = any(counted == list(map(str, range(at, at + len(body)))) for at in (0, 1))
    return columns[is_index and len(columns) > 2 :]


def _read_quickly(text: str, first: Row, columns: list[int]) -> NDArray[np.float64] | None:
    """Exact reading would take a minute for a million rows."""
    if SPREADSHEET_ERROR.search(text):  # NumPy would drop its row as a comment.
        return None
    line = text.split("\n", first.line)[first.line - 1]
    separator = next((each for each in "\t;," if each in line), None)
    if line.strip().split(separator) != list(first.cells) and separator != ",":
        return None
    plain = text if separator == "," else text.replace(",", ".")
    try:
        with warnings.catch_warnings(action="ignore"):
            table = np.loadtxt(
                io.StringIO(plain), delimiter=separator, skiprows=first.line - 1, ndmin=2
            )
    except ValueError:
        return None
    is_whole = len(table) > 0 and table.shape[1] == len(first.cells) > max(columns)
    return table[:, columns] if is_whole else None
