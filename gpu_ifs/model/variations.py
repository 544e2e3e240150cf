"""Variations: the nonlinear functions of a flame's xforms.

Each one is defined once, in shaders/flame/variations. Its name, parameters, defaults and
documentation are read from that definition.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import Enum
from functools import cache

from gpu_ifs.errors import InputError, quoted, suggestion
from gpu_ifs.model.numbers import checked_float
from gpu_ifs.shader_files import device_source

MAX_SETTING = 1e30

_DEFINITION = r"(?m)^((?://.*\n)*)VARIATION\((\w+)\)"
_STATEMENT = r" (PARAMETER|ALIAS|DEFAULT_IN)\(([^)]*)\);"


class Phase(Enum):
    """When a variation runs. Main variations are summed, and the others run one after another."""

    PRE = "pre"
    MAIN = "main"
    POST = "post"


@dataclass(frozen=True)
class VariationSpec:
    """What the definition of one variation declares."""

    name: str
    number: int  # Its position in the device source, by which the CPU library finds it.
    summary: str  # One sentence on what it does.
    phase: Phase
    parameters: dict[str, float]  # Their defaults, in the order in which the kernel reads them.
    aliases: dict[str, str]  # Other spellings of the variation or a parameter, and our names.
    dialect_defaults: dict[str, dict[str, float]]  # By dialect, the defaults that differ.
    uses_z: bool
    sets_color: bool

    def defaults_in(self, dialect: str) -> dict[str, float]:
        """Return the values that this program gives to parameters that a file leaves out."""
        return self.parameters | self.dialect_defaults.get(dialect, {})


@cache
def variation_specs() -> dict[str, VariationSpec]:
    """Return every variation that gpu-ifs has, by name."""
    return parse_specs(device_source("flame/variations.h"))


def parse_specs(source: str) -> dict[str, VariationSpec]:
    """Read the variations that a piece of device source defines."""
    _, *parts = re.split(_DEFINITION, source)
    definitions = enumerate(zip(parts[::3], parts[1::3], parts[2::3], strict=True))
    return {
        name: _parse_spec(name, number, comment, body)
        for number, (comment, name, body) in definitions
    }


def _parse_spec(name: str, number: int, comment: str, body: str) -> VariationSpec:
    parameters, aliases = {}, {}
    dialect_defaults: dict[str, dict[str, float]] = {}
    for statement, listed in re.findall(_STATEMENT, body):
        *names, last = (argument.strip() for argument in listed.split(","))
        if statement == "PARAMETER":
            parameters[names[0]] = float(last)
        elif statement == "ALIAS":
            aliases[names[0]] = last
        else:
            dialect_defaults.setdefault(names[0], {})[names[1]] = float(last)
    return VariationSpec(
        name,
        number,
        summary=comment.partition("\n")[0].removeprefix("//").strip(),
        phase=next((each for each in Phase if name.startswith(f"{each.value}_")), Phase.MAIN),
        parameters=parameters,
        aliases=aliases,
        dialect_defaults=dialect_defaults,
        uses_z="USES_Z;" in body,
        sets_color="SETS_COLOR;" in body,
    )


@cache
def parameter_owners() -> dict[str, str]:
    """Return the name of each parameter's variation."""
    specs = variation_specs().values()
    return {parameter: spec.name for spec in specs for parameter in spec.parameters}


@cache
def aliases() -> dict[str, str]:
    """Return our name for each other spelling of a variation or a parameter."""
    specs = variation_specs().values()
    return {alias: name for spec in specs for alias, name in spec.aliases.items()}


def checked_setting(value: object, what: str) -> float:
    """Return one of a flame's numbers as a float that a kernel can hold."""
    return checked_float(value, what, -MAX_SETTING, MAX_SETTING)


@dataclass(frozen=True)
class Variation:
    """One use of a variation in an xform."""

    name: str
    weight: float
    parameters: tuple[tuple[str, float], ...] = ()  # All of them, in the order of its spec.
    phase: Phase = Phase.MAIN


class Variations(Mapping[str, float]):
    """An xform's variations: a read-only mapping of weights and parameters, in the order given.

    As with a dict, `variations | {"swirl": 0.5}` makes a changed copy.
    """

    def __init__(self, settings: Mapping[str, float], terms: Iterable[Variation]) -> None:
        self._settings, self._terms = dict(settings), tuple(terms)
        # The order of a sum does not matter, but the order of a chain does.
        pre, main, post = (
            tuple(term for term in self._terms if term.phase is phase) for phase in Phase
        )
        self._identity = pre, tuple(sorted(main, key=lambda term: term.name)), post

    def __getitem__(self, key: str) -> float:
        return self._settings[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._settings)

    def __len__(self) -> int:
        return len(self._settings)

    def __or__(self, changes: Mapping[str, float]) -> dict[str, float]:
        return {**self, **changes}

    def __ror__(self, defaults: Mapping[str, float]) -> dict[str, float]:
        return {**defaults, **self}

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Variations):
            return self._identity == other._identity
        return self._settings == other

    def __hash__(self) -> int:
        return hash(self._identity)

    def __repr__(self) -> str:
        return repr(self._settings)


# It is spelled out so that an affine system never has to read the definitions.
LINEAR = Variations({"linear": 1.0}, [Variation("linear", 1.0)])


def checked_variations(settings: object) -> Variations:
    """Check weights and parameters that are given side by side, as a .flame file has them."""
    if isinstance(settings, Variations):
        return settings
    if not isinstance(settings, Mapping):
        raise InputError(
            'variations must be a dict of weights and parameters, such as {"swirl": 0.5}, '
            f"not {quoted(settings)}"
        )
    specs, numbers = variation_specs(), {}
    for given, value in settings.items():
        key = aliases().get(given, given)
        if key not in specs and key not in parameter_owners():
            hint = suggestion(str(key), [*specs, *parameter_owners()])
            raise InputError(f"no variation or parameter is named {quoted(key)}{hint}")
        numbers[key] = checked_setting(value, key)
    terms = []
    for spec in (specs[name] for name, weight in numbers.items() if weight and name in specs):
        values = tuple((key, numbers.get(key, usual)) for key, usual in spec.parameters.items())
        terms.append(Variation(spec.name, numbers[spec.name], values, spec.phase))
    return Variations(numbers, terms)


def terms_of(variations: Mapping[str, object]) -> tuple[Variation, ...]:
    """Return the variations whose weight is not 0, in their order."""
    return checked_variations(variations)._terms


def spelled_out(variations: Mapping[str, object]) -> dict[str, float]:
    """Return each weight and then all of its parameters, so that no reader's default matters."""
    terms = terms_of(variations)
    return dict(pair for term in terms for pair in ((term.name, term.weight), *term.parameters))
