#!/usr/bin/env python3
"""Compile random C programs from Csmith with the pass and compare their checksums.

Each program is built by clang with the plugin at -O1, -O2 and -Oz, and by opt with nothing but
mem2reg before the pass. The reference is one build at -O0 without the plugin. A program that runs
too long there is replaced by the next seed. When a build disagrees with the reference, the same
build without the plugin decides whether the pass is to blame.

Each failure leaves program.c and a script named reproduce.
"""

import itertools
import shutil
import sys
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from harness import script
from harness.generated import CLANG, FRONT_END, LINK, Program, choose_programs
from harness.plugin import Plugin, Record, read_stats, warnings
from harness.process import BenchError, Command, attempt, run, shell_line
from harness.report import outcome_cells
from harness.table import Row, print_table

CONFIGURATIONS = ("O1", "O2", "Oz", "mem2reg")
VERDICTS = ("same", "crash", "warning", "mismatch", "differs without pass")
FAILURES = ("crash", "warning", "mismatch")

RUN_SECONDS = 10
COMPILE_SECONDS = 120


@dataclass(frozen=True)
class Result:
    verdict: str
    detail: str = ""
    records: list[Record] = field(default_factory=list)


def recipe(configuration: str, plugin: Plugin | None) -> list[Command]:
    """The commands that turn program.c into program."""
    stats = Path("stats.jsonl")
    if configuration != "mem2reg":
        flags = plugin.clang_flags(stats) if plugin else []
        return [[*CLANG, f"-{configuration}", *flags, "program.c"], LINK]
    flags = plugin.opt_flags(stats, after=["mem2reg"]) if plugin else ["-passes=mem2reg"]
    return [
        [*FRONT_END, "program.c"],
        ["opt-22", *flags, "program.bc", "-o", "optimized.bc"],
        ["llc-22", "-O0", "-relocation-model=pic", "-filetype=obj", "optimized.bc", "-o=program.o"],
        LINK,
    ]


def build(program: Program, commands: list[Command], directory: Path) -> list[str]:
    """Build in `directory`, and return the warnings of the pass."""
    directory.mkdir()
    shutil.copy(program.source, directory)
    lines = ["#!/bin/sh -ex", f"# Expected: {program.checksum.strip()}", 'cd "$(dirname "$0")"']
    reproduce = directory / "reproduce"
    reproduce.write_text("\n".join([*lines, *map(shell_line, commands), "./program\n"]))
    reproduce.chmod(0o755)
    finished = [run(command, seconds=COMPILE_SECONDS, cwd=directory) for command in commands]
    return [line for compiler in finished for line in warnings(compiler)]


def behaviour(directory: Path) -> str:
    finished = attempt(["./program"], seconds=RUN_SECONDS, cwd=directory)
    return finished.stdout if finished.status == 0 else finished.complaint()


def judge(program: Program, configuration: str, plugin: Plugin, directory: Path) -> Result:
    try:
        warned = build(program, recipe(configuration, plugin), directory)
    except BenchError as error:
        return Result("crash", str(error))
    records = read_stats(directory / "stats.jsonl")
    if not records:
        raise BenchError(f"the pass wrote no statistics, so it did not run: {directory}/reproduce")

    verdict = "same"
    if (found := behaviour(directory)) != program.checksum:
        build(program, recipe(configuration, None), directory / "without")
        if found != (expected := behaviour(directory / "without")):
            detail = f"without the pass: {expected.strip()}\nwith the pass:    {found.strip()}"
            return Result("mismatch", detail, records)
        verdict = "differs without pass"
    return Result("warning" if warned else verdict, "\n".join(warned), records)


def summary(name: str, results: list[Result]) -> Row:
    verdicts = Counter(result.verdict for result in results)
    records = [record for result in results for record in result.records]
    return {"build": name, **{each: verdicts[each] for each in VERDICTS}, **outcome_cells(records)}


def measure(context: script.Context) -> list[str]:
    def examine(program: Program, configuration: str) -> Result:
        directory = context.work / f"{program.seed}-{configuration}"
        result = judge(program, configuration, context.plugin, directory)
        if result.verdict != "same":
            print(f"{result.verdict}: {directory}/reproduce", file=sys.stderr)
        elif not context.options.keep:
            shutil.rmtree(directory)
        return result

    configurations = [each for each in CONFIGURATIONS if each in context.options.configurations]
    programs = choose_programs(context.options.seed, context.options.count, context.pool)
    pending = {
        (program.seed, configuration): context.pool.submit(examine, program, configuration)
        for program, configuration in itertools.product(programs, configurations)
    }
    results: dict[str, list[Result]] = {configuration: [] for configuration in configurations}
    failures = []
    for done, ((seed, configuration), future) in enumerate(pending.items(), 1):
        result = future.result()
        results[configuration].append(result)
        if result.verdict in FAILURES:
            failures.append(f"{seed}-{configuration}: {result.verdict}\n{result.detail}")
        if done % 200 == 0:
            print(f"{done} of {len(pending)} builds", file=sys.stderr)

    first, last = context.options.seed, programs[-1].seed
    slow = last + 1 - first - len(programs)
    title = f"{len(programs)} programs from seeds {first} to {last}; {slow} others ran too long"
    print_table(title, [summary(name, group) for name, group in results.items()])
    for name, group in results.items():
        if all(record.outcome == "skipped" for result in group for record in result.records):
            failures.append(f"{name}: the pass handled no function")
    return failures


if __name__ == "__main__":
    parser = script.new_parser(__doc__)
    add = parser.add_argument
    add("--count", type=script.positive, default=1000, help="programs to compare; default: 1000")
    add("--seed", type=script.positive, default=1, help="the first seed; default: 1")
    add("--configurations", nargs="+", choices=CONFIGURATIONS, default=CONFIGURATIONS)
    script.main(parser, measure)
