"""The commands that change the maps. Each shows the editor, so that its effect can be seen."""

from gpu_ifs.errors import InputError
from gpu_ifs.model.flame import Flame
from gpu_ifs.model.system import System
from gpu_ifs.viewer.state import edits, variation_edits
from gpu_ifs.viewer.state.pointer import Pointer
from gpu_ifs.viewer.state.view_state import ViewState


class MapEditor:
    """Adds, changes and hides maps."""

    def __init__(self, state: ViewState, pointer: Pointer) -> None:
        self._state, self._pointer = state, pointer
        # While a variation is being chosen, this names the one to replace, or is "" to add one.
        self.replaced_variation: str | None = None

    def show(self) -> None:
        state = self._state
        self._check_is_2d()
        if not state.is_editing:
            state.is_editing = True
            self._make_room()

    def toggle(self) -> None:
        if self._state.is_editing:
            self._state.is_editing = False
        else:
            self.show()

    def toggle_polygon(self) -> None:
        self._check_is_2d()
        self._state.shows_polygon = not self._state.shows_polygon
        if self._state.shows_polygon:
            self._make_room()

    def select_next(self, by: int) -> None:
        """Select the map `by` places on. If the editor is hidden, only show it."""
        self._state.select(self._state.selected + by * self._state.is_editing)
        self.show()

    def add(self) -> None:
        self.show()
        state = self._state
        self._renumber(edits.added(state.system, state.handle_box), len(state.system.maps))

    def copy(self) -> None:
        self.show()
        state = self._state
        copied = edits.copied(state.system, state.selected, state.handle_box)
        self._renumber(copied, len(state.system.maps))

    def delete(self) -> None:
        self.show()
        state = self._state
        self._renumber(edits.deleted(state.system, state.selected))

    def select_final(self) -> None:
        """Select the final transform, which is added if there is none."""
        self.show()
        state = self._state
        if edits.map_count(state.system) == len(state.system.maps):
            state.set_system(edits.with_final(state.system))
        state.select(len(state.system.maps))

    def flip(self, upside_down: bool, part: edits.Part | None = None) -> None:
        self.show()
        state = self._state
        box, part = state.handle_box, part or state.handled_part
        state.set_system(edits.flipped(state.system, state.selected, box, upside_down, part))

    def balance(self) -> None:
        self.show()
        self._state.set_system(edits.balanced(self._state.system))

    def toggle_post(self) -> None:
        self.show()
        self._state.edits_post = not self._state.edits_post

    def toggle_solo(self) -> None:
        self._check_can_hide()
        self._state.is_solo = not self._state.is_solo

    def toggle_hidden(self) -> None:
        self._check_can_hide()
        self._state.hidden ^= {self._state.selected}

    def choose_variation(self, replaced: str = "") -> None:
        """Open the list of variations, to add one or to replace the one that is named."""
        self.show()
        self.replaced_variation = replaced

    def swap_first_variation(self) -> None:
        rows = variation_edits.rows_of(self.variations)
        self.choose_variation(rows[0].name if rows else "")

    def take_variation(self, name: str, gesture: object = None) -> None:
        """Add a variation, or swap it in. The next one that is taken replaces it in turn."""
        if (old := self.replaced_variation) and old in self.variations:
            self.set_variations(variation_edits.with_swapped(self.variations, old, name), gesture)
        else:
            self.set_variations(variation_edits.with_added(self.variations, name), gesture)
        self.replaced_variation = name

    def set_variations(self, settings: variation_edits.Settings, gesture: object = None) -> None:
        state = self._state
        edited = edits.with_xform(state.system, state.selected, variations=settings)
        state.set_system(edited, gesture)

    @property
    def variations(self) -> variation_edits.Settings:
        return edits.xform_at(self._state.system, self._state.selected).variations

    def _renumber(self, system: System, select: int | None = None) -> None:
        """Take a system with more or fewer maps. Those whose numbers may shift are shown."""
        self._state.set_system(system)
        self._state.hidden = frozenset(at for at in self._state.hidden if at < (select or 0))
        if select is not None:
            self._state.select(select)

    def _make_room(self) -> None:
        """Fit the view beside the panel, as the default one leaves no room for handles."""
        if self._state.is_default_view:
            self._state.move_camera(self._state.fitted(self._pointer.panel_width))

    def _check_can_hide(self) -> None:
        self.show()
        if not isinstance(self._state.system, Flame):
            edits.as_flame(self._state.system)  # This refuses more maps than a flame can have.

    def _check_is_2d(self) -> None:
        if self._state.is_3d:
            raise InputError(
                "a 3D system can only be edited in its file, which is reloaded when you save it"
            )
