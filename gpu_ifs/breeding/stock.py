"""The variations that a random flame may be made of."""

from collections.abc import Iterable
from dataclasses import dataclass

from gpu_ifs.breeding.dice import Dice
from gpu_ifs.breeding.parameters import random_settings
from gpu_ifs.errors import InputError, quoted, suggestion
from gpu_ifs.model.catalogue import Key, Phase, find_key, named_phase, variation_specs

# These keep shapes recognisable. All are flam3's, so every program draws them.
SHAPELY = (
    *("spherical", "spherical", "julian", "julian", "juliascope", "julia", "bubble", "eyefish"),
    *("curl", "disc", "polar", "swirl", "bipolar", "elliptic", "loonie", "cpow", "ngon", "mobius"),
    *("linear", "sinusoidal", "horseshoe", "foci", "escher", "scry", "tanh", "rings2", "edisc"),
)


@dataclass(frozen=True)
class Stock:
    """A user's list of variations, or with none those that usually look well."""

    listed: tuple[str, ...] = ()

    def has(self, *names: str) -> bool:
        return not self.listed or all(name in self.listed for name in names)

    def blend(self, dice: Dice, weight: float = 1.0) -> dict[str, float]:
        """Return the variations of one xform: a main one, and sometimes a little of another."""
        names = self.listed or SHAPELY
        mains = [name for name in names if _phase(name) is Phase.MAIN]
        first, second = dice.choice(mains or names), dice.choice(names)
        settings = random_settings(dice, first, weight)
        if second != first and dice.chance(0.4 if self.listed else 0.25):
            replaces = _phase(second) is not Phase.MAIN and "blur" not in second
            settings |= random_settings(dice, second, 1 if replaces else dice.between(0.05, 0.4))
        return settings


def checked_stock(names: object) -> Stock:
    """Return the stock of a list of names, or of text with commas between them."""
    if names is None:
        return Stock()
    given = names.split(",") if isinstance(names, str) else names
    if not isinstance(given, Iterable):
        raise InputError(f"variations must be a list of names, not {quoted(names)}")
    words = [word for each in given if (word := str(each).strip())]
    if not words:
        raise InputError("the list of variations is empty; `gpu-ifs variations` shows them all")
    return Stock(tuple(sorted({_key(word).spelled() for word in words})))


def dialect_for(names: Iterable[str]) -> str:
    """Return the program that has the most of these variations, so that a file keeps the look."""
    keys = [key for key in map(find_key, names) if key and not key.parameter]

    def lacking(program: str) -> int:
        is_flam3 = program == "flam3"
        return sum(
            program not in key.spec.programs or (is_flam3 and key.prefix is not Phase.MAIN)
            for key in keys
        )

    return min(("flam3", "fractorium", "jwildfire"), key=lacking)


def _key(name: str) -> Key:
    key = find_key(name)
    if not key:
        hint = suggestion(name, variation_specs()) or "; `gpu-ifs variations` shows them all"
        raise InputError(f"no variation is named {quoted(name)}{hint}")
    if key.parameter:
        raise InputError(f"{quoted(name)} is a parameter; its variation is {key.owner.spelled()}")
    return key._replace(repeat="")


def _phase(name: str) -> Phase:
    return named_phase(_key(name))
