"""Undo and redo."""

from collections import deque
from typing import Generic, TypeVar

Value = TypeVar("Value")

_MAX_STEPS = 1000


class History(Generic[Value]):
    """An undo stack of immutable values. `present` is the current one."""

    def __init__(self, present: Value) -> None:
        self.present = present
        self._past: deque[Value] = deque(maxlen=_MAX_STEPS)
        self._future: list[Value] = []
        self._gesture: object = None

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def change(self, value: Value, gesture: object = None) -> None:
        """Make `value` the present one.

        Consecutive changes with the same `gesture`, such as those of one drag, are one undo step.
        """
        if value == self.present:
            return
        if gesture is None or gesture != self._gesture:
            self._past.append(self.present)
        self.present, self._gesture = value, gesture
        self._future.clear()

    def end_gesture(self, gesture: object = None) -> None:
        """End the gesture under way, or if `gesture` is given, end only that one.

        A gesture that ends where it began leaves no undo step.
        """
        if gesture not in (None, self._gesture):
            return
        if self._gesture is not None and self._past[-1] == self.present:
            self._past.pop()
        self._gesture = None

    def cancel_gesture(self, gesture: object) -> None:
        """Go back to before this gesture, if it is under way."""
        if self._gesture == gesture:
            self.present, self._gesture = self._past.pop(), None

    def undo(self) -> None:
        self.end_gesture()
        if self._past:
            self._future.append(self.present)
            self.present = self._past.pop()

    def redo(self) -> None:
        if self._future:
            self._past.append(self.present)
            self.present = self._future.pop()
