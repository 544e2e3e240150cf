"""Reads and writes tables of `a b c d e f [p]`: CSV, TSV or pasted text. A header is optional."""

import re
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import islice
from pathlib import Path

from gpu_ifs.errors import InputError, check_count, located, quoted, quoted_list, warn
from gpu_ifs.formats.entry import Entry, Match
from gpu_ifs.formats.notation.algebra import Linear, constant
from gpu_ifs.formats.notation.headings import ANGLES, COEFFICIENTS, TOTALS, key_of, standard_names
from gpu_ifs.formats.notation.lettering import (
    Lettering,
    Stated,
    headed_lettering,
    stated_in,
    unheaded_lettering,
)
from gpu_ifs.formats.rows import MapRow, aligned, decimal_rows, system_from_rows
from gpu_ifs.formats.table.cells import (
    Row,
    check_decimal_marks,
    is_number,
    number,
    plain_lines,
    split_rows,
    value,
    without_thousands,
)
from gpu_ifs.formats.table.layouts import (
    counts_up,
    is_remark,
    known_names,
    with_a_row_for_each_map,
)
from gpu_ifs.model.limits import MAX_MAPS, check_map_count
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.weights import sums_to_one

MAX_ROWS, MAX_CELLS = 4 * MAX_MAPS, 2**21

_MAX_TITLES = 200  # The header is among this many rows above the maps.
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 200, 2000
_LISTED_LETTERS = re.compile(r"\b[a-f](?:[, ]++(?:and )?[a-f]\b){5}")
# Fractint's comments, which bare rows keep. Semicolons between cells come three or more to a line.
_SEMICOLON_COMMENT = re.compile(
    r"(?m)^[ \t]*+;++(?!.*;.*;)|(?<=[\d\s]);(?= *+\w*?[A-Za-z]{2}[^;\n]*+$)"
)


def match(text: str) -> Match:
    """Look for rows of numbers. It is sure only if nothing but a plain header is beside them."""
    if re.fullmatch(r"(?:[a-p,;\t ]*+\n)?(?:[-+\d.,;eE\t ]{11,}+\n*+)++", text):
        return Match.SURE
    lines = islice(plain_lines(text, lambda comment: False), _SAMPLE_LINES)
    rows = split_rows([(line, content[:_SAMPLE_CHARACTERS]) for line, content in lines], "")
    counts = [row.number_count for row in rows if "=" not in "".join(row.cells)]
    return (
        Match.MAYBE
        if max(counts, default=0) >= 6 or sum(each > 1 for each in counts) > 5
        else Match.NO
    )


def read(text: str, path: str) -> list[Entry]:
    if text.count(";") and not re.search(r"(?m)^[^;\n]*+;[^;\n]*+;[^;\n]*+;[^;\n]*?\d", text):
        text = _SEMICOLON_COMMENT.sub(" # ", text)
    lines = list(islice(plain_lines(text, _is_header), MAX_ROWS + 1))
    with located(path):
        check_count(len(lines), MAX_ROWS, "rows")
    rows = split_rows(lines, path)
    with located(path):
        check_count(sum(len(row.cells) for row in rows), MAX_CELLS, "cells")
    stated = stated_in(text, path)
    above, body = with_a_row_for_each_map(rows, stated, path) or _sections(rows)
    build = partial(_scene, above[-_MAX_TITLES:], body, stated, text, path)
    return [Entry(Path(path).stem, len(body), build)]


def write_csv(scene: Scene) -> str:
    return "".join(",".join(row) + "\n" for row in _header_and_rows(scene))


def write_tsv(scene: Scene) -> str:
    return "".join("\t".join(row) + "\n" for row in _header_and_rows(scene))


def write_aligned(scene: Scene) -> str:
    return "".join(line + "\n" for line in aligned(_header_and_rows(scene)))


def _header_and_rows(scene: Scene) -> list[list[str]]:
    return [[*COEFFICIENTS, "p"], *decimal_rows(scene)]


def _scene(
    above: Sequence[Row], body: Sequence[Row], stated: Sequence[Stated], text: str, path: str
) -> Scene:
    """Return the scene of the rows in `body`. Those `above` are titles and headers."""
    if not body:
        raise InputError(f"{path}: no maps found; each needs a row of numbers a b c d e f [p]")
    header = max(reversed(above), key=lambda row: len(known_names(row.cells, stated)), default=None)
    if header and len(known_names(header.cells, stated)) >= 4:
        body = [row for row in body if row.cells != header.cells]  # Each page may repeat it.
        headings = _headings(header, body, path)
        with located(f"{path}, line {header.line}"):
            lettering = headed_lettering(headings, stated)
        chance = _chance_column(headings, lettering, body, f"{path}, line {header.line}")
        chance_heading = "" if chance is None else headings[chance]
    else:
        used = _unnamed_columns(body, path)
        lettering = unheaded_lettering(_in_listed_order(used[:6], text), stated, path)
        chance_heading = ""
        chance = used[6] if used[6:] else None
        if above and _looks_like_header(above[-1], body[0]):
            warn(
                f"{path}, line {above[-1].line}: these column names are unknown; "
                f"reading the columns as {' '.join([*lettering.columns, 'p'][: len(used)])}"
            )
    with located(path):
        check_map_count(len(body))
    columns = [*lettering.columns.values(), *([] if chance is None else [chance])]
    body = without_thousands(body)
    check_decimal_marks(body, columns, path, refused=",")
    in_radians = any(re.search(r"\brad(ians?)?\b", " ".join(row.cells), re.I) for row in above)
    if not in_radians:
        _check_angles(body, lettering, path)
    shares = [] if chance is None else [row.cell(chance) for row in body]
    in_percent = (
        "%" in chance_heading
        and "%" not in "".join(shares)
        and any(is_number(each) and number(each) > 1 for each in shares)
    )
    maps = (_map_row(row, lettering, chance, in_percent, in_radians, path) for row in body)
    are_totals = {TOTALS: True, "weight": False, "weights": False}.get(key_of(chance_heading))
    system = system_from_rows(maps, path, path, are_totals)
    return Scene(system, Path(path).stem, origin=path)


def _sections(rows: Sequence[Row]) -> tuple[Sequence[Row], Sequence[Row]]:
    """Return the titles and headers above the maps, and the maps. Notes below are dropped."""
    places = [place for place, row in enumerate(rows) if _is_data(row)]
    if places and [*filter(None, rows[places[0]].cells)] == [str(len(places) - 1)]:
        del places[0]  # This is the count of the maps.
    if len(places) > 1 and counts_up([cell for cell in rows[places[0]].cells if cell]):
        del places[0]  # pandas heads unnamed columns 0, 1, 2, ...
        return [], rows[places[0] : places[-1] + 1]
    return (rows[: places[0]], rows[places[0] : places[-1] + 1]) if places else (rows, [])


def _is_data(row: Row) -> bool:
    """Return whether the row is meant as a map.

    In doubt it is, because a damaged row must be reported and not skipped as a title.
    """
    filled = [cell for cell in row.cells if cell]
    if filled[0].casefold() in ("total", "sum") or (is_remark(filled) and row.number_count < 6):
        return False
    words = re.split(r"[\s,;|]+", " ".join(filled))
    with_digits = sum(any(map(str.isdigit, word)) for word in words)
    # Rows are damaged by mixed separators, or by fractions that a spreadsheet took for dates.
    is_damaged = with_digits >= max(5, len(words) - 2) and any(map(is_number, words))
    return is_damaged or row.number_count >= 4 or row.number_count > len(filled) / 2


def _is_header(comment: str) -> bool:
    """Return whether a comment's text names the columns."""
    words = re.split(r"[\s,;]+", re.sub(r"\([^()]*+\)", "", comment).strip())
    return 6 <= len(words) <= 12 and len(known_names(words, ())) >= max(6, len(words) - 1)


def _looks_like_header(row: Row, first_map: Row) -> bool:
    is_as_wide = sum(map(bool, row.cells)) == sum(map(bool, first_map.cells))
    return is_as_wide and not is_remark(row.cells)


def _headings(header: Row, body: Sequence[Row], path: str) -> list[str]:
    """Return a heading for each column, and refuse a header that does not fit the rows."""
    headings = list(header.cells)
    # R and pandas print row labels with no name above them.
    labels = [row.cell(0) for row in body]
    if all(row.cell(len(headings)) for row in body) and (
        counts_up(labels) or not any(map(is_number, labels))
    ):
        headings.insert(0, "")
    if {"g", "h", "k"} <= {cell.casefold() for cell in headings}:
        raise InputError(
            f"{path}, line {header.line}: this is a 3D system, which goes in a .ifs or .toml file"
        )
    for row in body:
        if any(map(is_number, row.cells[len(headings) :])):
            raise InputError(
                f"{path}, line {row.line}: more numbers than the header has columns; "
                "decimal commas need semicolons or tabs between the columns"
            )
    return headings


def _chance_column(
    headings: Sequence[str], lettering: Lettering, body: Sequence[Row], where: str
) -> int | None:
    """Return the column of the probabilities, or else of their running totals, if there is one."""
    names, taken = standard_names(headings), lettering.columns.values()
    others = [
        at for at in range(len(names)) if at not in taken and any(row.cell(at) for row in body)
    ]
    for wanted in ("p", TOTALS):
        if found := [at for at in others if names[at] == wanted]:
            if found[1:]:
                raise InputError(f"{where}: there are two columns for {wanted}")
            return found[0]
    ignored = [
        headings[at]
        for at in others
        if at > min(taken) and not names[at] and all(is_number(row.cell(at)) for row in body)
    ]
    if ignored:
        warn(f"{where}: ignoring {quoted_list(ignored, 1)}; name it p if it is a probability")
    return None


def _unnamed_columns(body: Sequence[Row], path: str) -> list[int]:
    """Return the columns of a table with no header: a b c d e f [p], after any index or labels."""
    filled = [(at, cell) for row in body for at, cell in enumerate(row.cells) if cell]
    numeric = {at for at, cell in filled if is_number(cell)}
    # Text in the middle is a damaged number, not a label.
    between = range(min(numeric, default=0), max(numeric, default=-1) + 1)
    used = sorted({at for at, _ in filled if at in between})
    if used and _has_index(body, used):
        del used[0]
    if len(used) == 6 and re.match(r"[-+]?[.,]?\d", body[0].cell(used[-1] + 1)):
        used.append(used[-1] + 1)  # This column holds damaged probabilities, not notes.
    if len(used) in (6, 7):
        return used

    row = next((row for row in body if row.number_count not in (6, 7)), body[0])
    where = f"{path}, line {row.line}"
    if {row.number_count for row in body} in ({12}, {13}):
        raise InputError(
            f"{where}: {row.number_count} numbers make a 3D map, which goes in a .ifs or .toml "
            "file; decimal commas need semicolons or tabs between the columns"
        )
    hint = "; if each column is a map, start the rows with a to f" * (len(body) in (6, 7))
    raise InputError(
        f"{where}: {row.number_count} numbers, but a map needs 6 or 7 (a b c d e f [p]){hint}"
    )


def _in_listed_order(columns: list[int], text: str) -> list[int]:
    """Return the columns of a to f, if a sentence lists them: "each row is a, b, e, c, d and f"."""
    for found in _LISTED_LETTERS.finditer(text):
        if sorted(letters := re.findall(r"\b[a-f]\b", found[0])) == [*COEFFICIENTS]:
            return [columns[letters.index(letter)] for letter in COEFFICIENTS]
    return columns


def _has_index(body: Sequence[Row], used: Sequence[int]) -> bool:
    """Return whether the first of the `used` columns only numbers the rows."""
    first = [row.cell(used[0]) for row in body]
    if len(used) == 8:
        return counts_up(first) or first in (["0"], ["1"])
    if len(used) != 7 or not counts_up(first):
        return False
    # Two maps may really have a = 0 and a = 1; their last column then holds probabilities.
    last = [row.cell(used[-1]) for row in body]
    if len(body) > 2 or not all(map(is_number, last)):
        return True
    weights = [number(cell) for cell in last]
    return not (min(weights) > 0 and sums_to_one(weights))


def _check_angles(body: Sequence[Row], lettering: Lettering, path: str) -> None:
    """Warn of a small bare angle among angles with pi, as it may be in radians too."""
    columns = [each for each in lettering.columns.items() if each[0] in ANGLES]
    angles = [(row, at, _value(row, at, name, path)) for row in body for name, at in columns]
    if any(angle.pi_power == 1 for _, _, angle in angles):
        for row, at, angle in angles:
            if not (angle.pi_power or angle.has_degree_sign) and 0 < abs(constant(angle)) < 7:
                fault = f"{path}, line {row.line_of(at)}: reading {quoted(row.cell(at))} as degrees"
                warn(f"{fault}; if it is in radians, write (rad) in the header")
                return


def _map_row(
    row: Row,
    lettering: Lettering,
    chance: int | None,
    in_percent: bool,
    in_radians: bool,
    path: str,
) -> MapRow:
    values = {name: _value(row, column, name, path) for name, column in lettering.columns.items()}
    weight: Fraction | None = None
    if chance is not None:
        weight = constant(_value(row, chance, "p", path)) / (100 if in_percent else 1)
    with located(f"{path}, line {row.line}"):
        return MapRow(row.line, lettering.map_of(values, in_radians), weight)


def _value(row: Row, column: int, name: str, path: str) -> Linear:
    with located(f"{path}, line {row.line_of(column)}, {'row' if row.lines else 'column'} {name}"):
        if not row.cell(column):
            raise InputError(f"the value is missing from {quoted(' '.join(row.cells).strip())}")
        return value(row.cell(column))
