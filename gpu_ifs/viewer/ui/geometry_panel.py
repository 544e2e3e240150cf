"""The geometry tools' widgets: a panel at the upper right, and a polygon's vertices."""

from dataclasses import replace
from fractions import Fraction
from functools import partial

from slimgui import imgui

from gpu_ifs.errors import printable
from gpu_ifs.geometry.prefractals import STARTS
from gpu_ifs.model.numbers import exact
from gpu_ifs.model.polygon import kissing_ratio
from gpu_ifs.viewer.state import edits
from gpu_ifs.viewer.state.geometry_tools import GeometryTools
from gpu_ifs.viewer.state.navigation import side_of
from gpu_ifs.viewer.state.session import Session
from gpu_ifs.viewer.ui.gui import (
    ERROR_COLOR,
    buttons,
    em,
    fixed_window,
    packed,
    slider,
    wrapped_text,
)
from gpu_ifs.viewer.ui.overlays import map_color

_WIDTH, _LABELS = 17, 4  # In ems.
_MAX_SIDES = 24


def lay_out_geometry(session: Session) -> None:
    state, geometry = session.state, session.geometry
    if not (
        geometry.target
        or geometry.stage is not None
        or geometry.shows_address
        or state.shows_polygon
    ):
        return
    corner = state.size[0] - em(0.5), em(0.5)
    with fixed_window("geometry", corner, pivot=(1, 0), size=(em(_WIDTH), 0)):
        imgui.push_item_width(-em(_LABELS))
        if geometry.target:
            _collage(session, geometry)
        if geometry.stage is not None:
            _stage(geometry)
        if state.shows_polygon:
            _polygon(session)
        if geometry.shows_address:
            imgui.separator_text("Address")
            _text_or_error(
                geometry.address.result or "Point at the attractor.", geometry.address.error
            )
        imgui.pop_item_width()
    _draw_vertices(session)


def _text_or_error(text: str, error: str) -> None:
    wrapped_text(printable(error) or text, em(_WIDTH - 1.5), ERROR_COLOR if error else None)


def _collage(session: Session, geometry: GeometryTools) -> None:
    imgui.separator_text("Collage")
    text = "The error is being measured."
    if geometry.collage.result:
        error, contractivity, bound = geometry.collage.result
        bound_text = "no bound: a map does not contract" if bound is None else f"bound {bound:.4f}"
        text = f"error {error:.4f}\ncontractivity {contractivity:.3f}\n{bound_text}"
    _text_or_error(text, geometry.collage.error)
    buttons(session, {"Remove the target": lambda: geometry.set_target(None)})


def _stage(geometry: GeometryTools) -> None:
    imgui.separator_text("Prefractal")
    flags = imgui.SliderFlags.ALWAYS_CLAMP
    geometry.stage = imgui.slider_int(
        "Stage", geometry.stage or 0, 0, geometry.last_stage, flags=flags
    )[1]
    if imgui.begin_combo("Start", geometry.start):
        for start in STARTS:
            if imgui.selectable(start, start == geometry.start)[0]:
                geometry.start = start
        imgui.end_combo()
    if geometry.stage_layer.error:
        _text_or_error("", geometry.stage_layer.error)


def _polygon(session: Session) -> None:
    state, polygon = session.state, session.state.polygon
    imgui.separator_text("Polygon")
    if polygon is None:
        _text_or_error("These maps do not form a polygon game.", "")
        triangle = edits.regular_polygon(3, state.box)
        buttons(session, {"Replace them with a triangle": lambda: state.set_polygon(triangle)})
        return
    count, flags = len(polygon.vertices), imgui.SliderFlags.ALWAYS_CLAMP
    changed, sides = imgui.slider_int("Sides", count, 3, _MAX_SIDES, flags=flags)
    if changed:
        state.set_polygon(edits.with_sides(polygon, sides), "widget")
    if polygon.ratio is not None:
        if (ratio := slider("Ratio", float(polygon.ratio), -0.95, 0.95, "%.3f")) is not None:
            state.set_polygon(replace(polygon, ratio=exact(ratio)), "widget")
    elif polygon.step is not None:
        side = float(side_of(edits.polygon_box(polygon))) or 1
        if (step := slider("Step", float(polygon.step), side / 100, side, "%.3f")) is not None:
            state.set_polygon(replace(polygon, step=exact(step)), "widget")
    touching = replace(polygon, ratio=kissing_ratio(max(count, 2)), step=None)
    step = float(side_of(edits.polygon_box(polygon)) / 4 or Fraction(1))
    stepping = replace(polygon, ratio=None, step=exact(f"{step:.3g}"))
    actions = {"Touching ratio": touching, "Fixed step": stepping}
    buttons(session, {label: partial(state.set_polygon, each) for label, each in actions.items()})


def _draw_vertices(session: Session) -> None:
    state, pointer = session.state, session.pointer
    places = edits.vertex_pixels(state.polygon, state.view())
    draw_list = imgui.get_background_draw_list()
    draw_list.push_clip_rect((session.panel_width, 0), state.size)
    for index, place in enumerate(places):
        draw_list.add_line(places[index - 1], place, packed((128, 128, 128), 0.6), pointer.scale)
    hovered = pointer.vertex()
    for index, place in enumerate(places):
        radius = pointer.scale * (9 if index == hovered else 7)
        draw_list.add_circle_filled(
            place, radius + 2 * pointer.scale, packed(state.tone.background)
        )
        draw_list.add_circle_filled(
            place, radius, packed(map_color(index, state.tone.has_light_background))
        )
    draw_list.pop_clip_rect()
