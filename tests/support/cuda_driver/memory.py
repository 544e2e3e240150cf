"""The mocked driver's allocations. A device's memory is the host's, between two guards."""

import mmap

import numpy as np

from support.cuda_driver.errors import DriverError, Status, require
from support.cuda_host.stand_in import GUARD_BYTES, POISON

PINNED = -1  # Stands for a device's number in pinned host memory.


class Allocation:
    """Memory whose pages cost nothing until they are touched."""

    def __init__(self, size, device):
        self.size, self.device = size, device
        self._bytes = np.frombuffer(mmap.mmap(-1, size + 2 * GUARD_BYTES), np.uint8)
        self._guards = self._bytes[:GUARD_BYTES], self._bytes[-GUARD_BYTES:]
        self.start = self._bytes.ctypes.data + GUARD_BYTES
        for guard in self._guards:
            guard.fill(POISON)

    def poison(self):
        self._bytes.fill(POISON)

    def check_guards(self):
        is_intact = all((guard == POISON).all() for guard in self._guards)
        require(is_intact, "a kernel wrote outside an allocation", Status.ILLEGAL_ADDRESS)


class Memory:
    """All allocations, in one address space."""

    def __init__(self):
        self._allocations = {}

    def allocate(self, size, device):
        allocation = Allocation(size, device)
        self._allocations[allocation.start] = allocation
        return allocation

    def free(self, address):
        require(address in self._allocations, "no allocation starts at this address")
        return self._allocations.pop(address)

    def used(self, device):
        return sum(each.size for each in self._allocations.values() if each.device == device)

    def find(self, address, size=1):
        """Return the allocation that holds these bytes, or None for pageable host memory."""
        for each in self._allocations.values():
            if -GUARD_BYTES <= address - each.start < each.size + GUARD_BYTES:
                is_inside = 0 <= address - each.start <= each.size - size
                require(is_inside, f"{size} bytes leave their allocation of {each.size}")
                return each
        return None

    def on_device(self, address, size, device):
        """Return the allocation that holds these bytes, which this device must be able to reach."""
        found = self.find(address, size)
        if found is None or found.device not in (device, PINNED):
            raise DriverError(Status.ILLEGAL_ADDRESS, f"this is not memory of device {device}")
        return found
