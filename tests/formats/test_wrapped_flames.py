"""Flames as they come out of posts, mails, web pages and pictures."""

import html
import io
import quopri
import re
import textwrap
import warnings
from dataclasses import replace
from email.message import EmailMessage
from pathlib import Path

import pytest
from PIL import Image, PngImagePlugin

from gpu_ifs import GpuIfsWarning, InputError, entries, load
from support import DATA

pytestmark = pytest.mark.usefixtures("empty_folder")

FORMS = DATA / "forms"
EDDY = (FORMS / "eddy.flame").read_text().replace('color="1"', 'color="1" chaos="1 0.25 10"')


def opened(content, name="a.flame", entry=None):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return load(name, entry)


def quoted(text, mark="> "):
    return "".join(mark + line + "\n" for line in text.splitlines())


def wrapped(text, width):
    lines = (
        textwrap.fill(line, width, break_long_words=False, break_on_hyphens=False)
        for line in text.splitlines()
    )
    return "\n".join(lines)


def cut(text, width):
    return re.sub(f"(.{{{width}}})(?=.)", "\\1\n", text)


def mail(text, encoding, as_attachment=False):
    message = EmailMessage()
    message["Subject"] = "A flame"
    message.set_content("See below." if as_attachment else text, cte=encoding)
    if as_attachment:
        message.add_attachment(text.encode("utf-16"), "application", "octet-stream")
        message.add_attachment(b"\x89PNG\0\0\0", "image", "png")
        message.add_attachment(text.encode(), "application", "xml", filename="a.flame")
    else:
        message.add_alternative(f"<pre>{html.escape(text)}</pre>", "html", cte=encoding)
    return message.as_string()


def test_eddy_has_its_maps():
    found = [each.coefficients for each in load(FORMS / "eddy.flame").system.maps]
    rows = [
        (0.6, -0.35, 0.35, 0.6, 0.4, -0.1),
        (0.8, 0.2, -0.2, 0.8, -0.5, -0.3),
        (0.9, 0, 0, -0.9, 0, 0.6),
    ]
    assert [tuple(map(float, each)) for each in found] == rows


@pytest.mark.parametrize(
    "name",
    [
        *("flame-in-prose.txt", "flame.xml", "mail-reply.flame", "mail-encoded.flame"),
        *("cut-at-72.flame", "curly-quotes.flame", "entities.flame"),
    ],
)
def test_a_stored_form_is_the_clean_flame(name):
    assert load(FORMS / name) == load(FORMS / "eddy.flame")


WRAPPINGS = {
    "nested reply": quoted("She wrote:\n" + quoted(EDDY)),
    "tight marks": quoted(wrapped(EDDY, 40), ">>"),
    "bars": quoted(wrapped(EDDY, 40), "| "),
    "initials": quoted(wrapped(EDDY, 40), " AB> "),
    "wrapped after quoting": quoted(wrapped(quoted(EDDY), 50)),
    "cut, then quoted": quoted(cut(EDDY, 64)),
    "cut and trimmed": re.sub(" +\n", "\n", cut(EDDY, 72)),
    "one line, cut": cut("Look: " + " ".join(EDDY.split()), 76),
    "cut twice": cut(cut(EDDY, 80), 72),
    "cut, with blank lines": cut(EDDY, 72).replace("\n", "\n\n"),
    "encoded, then quoted": quoted(quopri.encodestring(EDDY.encode()).decode()),
    "quoted from the second line": "Bob wrote: " + quoted(wrapped(EDDY, 50))[2:],
    "no mail header": quopri.encodestring(EDDY.encode()).decode(),
    "encoded reply": mail(quoted(wrapped(EDDY, 50)), "quoted-printable"),
    "base64": mail(EDDY, "base64"),
    "attached": mail(EDDY, "7bit", as_attachment=True),
    "escaped": html.escape(EDDY),
    "escaped twice": html.escape(html.escape(EDDY)),
    "numbered entities": EDDY.replace("<", "&#60;").replace(">", "&#x3e;").replace('"', "&#34;"),
    "only quotes escaped": EDDY.replace('"', "&quot;"),
    "highlighted": re.sub(r"(\w+)=", r'<span class="a">\1</span>=', html.escape(EDDY, quote=False)),
    "line breaks": "<div>"
    + wrapped(EDDY, 50).replace("\n", "<br />\n").replace("  ", "&nbsp; ")
    + "</div>",
    "a blog's source": "<p>"
    + re.sub(r'"(.*?)"', r"&#8221;\1&#8243;", html.escape(EDDY, quote=False))
    + "</p>",
    "german quotes": re.sub(r'"(.*?)"', "\u201e\\1\u201c", EDDY).replace("-", "\u2013"),
    "single quotes": re.sub(r'"(.*?)"', "\u2018\\1\u2019", EDDY),
    "some quotes": EDDY.replace('0" ', "0\u2033 ").replace('"eddy"', "\u201ceddy\u201d"),
    "curly and cut": cut(re.sub(r'"(.*?)"', "\u201c\\1\u201d", EDDY), 60),
    "a tag's end starts a line": EDDY.replace('" >', '"\n>').replace('"RGB">', '"RGB"\n>'),
}


@pytest.mark.parametrize("text", WRAPPINGS.values(), ids=WRAPPINGS)
def test_a_wrapped_flame_is_the_clean_one(text):
    assert opened(text) == opened(EDDY)


@pytest.mark.parametrize(
    "spoil", [cut, wrapped, lambda text, width: quoted(quoted(wrapped(text, width)))]
)
def test_lines_of_any_width(spoil):
    clean = opened(EDDY)
    assert [width for width in range(24, 150, 3) if opened(spoil(EDDY, width)) != clean] == []


@pytest.mark.parametrize(
    "spoil",
    [
        lambda width: textwrap.indent(cut(EDDY, width), "    "),
        lambda width: cut(quoted(EDDY), width),
        lambda width: cut(EDDY.replace('"', "&quot;"), width),
        lambda width: cut(" ".join(EDDY.replace('"', "\u201d").split()), width),
    ],
    ids=["indented", "quoted", "escaped", "curly"],
)
def test_cut_lines_along_with_other_harm(spoil):
    clean = opened(EDDY)
    with warnings.catch_warnings(action="ignore"):
        found = {width: replace(opened(spoil(width)), name="eddy") for width in range(40, 130, 3)}
    assert [width for width, scene in found.items() if scene != clean] == []


def test_flames_that_are_encoded_in_different_ways():
    opened(html.escape(EDDY) + EDDY + quopri.encodestring(EDDY.encode()).decode())
    assert [load("a.flame", at) for at in (1, 2, 3)] == [opened(EDDY, "b.flame")] * 3


@pytest.mark.parametrize("name", ["a", "a.txt", "a.csv", "a.ifs", "a.toml", "a.html", "a.png"])
def test_a_flame_under_any_name(name):
    assert opened("Try 1, 2, 3, 4, 5, 6, 7 {or so}:\n" + EDDY + "\nx = 2", name) == opened(EDDY)


def test_wrapped_lists_of_no_fixed_length_stay_apart():
    long = EDDY.replace("0.25 10", "0.25 10 1").replace(" size", ' curves="0 0 1 1 1 1" size')
    assert opened(long.replace("0.25 10", "0.25\n10").replace("1 1 1 1", "1\n1 1 1")) == opened(
        EDDY
    )


def test_a_name_keeps_its_marks():
    name = "a \u201cbig\u201d 12\u2033 &lt;flame&gt; &quot;=3D&quot;"
    assert opened(EDDY.replace("eddy", name)).name == html.unescape(name)


def test_a_thread_has_an_entry_for_each_flame():
    text = EDDY.replace("eddy", "new") + quoted(
        wrapped(EDDY, 50) + "\n" + quoted(wrapped(EDDY, 60))
    )
    clean = opened(EDDY)
    assert [replace(opened(text, entry=at), name="eddy") for at in (1, 2, 3)] == [clean] * 3
    assert entries("a.flame") == ["new", "eddy", "eddy"]


@pytest.mark.parametrize(
    ("mark", "warning"), [("-> ", "'coefs' is outside its tag"), ("# x\n", "a line ends inside")]
)
def test_an_attribute_that_cannot_be_saved_is_reported(mark, warning):
    with pytest.warns(GpuIfsWarning, match=warning):
        opened(EDDY.replace(" coefs", f"\n{mark}coefs", 1))


def test_flam3s_png_opens_as_its_chunk_does():
    with Image.open(FORMS / "from-flam3.png") as image:
        assert load(FORMS / "from-flam3.png") == opened(image.info["flam3_genome"])
    assert load(FORMS / "from-flam3.png").system.maps == load(FORMS / "eddy.flame").system.maps


@pytest.mark.parametrize("keyword", ["flam3_genome", "ember_genome"])
@pytest.mark.parametrize("add", ["add_text", "add_itxt"])
@pytest.mark.parametrize("deflated", [False, True])
def test_a_genome_in_any_text_chunk(keyword, add, deflated):
    texts = PngImagePlugin.PngInfo()
    texts.add_text("flam3_version", "3.1")
    getattr(texts, add)(keyword, EDDY, zip=deflated)
    Image.new("RGB", (2, 2)).save(stream := io.BytesIO(), "PNG", pnginfo=texts)
    assert (
        opened(stream.getvalue(), "a.png") == opened(stream.getvalue(), "picture") == opened(EDDY)
    )


def test_a_genome_in_a_jpeg():
    Image.new("RGB", (2, 2)).save("a.jpg", comment=f"flam3_genome: {EDDY}")
    assert load("a.jpg") == opened(EDDY)


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.gif", "a.bmp", "a.webp", "a.tif"])
def test_a_plain_image_holds_no_scene(name):
    Image.new("RGB", (2, 2)).save(name)
    with pytest.raises(InputError, match="the image holds no scene"):
        load(name)
