"""Prints an error or a warning that may carry a driver's log."""

from gpu_ifs.cli.output import say
from gpu_ifs.errors import message_lines


def say_with_log(message: str) -> None:
    """Print a message on one line of standard error, and each line of its log below."""
    for line in message_lines(message):
        say(line)
