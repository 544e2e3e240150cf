"""Takes off what a mail or a web page wraps around a text. Any other text is left as it is."""

import html
import quopri
import re

from gpu_ifs.formats.text import decode

_ENCODING_HEADER = re.compile(r"(?im)^Content-Transfer-Encoding: *+(?:base64|quoted-printable)")
_NO_ESCAPE = re.compile(r"=(?![0-9A-F]{2}| *+\n)")

_PAGE = re.compile(
    r"(?i)<(?:br|p|pre|div|span|sub|td|html|code)(?=[ />])[^<>]*+>(?!\S{0,200} \{)"
    r"|&(?:amp;)*+(?:(?:lt|#0*60|#x3c);flame|nbsp;)"
)
_HIDDEN = re.compile(r"(?is)<(script|style|head)\b.*?(?:</\1>|\Z)")
_NEW_CELL = re.compile(r"(?i)</t[dh]>\s*+(?=<t[dh]\b)")
_NEW_LINE = re.compile(r"(?i)(?:<br\b[^<>]*+>|</(?:p|div|tr|li|h\d)>) *+\n?")
_TAG = re.compile(
    r"(?i)</?(?:[abipu]|blockquote|body|code|div|em|font|h\d|html|li|[ou]l|pre|span|strong"
    r"|t[dhrt]|table|tbody|textarea|thead|wbr)(?=[ />])[^<>]*+>"
)
# A thread may have one of these among plain flames.
_ESCAPED_FLAME = re.compile(r"&lt;flame\s(?:[^&<]++|&(?!lt;/?flame))*+&lt;/flame&gt;")
_ENCODED_FLAME = re.compile(r"""<flame \w++=3D"(?:[^<]++|<(?!/?flame))*+</flame>""")
_REAL_FLAME = re.compile(r"""<flame\s[^<>]*?=\s*+["']""")

_QUOTE_MARK = r"(?: {0,3}(?:[A-Z]{0,3}>|[|:]) ?)"
_QUOTED_FLAME = re.compile(rf"({_QUOTE_MARK}*+)[^<\n]*+(?:<(?!flame\s)[^<\n]*+)*+<flame\s")
_QUOTED_PART = re.compile(rf"""({_QUOTE_MARK}++)(?<= ) *+(?:<xform|\w++="|[-.\d]++[ "])""")
_QUOTED_LINE = re.compile(r"(?m)^ ?>(?: ?>)*+(?: |$)")

_CUT = r"(?:=? *+\n[\s>]*+)?"
_SPOILED_FLAME_TAG = re.compile(
    rf"(?i)(?:<|&(?:amp;)*+(?:lt|#0*60|#x3c);)({_CUT}/?{_CUT}(?:jwf-)?{_CUT.join('flame')})(?!\w)"
)
_ESCAPED_TAG_END = re.compile(r"(?i)&(?:amp;)*+(?:gt|#0*62|#x3e);")


def unwrapped(text: str) -> str:
    """Return the text that its writer meant. Lines keep their numbers, unless they were encoded."""
    if _ENCODING_HEADER.search(text):
        text = _from_mail(text)
    text = _unquoted(text)  # The marks may have been added before the encoding, or after it.
    if (escaped := text.count("=3D")) and _is_quoted_printable(text, escaped):
        text = _from_quoted_printable(text)
    elif escaped:
        text = _ENCODED_FLAME.sub(lambda found: _from_quoted_printable(found[0]), text)
    if _PAGE.search(text) or "=&quot;" in text:
        text = _from_page(text)
    return _unquoted(text)


def with_blank_wrapping(text: str) -> str:
    """Return the text with spaces in place of its wrapping, so that the rest keeps its place.

    This is enough to find where an entry lies in a file, but not to read it.
    """

    def blank(found: re.Match[str]) -> str:
        return re.sub(".", " ", found[0])

    def tag(found: re.Match[str]) -> str:
        return ("<" + re.sub(r"[\s=>]", "", found[1])).ljust(len(found[0]))

    if _PAGE.search(text):
        text = _NEW_LINE.sub(lambda found: "\n".rjust(len(found[0])), _HIDDEN.sub(blank, text))
        text = _TAG.sub(blank, text)
    text = _QUOTED_LINE.sub(blank, _SPOILED_FLAME_TAG.sub(tag, text))
    text = text.replace("&lt;!--", "   <!--").replace("--&gt;", "-->   ")
    text = _ESCAPED_TAG_END.sub(lambda found: ">".rjust(len(found[0])), text)
    return re.sub(r"&nbsp;|&quot;", blank, text)


def _is_quoted_printable(text: str, escaped: int) -> bool:
    """Return whether most equals signs are encoded. On one line alone, they may be a name."""
    is_spread = "=\n" in text or "\n" in text[text.find("=3D") : text.rfind("=3D")]
    return is_spread and escaped > len(_NO_ESCAPE.findall(text))


def _from_quoted_printable(text: str) -> str:
    return decode(quopri.decodestring(text.encode()))


def _from_mail(text: str) -> str:
    """Return a mail's body and its attachments that are text. Of alternatives, one is taken."""
    import email
    from email.message import Message

    def parts(message: Message) -> list[bytes]:
        inner = message.get_payload()
        if not isinstance(inner, list):
            data = message.get_payload(decode=True)
            return [data] if isinstance(data, bytes) and data.strip() and b"\0" not in data else []
        inner = inner[:1] if message.get_content_subtype() == "alternative" else inner
        return [one for each in inner if isinstance(each, Message) for one in parts(each)]

    try:
        found = parts(email.message_from_bytes(text.encode()))
    except RecursionError:
        return text
    return "\n".join(map(decode, found)) or text


def _from_page(text: str) -> str:
    """Return what a browser shows of HTML. A flame's own tags and entities are kept."""
    text = _NEW_CELL.sub("\t", _HIDDEN.sub(lambda found: "\n" * found[0].count("\n"), text))
    text = re.sub(r"<sub>([^<>]{0,9})</sub>", r"_{\1}", text)
    text = _TAG.sub("", _NEW_LINE.sub("\n", text))
    text = re.sub(r"(&#?\w{0,5})\n(\w{0,5};)", r"\1\2\n", text).replace("&nbsp;", " ")
    for _ in range(3):  # A page may have been escaped again when it was quoted.
        if not _REAL_FLAME.search(text):
            text = html.unescape(text)
    return _ESCAPED_FLAME.sub(lambda found: html.unescape(found[0]), text).replace("\xa0", " ")


def _unquoted(text: str) -> str:
    """Return the text without the marks with which a reply quotes it."""
    if "<flame" not in text:
        bare, count = _QUOTED_LINE.subn("", text)
        return bare if count > 1 else text
    if not re.search(rf"(?m)^{_QUOTE_MARK}++ *+<", text):
        return text
    # A line may also start with the ">" that ends a tag, so only the flame's own depth is removed.
    lines, depth, is_in_tag = [], 0, False
    for line in text.split("\n"):
        if found := _QUOTED_FLAME.match(line + "\n"):
            depth = len(re.findall(_QUOTE_MARK, found[1]))
        elif (found := _QUOTED_PART.match(line)) and not (is_in_tag and "<" in found[0]):
            depth = max(depth, len(re.findall(_QUOTE_MARK, found[1])))
        lines.append(line := re.sub(rf"^{_QUOTE_MARK}{{0,{depth}}}", "", line))
        is_in_tag = not line.rstrip().endswith(">")
    return "\n".join(lines)
