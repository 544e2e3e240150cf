"""Lists and edits the variations of one xform, and searches the catalogue for more."""

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from gpu_ifs.errors import InputError
from gpu_ifs.model.catalogue import Key, Phase, find_key, named_phase, variation_specs

Settings = Mapping[str, float]

# The catalogue has no types, but parameters with these names count things.
_COUNTS = re.compile(r"power$|sides$|blades$|petals$|waves$|_n$|_num$|count$|type$|seed$")
# At their defaults, these variations would do just what linear does.
_STARTING_VALUES = {"julian_power": 3.0, "juliascope_power": 3.0}


class Parameter(NamedTuple):
    """One parameter of a variation: its name in the xform, a short label, its value and default."""

    name: str
    label: str
    value: float
    usual: float

    @property
    def is_a_count(self) -> bool:
        return bool(_COUNTS.search(self.name)) and self.value == round(self.value)


class Row(NamedTuple):
    """One variation of an xform."""

    name: str
    weight: float
    parameters: list[Parameter]
    summary: str


def rows_of(settings: Settings) -> list[Row]:
    """Return the variations in their order. One whose weight is 0 is listed too."""
    keys = ((name, _key(name)) for name in settings)
    return [
        Row(name, settings[name], _parameters(key, settings), key.spec.summary)
        for name, key in keys
        if key.parameter is None
    ]


def with_added(settings: Settings, name: str) -> Settings:
    """Return the settings with one more variation. In a sum, it starts at half strength."""
    if settings.get(name):
        raise InputError(f"this map has {name} already")
    is_summed = named_phase(_key(name)) is Phase.MAIN and any(
        row.weight and named_phase(_key(row.name)) is Phase.MAIN for row in rows_of(settings)
    )
    return {**settings, **_fresh(name, 0.5 if is_summed else 1.0)}


def with_swapped(settings: Settings, old: str, new: str) -> Settings:
    """Return the settings with another variation in the place of `old`, at the same weight."""
    if new == old:
        return settings
    if settings.get(new):
        raise InputError(f"this map has {new} already")
    swapped: dict[str, float] = {}
    for name, value in without(settings, new).items():
        if name == old:
            swapped |= _fresh(new, value or 1.0)
        elif _key(name).owner != _key(old):
            swapped[name] = value
    return swapped


def without(settings: Settings, name: str) -> Settings:
    return {each: value for each, value in settings.items() if _key(each).owner != _key(name)}


@lru_cache(maxsize=2)
def search(text: str) -> list[str]:
    """Return the variations that match, the best first: by name, then alias, then description.

    flam3's come before the rest, as artists know them best. Text that starts with pre_ or post_
    finds those forms.
    """
    text = "_".join(text.lower().split())
    prefix = next((each for each in ("pre_", "post_") if text.startswith(each)), "")
    wanted = text.removeprefix(prefix)
    ranked = []
    for name, aliases, summary, is_core in _catalogue():
        stem = name.lower().removeprefix(prefix)
        tests = [stem == wanted, stem.startswith(wanted), wanted in stem, wanted in aliases]
        tests.append(all(word in summary for word in wanted.split("_")))
        key = find_key(prefix + name.removeprefix(prefix))
        if any(tests) and key and key.parameter is None:
            ranked.append((tests.index(True), not is_core, stem, key.spelled()))
    return list(dict.fromkeys(name for *_, name in sorted(ranked)))


def summary_of(name: str) -> str:
    return _key(name).spec.summary


@cache
def _catalogue() -> list[tuple[str, str, str, bool]]:
    specs = variation_specs().values()
    return [(it.name, " ".join(it.aliases).lower(), it.summary.lower(), it.is_core) for it in specs]


def _key(name: str) -> Key:
    key = find_key(name)
    assert key
    return key


def _parameters(key: Key, settings: Settings) -> list[Parameter]:
    found = []
    for parameter, usual in key.spec.parameters.items():
        name = key._replace(parameter=parameter).spelled()
        label = parameter.removeprefix(key.spec.name).lstrip("_") or parameter
        found.append(Parameter(name, label, settings.get(name, usual), usual))
    return found


def _fresh(name: str, weight: float) -> dict[str, float]:
    """Return a new variation's weight and parameters.

    flam3's defaults are often zeros that draw nothing, so JWildfire's are taken.
    """
    key = _key(name)
    defaults = key.spec.defaults_in("jwildfire", key.prefix)
    return {name: weight} | {
        key._replace(parameter=parameter).spelled(): _STARTING_VALUES.get(parameter, value)
        for parameter, value in defaults.items()
        if parameter not in key.spec.added_parameters
    }
