#!/usr/bin/env python3
"""Measure how much of LLVM's work the translation validator proves, and how fast."""

import argparse
from pathlib import Path

from harness import script
from proofs import pairs, pipeline, steps


def new_parser() -> argparse.ArgumentParser:
    parser = script.bare_parser(__doc__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, description: str | None) -> argparse.ArgumentParser:
        child = commands.add_parser(
            name,
            help=(description or "").partition("\n")[0],
            description=description,
            epilog=parser.epilog,
            formatter_class=parser.formatter_class,
        )
        script.add_pegopt_option(child)
        script.add_run_options(child)
        return child

    child = command("pipeline", pipeline.__doc__)
    child.set_defaults(measure=pipeline.measure)
    script.add_library_option(child)

    child = command("steps", steps.__doc__)
    child.set_defaults(measure=steps.measure, keep=True)
    script.add_library_option(child, default=steps.LIBRARIES)
    script.add_plugin_option(child)
    child.add_argument("--assume-no-undef", action="store_true", help="passed to the validator")

    child = command("pairs", pairs.__doc__)
    child.set_defaults(measure=pairs.measure)
    add = child.add_argument
    add("--right", nargs="+", type=Path, default=[], metavar="DIR", help="refinements")
    add("--wrong", nargs="+", type=Path, default=[], metavar="DIR", help="miscompilations")
    add("--assume-no-undef", action="store_true", help="passed to the validator")
    add("--list", action="store_true", help="name each pair that is left unknown")
    return parser


if __name__ == "__main__":
    script.execute(new_parser(), lambda run: run.options.measure(run))
