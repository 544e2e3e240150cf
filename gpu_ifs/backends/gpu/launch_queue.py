"""Keeps a GPU busy: the host waits for a launch only once the next one is queued behind it.

Each launch is timed on the device, and later ones are sized by that. So they stay far below a
driver's watchdog, and Ctrl-C or the window waits for about two of them.
"""

import math
import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from gpu_ifs.backends.gpu.device import Device, Timer

_GROWTH = 8  # A launch is at most this many times as large as one that has been timed.
_ENOUGH_BEHIND = 0.5  # The host waits for a launch when this share of a full one is behind it.
_MAX_QUEUED = 16
_SHORTEST_WAIT = 2e-4  # Seconds. After a shorter one, the launch had probably ended already.


class Pace:
    """How long one kind of work takes on the device. The caller chooses the unit of work."""

    def __init__(self, first_limit: int, most: float = math.inf) -> None:
        self._trusted, self._most = first_limit, most
        self.seconds_per_unit = 0.0  # It is 0 until a launch has been timed.

    def limit(self, seconds: float) -> int:
        """Return the most work for a launch that should take so many seconds."""
        affordable = seconds / self.seconds_per_unit if self.seconds_per_unit else math.inf
        return max(int(min(self._trusted, affordable, self._most)), 1)

    def record(self, work: int, seconds: float, wanted_seconds: float) -> None:
        # A small, quick launch leaves the device part empty, so it is no reason to slow down.
        is_full = 2 * work >= self.limit(wanted_seconds) or 2 * seconds >= wanted_seconds
        if is_full or not 0 < self.seconds_per_unit < seconds / work:
            self.seconds_per_unit = seconds / work
        self._trusted = max(self._trusted, _GROWTH * work)


class Launch(NamedTuple):
    """A launch that the device may not have finished."""

    number: int
    timer: Timer
    queued_at: float
    pace: Pace
    work: int
    wanted_seconds: float
    fullness: float  # Its share of the pace's limit.


class LaunchQueue:
    """The timed launches of one device that have not been waited for."""

    def __init__(self, device: Device, clock: Callable[[], float] = time.perf_counter) -> None:
        self._device, self._clock = device, clock
        self._queued: deque[Launch] = deque()
        self._count, self._busy_until = 0, -math.inf

    def submit(
        self, launch: Callable[[], None], pace: Pace, work: int, wanted_seconds: float
    ) -> int:
        """Call `launch`, wait for earlier ones if enough is queued, and return its number.

        A launch with 0 work is one whose time says nothing about its pace.
        """
        now, timer = self._clock(), self._device.start_timer()
        try:
            launch()
        finally:
            self._device.stop_timer(timer)
        self._count += 1
        fullness = work / pace.limit(wanted_seconds)
        self._queued.append(Launch(self._count, timer, now, pace, work, wanted_seconds, fullness))
        self._busy_until = max(self._busy_until, now) + work * pace.seconds_per_unit
        while self._has_enough_behind_oldest():
            self._retire_oldest()
        return self._count

    def finish(self) -> None:
        """Wait for all that the device has been given, timed or not."""
        self.wait(self.submit(lambda: None, Pace(1), 0, 1.0))

    def wait(self, number: int) -> None:
        """Wait for the launches up to this number."""
        while self._queued and self._queued[0].number <= number:
            self._retire_oldest()

    def queued_seconds(self) -> float:
        return max(self._busy_until - self._clock(), 0.0) if self._queued else 0.0

    def _has_enough_behind_oldest(self) -> bool:
        behind = sum(each.fullness for each in self._queued) - self._queued[0].fullness
        return behind >= _ENOUGH_BEHIND or len(self._queued) > _MAX_QUEUED

    def _retire_oldest(self) -> None:
        launch, started = self._queued.popleft(), self._clock()
        seconds, now = self._device.wait(launch.timer), self._clock()
        if launch.work:
            # The host's clock stands in for a timer that does not work.
            seconds = seconds if seconds > 0 else max(now - launch.queued_at, 1e-6)
            launch.pace.record(launch.work, seconds, launch.wanted_seconds)
        left = now + sum(each.work * each.pace.seconds_per_unit for each in self._queued)
        self._busy_until = left if now - started > _SHORTEST_WAIT else min(left, self._busy_until)
