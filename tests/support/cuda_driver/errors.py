"""The errors of the mocked driver. CUDA's runtime and its driver give them the same numbers."""

from enum import IntEnum


class Status(IntEnum):
    """What a call returns."""

    SUCCESS = 0
    INVALID_VALUE = 1
    OUT_OF_MEMORY = 2
    INVALID_DEVICE = 101
    INVALID_HANDLE = 400
    NOT_FOUND = 500
    NOT_READY = 600
    ILLEGAL_ADDRESS = 700
    LAUNCH_FAILED = 719
    NOT_SUPPORTED = 801
    UNKNOWN = 999


class DriverError(Exception):
    """Ends a call with a status. CuPy gets the message when it asks what the status means."""

    def __init__(self, status, message):
        super().__init__(message)
        self.status = status


def require(condition, message, status=Status.INVALID_VALUE):
    if not condition:
        raise DriverError(status, message)
