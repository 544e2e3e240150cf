"""Random flames, and the grids of mutants and of a pack's entries."""

from pathlib import Path

import pytest

from gpu_ifs import Flame, load

FLAME = (
    '<flame name="{}" size="64 48" scale="20"><xform weight="1" linear="1" coefs=".5 0 0 .5 0 0"/>'
    '<xform weight="1" swirl="1" {} coefs=".5 0 0 .5 .5 .1"/>'
    '<palette count="2" format="RGB">FF0000 00FF00</palette></flame>\n'
)


def is_filled(grid):
    return all(cell.preview or cell.error for cell in grid.cells)


def test_a_random_flame_and_a_mutant_are_each_one_step_of_undo(place, open_viewer):
    fern = open_viewer("fern", size=(720, 300))
    state, frame = fern.state, fern.state.frame
    fern.keys("n")
    fern.until(lambda: isinstance(state.system, Flame))
    parent = state.content
    fern.keys("m")
    first = fern.session.discovery.grid.cells[0]
    mutant = fern.until(lambda: first.preview).scene
    fern.drag(place("cell 0"))
    assert (state.system, state.tone) == (mutant.system, mutant.tone) and state.content != parent
    fern.keys("ctrl+z")
    fern.until(lambda: fern.session.discovery.grid.cells[0] is first)
    assert state.content == parent
    fern.keys("escape", "ctrl+z")
    assert (state.system, state.frame) == (load("fern").system, frame)
    assert not (fern.session.discovery.grid or fern.document.is_modified)


@pytest.mark.filterwarnings("ignore:.*without the variation")
def test_a_pack_opens_as_a_grid_and_a_marked_entry_opens_anyway(place, open_viewer):
    flames = [FLAME.format("a", ""), FLAME.format("b", 'unheard_of="1"'), FLAME.format("c", "")]
    Path("p.flame").write_text(f"<flames>{''.join(flames)}</flames>")
    viewer = open_viewer("fern")
    viewer.session.drop("p.flame")
    grid = viewer.until(lambda: viewer.session.discovery.grid)
    viewer.until(lambda: is_filled(grid))
    first, marked, _ = grid.cells
    assert first.preview.pixels[..., :3].any() and "unheard_of" in marked.error
    viewer.drag(place("cell 1"))
    assert "unheard_of" in viewer.until(lambda: viewer.dialog).text
    viewer.keys("enter")
    viewer.until(lambda: not viewer.session.discovery.grid)
    assert (viewer.state.name, viewer.state.system) == ("b", load("p.flame").system)
    viewer.keys("l", "right", "enter")
    assert viewer.until(lambda: viewer.state.name == "c")
