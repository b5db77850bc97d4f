"""A program to measure: bitcode for the pass, and a way to run it."""

import re
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from harness import cache
from harness.llvm import Variant
from harness.process import BenchError, Command, run

WORKLOAD_SECONDS = 20


@dataclass(frozen=True)
class Subject:
    """`modules` gives the optimized bitcode; `linker` is a command that lacks only its objects.

    `evidence` and `noise` are regular expressions. The output of the build without the pass must
    match `evidence`, which shows that the program did its work. `noise` matches the parts of the
    output that vary from run to run, which are left out of the comparison.
    """

    name: str
    modules: Callable[[Variant], list[Path]]
    linker: Command
    arguments: Command = ()
    evidence: str = "."
    noise: str | None = None

    def repeatable(self, output: str) -> str:
        return re.sub(self.noise, "", output) if self.noise else output

    def workload(self, objects: Sequence[Path]) -> Command:
        """The command that runs the program made of `objects`."""
        program = cache.product(self.name, [*self.linker, "-fuse-ld=lld", *objects])
        return [program, *self.arguments]


def results(workload: Command) -> str:
    """What the workload prints. It runs in an empty directory, where it may write files."""
    with tempfile.TemporaryDirectory() as scratch:
        return run(workload, seconds=WORKLOAD_SECONDS, cwd=Path(scratch)).stdout


def executed_instructions(workload: Command) -> int:
    valgrind = ["valgrind", "--tool=callgrind"]

    def count() -> str:
        with tempfile.TemporaryDirectory() as scratch:
            finished = run([*valgrind, *workload], cwd=Path(scratch))
        if found := re.search(r"Collected : (\d+)", finished.stderr):
            return found[1]
        raise BenchError(f"no instruction count; {finished.complaint()}")

    return int(cache.text([cache.version("valgrind"), *valgrind, *workload], count))
