"""`gpu-ifs bench`: check and time the back ends."""

import json
import platform
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from gpu_ifs.backends.base import UnavailableError
from gpu_ifs.backends.registry import BACKENDS
from gpu_ifs.bench.sweep import SIZES, Bench, Result, plot_results
from gpu_ifs.bench.tuning import Candidate, time_candidates
from gpu_ifs.cli import common
from gpu_ifs.cli.help import command, option
from gpu_ifs.cli.output import print_json, print_table
from gpu_ifs.errors import InputError, MachineError, printable
from gpu_ifs.files import atomic_write, check_writable
from gpu_ifs.formats.sources import load
from gpu_ifs.imaging.plots import check_plot
from gpu_ifs.model.numbers import abbreviated
from gpu_ifs.rendering.devices import checked_threads, open_backend
from gpu_ifs.rendering.gpus import checked_device, find_gpu
from gpu_ifs.rendering.settings import (
    render_settings,
)

_SECONDS = 2  # How long each back end's main render takes, unless an option sets a budget.

Measured = dict[tuple[str, str], list[Result]]  # The key is (back end, device).


@command(
    "bench",
    examples="""
    gpu-ifs bench --plot bench.png -o bench.json
    gpu-ifs bench dragon --backend cpu --size 1280x720 --spp 100
    """,
)
@common.optional_source_argument
@common.entry_option
@common.set_option
@common.unsupported_option
@common.dialect_option
@option("Quality", "--size", metavar="WxH", help="Measure only this size, in pixels.")
@option(
    "Quality", "--spp", metavar="N", help="Render once on each back end, with N samples per pixel."
)
@common.samples_option
@option(
    "Quality",
    "--time",
    metavar="SECONDS",
    help="Sample for this long on each back end, instead of --spp.",
)
@common.supersample_option
@option(
    "Device",
    "--backend",
    metavar="NAME",
    help=f"Measure only this back end: {', '.join(BACKENDS)}.  [default: all that work]",
)
@common.device_option
@common.threads_option
@common.seed_option
@common.path_option("Output", "--plot", help="Plot the speeds in a .png, .svg or .pdf file.")
@common.output_option("Save the results in a .json file.")
@common.json_option
def bench_command(
    source: str,
    entry: str | None,
    changes: dict[str, str],
    ignore_unsupported: bool,
    dialect: str,
    backend: str | None,
    device: str | None,
    threads: str | None,
    plot: str | None,
    output: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Check and time every back end that works here.

    Each back end renders SOURCE (the fern by default) in colour, at three sizes and with five
    limits on the number of points that are iterated at once (walkers). A GPU also times six
    ways to run a flame. It all takes about a minute.

    The times include waiting for the device, but not compiling. A speed is shown only if the
    picture's density and colour match a reference.
    """
    scene = load(
        source, entry, ignore_unsupported=ignore_unsupported, dialect=dialect
    ).with_settings(changes)
    _check_outputs(source, plot, output)
    sweep = all(options[name] is None for name in ("spp", "samples", "time"))
    if sweep:
        options["time"] = _SECONDS
    settings = render_settings(scene, **options)
    bench = Bench(settings)
    sizes = () if options["size"] else SIZES

    measured: Measured = {}
    tried: dict[str, list[Candidate]] = {}
    names = [backend] if backend else list(BACKENDS)
    if (gpu := checked_device(device)) is not None and not backend:
        names = [name for name in names if name in find_gpu(gpu, name).adapters]
    for name in names:
        try:
            with closing(open_backend(name, checked_threads(threads), device)) as opened:
                if sweep:
                    click.echo(f"measuring {name} ...", err=True)
                measured[name, opened.device] = list(bench.results(opened, sizes, sweep))
                tried[name] = list(time_candidates(settings, opened)) if sweep else []
        except UnavailableError as error:
            if backend or (name == names[-1] and not measured):
                raise
            remedy = f"; {error.remedy}" if error.device_present else ""
            click.echo(f"skipping {name}: {printable(error.reason + remedy)}", err=True)

    facts = [_backend_facts(*key, results, tried[key[0]]) for key, results in measured.items()]
    if as_json:
        print_json(facts)
    else:
        _print_tables(scene.name, measured, tried)
    if output:
        with atomic_write(output) as stream:
            stream.write(json.dumps(facts, indent=2).encode() + b"\n")
    if plot:
        labelled = {f"{name}: {hardware}": found for (name, hardware), found in measured.items()}
        plot_results(f"{scene.name}, in colour, on {_host()}", labelled, plot)
    for (name, _), results in measured.items():
        if fault := next((each.fault for each in results if each.fault), None):
            raise MachineError(f"the {name} back end drew a wrong picture: {fault}")


def _check_outputs(source: str, plot: str | None, output: str | None) -> None:
    if plot is not None:
        common.refuse_to_overwrite(plot, source)
        check_plot(plot)
    if output is not None:
        if Path(output).suffix.lower() != ".json":
            raise InputError(
                f"cannot write {output}: -o needs a .json file; for a picture, use --plot"
            )
        check_writable(output)


def _host() -> str:
    from gpu_ifs.backends.cpu.library import processor_name

    return f"{processor_name()}, {platform.system()}"


def _backend_facts(
    name: str, device: str, results: list[Result], tried: list[Candidate]
) -> dict[str, Any]:
    runs = [
        asdict(each)
        | {"samples_per_second": each.rate, "walking_samples_per_second": each.walking_rate}
        for each in results
    ]
    candidates = [
        asdict(each.tuning)
        | {"flame": each.scene_name, "walking_samples_per_second": each.rate, "fault": each.fault}
        for each in tried
    ]
    facts = {"backend": name, "device": device, "host": _host(), **runs[0]}
    return facts | {"runs": runs, "flame_candidates": candidates}


def _print_tables(scene_name: str, measured: Measured, tried: dict[str, list[Candidate]]) -> None:
    rows: list[tuple[str, ...]] = [
        ("back end", "size", "walkers", "samples/s", "walking only", "samples", "check")
    ]
    for (name, _), results in measured.items():
        for each in sorted(results, key=lambda each: (each.walkers or 0, each.size)):
            counts = each.rate, each.walking_rate, each.samples
            rows.append(
                (
                    name,
                    "x".join(map(str, each.size)),
                    f"{each.walkers:,}" if each.walkers else "auto",
                    *("-" if count is None else abbreviated(count) for count in counts),
                    f"FAILED: {each.fault}" if each.fault else "passed",
                )
            )
    click.echo(f"{printable(scene_name)}, in colour\n")
    print_table(rows, "<>>>>><")
    click.echo("\nsamples/s includes the time for planning and tone mapping.\n")
    for name, candidates in tried.items():
        if candidates:
            _print_candidates(name, candidates)
    print_table([*measured, ("host", _host())], "<<")


def _print_candidates(name: str, candidates: list[Candidate]) -> None:
    rows = [("least walkers", "block size", "a map for each", "walking only", "check")]
    rows += [
        (
            f"{each.tuning.walkers:,}",
            str(each.tuning.group_size),
            "warp" if each.tuning.map_for_each_warp else "thread",
            "-" if each.rate is None else abbreviated(each.rate),
            f"FAILED: {each.fault}" if each.fault else "passed",
        )
        for each in candidates
    ]
    flame = printable(candidates[0].scene_name)
    click.echo(f"ways to run a flame on {name}, timed with {flame}. Renders use the first.\n")
    print_table(rows, ">>>><")
    click.echo()
