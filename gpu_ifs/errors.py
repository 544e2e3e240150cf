"""The exceptions and the one warning that gpu-ifs raises, and helpers for their messages."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

Failure = TypeVar("Failure", bound=Exception)


class InputError(ValueError):
    """A file, system or option cannot be used. The command line exits with status 2."""

    def __init__(self, message: str = "") -> None:
        super().__init__(printable(message))


class MachineError(RuntimeError):
    """A device, the disk or the memory failed. The command line exits with status 1."""

    def __reduce__(self) -> tuple[object, ...]:
        # A subclass may take other arguments, and a pool hangs on an error that it cannot unpickle.
        return _unpickled, (type(self), self.args), vars(self)


class DeviceError(MachineError):
    """An open GPU was lost, ran out of memory or refused a kernel. Another back end may work."""


class CompileError(DeviceError):
    """A driver refused a kernel. The driver's whole log follows the message's first line."""

    def __init__(self, device: str, kernel: str, cause: BaseException) -> None:
        super().__init__(f"{device} cannot compile the {kernel} kernel\n{whole_log(cause)}")


class GpuIfsWarning(UserWarning):
    """The work went ahead, but perhaps not as the user meant."""


def _unpickled(kind: type[MachineError], args: tuple[object, ...]) -> MachineError:
    return kind.__new__(kind, *args)


def warn(message: str) -> None:
    """Issue a GpuIfsWarning."""
    warnings.warn(printable(message), GpuIfsWarning, stacklevel=2)


def warn_of(error: BaseException, preface: str = "") -> None:
    """Issue an error or a warning as a GpuIfsWarning, with any log below its first line."""
    warnings.warn("\n".join(message_lines(f"{preface}{error}")), GpuIfsWarning, stacklevel=2)


def message_lines(message: str) -> list[str]:
    """Return a message as printable lines. Only a log, which is indented, starts new ones."""
    first, *log = map(printable, message.split("\n  "))
    return [first, *(f"  {line}" for line in log)]


@contextmanager
def located(where: str) -> Iterator[None]:
    """Put `where`, such as a path and a line, in front of any InputError from the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}" if where else str(error)) from None


def quoted(text: object, limit: int = 60) -> str:
    """Return a user's text for a message: in quotes, shortened, and with control codes escaped."""
    try:
        return repr(shortened(str(text), limit))
    except (ValueError, RecursionError):  # Python will not spell out a huge int or a deep list.
        return f"a huge {type(text).__name__}"


def quoted_list(names: Sequence[str], most: int = 8, limit: int = 60) -> str:
    """Return the first `most` names, each as `quoted` gives it, and how many more there are."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(quoted(name, limit) for name in names[:most]) + more


def shortened(text: str, limit: int = 60) -> str:
    """Return the text, cut to `limit` characters with "..." if it is longer."""
    return text if len(text) <= limit else text[: limit - 3] + "..."


def check_count(count: int, limit: int, what: str) -> None:
    """Raise InputError if the count is over the limit. `what` is a plural, such as "rows"."""
    if count > limit:
        raise InputError(f"there are more {what} than the limit of {limit:,}")


def printable(text: str) -> str:
    """Return the text with control codes escaped, as they must not reach a terminal or window."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)


def first_line(error: BaseException) -> str:
    """Return the first line of another library's error that has words, or else its type's name."""
    lines = (line.strip() for line in str(error).splitlines())
    return next((line for line in lines if any(map(str.isalpha, line))), type(error).__name__)


def whole_log(error: BaseException) -> str:
    """Return all the lines of a compiler's error that are not blank, indented and printable."""
    lines = [line.expandtabs().rstrip() for line in str(error).splitlines() if line.strip()]
    return "\n".join(f"  {printable(line)}" for line in lines or [type(error).__name__])


def with_log(error: Failure, cause: BaseException) -> Failure:
    """Return the error, with all that its cause says below its message if that is several lines."""
    if "\n" in (log := whole_log(cause)):
        error.args = (f"{error}\n{log}",)
    return error


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return "; did you mean ...?" to end a message with, or "" if no known word is close."""
    import difflib

    by_lower = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower()[:100], by_lower, n=1)
    return f"; did you mean {quoted(by_lower[close[0]])}?" if close else ""
