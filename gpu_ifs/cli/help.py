"""The layout of a command's `--help`: options under headings, and then examples."""

from collections.abc import Callable
from inspect import cleandoc
from typing import Any, Literal, get_args

import click

# The help shows the headings in this order.
Heading = Literal[
    "Source", "Motion", "Output", "Quality", "View", "Colour", "Print", "Device", "Other"
]
Decorator = Callable[[Callable[..., None]], Callable[..., None]]

_MAX_UNGROUPED_OPTIONS = 7
_MAX_TERM_WIDTH = 24  # A longer term gets a line to itself, and does not widen the first column.


class Option(click.Option):
    """An option that knows the heading under which the help lists it."""

    def __init__(self, *args: Any, heading: Heading, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.heading = heading


class Command(click.Command):
    """A command whose help groups its options, if they are many, and ends with examples."""

    def __init__(self, *args: Any, examples: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.examples = examples

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows = [
            (getattr(param, "heading", "Other"), row)
            for param in self.get_params(ctx)
            if isinstance(param, click.Option) and (row := param.get_help_record(ctx))
        ]
        if len(rows) <= _MAX_UNGROUPED_OPTIONS:
            write_sections(formatter, {"Options": [row for _, row in rows]})
            return
        sections = {
            heading: [row for its_heading, row in rows if its_heading == heading]
            for heading in get_args(Heading)
        }
        write_sections(formatter, sections)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_examples(formatter, self.examples)


def command(name: str, *, examples: str) -> Callable[[Callable[..., None]], Command]:
    """Declare a command. `examples` has a shell command or a # comment on each line."""
    return click.command(name, cls=Command, examples=examples)


def option(heading: Heading, *names: str, **settings: Any) -> Decorator:
    """Declare an option as `click.option` does, to be listed under `heading`."""
    return click.option(*names, cls=Option, heading=heading, **settings)


def write_sections(
    formatter: click.HelpFormatter, sections: dict[str, list[tuple[str, str]]]
) -> None:
    """Write each heading that has rows of (term, meaning), with all the meanings aligned."""
    lengths = (len(term) for rows in sections.values() for term, _ in rows)
    width = max(length for length in lengths if length <= _MAX_TERM_WIDTH)
    for heading, rows in sections.items():
        if rows:
            with formatter.section(heading):
                formatter.write_dl(
                    [(term.ljust(width), text) for term, text in rows], col_max=width
                )


def write_examples(formatter: click.HelpFormatter, examples: str) -> None:
    """Write the examples without wrapping them, so that each can be pasted into a shell."""
    with formatter.section("Examples"):
        for line in cleandoc(examples).splitlines():
            formatter.write(f"{' ' * formatter.current_indent}{line}\n")
