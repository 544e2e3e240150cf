"""The mocked driver's streams and events."""

import time
from collections import deque


class Stream:
    """A queue of work on one device."""

    def __init__(self, device):
        self.device = device
        self._pending = deque()
        self.queued = 0  # How many pieces of work it has ever been given.

    @property
    def done(self):
        return self.queued - len(self._pending)

    def put(self, work):
        self._pending.append(work)
        self.queued += 1

    def run_to(self, count):
        while self.done < count:
            self._pending.popleft()()

    def finish(self):
        self.run_to(self.queued)

    def poll(self, count):
        """Return whether this much is done, and do a little more, so that a polling loop ends."""
        was_done = self.done >= count
        self.run_to(min(count, self.done + 1))
        return was_done


class Event:
    """A place in a stream, and the time at which the stream passed it."""

    def __init__(self, device, is_timed):
        self.device, self.is_timed = device, is_timed
        self.stream, self.place = Stream(device), 0
        self.seconds = None

    def record(self, stream):
        def stamp():
            if (self.stream, self.place) == (stream, stream.done):
                self.seconds = time.perf_counter()

        stream.put(stamp)
        self.stream, self.place, self.seconds = stream, stream.queued, None
