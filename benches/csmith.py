#!/usr/bin/env python3
"""Compile random C programs from Csmith with and without the pass, and compare their checksums.

Each program is built by clang at -O1, -O2, -Os and -Oz, and by opt with nothing but mem2reg before
the pass. Programs for another machine run under QEMU.

Verdicts:
  same object           the object is byte for byte the one without the pass, so it is not run
  same                  it prints what the same build without the pass and a build at -O0 print
  differs without pass  it agrees with one of these two, which disagree; the pass is not to blame
  mismatch              it agrees with neither
  crash, warning        the compiler failed, or the pass reported an internal failure

The last three are failures, and leave program.c and a script named reproduce. It is also a failure
if the pass changes no function in some configuration.
"""

import filecmp
import itertools
import shutil
import sys
from collections import Counter
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from harness import cache, script, swarm
from harness.generated import Program, first_programs
from harness.machines import MACHINES
from harness.plugin import Plugin, Record, read_stats, warnings
from harness.process import BenchError, Command, run, shell_line
from harness.table import Row, print_table

CONFIGURATIONS = ("O1", "O2", "Os", "Oz", "mem2reg")
FAILURES = ("crash", "warning", "mismatch")
VERDICTS = ("same object", "same", "differs without pass", *FAILURES)

COMPILE_SECONDS = 120
STATS = Path("stats.jsonl")


@dataclass(frozen=True)
class Result:
    verdict: str
    detail: str = ""
    records: list[Record] = field(default_factory=list)


@dataclass(frozen=True)
class Build:
    """One program in one configuration."""

    program: Program
    machine: str
    configuration: str

    def __str__(self) -> str:
        return f"{self.program.seed}-{self.configuration}"

    def recipe(self, plugin: Plugin | None) -> list[Command]:
        """The commands that turn program.c into program.o."""
        clang = swarm.compiler(self.machine)
        if self.configuration != "mem2reg":
            flags = plugin.clang_flags(STATS) if plugin else []
            return [[*clang, f"-{self.configuration}", *flags, "program.c"]]
        flags = plugin.opt_flags(STATS, after=["mem2reg"]) if plugin else ["-passes=mem2reg"]
        return [
            [*clang, "-O1", "-Xclang", "-disable-llvm-passes", "-emit-llvm", "program.c"],
            ["opt-22", *flags, "program.bc", "-o", "optimized.bc"],
            [*clang, "-O0", "optimized.bc", "-o", "program.o"],
        ]

    def compile(self, plugin: Plugin | None, directory: Path) -> list[str]:
        """Compile in `directory`, and return the warnings of the pass."""
        shutil.copy(self.program.source, directory)
        finished = [
            run(command, seconds=COMPILE_SECONDS, cwd=directory) for command in self.recipe(plugin)
        ]
        return [line for compiler in finished for line in warnings(compiler)]

    def behaviour(self, directory: Path) -> str:
        finished = swarm.link_and_run(self.machine, directory)
        return finished.stdout if finished.status == 0 else finished.complaint()

    def without_pass(self) -> Path:
        """A directory with the program.o of the build without the pass, and its behaviour."""

        def fill(out: Path) -> None:
            self.compile(None, out)
            (out / "behaviour").write_text(self.behaviour(out))

        commands = [*self.recipe(None), swarm.linker(self.machine)]
        return cache.directory([self.program.source, *itertools.chain(*commands)], fill)

    def write_script(self, plugin: Plugin, path: Path) -> None:
        expected = f"# Expected: {self.program.checksum.strip()}"
        commands = [*self.recipe(plugin), swarm.linker(self.machine), swarm.runner(self.machine)]
        lines = ["#!/bin/sh -ex", expected, 'cd "$(dirname "$0")"', *map(shell_line, commands)]
        path.write_text("\n".join(lines) + "\n")
        path.chmod(0o755)


def judge(build: Build, plugin: Plugin, directory: Path) -> Result:
    try:
        warned = build.compile(plugin, directory)
    except BenchError as error:
        return Result("crash", str(error))
    records = read_stats(directory / STATS)
    if not records:
        raise BenchError(f"the pass wrote no statistics, so it did not run: {directory}/reproduce")

    plain = build.without_pass()
    expected = (plain / "behaviour").read_text()
    same_object = filecmp.cmp(plain / "program.o", directory / "program.o", shallow=False)
    found = expected if same_object else build.behaviour(directory)
    if found not in (expected, build.program.checksum):
        detail = f"without the pass: {expected.strip()}\nwith the pass:    {found.strip()}"
        return Result("mismatch", detail, records)
    if warned:
        return Result("warning", "\n".join(warned), records)
    if expected != build.program.checksum:
        return Result("differs without pass", records=records)
    return Result("same object" if same_object else "same", records=records)


def changed_functions(results: list[Result]) -> int:
    return sum(record.changed for result in results for record in result.records)


def summary(name: str, results: list[Result]) -> Row:
    verdicts = Counter(result.verdict for result in results)
    return {
        "build": name,
        **{verdict: verdicts[verdict] for verdict in VERDICTS},
        "functions": sum(len(result.records) for result in results),
        "functions changed": changed_functions(results),
    }


def measure(context: script.Context) -> list[str]:
    def examine(build: Build) -> Result:
        directory = context.work / str(build)
        directory.mkdir()
        build.write_script(context.plugin, directory / "reproduce")
        result = judge(build, context.plugin, directory)
        if result.verdict not in ("same object", "same"):
            print(f"{result.verdict}: {directory}/reproduce", file=sys.stderr)
        elif not options.keep:
            shutil.rmtree(directory)
        return result

    options = context.options
    generate = partial(swarm.generate, options.machine)
    programs = first_programs(options.seed, options.count, context.pool, generate)
    configurations = [each for each in CONFIGURATIONS if each in options.configurations]
    builds = [
        Build(program, options.machine, configuration)
        for program, configuration in itertools.product(programs, configurations)
    ]
    if options.prepare:
        list(context.pool.map(Build.without_pass, builds))
        return []

    results: dict[str, list[Result]] = {configuration: [] for configuration in configurations}
    failures = []
    examined = zip(builds, context.pool.map(examine, builds), strict=True)
    for done, (build, result) in enumerate(examined, 1):
        results[build.configuration].append(result)
        if result.verdict in FAILURES:
            failures.append(f"{build}: {result.verdict}\n{result.detail}")
        if done % 200 == 0:
            print(f"{done} of {len(builds)} builds", file=sys.stderr)

    seeds = f"from seeds {options.seed} to {programs[-1].seed}"
    title = f"{len(programs)} programs for {options.machine}, {seeds}"
    print_table(title, [summary(name, group) for name, group in results.items()])
    idle = [name for name, group in results.items() if not changed_functions(group)]
    return failures + [f"{name}: the pass changed no function" for name in idle]


if __name__ == "__main__":
    parser = script.new_parser(__doc__)
    add = parser.add_argument
    add("--count", type=script.positive, default=1000, help="programs to compare; default: 1000")
    add("--seed", type=script.positive, default=1, help="the first seed; default: 1")
    add("--machine", choices=MACHINES, default="host", help="default: host")
    add("--configurations", nargs="+", choices=CONFIGURATIONS, default=CONFIGURATIONS)
    script.add_prepare_option(parser)
    script.main(parser, measure)
