"""Safe names for files, and replacing a file that is in use."""

import os
from pathlib import Path

import pytest

from gpu_ifs import MachineError, files
from gpu_ifs.files import atomic_write, is_same_file, safe_stem

pytestmark = pytest.mark.usefixtures("empty_folder")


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


def write_new():
    with atomic_write("a.txt") as stream:
        stream.write(b"new")


def contents():
    return {path.name: path.read_text() for path in Path().iterdir()}


@pytest.mark.parametrize(
    ("change", "left"),
    [(write_new, {"a.txt": "new"}), (lambda: files.remove(Path("a.txt")), {})],
    ids=["replace", "remove"],
)
def test_a_program_that_holds_a_file_for_a_moment_is_waited_for(monkeypatch, change, left):
    Path("a.txt").write_text("old")
    with Path("a.txt").open() as reader:
        monkeypatch.setattr(files.time, "sleep", lambda seconds: reader.close())
        change()
        assert reader.closed == (os.name == "nt")
    assert contents() == left


def test_new_work_is_kept_although_a_program_holds_the_old_file(monkeypatch):
    monkeypatch.setattr(files.time, "sleep", lambda seconds: None)
    Path("a.txt").write_text("old")
    with Path("a.txt").open():
        if os.name == "nt":
            with pytest.raises(MachineError, match="another program may have it open") as error:
                write_new()
            kept = Path(str(error.value).partition("the new file is ")[2])
            assert kept.suffix == ".txt"
            assert contents() == {"a.txt": "old", kept.name: "new"}
        else:
            write_new()
            assert contents() == {"a.txt": "new"}


def test_two_names_are_one_file_where_the_system_says_so():
    assert is_same_file("a.txt", "./a.txt") and not is_same_file("a.txt", "b.txt")
    assert is_same_file("a.txt", "A.TXT") == (os.name == "nt")
    Path("a.txt").touch()
    Path("b.txt").touch()
    Path("link.txt").hardlink_to("a.txt")
    assert is_same_file("a.txt", "link.txt") and not is_same_file("a.txt", "b.txt")
    assert is_same_file("a.txt", "A.TXT") == Path("A.TXT").exists()
