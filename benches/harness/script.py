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

from harness.libraries import CRATES
from harness.paths import PEGOPT, PLUGIN, RUNS
from harness.plugin import Plugin
from harness.process import BenchError
from harness.trial import MODES, Plan

FAILURE_LINES = 16


@dataclass(frozen=True)
class Run:
    """One run of a script."""

    options: argparse.Namespace
    work: Path
    pool: Executor

    def snapshot(self, binary: Path) -> Path:
        """A copy of `binary`, so that rebuilding it does not disturb the run."""
        if not binary.is_file():
            raise BenchError(f"no file at {binary}; build it with `cargo build --release`")
        return Path(shutil.copy(binary, self.work))

    def libraries(self) -> list[str]:
        """The libraries that the option of `add_library_option` asks for."""
        return [name for name in CRATES if name in self.options.libraries]


@dataclass(frozen=True)
class Context(Run):
    """One run of a script that measures the optimizer."""

    plugin: Plugin

    def plan(self) -> Plan:
        """The plan that the options of `add_trial_options` ask for."""
        return Plan(
            self.plugin,
            modes=[mode for mode in MODES if mode in self.options.modes],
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


def natural(text: str) -> int:
    if (number := int(text)) < 0:
        raise argparse.ArgumentTypeError("must be at least 0")
    return number


def bare_parser(description: str | None) -> argparse.ArgumentParser:
    return argparse.ArgumentParser(
        description=description,
        epilog="Exit status: 0 all is well; 1 a check or target failed; 2 could not measure.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )


def new_parser(description: str | None) -> argparse.ArgumentParser:
    """A parser with the options that `main` needs."""
    parser = bare_parser(description)
    add_plugin_option(parser)
    parser.add_argument(
        "--parameters", default="", help="more pass parameters joined by ';', such as effort=max"
    )
    add_run_options(parser)
    return parser


def add_run_options(parser: argparse.ArgumentParser) -> None:
    """The options that `execute` needs."""
    add = parser.add_argument
    add("--jobs", type=positive, default=os.cpu_count(), help="default: one per processor")
    add("--keep", action="store_true", help="keep the files of what passed, too")


def add_plugin_option(parser: argparse.ArgumentParser) -> None:
    default = "default: $PEGOPT_PLUGIN, or else target/release/libpegopt.so"
    parser.add_argument("--plugin", type=Path, default=PLUGIN, help=default)


def add_pegopt_option(parser: argparse.ArgumentParser) -> None:
    default = "default: $PEGOPT_COMMAND, or else target/release/pegopt"
    parser.add_argument("--pegopt", type=Path, default=PEGOPT, help=default)


def add_library_option(
    parser: argparse.ArgumentParser, default: Iterable[str] = CRATES, nargs: str = "+"
) -> None:
    names = list(default)
    add = parser.add_argument
    add(
        "--libraries",
        nargs=nargs,
        choices=CRATES,
        default=names,
        help=f"default: {' '.join(names)}",
    )


def add_prepare_option(parser: argparse.ArgumentParser) -> None:
    purpose = "check nothing; only fill the cache with the builds that do not use the plugin"
    parser.add_argument("--prepare", action="store_true", help=purpose)


def add_trial_options(parser: argparse.ArgumentParser, more_steps: Iterable[str] = ()) -> None:
    steps = ["debug", "determinism", *more_steps]
    add = parser.add_argument
    add("--modes", nargs="+", choices=MODES, default=MODES, help="default: all")
    add("--skip", nargs="+", choices=steps, default=[], help="slow steps to leave out")
    add("--quick", action="store_true", help="skip all of the slow steps")
    add_prepare_option(parser)
    add(
        "--callgrind",
        action="store_true",
        help="for speed, count the workloads' instructions and time them",
    )


def main(parser: argparse.ArgumentParser, measure: Callable[[Context], list[str]]) -> NoReturn:
    """Like `execute`, for a script that measures the optimizer."""

    def with_plugin(run: Run) -> list[str]:
        parameters = [word for word in run.options.parameters.split(";") if word]
        plugin = Plugin(run.snapshot(run.options.plugin), parameters)
        return measure(Context(run.options, run.work, run.pool, plugin))

    execute(parser, with_plugin)


def execute(parser: argparse.ArgumentParser, measure: Callable[[Run], list[str]]) -> NoReturn:
    """Call `measure`, print the failures that it returns, and exit."""
    options = parser.parse_args()
    RUNS.mkdir(parents=True, exist_ok=True)
    work = Path(tempfile.mkdtemp(prefix=f"{Path(parser.prog).stem}-", dir=RUNS))
    pool = ThreadPoolExecutor(options.jobs)
    try:
        failures = measure(Run(options, work, pool))
    except BenchError as error:
        parser.exit(2, f"{parser.prog}: error: {error}\n")
    finally:
        pool.shutdown(cancel_futures=True)

    for failure in failures:
        _print_failure(failure)
    success = "The cache is filled." if vars(options).get("prepare") else "All passed."
    print(f"\n{len(failures)} FAILED." if failures else f"\n{success}")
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
