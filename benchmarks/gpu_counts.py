"""Counts what decides whether a GPU is kept busy: threads, waits, bytes, walks and host time.

It needs no GPU, and measures no GPU's speed. CUDA is the real CuPy over the tests' mock of a
driver, whose card takes no time. The host's time leaves out the mock's checks, but includes
filling the picture's memory. `--walks` also runs two large flames in full, on software OpenGL and
on the CPU.
"""

import argparse
import json
import math
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import psutil

import gpu_ifs
from gpu_ifs.backends.cpu.library import processor_name
from gpu_ifs.backends.gpu import cuda
from gpu_ifs.rendering.devices import open_backend
from gpu_ifs.rendering.live.messages import ViewRequest
from gpu_ifs.rendering.live.planner import LivePlanner

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import cuda_driver

HD, UHD, EIGHT_K = (1920, 1080), (3840, 2160), (7680, 4320)
PICTURES = [
    ("fern", "1080p", HD, 200),
    ("bloom", "1080p draft", HD, 3),
    ("bloom", "1080p", HD, 200),
    ("bloom", "8K print", EIGHT_K, 1000),
]


def watch_flame_launches():
    """Return a list that gains (threads, whether they are ancestors) for each launch of a flame."""
    seen, launch = [], cuda.CudaDevice.launch

    def watched(device, program, grid, group, arguments):
        if "snapshots" in arguments:
            seen.append((math.prod([*grid, *group]), bool(arguments["snapshots"])))
        launch(device, program, grid, group, arguments)

    cuda.CudaDevice.launch = watched
    return seen


def count_launches(driver):
    card, flames = driver.cards[0], watch_flame_launches()
    print(f"The card holds {card.multiprocessors * card.threads_per_multiprocessor:,} threads.\n")
    print(
        "| picture | fewest threads that plot | ancestors | launches | waits that leave it idle |"
    )
    print("| --- " * 5 + "|")
    for name, title, size, spp in PICTURES:
        with gpu_ifs.Renderer("cuda") as renderer:
            renderer.render(gpu_ifs.load(name), size=(8, 8), spp=1)
            driver.log.clear()
            flames.clear()
            renderer.render(gpu_ifs.load(name), size=size, spp=spp)
            log = list(driver.log)
        first, *_, last = (at for at, call in enumerate(log) if call.kind == "launch")
        idle = sum(call.kind == "wait" and not call.ahead for call in log[first:last])
        plotting, ancestors = (
            min((threads for threads, kind in flames if kind == wanted), default=0)
            for wanted in (False, True)
        )
        launches = sum(call.kind == "launch" for call in log)
        print(f"| {name}, {title} | {plotting:,} | {ancestors:,} | {launches} | {idle} |")


def count_bytes(driver):
    taken = []
    for size in UHD, EIGHT_K:
        driver.log.clear()
        gpu_ifs.render(gpu_ifs.load("bloom"), size=size, spp=400, supersample=2, backend="cuda")
        calls = (call for call in driver.log if (call.kind, call.name) == ("allocate", "device"))
        taken.append(sum(call.size for call in calls))
    cells = [4 * width * height for width, height in (UHD, EIGHT_K)]
    each = (taken[1] - taken[0]) / (cells[1] - cells[0])
    fixed = (taken[0] - each * cells[0]) / 2**20
    print(f"\nFrom 4K to 8K, a flame takes {each:.1f} bytes a cell, beside {fixed:.0f} MiB.")


def time_host(driver, rounds):
    print(f"\nHost time for a Renderer's next picture at 1080p, on {processor_name()}:\n")
    print("| picture | the same again | a new seed | a new camera | allocations |")
    print("| --- " * 5 + "|")
    for name in "fern", "bloom":
        scene = gpu_ifs.load(name)
        changes = [lambda n: {}, lambda n: {"seed": n}, lambda n: {"zoom": 1 - n / 1000}]
        with gpu_ifs.Renderer("cuda") as renderer:
            renderer.render(scene, size=HD)
            driver.log.clear()
            medians = []
            for change in changes:
                times = []
                for number in range(1, rounds + 1):
                    started = time.perf_counter() - driver.own_seconds
                    renderer.render(scene, size=HD, **change(number))
                    times.append(time.perf_counter() - driver.own_seconds - started)
                medians.append(f"{1000 * statistics.median(times):.1f} ms")
            allocations = sum(call.kind == "allocate" for call in driver.log)
        print(f"| {name} | {' | '.join(medians)} | {allocations} |")


def count_walks():
    print("\n| flame, at supersample 2 | walks | peak memory |\n| --- | --- | --- |")
    for title, options in [
        ("4K on gl", "--size 3840x2160 --backend gl"),
        ("8K on cpu, with --memory 3G", "--size 7680x4320 --backend cpu --memory 3G"),
    ]:
        with tempfile.TemporaryDirectory() as folder:
            command = f"-m gpu_ifs render julia --spp 0.5 --supersample 2 --json -q {options} -o"
            child = psutil.Popen(
                [sys.executable, *command.split(), Path(folder, "a.png")], stdout=subprocess.PIPE
            )
            peak = 0
            while child.poll() is None:
                peak = max(peak, child.memory_info().rss)
                time.sleep(0.02)
            print(f"| {title} | {json.load(child.stdout)['walks']:g} | {peak >> 20} MiB |")

    backend, scene = open_backend("gl"), gpu_ifs.load("bloom")
    plan = LivePlanner(backend.profile, 2, 0, lambda: None).final(ViewRequest(0, scene, UHD), 0)
    print(f"\nA 4K window on {backend.device} has supersample {plan.settings.supersample}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=15)
    parser.add_argument("--walks", action="store_true")
    options = parser.parse_args()
    driver = cuda_driver.install()
    gpu_ifs.render(gpu_ifs.load("julia"), size=(8, 8), spp=1, backend="cuda")  # The self-tests.
    driver.runs = False
    warnings.simplefilter("ignore", gpu_ifs.GpuIfsWarning)  # Every picture is now empty.
    time_host(driver, options.rounds)
    count_launches(driver)
    count_bytes(driver)
    if options.walks:
        count_walks()


if __name__ == "__main__":
    main()
