"""Finds the probabilities of maps that are written as equations."""

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from gpu_ifs.errors import InputError, located, warn
from gpu_ifs.formats.notation.algebra import constant
from gpu_ifs.formats.notation.clauses import Clause
from gpu_ifs.formats.notation.definitions import Definition, defined
from gpu_ifs.formats.notation.headings import TOTALS, key_of
from gpu_ifs.formats.rows import mended_chances, rises_to_one
from gpu_ifs.model.numbers import exact
from gpu_ifs.model.weights import sums_to_one

_SHARE = re.compile(r"(?<![\w.,/-])(?:(\d++(?:\.\d++)?) ?%|(0?\.\d++|\d++/[1-9]\d*+)(?![\w%]))")
_NUMBER_AFTER = re.compile(r"[-\s,:|(]*+(\.?\d[\d./]*+(?: ?%)?)")
_EQUATION_NUMBER = re.compile(r"[\s,]*+\([1-9][\d.]*+\)")
_SIZE = re.compile(
    r"(?im)^(?!.*(?:prob|chance|chosen|time)).*(?:scal|size|shrink|ratio|contract).*"
)
_EQUAL = re.compile(r"(?i)\bequal(?:ly)? (?:prob|likel|chance|weight)|equiprob")


def stated_chances(given: Sequence[Definition], labels: Sequence[str], path: str) -> list[Fraction]:
    """Return the probabilities that definitions give, in the order of the maps with these labels.

    A map's label is its number, such as the 2 of f2, or "".
    """
    listed = [one for each in given for one in each.each()]
    numbers = [re.sub(r"\D", "", each.clause.name) for each in listed]
    order = labels if any(labels) else [str(at + 1) for at in range(len(labels))]
    if len(set(numbers)) == len(listed) and sorted(numbers) == sorted(order):
        by_number = dict(zip(numbers, listed, strict=True))
        listed = [by_number[number] for number in order]
    weights = []
    for each in listed:
        value = each.value(path)
        with located(each.clause.where(path)):
            weights.append(constant(value))
    if len(weights) == 1 and sums_to_one(weights * len(labels)):  # "Each has probability 1/3."
        return weights * len(labels)
    if len(weights) != len(labels):
        with located(path):
            raise InputError(
                f"give a probability to every map or to none; there are {len(labels)} maps, "
                f"but {len(weights)} probabilities"
            )
    are_totals = all(key_of(each.clause.name) == TOTALS for each in listed)
    return mended_chances(weights, path or "the maps", are_totals or None)


def chance_after(clause: Clause, remark: str) -> Definition | None:
    """Return the probability that a bare number straight after a formula gives, if there is one."""
    if (
        _EQUATION_NUMBER.match(remark)
        or _SIZE.match(remark)
        or not (found := _NUMBER_AFTER.match(remark))
    ):
        return None
    return next(defined([replace(clause, name="p", body=found[1])]))


def mentioned_chances(text: str, count: int, path: str) -> list[Fraction]:
    """Return the probabilities that headings and remarks mention, as in "chosen 7% of the time".

    The numbers may mean something else, so they count only if each map has one and they add up.
    """
    text = _SIZE.sub("", text)
    found = (
        exact(percent) / 100 if percent else exact(share) for percent, share in _SHARE.findall(text)
    )
    shares = [each for each in found if 0 < each <= 1]
    if len(shares) == count - 1 and "<" in text:  # A program tests "r < 0.86", and ends in "else".
        shares.append(Fraction(1))
    if len(shares) == count and (sums_to_one(shares) or rises_to_one(shares)):
        return mended_chances(shares, path or "the maps")
    if _EQUAL.search(text):
        return [Fraction(1)] * count
    if len(shares) >= max(count - 1, 2):
        warn(
            f"{path or 'the maps'}: the numbers outside the formulas are not read as "
            "probabilities; to give those, write p = ... after each map"
        )
    return []
