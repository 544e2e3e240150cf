"""The catalogue of variations, and the names that files give them.

Each variation is defined once, in shaders/flame/variations. Its name, parameters, marks and
documentation are read from that definition; shaders/flame/variations.h explains them. flam3's are
looked at first, so that most flames never wait for the rest to be read.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from functools import cache, cached_property, lru_cache
from itertools import chain
from typing import NamedTuple

from gpu_ifs.shader_files import CORE_VARIATIONS, OTHER_VARIATIONS, device_source

PRIORITY = "fx_priority"  # JWildfire's way to move a variation to another phase.

_DEFINITION = r"(?m)^((?://.*\n)*)(LIFTING_|FULL_|)VARIATION\((\w+)\)(.*\n(?:[ }].*\n|\n(?= ))*)"
_STATEMENT = r"\b((?:ADDED_)?PARAMETER|[A-Z_]{5,}(?=(?:\([^()]*\))?;))(?:\(([^()]*)\))?"
_OTHER_NAME = re.compile(r"(?:ALIAS\(|PARAMETER\(|NAME_IN\(\w+, )([^,_]+)")
_REPEAT = re.compile(r"#\d{1,4}#")


class Phase(Enum):
    """When a variation runs. Main variations are summed, and the others run one after another."""

    PRE = "pre_"
    MAIN = ""
    POST = "post_"


class Reach(Enum):
    """What a variation can read and change. Each value starts the name of its macro."""

    PLANE = ""  # x and y
    SPACE = "LIFTING_"  # z too, though x and y do not depend on it
    FULL = "FULL_"  # everything, colour included


@dataclass(frozen=True, eq=False)
class VariationSpec:
    """What the definition of one variation declares."""

    name: str
    number: int  # Its position in the device source, by which a CPU library finds it.
    summary: str  # One sentence on what it does.
    reach: Reach
    is_core: bool  # Whether it is one of flam3's.
    body: str

    def __repr__(self) -> str:
        return f"VariationSpec({self.name!r})"

    @cached_property
    def _statements(self) -> list[tuple[str, tuple[str, ...]]]:
        found = re.findall(_STATEMENT, re.sub("//.*", "", self.body))
        return [(word, tuple(re.findall(r"[^,\s][^,]*", listed))) for word, listed in found]

    def marks(self, *words: str) -> list[tuple[str, ...]]:
        """Return the arguments of each statement with one of these words."""
        return [arguments for word, arguments in self._statements if word in words]

    def has(self, mark: str, *arguments: str) -> bool:
        """Return whether the body has this mark, such as ("ONLY_IN", "jwildfire")."""
        return (mark, arguments) in self._statements

    @cached_property
    def parameters(self) -> dict[str, float]:
        """The parameters' defaults, in the order in which the kernel reads them."""
        return {name: float(value) for name, value in self.marks("PARAMETER", "ADDED_PARAMETER")}

    @cached_property
    def added_parameters(self) -> frozenset[str]:
        """The parameters that flam3's form of the variation lacks."""
        return frozenset(name for name, _ in self.marks("ADDED_PARAMETER"))

    @cached_property
    def aliases(self) -> dict[str, str]:
        """Other spellings of the variation or a parameter, and our names."""
        return {each[-2]: each[-1] for each in self.marks("ALIAS", "NAME_IN")}

    @property
    def programs(self) -> tuple[str, ...]:
        """The programs that have the variation."""
        only = tuple(name for (name,) in self.marks("ONLY_IN"))
        return ("flam3",) * self.is_core + (only or ("fractorium", "jwildfire"))

    def defaults_in(self, dialect: str, phase: Phase = Phase.MAIN) -> dict[str, float]:
        """Return the values that this program gives to parameters that a file leaves out."""
        own = {name: float(value) for it, name, value in self.marks("DEFAULT_IN") if it == dialect}
        return {
            name: own.get(phase.value + name, own.get(name, usual))
            for name, usual in self.parameters.items()
        }

    def name_in(self, dialect: str, name: str) -> str | None:
        """Return a program's own spelling of one of our names, if it has one."""
        spellings = self.marks("NAME_IN")
        return next((its for it, its, ours in spellings if (it, ours) == (dialect, name)), None)

    def differs_in(self, dialect: str) -> bool:
        """Return whether its x or y is other than usual there."""
        only_in_z = self.is_core and self.reach is Reach.SPACE  # As bubble and cylinder do.
        return bool(re.search(rf"(?<!!)IN_DIALECT\({dialect}\)", self.body)) and not only_in_z


def parse_specs(source: str, first: int = 0) -> dict[str, VariationSpec]:
    """Read the variations that a piece of device source defines, and number them from `first`."""
    return {
        name: VariationSpec(name, number, _summary(comment), Reach(kind), not first, body)
        for number, (comment, kind, name, body) in enumerate(re.findall(_DEFINITION, source), first)
    }


def _summary(comment: str) -> str:
    return comment.partition("\n")[0].removeprefix("//").strip()


@cache
def core_specs() -> dict[str, VariationSpec]:
    """Return flam3's variations, by name."""
    return parse_specs(device_source(CORE_VARIATIONS))


@cache
def _other_specs() -> dict[str, VariationSpec]:
    return parse_specs(device_source(OTHER_VARIATIONS), len(core_specs()))


def _named_specs(is_core: bool) -> Iterator[VariationSpec]:
    specs = core_specs() if is_core else _other_specs()
    return (spec for spec in specs.values() if "INTERNAL;" not in spec.body)


def view_stage(name: str) -> VariationSpec:
    """Return one of the definitions of shaders/flame/view.h."""
    return _other_specs()[name]


@cache
def variation_specs() -> dict[str, VariationSpec]:
    """Return every variation that gpu-ifs has, by name."""
    return {spec.name: spec for spec in chain(_named_specs(True), _named_specs(False))}


class Key(NamedTuple):
    """What a name in an xform stands for: a variation's weight, or one of its parameters."""

    spec: VariationSpec
    prefix: Phase = Phase.MAIN
    repeat: str = ""  # JWildfire marks a second use in one xform as `#1#`.
    parameter: str | None = None  # Our name for it, or PRIORITY.

    @property
    def owner(self) -> "Key":
        """The key of the variation's weight."""
        return self._replace(parameter=None)

    def spelled(self, dialect: str = "") -> str:
        """Return the name as we write it, or as this program needs it."""
        spec, prefix = self.spec, self.prefix.value

        def own(name: str) -> str | None:
            plain = spec.name_in(dialect, name)
            return spec.name_in(dialect, prefix + name) or (plain and prefix + plain)

        stem = own(spec.name) or prefix + spec.name
        if prefix and stem in core_specs():  # flam3's pre_blur is not the pre_ form of its blur.
            stem = prefix + next(iter(spec.aliases))
        if self.parameter in (None, PRIORITY):
            return stem + self.repeat + (f"_{PRIORITY}" if self.parameter else "")
        assert self.parameter
        whole = own(self.parameter) or _renamed(self.parameter, spec.name, stem, prefix)
        return _renamed(whole, stem, stem + self.repeat)


def _renamed(parameter: str, old: str, new: str, otherwise: str = "") -> str:
    """Return a parameter's name with another name for the variation at its start."""
    return new + parameter[len(old) :] if parameter.startswith(old) else otherwise + parameter


def _first_word(name: str) -> str:
    return name.lower().partition("_")[0]


@cache
def _specs_by_word(is_core: bool) -> dict[str, list[VariationSpec]]:
    """Return the variations that have a name which starts with each word. Only those are parsed."""
    found: dict[str, list[VariationSpec]] = {}
    for spec in _named_specs(is_core):
        for word in set(map(_first_word, [spec.name, *_OTHER_NAME.findall(spec.body)])):
            found.setdefault(word, []).append(spec)
    return found


@cache
def _keys_of(spec: VariationSpec) -> dict[str, Key]:
    """Return what each of a variation's names means, in lower case."""
    known = {spec.name: None} | {name: name for name in spec.parameters}
    stems, keys = {spec.name: Phase.MAIN}, {}
    for alias, ours in spec.aliases.items():
        phase = Phase.MAIN if ours in known else _prefix_of(ours)
        if parameter := known[ours.removeprefix(phase.value)]:
            keys[alias] = Key(spec, phase, "", parameter)
        else:
            stems[alias] = phase
    for stem, phase in stems.items():
        keys[stem] = Key(spec, phase)
        for name in spec.parameters:
            if stem == spec.name or name.startswith(spec.name):
                keys.setdefault(_renamed(name, spec.name, stem), Key(spec, phase, "", name))
    return {name.lower().replace(" ", "_"): key for name, key in keys.items()}


def _look_up(name: str, is_core: bool) -> Key | None:
    """Return what a name in lower case means. A variation's name beats a parameter's."""
    specs = _specs_by_word(is_core).get(_first_word(name), ())
    found = (key for spec in specs if (key := _keys_of(spec).get(name)))
    return min(found, key=lambda key: key.parameter is not None, default=None)


def _prefix_of(name: str) -> Phase:
    return next(
        (each for each in (Phase.PRE, Phase.POST) if name.startswith(each.value)), Phase.MAIN
    )


@lru_cache(maxsize=4096)
def find_key(name: str) -> Key | None:
    """Return what a name means, in any letter case and by any alias, or None if it is unknown."""
    repeat = found[0] if (found := _REPEAT.search(name)) else ""
    whole = name.replace(repeat, "", 1).lower().replace(" ", "_")
    plain = whole.removesuffix(f"_{PRIORITY}")
    prefix = _prefix_of(plain)
    for is_core in (True, False):
        key = _look_up(plain, is_core)
        if not key and (key := _look_up(plain.removeprefix(prefix.value), is_core)):
            is_plain = key.prefix is Phase.MAIN and _prefix_of(key.spec.name) is Phase.MAIN
            key = key._replace(prefix=prefix) if is_plain else None
        if key and not (key.parameter and plain != whole):
            return key._replace(
                repeat=repeat, parameter=key.parameter if plain == whole else PRIORITY
            )
    return None


def named_phase(key: Key) -> Phase:
    """Return the phase that a variation's name puts it in. flam3's pre_blur has its own prefix."""
    return _prefix_of(key.spec.name) if key.prefix is Phase.MAIN else key.prefix


def known_names() -> list[str]:
    """Return the name of every variation and parameter, to suggest one."""
    return [name for spec in variation_specs().values() for name in (spec.name, *spec.parameters)]
