"""The geometry tools' widgets: switches, a box at the upper right, and a polygon's vertices."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial

from slimgui import imgui

from gpu_ifs.errors import printable
from gpu_ifs.geometry.prefractals import STARTS
from gpu_ifs.model.numbers import checked_int, exact
from gpu_ifs.model.polygon import Polygon, kissing_ratio
from gpu_ifs.viewer.state import polygon_edits
from gpu_ifs.viewer.state.geometry_tools import GeometryTools
from gpu_ifs.viewer.state.navigation import side_of
from gpu_ifs.viewer.state.session import Session
from gpu_ifs.viewer.ui.gui import ERROR_COLOR
from gpu_ifs.viewer.ui.number_fields import GESTURE, NumberFields, Scale
from gpu_ifs.viewer.ui.widgets import (
    buttons,
    caption,
    em,
    fixed_window,
    is_pressed,
    map_color,
    packed,
    room,
    wrapped_text,
)

_WIDTH, _LABELS = 17, 3.5  # In ems.
_MAX_SIDES = 24
_TIPS = {
    "Collage": "Fit the maps to a target image (T).",
    "Stages": "Show the prefractal stages (J, K).",
    "Polygon": "Edit the maps as a polygon game (G).",
    "Address": "Show the address of the point at the pointer (W).",
}


def lay_out_switches(session: Session) -> None:
    geometry = session.geometry
    choose_target = partial(geometry.show_target_dialog, session.panel_width)
    tools: dict[str, tuple[object, Callable[[], None]]] = {
        "Collage": (geometry.target, choose_target),
        "Stages": (geometry.stage is not None, geometry.toggle_stages),
        "Polygon": (session.state.shows_polygon, session.maps.toggle_polygon),
        "Address": (geometry.shows_address, geometry.toggle_address),
    }
    actions = {label: action for label, (_, action) in tools.items()}
    buttons(session, actions, _TIPS, [label for label, (is_on, _) in tools.items() if is_on])


def lay_out_geometry(session: Session, numbers: NumberFields) -> None:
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
        if geometry.target:
            _collage(session, geometry)
        if geometry.stage is not None:
            _stage(geometry, numbers)
        if state.shows_polygon:
            _polygon(session, numbers)
        if geometry.shows_address:
            imgui.separator_text("Address")
            _text_or_error(
                geometry.address.result or "Point at the attractor.", geometry.address.error
            )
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


def _stage(geometry: GeometryTools, numbers: NumberFields) -> None:
    def set_stage(stage: Fraction) -> None:
        geometry.stage = min(max(round(stage), 0), geometry.last_stage)

    imgui.separator_text("Prefractal")
    scale = Scale(0, max(geometry.last_stage, 1), is_whole=True)
    numbers.lay_out("Stage", geometry.stage or 0, scale, set_stage, label_width=_LABELS)
    caption("Start", _LABELS)
    imgui.set_next_item_width(room())
    if imgui.begin_combo("##Start", geometry.start):
        if is_pressed("ESCAPE"):
            imgui.close_current_popup()
        for start in STARTS:
            if imgui.selectable(start, start == geometry.start)[0]:
                geometry.start = start
        imgui.end_combo()
    if geometry.stage_layer.error:
        _text_or_error("", geometry.stage_layer.error)


def _polygon(session: Session, numbers: NumberFields) -> None:
    state, polygon = session.state, session.state.polygon
    imgui.separator_text("Polygon")
    if polygon is None:
        _text_or_error("These maps do not form a polygon game.", "")
        triangle = polygon_edits.regular_polygon(3, state.box)
        buttons(session, {"Replace them with a triangle": lambda: state.set_polygon(triangle)})
        return
    count = len(polygon.vertices)

    def number(
        label: str, value: Fraction, scale: Scale, edit: Callable[[Fraction], Polygon]
    ) -> None:
        numbers.lay_out(
            label,
            value,
            scale,
            lambda to: state.set_polygon(edit(to), GESTURE),
            label_width=_LABELS,
        )

    def with_sides(sides: Fraction) -> Polygon:
        most = max(_MAX_SIDES, count)
        return polygon_edits.with_sides(polygon, checked_int(sides, "the number", 2, most))

    number("Sides", Fraction(count), Scale(3, _MAX_SIDES, is_whole=True), with_sides)
    if polygon.ratio is not None:
        number("Ratio", polygon.ratio, Scale(-0.95, 0.95), lambda to: replace(polygon, ratio=to))
    elif polygon.step is not None:
        side = float(side_of(polygon_edits.polygon_box(polygon))) or 1
        scale = Scale(side / 100, side, is_logarithmic=True)
        number("Step", polygon.step, scale, lambda to: replace(polygon, step=to))
    touching = replace(polygon, ratio=kissing_ratio(max(count, 2)), step=None)
    step = float(side_of(polygon_edits.polygon_box(polygon)) / 4 or Fraction(1))
    stepping = replace(polygon, ratio=None, step=exact(f"{step:.3g}"))
    actions = {"Touching ratio": touching, "Fixed step": stepping}
    buttons(session, {label: partial(state.set_polygon, each) for label, each in actions.items()})


def _draw_vertices(session: Session) -> None:
    state, pointer = session.state, session.pointer
    places = polygon_edits.vertex_pixels(state.polygon, state.view())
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
