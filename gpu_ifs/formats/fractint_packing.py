"""Joins Fractint's entries into a file, and finds each one's place in a file."""

import re
from collections.abc import Sequence
from itertools import accumulate

from gpu_ifs.errors import InputError, quoted, warn
from gpu_ifs.formats.fractint import Block, entry_of, whole_blocks
from gpu_ifs.formats.packing import Packing, Parsed, Span

_COMMENT = re.compile(";.*")
_HEADING = re.compile(r"(?:[^;{]++|;.*+)*+\{(?:\s++|;.*+)*+")  # All that is before the first map.
_NUMBERS = re.compile(r"[-+.,/\d\seE]*+")


class FractintPacking(Packing):
    """An .ifs file is its entries, one after another."""

    between = "\n\n"
    gap = re.compile(r"(?:\s++|;[^\r\n\x1a\0]*+)*+")

    def joined(self, texts: Sequence[str]) -> str:
        return "\n".join(texts)

    def parsed(self, text: str, path: str) -> list[Parsed]:
        return [
            Parsed(entry_of(block, path), block.is_closed, _content(block))
            for block in whole_blocks(text, path)
        ]

    def spans(self, view: str, parsed: Sequence[Parsed]) -> list[Span] | None:
        blocks = whole_blocks(view, "")
        if [(each.name, each.is_closed) for each in blocks] != [
            (each.entry.name, each.is_closed) for each in parsed
        ]:
            return None
        line_starts = [0, 0, *accumulate(len(line) + 1 for line in view.split("\n"))]
        bare = _COMMENT.sub(lambda found: " " * len(found[0]), view)
        spans = []
        for block in blocks:
            start = line_starts[block.start[0]] + block.start[1]
            body = bare.index("{", start) + 1
            end = bare.index("}", body) + 1 if block.is_closed else _end_of_numbers(bare, body)
            spans.append(Span(start, end))
        return spans

    def spelled_for(self, written: str, text: str, encoding: str) -> str:
        name, space, rest = written.partition(" ")
        kept = "".join(each if each.encode(encoding, "ignore") else "_" for each in name)
        if kept != name:
            warn(f"the file's encoding lacks letters of {quoted(name)}; naming it {quoted(kept)}")
        return kept + space + rest

    def replacement(self, written: str, old: str, old_view: str) -> str:
        """Keep the comments that are above the first map, as they often name the author."""
        heading = _HEADING.match(old_view)
        if not heading:
            raise InputError("the entry's name cannot be told from the text around it")
        comments = _COMMENT.finditer(old_view, 0, heading.end())
        kept = "\n  ".join(old[slice(*each.span())].splitlines()[0] for each in comments)
        return written.replace("{\n", f"{{ {kept}\n", 1) if kept else written


def _content(block: Block) -> object:
    return block.name, block.is_3d, [words for _, words in block.words]


def _end_of_numbers(bare: str, start: int) -> int:
    """Return where an entry with no closing brace ends: with its last whole line of numbers."""
    found = _NUMBERS.match(bare, start)
    assert found
    numbers = found[0] if found.end() == len(bare) else found[0].rpartition("\n")[0]
    return start + len(numbers.rstrip())
