"""The `gpu-ifs` command, and the one place where errors become messages and exit statuses."""

import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn, cast

import click

from gpu_ifs import __version__
from gpu_ifs.cli.help import write_examples, write_sections
from gpu_ifs.cli.messages import say_with_log
from gpu_ifs.cli.output import say
from gpu_ifs.errors import GpuIfsWarning, InputError, MachineError, quoted, suggestion

MACHINE_FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130

# The commands under each heading of the help, as paths of modules within gpu_ifs.cli.
COMMANDS = {
    "Draw": ("render", "view", "animate", "escape"),
    "Breed": ("random", "mutate"),
    "Read and convert": ("list", "info", "convert", "variations"),
    "Geometry": (
        "geometry.prefractal",
        "geometry.address",
        "geometry.dimension",
        "geometry.distance",
        "geometry.collage",
        "geometry.fit",
    ),
    "Check this machine": ("devices", "bench"),
}
_MODULES = {path.rpartition(".")[2]: path for paths in COMMANDS.values() for path in paths}
_EXAMPLES = """
    gpu-ifs list
    gpu-ifs view fern
    gpu-ifs render fern -o fern.png
    # Every command has its own help, with more examples.
    gpu-ifs render --help
"""


class _LazyGroup(click.Group):
    """A group that imports a command only when it is asked for, which keeps start-up short."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in _MODULES:
            hint = suggestion(cmd_name, _MODULES) or "; a source comes after `render` or `view`."
            ctx.fail(f"No such command {quoted(cmd_name)}{hint}")
        module = import_module(f"gpu_ifs.cli.{_MODULES[cmd_name]}")
        return cast(click.Command, getattr(module, f"{cmd_name}_command"))

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections = {
            heading: [
                (name, self.get_command(ctx, name).get_short_help_str(limit=80))
                for name, path in _MODULES.items()
                if path in paths
            ]
            for heading, paths in COMMANDS.items()
        }
        write_sections(formatter, sections)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_examples(formatter, _EXAMPLES)


@click.group(
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="gpu-ifs")
def gpu_ifs() -> None:
    """Render iterated function systems and fractal flames, on a GPU or the CPU."""


def main() -> NoReturn:
    """Set up the process for a short life, run the command line, and exit."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name from a file may hold characters that the console's code page lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    # OpenBLAS has no large products to do here, and its idle threads would spin on our cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Garbage collection during the imports, and again at exit, takes a tenth of a short command.
    gc.set_threshold(100_000)
    status = run(sys.argv[1:])
    gc.freeze()
    sys.exit(status)


def run(arguments: Sequence[str]) -> int:
    """Run one command and return its exit status. Errors and warnings go to standard error."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", GpuIfsWarning)
        warnings.showwarning = lambda message, *_, **__: say_with_log(f"warning: {message}")
        try:
            return gpu_ifs.main(arguments, "gpu-ifs", standalone_mode=False) or 0
        except click.exceptions.NoArgsIsHelpError as error:
            error.show()
            return BAD_INPUT
        except click.UsageError as error:
            return _fail(_usage_message(error), BAD_INPUT)
        except InputError as error:
            return _fail(str(error), BAD_INPUT)
        except (MachineError, OSError) as error:
            return _fail(str(error), MACHINE_FAILED)
        except MemoryError:
            return _fail("out of memory; try a smaller --size", MACHINE_FAILED)
        except (click.Abort, KeyboardInterrupt):
            say("interrupted")
            return INTERRUPTED


def _usage_message(error: click.UsageError) -> str:
    """Return Click's message as one line, with a hint for the common mistakes."""
    context, message = error.ctx, error.format_message()
    if isinstance(error, click.MissingParameter) and "\n" in message:  # It lists the choices.
        message = " ".join(message.split()) + "."
    if context and isinstance(error, click.NoSuchOption) and context.parent is None:
        message = f"{quoted(error.option_name)} cannot come first; options follow the command."
    elif context and message.startswith("Got unexpected"):
        has_output = any("-o" in each.opts for each in context.command.params)
        message += "; an output file follows -o." if has_output else "."
    return f"{message} See `{context.command_path if context else 'gpu-ifs'} --help`."


def _fail(message: str, status: int) -> int:
    say_with_log(f"error: {message}")
    return status
