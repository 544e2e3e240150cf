"""The selected map's variations, and the list from which more are chosen."""

from contextlib import suppress
from fractions import Fraction
from functools import partial

from slimgui import imgui

from gpu_ifs.errors import InputError
from gpu_ifs.viewer.state import variation_edits
from gpu_ifs.viewer.state.session import Session
from gpu_ifs.viewer.ui.number_fields import GESTURE, NumberFields, Scale
from gpu_ifs.viewer.ui.search_list import SearchList
from gpu_ifs.viewer.ui.widgets import buttons, elided, em, room

_NAME_WIDTH = 8.5  # In ems.
_WEIGHT = Scale(-0.5, 0.5, is_open=True, skips_zero=True)
_COUNT = Scale(-6, 6, is_open=True, is_whole=True)


def lay_out_variations(session: Session, numbers: NumberFields) -> None:
    maps = session.maps

    def apply(name: str, value: Fraction) -> None:
        maps.set_variations({**maps.variations, name: float(value)}, GESTURE)

    for row in variation_edits.rows_of(maps.variations):
        imgui.push_id(row.name)
        width = round(em(_NAME_WIDTH)) - imgui.get_style().item_spacing[0]
        if imgui.button(elided(row.name, width - em(0.6)), (width, 0)):
            maps.choose_variation(row.name)
        imgui.set_item_tooltip(f"{row.summary}\nClick to swap it for another.")
        imgui.same_line()
        weight = partial(apply, row.name)
        numbers.lay_out("weight", row.weight, _WEIGHT, weight, "", room() - em(1.8), 3.1)
        imgui.same_line()
        if imgui.button("x", (room(), 0)):
            maps.set_variations(variation_edits.without(maps.variations, row.name))
        imgui.set_item_tooltip("Remove this variation.")
        imgui.indent(em(1))
        for each in row.parameters:
            reach = max(abs(each.usual), 1.0)
            scale = _COUNT if each.is_a_count else Scale(-reach, reach, is_open=True)
            setter, label_width = partial(apply, each.name), _NAME_WIDTH - 1
            numbers.lay_out(each.label, each.value, scale, setter, each.name, 0, label_width)
        imgui.unindent(em(1))
        imgui.pop_id()
    buttons(session, {"Add a variation": maps.choose_variation})


class VariationList:
    """The catalogue as a list. Each variation that an arrow key reaches is tried at once."""

    def __init__(self, session: Session) -> None:
        self._session, self._maps = session, session.maps
        self._list: SearchList[str] = SearchList("variations", describe=variation_edits.summary_of)
        self._was_open = False

    def lay_out(self) -> None:
        maps, found = self._maps, self._list
        if maps.replaced_variation is not None and not self._was_open:
            names, old = variation_edits.search(""), maps.replaced_variation
            found.open(names.index(old) if old in names else 0, top=em(8))
        is_open = found.is_open
        pick = found.lay_out(variation_edits.search(found.search)) if is_open else None
        if pick and pick.is_final:
            with self._session.notifications.showing_errors():
                maps.take_variation(pick.item, GESTURE)
        elif pick:
            with suppress(InputError):  # The arrows pass over one that the map has already.
                maps.take_variation(pick.item, GESTURE)
        elif is_open and found.was_cancelled:
            self._session.state.history.cancel_gesture(GESTURE)
        self._was_open = found.is_open
        if not self._was_open:
            maps.replaced_variation = None
