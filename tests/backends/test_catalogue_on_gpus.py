"""The whole catalogue through the GPU compilers. It is slow, so CI runs it as a step of its own."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.cuda_kernels import compile_as_cupy_does, usages
from gpu_ifs.backends.gpu.gl_context import open_context
from gpu_ifs.backends.records import pack_palette
from gpu_ifs.integrators.flame_tables import pack_flame
from gpu_ifs.model.catalogue import variation_specs
from gpu_ifs.model.tone import Tone
from gpu_ifs.shader_files import device_source
from support import glslang
from support.variation_figures import faults, flame_of, stored_cases

pytestmark = pytest.mark.catalogue

PARTS = 16
MAIN = """
layout(std430, binding = 7) buffer points_buffer { float points[]; };

void main() {
    uint at = 5u * gl_GlobalInvocationID.x, row = first_item;
    FlameWalker walker = {point(points[at], points[at + 1u]), points[at + 3u], ONE_STEP};
    WalkerExtras extras = {points[at + 2u], 0u};
    Random random = random_stream(1u, 2u, at);
    Memories memories;
    for (uint k = 0u; k <= uint(MEMORIES); ++k)
        memories.points[k] = point3(0.0f, 0.0f, 0.0f), memories.colors[k] = 0.0f;
    Xform xform = xforms[row];
    StepState state = apply_variations(params_of(0, row), xform, walker, extras, memories, random);
    end_xform(0, xform, state, walker, extras);
    points[at] = walker.position.x, points[at + 1u] = walker.position.y;
    points[at + 2u] = extras.z, points[at + 3u] = walker.color;
    points[at + 4u] = float_of(extras.marks | 0x40000000u); // A driver may flush a tiny float.
}
"""


@cache
def groups():
    """Return one case of each variation, in groups that share a dialect and so a kernel."""
    fullest = {}
    for case in sorted(stored_cases(), key=lambda case: len(case.text)):
        is_alone = not re.search("preserve_z|pre_|post_|swirl=", case.text)
        if is_alone or case.variation not in fullest:
            fullest[case.variation] = case
    by_rules = {}
    for case in fullest.values():
        by_rules.setdefault((case.program, case.text.startswith("preserve_z")), []).append(case)
    return [cases[at : at + 40] for cases in by_rules.values() for at in range(0, len(cases), 40)]


def joined(cases):
    flames = [flame_of(case.program, case.text) for case in cases]
    return flames, replace(flames[0], xforms=[flame.xforms[0] for flame in flames])


def test_the_groups_hold_every_variation():
    assert {case.variation for group in groups() for case in group} >= variation_specs().keys() - {
        "pre_blur"
    }


@pytest.mark.parametrize("part", range(PARTS))
def test_opengl_gives_each_programs_figures(needs_gl, part):
    for cases in groups()[part::PARTS]:
        flames, whole = joined(cases)
        tables = pack_flame(whole, is_full=True)
        source = device_source("gl/flame.comp", tables.macros())
        assert glslang.complaints(comp=source) == []
        context = open_context()
        try:
            assert _faults_on(context, source, tables, flames, cases) == {}
        finally:
            context.release()


def _faults_on(context, source, tables, flames, cases):
    shader = context.compute_shader(source.partition("\nvoid main()")[0] + MAIN)
    shader["color_count"] = 256
    arrays = {1: tables.xforms, 2: tables.parameters, 4: np.pad(pack_palette(Tone.palette), (0, 1))}
    for binding, array in arrays.items():
        context.buffer(array.tobytes()).bind_to_storage_buffer(binding)

    def move(_, points):
        rows = np.zeros((-(-points.shape[1] // 128) * 128, 5), np.float32)
        rows[: points.shape[1], :4] = points.T
        buffer = context.buffer(rows.tobytes())
        buffer.bind_to_storage_buffer(7)
        shader.run(len(rows) // 128)
        moved = np.frombuffer(buffer.read(), np.float32).reshape(-1, 5)[: points.shape[1]].T
        return moved[:4].astype(float), np.ascontiguousarray(moved[4]).view(np.uint32)

    wrong = {}
    for row, (flame, case) in enumerate(zip(flames, cases, strict=True), 1):
        shader["first_item"] = row
        if found := faults(flame, case.text, case.figures, move, draws=1024):
            wrong[case.text] = found[0]
    return wrong


@pytest.mark.parametrize("part", range(PARTS))
def test_nvrtc_compiles_them_with_no_local_array(part):
    """With 40 variations in one kernel, a register or two may spill. Nothing else may be local."""
    pytest.importorskip("cuda.bindings.nvrtc")
    for cases in groups()[part::PARTS]:
        log = compile_as_cupy_does("cuda/flame.cu", 86, joined(cases)[1]).log
        assert "warning" not in log.lower()
        usage = usages(log)["flame"]
        assert usage.local_bytes <= usage.spilled_bytes <= 128
