"""Threads, processes and signals, for work that must not block the window."""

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


def run_in_thread(function: Callable[[], Result]) -> "Future[Result]":
    """Call `function` in a daemon thread, and return its future.

    An executor's thread would delay the program's exit.
    """
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(function())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def start_process(target: Callable[..., None], *arguments: Any) -> BaseProcess:
    """Start a process that ignores Ctrl-C, and return it.

    A terminal sends Ctrl-C to every process in the group, but only the window must act on it.
    """
    process = PROCESSES.Process(target=target, args=arguments, daemon=True)
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        process.start()
    finally:
        signal.signal(signal.SIGINT, handler)
    return process


def lower_priority(niceness: int) -> None:
    """Lower this process's priority, so that the window stays responsive, and ignore Ctrl-C.

    Windows disregards `niceness`, and always uses its below-normal class.
    """
    import psutil

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(psutil.Error):
        this = psutil.Process()
        this.nice(
            getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", None) or min(this.nice() + niceness, 19)
        )


@contextmanager
def interrupts_handled(handler: Callable[[int, Any], None]) -> Iterator[None]:
    """Send SIGINT, SIGTERM and SIGHUP to `handler` within the block.

    A signal that the program was started to ignore stays ignored.
    """
    numbers = [getattr(signal, name) for name in _INTERRUPTS if hasattr(signal, name)]
    handled = [number for number in numbers if signal.getsignal(number) != signal.SIG_IGN]
    before = {number: signal.signal(number, handler) for number in handled}
    try:
        yield
    finally:
        for number, earlier in before.items():
            signal.signal(number, earlier)
