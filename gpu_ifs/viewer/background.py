"""Work that must not hold up the window: in a thread if it is brief, or else in a process."""

import multiprocessing
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from multiprocessing.process import BaseProcess
from typing import Any, TypeVar

Result = TypeVar("Result")

# A fork would inherit the window's driver and threads.
PROCESSES = multiprocessing.get_context("spawn")
_INTERRUPTS = ("SIGINT", "SIGTERM", "SIGHUP")


def in_background(work: Callable[[], Result]) -> "Future[Result]":
    """Unlike an executor's thread, this one does not delay the program's end."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def started_process(target: Callable[..., None], *arguments: Any) -> BaseProcess:
    """It starts deaf to Ctrl-C, which a terminal sends to all, and is the window's to handle."""
    process = PROCESSES.Process(target=target, args=arguments, daemon=True)
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        process.start()
    finally:
        signal.signal(signal.SIGINT, handler)
    return process


def give_way(niceness: int) -> None:
    """Lets the window go before a process that fills every core. Windows ignores the amount."""
    import psutil

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(psutil.Error):
        this = psutil.Process()
        this.nice(
            getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", None) or min(this.nice() + niceness, 19)
        )


@contextmanager
def interrupts_handled(handler: Callable[[int, Any], None]) -> Iterator[None]:
    """Ctrl-C and requests to end, but for any that the program was started deaf to."""
    numbers = [getattr(signal, name) for name in _INTERRUPTS if hasattr(signal, name)]
    heeded = [number for number in numbers if signal.getsignal(number) != signal.SIG_IGN]
    before = {number: signal.signal(number, handler) for number in heeded}
    try:
        yield
    finally:
        for number, earlier in before.items():
            signal.signal(number, earlier)
