"""Respells the mathematics of books, LaTeX and programs in the one way that the grammar reads.

Every line's end is kept, as itself or as JOIN, so that a message can give a line's number.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable

JOIN = "\f"  # A line ends here, but the statement goes on.
GREEK = {
    chr(code): unicodedata.name(chr(code)).split()[-1].lower().replace("lamda", "lambda")
    for code in range(0x3B1, 0x3CA)
}
NAME = r"(?:[A-Za-z]++|[\u03b1-\u03c9])(?:_[A-Za-z]++|\d++)?+'*+"

_Rule = tuple[str, str | Callable[[re.Match[str]], str]]

_SYMBOLS = {
    "-": "\u2010\u2011\u2012\u2013\u2014\u2212",
    "*": "\u00d7\u00b7\u2217\u2219\u22c5",
    "/": "\u00f7\u2044\u2215",
    "'": "\u2019\u2032\u02b9",
    "->": "\u2192\u21a6\u27f6\u27fc",
    "=": "\u2190\u2254\u2248",
    "[": "\u23a1\u23a3\u239b\u239d\u27e8",
    "]": "\u23a4\u23a6\u239e\u23a0\u27e9",
    "": "\u2061\u2062",
}
_PLAIN_SYMBOLS = {ord(each): spelled for spelled, group in _SYMBOLS.items() for each in group}
_COMMANDS = {
    "*": "cdot times ast",
    "->": "to mapsto longmapsto rightarrow longrightarrow",
    "=": "leftarrow gets coloneqq approx",
    "frac": "dfrac tfrac cfrac nicefrac",
    "conj": "bar overline",
    "\u221a": "sqrt",
    "\u00b0": "degree",
    "\u03c6": "varphi",
    "T": "top intercal",
    ";": "\\ cr newline",
    "  ": "quad qquad item { } [ ] ( )",
    " ": ", ; : !",
    "": "left right big Big bigg Bigg bigl bigr Bigl Bigr displaystyle textstyle nonumber notag "
    "vec mathbf boldsymbol bf rm hline",
    **GREEK,
}
_PLAIN_COMMANDS = {word: spelled for spelled, words in _COMMANDS.items() for word in words.split()}


def plain(text: str) -> str:
    """Return the text in the grammar's spelling."""
    text = text.replace(JOIN, " ")
    if not text.isascii():
        text = unicodedata.normalize("NFKC", _applied(_UNICODE, text)).translate(_PLAIN_SYMBOLS)
    if "\\" in text or "$" in text:
        text = _applied(_LATEX, text)
    if re.search(_DECIMAL_COMMA, text) and not re.search(r"\d\.\d", text):
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    if not re.search(r"\+ ?1\W{0,3}=", text):  # Then "xn-1" is the step before "xn =".
        text = re.sub(r"(?<=[xyz])_?[nk]-1(?![\d./])", "_last", text)
    return _applied(_EVERYWHERE, text)


def _applied(rules: Iterable[_Rule], text: str) -> str:
    for pattern, replacement in rules:
        text = re.sub(pattern, replacement, text)
    return text


def _apart(found: re.Match[str], word: str) -> str:
    """Return a replacement, with a space wherever it would run into a letter."""
    before, after = (found.string[at : at + 1] for at in (found.start() - 1, found.end()))
    return " " * before.isalpha() + word + " " * (word[-1:].isalpha() and after.isalpha())


def _matrix(found: re.Match[str]) -> str:
    """Return a LaTeX matrix in brackets. An array that holds equations only lays them out."""
    if "=" in found[1]:
        return found[1]
    return "(" + found[1].replace("&", ",").replace("\\\\", ";") + ")"


def _step(found: re.Match[str]) -> str:
    return "_next" if "+" in found[0] else "_last" if "-" in found[0] else "_now"


def _unstacked(found: re.Match[str]) -> str:
    """Return a formula on one line, if it is drawn on two or three with a matrix's row on each."""
    lines = found[0].split("\n")
    upper, lower = (list(re.finditer(_DRAWN_ROW, line)) for line in (lines[0], lines[-1]))
    if len(upper) != len(lower) or len(upper) < 2 or sum("=" in line for line in lines) != 1:
        return found[0]
    pieces = []
    for line in lines:
        own = [*re.finditer(_DRAWN_ROW, line)] or upper
        if "=" in line:  # The other lines may not be aligned with this one.
            rows = zip(own if len(own) == len(upper) else upper, upper, lower, strict=True)
            pieces += [(place.start(), f"[{top[1]}; {end[1]}]") for place, top, end in rows]
        rest = re.sub(_DRAWN_ROW, lambda row: " " * len(row[0]), line)
        pieces += [(word.start(), word[0]) for word in re.finditer(r"\S+", rest)]
    return " ".join(piece for _, piece in sorted(pieces)) + "\n" * (len(lines) - 1)


# These can only be decimal commas: "= 0,85" and "0,85x + 0,04".
_DECIMAL_COMMA = r"= *+-?\d++,\d++(?!,\d)|\d,\d++ *+\*?x\w*+ *+[-+] *+\d++,\d"
_DRAWN_ROW = r"(?<![\w])[\[(|]([^\[\]()|,\n]*+)[\])|]"
_INDEX = r" *+[ijkmnt] *+(?:[-+] *+1 *+)?"

_UNICODE: list[_Rule] = [
    (r"(\d?)(?<!\d\d)([\u00bc-\u00be\u2150-\u215e])", r"(0\1+\2)"),
    (r"[\u2080-\u209c\u1d62\u2c7c]+", r"_{\g<0>}"),
    (r"[\u00b2\u00b3\u00b9\u2070-\u207f\u1d40]+", r"^{\g<0>}"),
    (r"(\w)[\u0304\u0305]", r"(conj \1)"),
    ("\u00ba", "\u00b0"),
    ("\u00b4", "'"),
]
_LATEX: list[_Rule] = [
    (r"\\\\\[[\d.]*+[a-z]{2}\]", r"\\\\"),
    (
        r"(?s)(?<!\\)\\\[.*?(?:\\\]|\Z)|\$\$.*?(?:\$\$|\Z)"
        r"|\\begin\{(equation|align|gather|eqnarray|displaymath).*?(?:\\end\{\1|\Z)"
        r"|(?:matrix\}|\\right.)\s++(?=\\begin\{\w*matrix|\\left|\\mathbf)",
        lambda found: found[0].replace("\n", JOIN),
    ),
    (
        r"(?s)\\begin\{(?:\w*matrix|array)\*?\}"
        r"(?: *+(?:[{\[][lcr| ]*+[}\]]|\{\*\{\d++\}\{[lcr]\}\}))?"
        r"((?:(?!\\begin|\\end).)*+)\\end\{[\w*]*+\}",
        _matrix,
    ),
    (r"\\[dt]?binom *+(\{[^{}]*+\}) *+(\{[^{}]*+\})", r"(\1, \2)"),
    (
        r"\\(?:begin|end|label|tag|[hv]?phantom|hspace|usepackage)\*?\{[^{}\n]*+\}|\\right\.|\{\}",
        "",
    ),
    (
        r"\\(?:text\w*+|math\w++|mbox|operatorname|vec|boldsymbol|bm|underline) *+\{([^{}]*+)\}",
        lambda found: _apart(found, found[1]),
    ),
    (r"frac *+([\dxyz])", r"frac{\1}"),
    (r"(frac *+\{[^{}]*+\}) *+(\d)", r"\1{\2}"),
    (r"\\sqrt *+\[", r"\\root["),
    (r"\^ *+(?:\\circ|\{\\circ\})", "\u00b0"),
    (r"\^?(?:\\prime|\{\\prime\})", "'"),
    (r"\{,\}", "."),
    (r"\\([A-Za-z]++|.)", lambda found: _apart(found, _PLAIN_COMMANDS.get(found[1], found[1]))),
    (r"[$&~]", "  "),
]
_EVERYWHERE: list[_Rule] = [
    # Markdown, and programming languages.
    (r"`|(?<![\w)])\*\*([^*\s][^*\n]{0,80})\*\*", r"\1"),
    (r"\b(?:np|numpy|c?math|Math)\.(?:(?:as)?array)?|(?<=[=-] )c(?=\()|(?i:(?<=pi)\(\))", ""),
    (r"\blambda (\w++), ?(\w++):", r"(\1, \2) ="),
    (r"(?m)^( *+)(\w{0,4}x\w{0,4}, ?\w{0,4}y\w{0,4}) = (?!\()(.*+)", r"\1(\2) = (\3)"),
    (r"(?<=\d) per ?cent\b", "%"),
    (r":=|(?<=\s)<-(?=\s)", "="),
    (r"\|->|-->|=>", "->"),
    (r"\{([A-Za-z]_\w)\}", r"\1"),  # MathType wraps names in braces.
    # The steps of a recurrence, and then other subscripts.
    (
        rf"(?<=[xyzXYZ])(?:_\{{{_INDEX}\}}|\^\{{\({_INDEX}\)\}}|\[{_INDEX}\]"
        rf"|[_^]?\((?!(?<=z\() *+[ij]){_INDEX}\))",
        _step,
    ),
    (r"(?<=[xyz])_?[nk] ?\+ ?1(?=(?:[,; ]++[yz]_?[nk] ?\+ ?1){0,2} *+[)\]]? *+=)", _step),
    (r"(?<=[xyzXYZ])_[ijkmnt](?![A-Za-z])", _step),
    (r"_\{ *+[ijkn] *+\}|_[ijkn](?![a-w])|(?<=\b[a-hp-w])(?:\([ijkn]\)|\[[ijkn]\])", " "),
    (r"_\{ *+(\d++)(?:, ?(\d))? *+\}|(?<!\d)_(?=\d)", r"\1\2"),
    (r"_\{ *+([A-Za-z]++) *+\}", r"_\1"),
    (r"(?<![A-Za-z]{2})(z\w*+)(?:\^\*|\^\{\*\}|\*(?= *+(?:[-+] |[/),]|\n|$)))", r"(conj \1)"),
    (
        r"(?m)^.{0,200}?(?<!\w)[\[(|] *+x\w*+ *+[\])|].{0,200}+\n(?:.{0,200}+\n)??"
        r".{0,200}?(?<!\w)[\[(|] *+y\w*+ *+[\])|].*+",
        _unstacked,
    ),
    (r"(?m)^ *+\|(?=.*=).*+", lambda row: row[0].replace("|", "  ")),
    # Other ways to give a letter its value.
    (
        r"(?i)\b(?:prob(?:ability|abilities|s)?|chances?|weights?)\b[.\"']?"
        r"(?:[ :,]++(?:is|are|of|respectively))*+[ :]*+(?!\d++ *+[:=])(?=[(\[{]? *+(?:\.?\d|frac))",
        " p = ",
    ),
    (r"(?<![\w)'])[\"']?([a-fhkprs]|t[xy]|theta|phi)[\"']? *+: *+(?=[-+.\d\[])", r"\1 = "),
]
