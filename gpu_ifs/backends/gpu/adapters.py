"""A GPU as one API lists it, and what its name tells about it."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from gpu_ifs.backends.gpu import probe

# OpenGL has no query for this, so it is read from the name. Mesa adds the chip's code name.
_DISCRETE = re.compile(
    r"nvidia|geforce|quadro|tesla|^nv[0-9a-f]{2,3}\b"
    r"|radeon (rx|pro|r9|vii|ai)\b|firepro|instinct|navi ?\d|polaris|gfx1(10[012]|20\d)\b"
    r"|arc (pro )?[ab]\d|\b(dg[12]|bmg)\b"
)
_INTEGRATED = re.compile(r"tegra|vega \d\d? graphics")
# These entry-level and old cards may lose to a recent processor.
_MODEST = re.compile(
    r"\b(gt|mx|nvs) ?\d{3}|\b[6-9][1-4]0mx?\b|gtx [4-7]\d\d|quadro [kmp]?\d{3}m?\b|\bt[4-6]\d0\b"
    r"|^nv[0-9a-f]|rx [45][3-5]0\b|rx 6[34]00|firepro|\bdg1\b|arc a3"
)


class Adapter(NamedTuple):
    """A GPU, as one API lists it."""

    ordinal: int  # The API's own number for it.
    name: str
    is_discrete: bool


def looks_discrete(name: str) -> bool:
    """Return whether this is the name of a card with its own memory."""
    words = plain_name(name)
    return bool(_DISCRETE.search(words)) and not _INTEGRATED.search(words)


def is_plainly_fast(adapter: Adapter) -> bool:
    """Return whether a GPU is of a kind that need not be timed against the CPU."""
    return adapter.is_discrete and not _MODEST.search(plain_name(adapter.name))


def plain_name(name: str) -> str:
    """Return a name in lower case, without trade marks."""
    return " ".join(re.sub(r"\((r|tm)\)", " ", name.lower()).split())


def preferred(adapters: Iterable[Adapter]) -> Adapter:
    """Return the first discrete GPU, without looking further, or else the first hardware."""
    others = []
    for adapter in adapters:
        if adapter.is_discrete:
            return adapter
        others.append(adapter)
    return min(others, key=lambda adapter: probe.is_software(adapter.name))
