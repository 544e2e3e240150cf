"""An xform's variations: its nonlinear functions, with their weights and parameters."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from gpu_ifs.errors import InputError, quoted, suggestion
from gpu_ifs.model.catalogue import (
    PRIORITY,
    Key,
    Phase,
    Reach,
    VariationSpec,
    find_key,
    known_names,
    named_phase,
)
from gpu_ifs.model.numbers import checked_float, checked_int

MAX_SETTING = 1e30
MAX_TERMS = 128  # In one xform. flam3 has 99 variations.

_PRIORITIES = {-1: Phase.PRE, 0: Phase.MAIN, 1: Phase.POST}


def checked_setting(value: object, what: str) -> float:
    """Return one of a flame's numbers as a float that a kernel can hold."""
    return checked_float(value, what, -MAX_SETTING, MAX_SETTING)


@dataclass(frozen=True)
class Variation:
    """One use of a variation in an xform."""

    name: str  # With its prefix and repeat mark, such as "post_curl" or "bubble#1#".
    weight: float
    parameters: tuple[tuple[str, float], ...] = ()  # All of its spec's, in their order.
    phase: Phase = Phase.MAIN

    @property
    def key(self) -> Key:
        key = find_key(self.name)
        assert key
        return key

    @property
    def spec(self) -> VariationSpec:
        return self.key.spec

    @property
    def replaces(self) -> bool:
        """Whether its term takes the place of the point, instead of being added."""
        return self.key.prefix is not Phase.MAIN and not self.spec.has("ADDS_IN_CHAIN")

    @property
    def is_flam3s(self) -> bool:
        """Whether flam3 can draw it."""
        return self.spec.is_core and self.settings().keys() <= {
            self.spec.name,
            *(self.spec.parameters.keys() - self.spec.added_parameters),
        }

    def settings(self, dialect: str = "") -> dict[str, float]:
        """Return its weight and then its parameters, as we or this program spell them."""
        key, spec = self.key, self.spec
        values: dict[str | None, float] = {None: self.weight}
        defaults = spec.defaults_in(dialect, key.prefix)
        for name, value in self.parameters:
            is_usual = value == spec.parameters[name] == defaults[name]
            if not (name in spec.added_parameters and is_usual):
                values[name] = value
        if self.phase is not named_phase(key):
            values[PRIORITY] = -1 if self.phase is Phase.PRE else 1
        return {key._replace(parameter=name).spelled(dialect): it for name, it in values.items()}


class Variations(Mapping[str, float]):
    """An xform's variations: a read-only mapping of weights and parameters, in the order given.

    As with a dict, `variations | {"swirl": 0.5}` makes a changed copy.
    """

    def __init__(self, settings: Mapping[str, float], terms: Iterable[Variation]) -> None:
        self._settings, self._terms = dict(settings), tuple(terms)
        pre, main, post = (
            tuple(term for term in self._terms if term.phase is phase) for phase in Phase
        )
        # The order of a chain matters. That of a sum does only if a term can read the others'.
        if len(main) > 1 and all(term.spec.reach is not Reach.FULL for term in main):
            main = tuple(sorted(main, key=lambda term: (term.spec.number, term.name)))
        self._identity = *pre, *main, *post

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
    numbers: dict[Key, float] = {}
    for given, value in settings.items():
        if not (key := find_key(given) if isinstance(given, str) else None):
            hint = suggestion(str(given), known_names())
            raise InputError(f"no variation or parameter is named {quoted(given)}{hint}")
        numbers[key] = checked_setting(value, given)
    terms = [_term(key, numbers) for key, value in numbers.items() if value and not key.parameter]
    if len(terms) > MAX_TERMS:
        raise InputError(f"an xform has {len(terms):,} variations, and the limit is {MAX_TERMS}")
    return Variations({key.spelled(): value for key, value in numbers.items()}, terms)


def _term(key: Key, numbers: Mapping[Key, float]) -> Variation:
    values = tuple(
        (name, numbers.get(key._replace(parameter=name), usual))
        for name, usual in key.spec.parameters.items()
    )
    phase, moved = named_phase(key), key._replace(parameter=PRIORITY)
    if moved in numbers:
        wanted = _PRIORITIES[checked_int(numbers[moved], moved.spelled(), -1, 1)]
        if phase not in (Phase.MAIN, wanted):
            raise InputError(f"{moved.spelled()} cannot move a variation whose name has a phase")
        phase = wanted
    return Variation(key.spelled(), numbers[key], values, phase)


def terms_of(variations: Mapping[str, object]) -> tuple[Variation, ...]:
    """Return the variations whose weight is not 0, in their order."""
    return checked_variations(variations)._terms


def terms_to_run(variations: Mapping[str, object]) -> tuple[Variation, ...]:
    """Return the same in the order in which a kernel runs them."""
    return checked_variations(variations)._identity


def spelled_out(variations: Mapping[str, object], dialect: str = "") -> dict[str, float]:
    """Return each weight and then its parameters, so that no reader's default matters."""
    return dict(pair for term in terms_of(variations) for pair in term.settings(dialect).items())
