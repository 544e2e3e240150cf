"""ThreadSanitizer finds no race in the CUDA kernels or the CPU library, and finds planted ones."""

import os
import re

import pytest

from support import tour
from support.isolation import ProcessError
from support.races import cpu, kernels, sanitizer

RACE = "ThreadSanitizer: data race"


@pytest.fixture(scope="module")
def builds(tmp_path_factory):
    """A folder of compiled code, which all workers of a parallel run share."""
    if not sanitizer.runtime():
        pytest.skip("needs GCC's ThreadSanitizer, on x86-64 Linux")
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "sanitized"
    folder.mkdir(exist_ok=True)
    return folder


def test_the_cuda_kernels_have_no_race_and_draw_the_same_on_real_threads(builds, host_cuda):
    arrays, launched = sanitizer.call(kernels.take_tour, builds)
    assert tour.files_missed({each.source for each in launched}, "cuda", "gpu") == []
    kernels_run = {each.kernel for each in launched}
    assert {each.kernel for each in launched if each.blocks > 1} == kernels_run
    assert tour.differences(arrays, tour.take("cuda")) == []


@pytest.mark.parametrize(
    ("pattern", "fault", "stop"),
    [
        (r"(?s)\A(.*?\n +)(group_barrier|__syncthreads)\(\);", r"\1;", tour.tiles),
        (r"\batomicAdd\((?=address_of\(tile)", r"plain_\g<0>", tour.tiles),
        (r"\batomicAdd\((?!address_of\(tile)", r"plain_\g<0>", tour.one_point),
        (r"\batomicMax\(", r"plain_\g<0>", tour.blurred_flame),
        (r"\batomicCAS\(", r"plain_\g<0>", tour.nearly_full),
        (r"(?s)\A(.*\n +)(group_barrier|__syncthreads)\(\);", r"\1;", tour.tuned_flames),
    ],
    ids=[
        "first barrier",
        "add in a block",
        "add between blocks",
        "max",
        "swap",
        "barrier in a loop",
    ],
)
def test_a_fault_in_a_kernel_would_be_seen(builds, pattern, fault, stop):
    with pytest.raises(ProcessError, match=RACE):
        _, launched = sanitizer.call(kernels.take_tour, builds, [stop], (pattern, fault))
        assert any(re.search(pattern, each.source) for each in launched), "nothing was planted"


def test_the_cpu_library_has_no_race(builds):
    sanitizer.call(cpu.take_tour, builds)


@pytest.mark.parametrize(
    ("fault", "stop", "place"),
    [
        ("PLAIN_COUNTER", tour.tiles, "__wrap___tsan_atomic32_fetch_add"),
        ("RELAXED_LOCK", tour.tiles, "plot"),
        ("PLAIN_SWAP", cpu.without_spare_memory, "add_shared"),
        ("SHARED_SCRATCH", tour.blurred_flame, "tone_map|unpack_cells"),
    ],
)
def test_a_fault_in_the_cpu_library_would_be_seen(builds, fault, stop, place):
    with pytest.raises(ProcessError, match=rf"(?s){RACE}.*\b({place})\b"):
        # On a busy machine, threads may fail to meet. The first race ends the repeats.
        sanitizer.call(cpu.take_tour, builds, [stop] * 50, fault)
