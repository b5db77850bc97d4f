"""What every script does: the common options, a directory to work in, and the exit status."""

import argparse
import os
import shutil
import sys
import tempfile
import textwrap
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from harness.paths import PLUGIN, RUNS
from harness.plugin import Plugin
from harness.process import BenchError
from harness.trial import LEVELS, Plan

FAILURE_LINES = 16


@dataclass(frozen=True)
class Context:
    options: argparse.Namespace
    plugin: Plugin
    work: Path
    pool: Executor

    def plan(self) -> Plan:
        """The plan that the options of `add_trial_options` ask for."""
        return Plan(
            self.plugin,
            modes=[mode for mode in LEVELS if mode in self.options.modes],
            debug=self.includes("debug"),
            determinism=self.includes("determinism"),
            callgrind=self.options.callgrind,
            keep=self.options.keep,
        )

    def includes(self, step: str) -> bool:
        return not self.options.quick and step not in self.options.skip


def positive(text: str) -> int:
    if (number := int(text)) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return number


def new_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description,
        epilog="Exit status: 0 all is well; 1 a check or target failed; 2 could not measure.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("--plugin", type=Path, default=PLUGIN, help="default: target/release/libpegopt.so")
    add("--parameters", default="", help="more pass parameters joined by ';', such as effort=max")
    add("--jobs", type=positive, default=os.cpu_count(), help="default: one per processor")
    add("--keep", action="store_true", help="keep the files of what passed, too")
    return parser


def add_trial_options(parser: argparse.ArgumentParser, more_steps: Iterable[str] = ()) -> None:
    steps = ["debug", "determinism", *more_steps]
    add = parser.add_argument
    add("--modes", nargs="+", choices=LEVELS, default=LEVELS, help="default: all")
    add("--skip", nargs="+", choices=steps, default=[], help="slow steps to leave out")
    add("--quick", action="store_true", help="skip all of the slow steps")
    add("--callgrind", action="store_true", help="count the instructions that workloads execute")


def main(parser: argparse.ArgumentParser, measure: Callable[[Context], list[str]]) -> NoReturn:
    """Call `measure`, print the failures that it returns, and exit."""
    options = parser.parse_args()
    if not options.plugin.is_file():
        parser.error(f"no plugin at {options.plugin}; build it with `cargo build --release`")
    RUNS.mkdir(parents=True, exist_ok=True)
    work = Path(tempfile.mkdtemp(prefix=f"{Path(parser.prog).stem}-", dir=RUNS))
    # A copy, so that rebuilding the plugin does not disturb a run.
    library = Path(shutil.copy(options.plugin, work))
    plugin = Plugin(library, [word for word in options.parameters.split(";") if word])
    pool = ThreadPoolExecutor(options.jobs)
    try:
        failures = measure(Context(options, plugin, work, pool))
    except BenchError as error:
        parser.exit(2, f"{parser.prog}: error: {error}\n")
    finally:
        pool.shutdown(cancel_futures=True)

    for failure in failures:
        _print_failure(failure)
    print(f"\n{len(failures)} FAILED." if failures else "\nAll passed.")
    if failures or options.keep:
        print(f"The files are in {work}")
    else:
        shutil.rmtree(work)
    sys.exit(1 if failures else 0)


def _print_failure(failure: str) -> None:
    headline, *details = failure.splitlines()
    if len(details) > FAILURE_LINES:
        details[FAILURE_LINES:] = [f"... and {len(details) - FAILURE_LINES} more lines"]
    print(f"\nFAILED {headline}")
    if details:
        print(textwrap.indent("\n".join(details), "    "))
