"""Every variation, held to the figures of the programs that it comes from."""

import re
from dataclasses import replace

import pytest

from gpu_ifs.backends.cpu.library import usable_instruction_sets
from gpu_ifs.formats.flame.dialects import DIALECTS
from gpu_ifs.model.catalogue import find_key, variation_specs
from support.variation_figures import faults, flame_of, on_cpu, stored_cases, stored_rows

PARTS = 8


@pytest.mark.parametrize("part", range(PARTS))
def test_each_case_gives_its_programs_figures(part):
    """The builds take turns, so each of them sees most variations."""
    builds, wrong = usable_instruction_sets(), {}
    for number, case in enumerate(stored_cases()[part::PARTS]):
        move = on_cpu(builds[(number + part) % len(builds)])
        if found := faults(flame_of(case.program, case.text), case.text, case.figures, move):
            wrong[case.program, case.text] = found[0]
    assert wrong == {}


def test_every_variation_has_cases_from_each_program_that_has_it():
    held = {(case.variation, case.program) for case in stored_cases()}
    claimed = {(name, it) for name, spec in variation_specs().items() for it in spec.programs}
    # Fractorium's pre_blur is another variation, and JWildfire's draws some numbers only once.
    assert {name for name, it in claimed - held if it != "flam3"} <= {"pre_blur"}


def test_every_name_of_fractoriums_is_known():
    names = [name for (name,) in stored_rows("fractorium_names")]
    assert len(names) > 1200
    assert [name for name in names if not (key := find_key(name)) or key.parameter] == []


def test_each_program_has_its_own_defaults():
    renamed = {each.name: each.variation_names for each in DIALECTS}
    for program, name, default in stored_rows("defaults"):
        key = find_key(renamed[program].get(name, name))
        if key.parameter:
            ours = key.spec.defaults_in(program, key.prefix)[key.parameter]
            assert ours == pytest.approx(float(default), rel=1e-6, abs=1e-9), (program, name)


@pytest.mark.parametrize(
    "name", ["bwraps", "curl3D", "julia3D", "falloff2", "blur_zoom", "dc_linear"]
)
def test_a_wrong_sign_or_parameter_would_be_seen(name):
    cases = [each for each in stored_cases() if each.variation == name]

    def is_seen(key, change):
        for case in cases:
            flame = flame_of(case.program, case.text)
            if key in (variations := flame.xforms[0].variations):
                xform = replace(
                    flame.xforms[0], variations=variations | {key: change(variations[key])}
                )
                if faults(
                    replace(flame, xforms=[xform]), case.text, case.figures, on_cpu("baseline")
                ):
                    return True
        return False

    assert is_seen(name, lambda weight: -weight)
    assert is_seen(name, lambda weight: 1.1 * weight)
    for parameter in variation_specs()[name].parameters:
        assert is_seen(parameter, lambda value: value - 0.7), parameter


def test_every_variation_says_what_it_does_in_a_sentence():
    specs = variation_specs().values()
    assert [spec.name for spec in specs if not re.fullmatch(r"[A-Z].+\.", spec.summary)] == []


def test_no_name_hides_another():
    for spec in variation_specs().values():
        assert find_key(spec.name) == (spec, *find_key("linear")[1:])
        for name in spec.parameters:
            assert (find_key(name).spec, find_key(name).parameter) == (spec, name)


def test_a_variation_with_a_loop_gives_its_turns():
    looping = [it for it in variation_specs().values() if re.search(r"\b(for|while) \(", it.body)]
    assert looping
    assert [spec.name for spec in looping if not spec.marks("MAX_TURNS")] == []
