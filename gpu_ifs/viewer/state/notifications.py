"""What the window tells its user, and what it asks."""

import os
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from gpu_ifs.errors import InputError, MachineError

_MOST_NOTICES = 4
_NOTICE_SECONDS, _FAULT_SECONDS = 5.0, 15.0


@dataclass(frozen=True)
class Notice:
    text: str
    is_fault: bool
    until: float


@dataclass(frozen=True)
class Choice:
    label: str
    key: str
    act: Callable[[], None]


@dataclass
class Dialog:
    """It can always be cancelled. `describe` says what the fields' present values would do."""

    text: str
    choices: Sequence[Choice]
    fields: dict[str, str] = field(default_factory=dict)
    describe: Callable[[], str] = lambda: ""
    fault: str = ""


class Notifications:
    def __init__(self, log: Callable[[str], None]) -> None:
        """`log` gets what is worth having after it has left the window."""
        self._log = log
        self._notices: deque[Notice] = deque(maxlen=_MOST_NOTICES)
        self.dialog: Dialog | None = None

    def say(self, text: str) -> None:
        self._post(Notice(text, False, time.monotonic() + _NOTICE_SECONDS))

    def record(self, text: str) -> None:
        self.say(text)
        self._log(text)

    def complain(self, text: str, kind: str = "error") -> None:
        self._post(Notice(text, True, time.monotonic() + _FAULT_SECONDS))
        self._log(f"{kind}: {text}")

    def clear_faults(self) -> None:
        self._keep(lambda notice: not notice.is_fault)

    def notices(self) -> list[Notice]:
        return [notice for notice in self._notices.copy() if notice.until > time.monotonic()]

    @contextmanager
    def reported(self) -> Iterator[None]:
        """A fault in the block is shown, and the window carries on."""
        try:
            yield
        except (InputError, MachineError) as error:
            self.complain(str(error))

    def answer(self, choice: Choice | None) -> None:
        """A choice that fails leaves the question open, with all that was typed and the cause."""
        dialog, self.dialog = self.dialog, None
        if dialog and choice:
            try:
                choice.act()
            except (InputError, MachineError) as error:
                self.dialog, dialog.fault = dialog, str(error)

    def confirm_overwrite(self, path: str, write: Callable[[], None], entries: int = 1) -> None:
        if os.path.isfile(path):  # noqa: PTH113 - Path's raises for a name that is too long.
            held = f"Its {entries} entries" if entries > 1 else "All that it holds"
            text = f"{path} exists already. {held} would be lost."
            self.dialog = Dialog(text, [Choice("Replace", "r", write)])
        else:
            write()

    def _post(self, notice: Notice) -> None:
        self._keep(lambda other: other.text != notice.text)
        self._notices.append(notice)

    def _keep(self, wanted: Callable[[Notice], bool]) -> None:
        self._notices = deque(filter(wanted, self._notices.copy()), _MOST_NOTICES)
