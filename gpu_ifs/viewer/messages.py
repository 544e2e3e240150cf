"""What the window tells its user, and what it asks."""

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
class Question:
    """It can always be cancelled. `describe` says what the fields' present values would do."""

    text: str
    choices: Sequence[Choice]
    fields: dict[str, str] = field(default_factory=dict)
    describe: Callable[[], str] = lambda: ""
    fault: str = ""


class Messages:
    def __init__(self, log: Callable[[str], None]) -> None:
        """`log` gets what is worth having after it has left the window."""
        self._log = log
        self._notices: deque[Notice] = deque(maxlen=_MOST_NOTICES)
        self.question: Question | None = None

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
        question, self.question = self.question, None
        if question and choice:
            try:
                choice.act()
            except (InputError, MachineError) as error:
                self.question, question.fault = question, str(error)

    def _post(self, notice: Notice) -> None:
        self._keep(lambda other: other.text != notice.text)
        self._notices.append(notice)

    def _keep(self, wanted: Callable[[Notice], bool]) -> None:
        self._notices = deque(filter(wanted, self._notices.copy()), _MOST_NOTICES)
