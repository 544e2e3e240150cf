"""Other compilers take the shaders: GLSL's reference compiler, and Mesa's for AMD cards."""

import re
from functools import cache

import pytest

from gpu_ifs.formats.flame.variations import FLAM3_VARIATIONS
from gpu_ifs.shader_files import SHADERS, device_source
from support import gl_sources, glslang, radv, tour

pytestmark = pytest.mark.skipif(not glslang.TOOL, reason="needs glslang-tools")
needs_radv = pytest.mark.skipif(not radv.MANIFESTS, reason="needs mesa-vulkan-drivers")

FAMILIES = ["navi21", "polaris10"]
SPILLS = "Spilled SGPRs", "Spilled VGPRs", "Scratch size"

recorded, to_spirv = cache(gl_sources.recorded), cache(glslang.to_spirv)


@pytest.fixture
def sources(needs_gl):
    return recorded()


def window_program(name):
    files = (SHADERS / "window").glob(f"{name}.*")
    return {file.suffix[1:]: device_source(f"window/{file.name}") for file in files}


def test_every_file_and_each_of_flam3s_variations_is_among_the_shaders(sources):
    assert tour.files_missed(sources, "gl", "gpu", "flame", "tone") == []
    lists = [line for each in sources for line in each.splitlines() if "_TERMS TERM(" in line]
    assert [name for name in FLAM3_VARIATIONS if f"vary_{name}," not in "".join(lists)] == []


def test_every_shader_that_reaches_the_store_is_there_with_several_banks_too(sources):
    def titles(pattern):
        return {each.partition("\n")[0] for each in sources if re.search(pattern, each)}

    assert titles("#define BANKS 2") == titles("#define BANKS [5-8]") == titles("BANKS") != set()


def test_every_compute_shader_is_valid(sources):
    for source in sources:
        assert glslang.complaints(comp=source) == [], source.partition("\n")[0]


@pytest.mark.parametrize("name", sorted({file.stem for file in (SHADERS / "window").iterdir()}))
def test_each_program_of_the_window_is_valid(name):
    assert glslang.complaints(**window_program(name)) == []


@pytest.mark.parametrize(
    ("pattern", "fault", "complaint"),
    [
        (r"\nvoid main\(", r"\n;\g<0>", "extraneous semicolon"),
        (r"\nvoid main\(", r"\n#if 1u\n#endif\g<0>", "bad expression"),
    ],
)
def test_invalid_glsl_would_be_seen(sources, pattern, fault, complaint):
    """Mesa 22 accepts each of these."""
    spoiled = tour.planted(sources[0], pattern, fault)
    assert complaint in glslang.complaints(comp=spoiled)[0]


def test_stages_that_disagree_would_be_seen():
    stages = window_program("gui")
    stages["frag"] = tour.planted(stages["frag"], r"\nin vec4 ", r"\nflat in ivec4 ")
    assert "Types must match" in "".join(glslang.complaints(**stages))


@needs_radv
@pytest.mark.parametrize("family", FAMILIES)
def test_no_shader_spills_on_an_amd_card(sources, family):
    figures = radv.statistics(family, [to_spirv(source) for source in sources])
    for source, found in zip(sources, figures, strict=True):
        assert [found[name] for name in SPILLS] == [0, 0, 0], source.partition("\n")[0]
        # Polaris runs 4 waves on a SIMD with 64 registers, and 3 with 84. A full step needs those.
        for_three_waves = 84 if family == "polaris10" else 88  # Navi allots registers in eights.
        assert found["VGPRs"] <= (for_three_waves if "#define IS_FULL 1" in source else 64)


@needs_radv
@pytest.mark.parametrize("family", FAMILIES)
def test_spills_would_be_seen(sources, family):
    """A lane has at most 256 registers, and this keeps 320 words alive across a loop."""
    words = range(320)
    hoarding = "\n".join(
        [
            f"layout(std430, binding = {radv.STORAGE_BINDINGS - 1}) buffer H {{ uint hoard[]; }};",
            "void main() {",
            *(f"uint word{i} = hoard[gl_GlobalInvocationID.x * 320u + {i}u];" for i in words),
            "for (uint turn = hoard[0]; turn != 0u; --turn) {",
            *(f"word{i} *= word{words[i - 1]};" for i in words),
            "}",
            *(f"hoard[gl_GlobalInvocationID.x * 320u + {i}u] = word{i};" for i in words),
        ]
    )
    spoiled = tour.planted(sources[0], r"void main\(\) \{", hoarding)
    (found,) = radv.statistics(family, [glslang.to_spirv(spoiled)])
    assert found["Spilled VGPRs"] > 0
    assert found["Scratch size"] > 0
