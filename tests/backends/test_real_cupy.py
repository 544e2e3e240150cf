"""The CUDA back end through the real CuPy and NVRTC, over a mocked driver."""

import os
import re

import pytest

from support import isolation, tour
from support.cuda_driver import Card, trials, why_unusable

_REASON = "the mocked driver needs POSIX" if os.name == "nt" else why_unusable()
pytestmark = pytest.mark.skipif(bool(_REASON), reason=str(_REASON))


@pytest.fixture
def run(tmp_path):
    """Calls a trial in a new process, where NVRTC must compile everything."""
    return lambda *trial: isolation.call(*trial, CUPY_CACHE_DIR=str(tmp_path))


def test_cupy_draws_what_the_stand_in_draws_with_every_kernel(run, host_cuda):
    # A flame's walkers depend on the size of the card.
    facts = host_cuda.properties(0)
    size = facts["multiProcessorCount"], facts["maxThreadsPerMultiProcessor"]
    toured = run(trials.take_tour, Card("Mocked small card", *size, host_cuda.free_bytes))
    assert toured.faults == []
    wanted = tour.take("cuda", stops=[getattr(tour, name) for name in toured.late])
    assert tour.differences(toured.late, wanted) == tour.differences(toured.eager, wanted) == []
    assert [tour.differences(wanted, each) for each in toured.spoiled] == [["in_strips"]] * 2
    assert tour.files_missed(toured.sources, "cuda", "gpu") == []
    kernels = re.findall(r"__global__ .*\s+(\w+)\(", "\n".join(toured.sources))
    assert {call.name for call in toured.log if call.kind == "launch"} == set(kernels)


def test_the_driver_refuses_each_wrong_use(run):
    errors = run(trials.misuse)
    assert errors.pop("right") is None
    reasons = {
        "missing argument": "arguments of [8, 4] bytes, not [8]",
        "wide argument": "arguments of [8, 4] bytes, not [8, 8]",
        "swapped arguments": "arguments of [8, 4] bytes, not [4, 8]",
        "host's pointer": "not memory of device 0",
        "other device's pointer": "not memory of device 0",
        "large block": "cannot take the grid",
        "tall grid": "cannot take the grid",
        "long upload": "132 bytes leave their allocation of 128",
        "long download": "132 bytes leave their allocation of 128",
        "long memset": "128 bytes leave their allocation of 128",
        "early clock": "has not been waited for",
        "no such device": "no device 2",
        "too much memory": "OUT_OF_MEMORY",
        "unmocked call": "cudaMallocManaged: the mock lacks",
        "stray write": "wrote outside an allocation",
    }
    assert errors.keys() == reasons.keys()
    assert {use: error for use, error in errors.items() if reasons[use] not in str(error)} == {}


def test_queued_work_runs_in_order_and_only_when_it_is_awaited(run):
    seen, log = run(trials.queue_work)
    wanted = {"multiProcessorCount": 2, "maxThreadsPerMultiProcessor": 2048, "integrated": 1}
    assert wanted.items() <= seen["properties"].items()
    assert seen["multiprocessors"] == 2
    assert seen["memory"] == (2**24 - 2 * 512, 2**24)
    assert seen["before"] == ([0] * 64, False)
    assert seen["after"] == ([7] * 32 + [0x01010101] * 32, True)
    assert seen["milliseconds"] > 0
    assert seen["last"] == [8] * 64
    assert {call.device for call in log} == {1}
    assert [call.grid for call in log if call.kind == "launch"] == [(1, 1, 1), (2, 1, 1)]
    waits = [(call.name, call.ahead) for call in log if call.kind == "wait"]
    assert waits[:2] == [("event", 1), ("copy", 0)]


def test_a_card_that_takes_no_time_runs_nothing_but_still_logs_and_checks(run):
    log, pixels, error = run(trials.render_in_no_time)
    assert {"allocate", "copy", "launch", "wait"} <= {call.kind for call in log}
    assert not pixels[..., :3].any()
    assert re.search(r"takes arguments of \[.*\] bytes", error)
