"""The panel's section for the maps: which is selected, and all of its numbers."""

from fractions import Fraction
from functools import partial

from slimgui import imgui

from gpu_ifs.model.affine import IDENTITY, AffineMap
from gpu_ifs.model.flame import Flame, xaos_row, xform_summary
from gpu_ifs.model.system import given_weights
from gpu_ifs.viewer.state import edits
from gpu_ifs.viewer.state.edits import Part
from gpu_ifs.viewer.state.session import Session
from gpu_ifs.viewer.ui import widgets
from gpu_ifs.viewer.ui.number_fields import DEGREES, FREE, GESTURE, SHARE, NumberFields, Scale
from gpu_ifs.viewer.ui.variation_panel import lay_out_variations
from gpu_ifs.viewer.ui.widgets import buttons, column_width, em, fold, map_color, packed

_CHIPS_IN_A_ROW, _MOST_CHIPS = 8, 32
_ROWS = ("abe", "cdf")
_SIZE = Scale(0.25, 1, is_open=True, is_logarithmic=True)
_WEIGHT = Scale(0.01, 10, is_open=True, is_logarithmic=True)
_XAOS = Scale(0, 2)
_COLORING = {
    "color": ("Colour", "The map's place in the palette."),
    "color_speed": ("Colour speed", "How far a point's colour moves towards the map's."),
    "opacity": ("Opacity", "At 0 the map still moves points, but plots none."),
}
_TIPS = {
    "Add": "Add a map (A).",
    "Copy": "Copy this map (C).",
    "Delete": "Delete this map (Delete).",
    "Final": "The final transform bends the whole picture, like a lens (Shift+F).",
    "Solo": "Show only what the selected map plots (I). This is not saved.",
    "Hide": "Hide what this map plots (D). This is not saved.",
    "Balance": "Set each probability in proportion to the map's area (B).",
    "Handles": "Drag the post transform in the picture (O).",
}


class MapPanel:
    """The section is unfolded exactly while the picture shows the maps' handles."""

    def __init__(self, session: Session, numbers: NumberFields) -> None:
        self._session, self._state, self._numbers = session, session.state, numbers

    def lay_out(self) -> None:
        session, state = self._session, self._state
        imgui.set_next_item_open(state.is_editing)
        if widgets.section("Maps") != state.is_editing:
            session.discovery.close_grid()
            session.maps.toggle()
        if not state.is_editing:
            return
        self._chips()
        self._commands()
        index, is_flame = state.selected, isinstance(state.system, Flame)
        is_final = index >= len(state.system.maps)
        # These IDs change with the scene and the map, so that typing cannot run on into the next.
        owner = f"{state.load_count} {index}"
        with widgets.scope(owner):
            if not is_flame:
                self._probability(index, "Probability")
            elif not is_final:
                self._weight(index)
            self._coloring(index)
            imgui.separator_text("Variations")
            lay_out_variations(session, self._numbers)
        if fold("Affine", starts_open=True):
            with widgets.scope(owner):
                self._transform(index, "affine")
        has_post = edits.part_of(state.system, index, "post") != IDENTITY
        if state.edits_post:
            imgui.set_next_item_open(True)
        if fold(f"Post transform{', in use' * has_post}###Post transform"):
            with widgets.scope(f"{owner} post"):
                self._transform(index, "post")
        if not is_final and fold("Xaos"):
            with widgets.scope(owner):
                self._xaos(index)
        if not is_flame and fold("All maps"):
            with widgets.scope(f"{state.load_count} all"):
                self._all_maps()

    def _chips(self) -> None:
        """Lay out a button for each map, or if there are very many, the selected one's number."""
        state, count = self._state, edits.map_count(self._state.system)
        if count > _MOST_CHIPS:
            scale = Scale(1, count, is_whole=True)
            self._numbers.lay_out(
                "Map", state.selected + 1, scale, lambda to: state.select(round(to) - 1)
            )
            return
        width = column_width(min(max(count, 4), _CHIPS_IN_A_ROW))
        for index in range(count):
            if index % _CHIPS_IN_A_ROW:
                imgui.same_line()
            self._chip(index, width)

    def _chip(self, index: int, width: float) -> None:
        state, color = self._state, map_color(index)
        is_selected, alpha = index == state.selected, 0.35 if index in state.hidden else 1.0
        text = packed((0, 0, 0)) if is_selected else packed(color, alpha)
        imgui.push_style_color(imgui.Col.TEXT, text)
        imgui.push_style_color(
            imgui.Col.BUTTON, packed(color, alpha * (0.9 if is_selected else 0.1))
        )
        imgui.push_style_color(imgui.Col.BUTTON_HOVERED, packed(color, 1 if is_selected else 0.25))
        if imgui.button(f"{edits.map_name(state.system, index)}###Map {index + 1}", (width, 0)):
            state.select(index)
        imgui.pop_style_color(3)
        if isinstance(state.system, Flame) and imgui.is_item_hovered():
            imgui.set_item_tooltip(xform_summary(edits.xform_at(state.system, index)))

    def _commands(self) -> None:
        state, maps = self._state, self._session.maps
        is_final = state.selected >= len(state.system.maps)
        actions = {
            "Add": maps.add,
            "Copy": None if is_final else maps.copy,
            "Delete": maps.delete if is_final or len(state.system.maps) > 1 else None,
            "Final": maps.select_final,
            "Solo": maps.toggle_solo,
            "Hide": maps.toggle_hidden,
        }
        switches = {"Solo": state.is_solo, "Hide": state.selected in state.hidden}
        buttons(self._session, actions, _TIPS, [label for label, on in switches.items() if on])

    def _probability(
        self, index: int, label: str, label_width: float = widgets.LABEL_WIDTH
    ) -> None:
        def apply(probability: Fraction) -> None:
            # From the present system, passing through 1 would lose the others' proportions.
            edited = edits.with_probability(self._numbers.system_before, index, probability)
            self._state.set_system(edited, GESTURE)

        probability = self._state.system.probabilities[index]
        tip = "How often the map is taken. The other maps share the rest."
        self._numbers.lay_out(label, probability, SHARE, apply, tip, label_width=label_width)

    def _weight(self, index: int) -> None:
        """Lay out a flame's weight. As in other flame programs, it leaves the rest as they are."""
        state = self._state

        def apply(weight: Fraction) -> None:
            state.set_system(edits.with_xform(state.system, index, weight=weight), GESTURE)

        share, weight = state.system.probabilities[index], given_weights(state.system)[index]
        tip = f"How often the map is taken, beside the others: now {float(share):.1%} of the time."
        self._numbers.lay_out("Weight", weight, _WEIGHT, apply, tip)

    def _coloring(self, index: int) -> None:
        state = self._state
        xform = edits.xform_at(state.system, index)

        def apply(name: str, value: Fraction) -> None:
            state.set_system(edits.with_xform(state.system, index, **{name: float(value)}), GESTURE)

        for name, (label, tip) in _COLORING.items():
            self._numbers.lay_out(label, getattr(xform, name), SHARE, partial(apply, name), tip)
            if name == "color":
                (left, _), (right, bottom) = imgui.get_item_rect_min(), imgui.get_item_rect_max()
                palette = state.tone.plot_palette()
                widgets.draw_strip(palette, (left, bottom - em(0.2)), (right, bottom), 24)

    def _transform(self, index: int, part: Part) -> None:
        session, state, numbers = self._session, self._state, self._numbers
        self._coefficients(index, part)
        size, angle = edits.size_and_angle(edits.part_of(state.system, index, part))

        def apply(name: str, value: Fraction) -> None:
            before = edits.part_of(numbers.system_before, index, part)
            self._set(index, part, edits.resized(before, state.handle_box, **{name: value}))

        width = column_width(2)
        numbers.lay_out("size", size, _SIZE, partial(apply, "size"), "", width, 2)
        imgui.same_line()
        numbers.lay_out("angle", angle, DEGREES, partial(apply, "angle"), "", width, 2.7)
        flip = partial(session.maps.flip, part=part)
        actions = {"Flip x": partial(flip, False), "Flip y": partial(flip, True)}
        last = {"Handles": session.maps.toggle_post} if part == "post" else {}
        if part == "affine" and not isinstance(state.system, Flame):
            last = {"Balance": session.maps.balance}
        reset = {"Reset": partial(self._set, index, part, IDENTITY)}
        buttons(session, {**actions, **reset, **last}, _TIPS, ["Handles"] * state.edits_post)

    def _coefficients(self, index: int, part: Part) -> None:
        def apply(name: str, value: Fraction) -> None:
            affine = edits.part_of(self._state.system, index, part)
            numbers = {each: getattr(affine, each) for each in "abcdef"}
            self._set(index, part, AffineMap(**numbers | {name: value}))

        affine, width = edits.part_of(self._state.system, index, part), column_width(3)
        for row in _ROWS:
            for name in row:
                if name != row[0]:
                    imgui.same_line()
                tip = f"This is {name} in x' = ax + by + e, y' = cx + dy + f."
                value = getattr(affine, name)
                self._numbers.lay_out(name, value, FREE, partial(apply, name), tip, width, 0.8)

    def _set(self, index: int, part: Part, affine: AffineMap) -> None:
        self._state.set_system(edits.with_map(self._state.system, index, affine, part), GESTURE)

    def _xaos(self, index: int) -> None:
        state, count = self._state, len(self._state.system.maps)

        def apply(before: int, after: int, factor: Fraction) -> None:
            state.set_system(edits.with_xaos(state.system, before, after, float(factor)), GESTURE)

        width = column_width(2)
        for other in widgets.visible_rows(count, imgui.get_frame_height_with_spacing()):
            for word, before, after in (("to", index, other), ("from", other, index)):
                if word == "from":
                    imgui.same_line()
                factor = xaos_row(edits.xform_at(state.system, before).xaos, count)[after]
                tip = f"A factor on the chance that map {after + 1} follows map {before + 1}."
                setter = partial(apply, before, after)
                self._numbers.lay_out(f"{word} {other + 1}", factor, _XAOS, setter, tip, width, 3.7)

    def _all_maps(self) -> None:
        height = 3 * imgui.get_frame_height_with_spacing() + em(0.35)
        for index in widgets.visible_rows(len(self._state.system.maps), height):
            with widgets.scope(str(index)):
                self._chip(index, column_width(3))
                imgui.same_line()
                self._probability(index, "p", 0.8)
                self._coefficients(index, "affine")
