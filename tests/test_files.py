"""Names from scene files, made safe as names of files."""

import pytest

from gpu_ifs.files import safe_stem


@pytest.mark.parametrize(
    ("name", "stem"),
    [
        ("Fern v1.2", "Fern_v1.2"),
        ("../..\\up/C:x", "up_C_x"),
        ("-rf. ", "rf"),
        ("..", ""),
        ("a\0\x1b\u202e\udc80b\n", "a_b"),
        ("NUL", "NUL_"),
        ("con.old", "con_.old"),
        ("com\u00b2", "com\u00b2_"),
        ("console", "console"),
        ("x" * 999, "x" * 60),
        ("x" * 59 + ".y", "x" * 59),
        ("x" + "\U00020000" * 99, "x" + "\U00020000" * 29),
    ],
)
def test_a_name_becomes_a_plain_stem(name, stem):
    assert safe_stem(name) == stem
