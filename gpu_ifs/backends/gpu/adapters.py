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


class Adapter(NamedTuple):
    """A GPU, as one API lists it."""

    ordinal: int  # The API's own number for it.
    name: str
    is_discrete: bool


def looks_discrete(name: str) -> bool:
    """Return whether this is the name of a card with its own memory."""
    words = plain_name(name)
    return bool(_DISCRETE.search(words)) and not _INTEGRATED.search(words)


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
