"""Takes off the markup that a table brings along from Markdown, LaTeX or a program's source."""

import re
from collections.abc import Callable, Iterator

_COMMENT_LINE = re.compile(r"\s*(?:#+|//|%+)(.*)")
SPREADSHEET_ERROR = re.compile(r"#(?:[A-Z/0]++[!?]|N/?[AVD]\b|#(?<!###)#*+[,;\t])")  # As #DIV/0!
# "#" also heads an index column.
_NOT_A_COMMENT = re.compile(rf"\s*(?:# *[,;\t]|{SPREADSHEET_ERROR.pattern})")
_TRAILING_COMMENT = re.compile(r"\s(?:#|//)(?:\s.*|$)|[\s;,]%+ *[^\W\d].*")
_RULE = re.compile(r"[-=+:|;,\s]*|\s*\\(?:begin|end)\b.*|\W*sep=.*", re.IGNORECASE)

_LATEX_FRACTION = re.compile(r"\\[dt]?frac\s*\{([^{}]*)\}\s*\{([^{}]*)\}")
_LATEX_NOISE = re.compile(r"\\\\(?:\[\w+\])?|\\\w*(?:line|rule)\b|[$\\]")

_OPENS_ARRAY = re.compile(
    r"\s*+(?:[\w\s\[\]]++=\s*+)?(?:[\w.]++\()?[\[({][\[({\s]*+(?=[-+\u2212.\d]|$)"
)
# Matched backwards from the row's end, as a search forwards would be quadratic.
_CLOSES_ROW = re.compile(r"[\])},;\s]*[\])}](?=[\d.,;\s]|$)")
_BETWEEN_ROWS = re.compile(r"[\])}]\s*+,?\s*+[\[({]")


def plain_lines(text: str, is_header: Callable[[str], bool]) -> Iterator[tuple[int, str]]:
    """Each row's line and text. A comment is dropped unless it `is_header`, as savetxt's is."""
    in_array = False
    for line, content in enumerate(text.split("\n"), 1):
        if not content:
            continue
        if not _NOT_A_COMMENT.match(content):
            if comment := _COMMENT_LINE.match(content):
                content = comment[1].lstrip(" ") if is_header(comment[1]) else ""
            content = _TRAILING_COMMENT.sub("", content)
        if _RULE.fullmatch(content):
            continue
        if "\\" in content or "&" in content:
            content = _LATEX_NOISE.sub("", _LATEX_FRACTION.sub(r"\1/\2", content))
        if (opening := _OPENS_ARRAY.match(content)) and (in_array or not _is_label(content)):
            content, in_array = content[opening.end() :], True
        rows = [content]
        if in_array:
            content = _without_closing(content.rstrip().removesuffix("..."))
            rows = _BETWEEN_ROWS.sub(";", content).split(";")
        yield from ((line, row) for row in rows if not _RULE.fullmatch(row))


def _without_closing(content: str) -> str:
    row = content.partition("dtype")[0]
    closing = _CLOSES_ROW.match(row[::-1])
    return row[: -closing.end()] if closing else content


def _is_label(content: str) -> bool:
    """A row's number or one value in brackets, as in "(1) 0.5 ...", opens no array."""
    return bool(re.match(r"\s*[\[(][\d.,]+[\])][\s,;]+[-+.\d(]", content))
