"""Fractint's `.ifs` files: any number of `name { a b c d e f p ... }`, with `;` comments."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import accumulate, islice

from gpu_ifs.errors import InputError, check_count, located, quoted, warn
from gpu_ifs.formats.entry import MAX_ENTRIES, Entry, Match
from gpu_ifs.formats.rows import MapRow, aligned, decimal_rows, system_from_rows
from gpu_ifs.model.affine import AffineMap, AffineMap3D
from gpu_ifs.model.limits import MAX_MAPS, check_map_count
from gpu_ifs.model.numbers import exact, looks_numeric
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System3D

_MARK_3D = re.compile(r"\(\s*3d\s*\)$", re.IGNORECASE)
_WITH_DECIMAL_COMMA = re.compile(r"[^,.]*(?:\d,\d[^,.]*)?")
_ROW_OF_AN_ARRAY = re.compile(r"(?m)^[ \t]*+\{[^{},\n]*+,[^{}\n]*+\}")
_MAX_NUMBERS = 13 * MAX_MAPS


@dataclass
class Block:
    """The text of one entry, `name { ... }`. `body` holds each line's number and its text."""

    name: str
    is_3d: bool
    line: int
    body: list[tuple[int, str]] = field(default_factory=list)
    is_closed: bool = False
    start: tuple[int, int] = (1, 0)  # The line and the column at which its name starts.

    @cached_property
    def words(self) -> list[tuple[int, list[str]]]:
        """Each line's number and its words, up to the limit on numbers.

        Commas separate words, unless they are decimal commas.
        """
        filled = (each for each in self.body if each[1].replace(",", " ").strip())
        body = list(islice(filled, _MAX_NUMBERS + 1))
        spaced = _split_lines(body)
        if all(
            len(words) >= 6 and all(map(_WITH_DECIMAL_COMMA.fullmatch, words))
            for _, words in spaced
        ):
            return [(line, [word.replace(",", ".") for word in words]) for line, words in spaced]
        return _split_lines((line, text.replace(",", " ")) for line, text in body)

    @cached_property
    def is_remark(self) -> bool:
        """Whether the block is empty or prose: at most half of its words are numbers."""
        words = [word for _, words in self.words for word in words]
        return 2 * sum(map(looks_numeric, words)) <= len(words)

    def numbers_per_map(self) -> int | None:
        """Return how many numbers a map has, with or without a probability; None if none fits."""
        full = 13 if self.is_3d else 7
        counts = [len(words) for _, words in self.words]
        for size in (full, full - 1):
            if all(count % size == 0 for count in counts):
                return size
        # If each line has about one map, a number is missing or extra. Otherwise the lines were
        # wrapped, as a mail program does.
        if all(abs(count - full) <= 1 for count in counts):
            return None
        line_ends = set(accumulate(counts))
        for size in (full, full - 1):
            if line_ends >= set(range(size, sum(counts) + size, size)):
                return size
        return full if sum(counts) % full == 0 else None


def _split_lines(body: Iterable[tuple[int, str]]) -> list[tuple[int, list[str]]]:
    """Return each line's number and words, stopping just past the limit on numbers."""
    lines, room = [], _MAX_NUMBERS
    for line, text in body:
        lines.append((line, words := text.split(maxsplit=room)))
        if (room := room - len(words)) < 0:
            break
    return lines


def match(text: str) -> Match:
    """Look for a named block of numbers. Braces are not enough, as C and LaTeX have them too."""
    if not 0 < (braces := _brace_count(text)) <= MAX_ENTRIES:
        return Match.SURE if braces else Match.NO  # `read` names the limit.
    is_array = _ROW_OF_AN_ARRAY.search(text)
    for block in () if is_array else blocks_of(text):
        has_commas = any("," in text or "&" in text for _, text in block.body)
        is_code = re.search(r"[=\\&\[]" if has_commas else r"=$", block.name)
        is_named = re.search(r"\w", block.name) and not is_code
        if is_named and not block.is_remark and sum(len(words) for _, words in block.words) >= 6:
            return Match.SURE
    return Match.NO if re.search(r"\{\s*+\{|\\(?:begin|frac)\{", text) else Match.MAYBE


def read(text: str, path: str) -> list[Entry]:
    if not (blocks := whole_blocks(text, path)):
        raise InputError(f"{path}: no entry found; one looks like: name {{ a b c d e f p ... }}")
    _check_lettering(text, path)
    return [entry_of(block, path) for block in blocks]


def _check_lettering(text: str, path: str) -> None:
    """Warn if a comment gives the letters another meaning, as Fractint's order is fixed."""
    if not re.search(
        r"(?i)[a-f] ?\*? ?x ?\+ ?[a-f] ?\*? ?y ?\+ ?[a-d]\b|a ?\*? ?x ?\+ ?c ?\*? ?y", text
    ):
        return
    warn(
        f"{path}: a formula in the file has other letters, but entries are read as Fractint reads "
        "them: x' = ax + by + e, y' = cx + dy + f. To use the formula, remove the name and braces"
    )


def whole_blocks(text: str, path: str) -> list[Block]:
    """Return the blocks. A stray brace in a mail's header or signature does not start one."""
    with located(path):
        check_count(_brace_count(text), MAX_ENTRIES, "entries")
    return [block for block in blocks_of(text) if block.is_closed or not block.is_remark]


def entry_of(block: Block, path: str) -> Entry:
    return Entry(block.name, _map_count(block), partial(_scene, block, path), block.is_remark)


def write(scene: Scene) -> str:
    # Fractint ends a name at a space or a bracket.
    visible = "".join(each if each.isprintable() else " " for each in scene.name)
    name = re.sub(r"[\s;{}()]+", "_", visible).strip("_") or "untitled"
    mark = " (3D)" if isinstance(scene.system, System3D) else ""
    return "\n".join([f"{name}{mark} {{", *aligned(decimal_rows(scene), "  "), "}", ""])


def _brace_count(text: str) -> int:
    uncommented = re.sub(";.*", "", text)
    return max(uncommented.count("{"), uncommented.count("}"))


def blocks_of(text: str) -> Iterator[Block]:
    """Yield each block of the text, including any that lacks its closing brace."""
    block: Block | None = None
    last_words = ""  # A name may stand on the line above its brace.
    last_start = (0, 0)
    for line, content in enumerate(text.split("\n"), 1):
        if not (content := content.partition(";")[0]):
            continue
        if block and "{" not in content and "}" not in content:
            block.body.append((line, content))
            continue
        parts = re.split("([{}])", content)
        has_text_after, column = bool(parts[-1].strip()), 0
        for words, brace in zip(parts[::2], [*parts[1::2], ""], strict=True):
            start, column = (
                (line, column + len(words) - len(words.lstrip())),
                column + len(words) + 1,
            )
            if brace == "{":
                if block:
                    yield block
                title = " ".join((words.strip() or last_words).split())
                name = _MARK_3D.sub("", title).strip()
                start = last_start if last_words and not words.strip() else start
                block, last_words = Block(name, name != title, line, start=start), ""
            elif block:
                block.body.append((line, words))
                if brace == "}":
                    # Words in braces in the middle of a line, as in a mail address, are no entry.
                    block.is_closed = not (block.line == line and has_text_after)
                    block.is_closed |= not block.is_remark
                    yield block
                    block = None
            elif words.strip():
                last_words, last_start = words, start
    if block:
        yield block


def _map_count(block: Block) -> int:
    size = None if block.is_remark else block.numbers_per_map()
    return sum(len(words) for _, words in block.words) // size if size else 0


def _scene(block: Block, path: str) -> Scene:
    origin = f"{path}, line {block.line}: entry {quoted(block.name)}"
    if not block.words:
        raise InputError(f"{origin} has no maps")
    if not block.is_closed:
        raise InputError(f"{origin} has no closing brace; the file may be cut short")
    with located(origin):
        check_map_count(math.ceil(sum(len(words) for _, words in block.words) / 13))
        check_map_count(_map_count(block))
    system = system_from_rows(_rows(block, path), path, origin)
    return Scene(system, block.name or "untitled", origin=origin)


def _rows(block: Block, path: str) -> Iterator[MapRow]:
    """Yield the block's maps.

    A word that is not a number is reported before a wrong count, as it is the likelier fault.
    """
    size, values = block.numbers_per_map(), []
    for line, words in block.words:
        for word in words:
            with located(f"{path}, line {line}"):
                values.append(exact(word))
            if len(values) == size:
                affine = (
                    AffineMap3D.from_numbers(values[:12]) if block.is_3d else AffineMap(*values[:6])
                )
                yield MapRow(line, affine, values[-1] if len(values) % 6 else None)
            if size is None or len(values) == size:
                values = []
    if size is None:
        raise _count_error(block, path)


def _count_error(block: Block, path: str) -> InputError:
    """Return the error that names the first line with a wrong count of numbers."""
    counts = [len(words) for _, words in block.words]
    names = list("abcdefghijklp" if block.is_3d else "abcdefp")
    if counts.count(len(names) - 1) > counts.count(len(names)):
        names.pop()
    usual = len(names)
    line, words = next((line, words) for line, words in block.words if len(words) % usual)
    hint = (
        "; a 3D entry needs (3D) after its name"
        if len(words) in (12, 13) and not block.is_3d
        else ""
    )
    return InputError(
        f"{path}, line {line}: {len(words)} numbers, but each map of entry {quoted(block.name)} "
        f"needs {usual} ({' '.join(names)}){hint}"
    )
