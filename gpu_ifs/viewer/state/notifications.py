"""The notices and dialogs that the window shows, as data."""

import os
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from gpu_ifs.errors import InputError, MachineError, message_lines

_MAX_NOTICES = 4
_NOTICE_SECONDS, _ERROR_SECONDS = 5.0, 15.0


@dataclass(frozen=True)
class Notice:
    """A message that is shown over the picture until `expires_at`, by `time.monotonic`."""

    text: str
    is_error: bool
    expires_at: float


@dataclass(frozen=True)
class Choice:
    """A button of a dialog, with the key that also presses it."""

    label: str
    key: str
    action: Callable[[], None]


@dataclass(eq=False)
class Dialog:
    """A modal question, with text fields by label and buttons. It can always be cancelled.

    `describe` returns a line about what the fields' values would do. `error` says why the last
    choice failed. A field may have a list of `suggestions`, and `switches` are check boxes.
    """

    text: str
    choices: Sequence[Choice]
    fields: dict[str, str] = field(default_factory=dict)
    describe: Callable[[], str] = lambda: ""
    error: str = ""
    suggestions: Mapping[str, Sequence[str]] = field(default_factory=dict)
    switches: dict[str, bool] = field(default_factory=dict)
    on_edit: Callable[[str], None] = lambda label: None  # It may change the other fields.

    def edit(self, label: str, text: str) -> None:
        self.fields[label], self.error = text, ""
        self.on_edit(label)

    def intercept(self) -> bool:
        """Deal with a choice in a way that leaves the dialog open, or else return False."""
        return False


class Notifications:
    """The current notices, and the dialog if one is open."""

    def __init__(self, log: Callable[[str], None]) -> None:
        """`log` receives the messages that are worth keeping after their notices expire."""
        self.log = log
        self._notices: deque[Notice] = deque(maxlen=_MAX_NOTICES)
        self.dialog: Dialog | None = None

    def show(self, text: str) -> None:
        self._post(Notice(text, False, time.monotonic() + _NOTICE_SECONDS))

    def show_and_log(self, text: str) -> None:
        self.show(text)
        self.log(text)

    def show_error(self, text: str, kind: str = "error") -> None:
        """Show an error, and log it. A driver's log below its first line is only logged."""
        self._post(Notice(message_lines(text)[0], True, time.monotonic() + _ERROR_SECONDS))
        self.log(f"{kind}: {text}")

    def clear(self) -> None:
        self._notices.clear()

    def clear_errors(self) -> None:
        self._keep(lambda notice: not notice.is_error)

    def notices(self) -> list[Notice]:
        """Return the notices that have not expired."""
        return [notice for notice in self._notices.copy() if notice.expires_at > time.monotonic()]

    @contextmanager
    def showing_errors(self) -> Iterator[None]:
        """Show an InputError or MachineError from the block as a notice, and carry on."""
        try:
            yield
        except (InputError, MachineError) as error:
            self.show_error(str(error))

    def answer(self, choice: Choice | None) -> None:
        """Close the dialog and run `choice`, or cancel it if that is None.

        If the choice fails, the dialog stays open with its text, and shows the error.
        """
        if self.dialog and choice and self.dialog.intercept():
            return
        dialog, self.dialog = self.dialog, None
        if dialog and choice:
            try:
                choice.action()
            except (InputError, MachineError) as error:
                self.dialog, dialog.error = dialog, str(error)

    def confirm_overwrite(self, path: str, write: Callable[[], None], entries: int = 1) -> None:
        """Call `write`, but ask first if `path` exists. `entries` is how many that file holds."""
        if os.path.isfile(path):  # noqa: PTH113 - Path's raises for a name that is too long.
            contents = f"its {entries} entries" if entries > 1 else "its contents"
            text = f"{path} already exists. If you replace it, {contents} will be lost."
            self.dialog = Dialog(text, [Choice("Replace", "r", write)])
        else:
            write()

    def _post(self, notice: Notice) -> None:
        self._keep(lambda other: other.text != notice.text)
        self._notices.append(notice)

    def _keep(self, predicate: Callable[[Notice], bool]) -> None:
        self._notices = deque(filter(predicate, self._notices.copy()), _MAX_NOTICES)
