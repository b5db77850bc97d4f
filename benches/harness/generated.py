"""Random C programs from Csmith, each with the checksum that it prints at -O0."""

import itertools
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path

from harness import cache
from harness.process import BenchError, attempt, run, shell_line

CHECKED = ["-fverify-intermediate-code", "-fno-crash-diagnostics"]
CLANG = ["clang-22", "-c", "-w", "-I/usr/include/csmith", *CHECKED]
FRONT_END = [*CLANG, "-O1", "-Xclang", "-disable-llvm-passes", "-emit-llvm"]
# For one small object, loading LLVM takes longer than the system's linker does.
LINK = ["cc", "program.o", "-o", "program"]
REFERENCE_SECONDS = 1


@dataclass(frozen=True)
class Program:
    seed: int
    source: Path
    checksum: str


def choose_programs(
    first_seed: int, count: int, pool: Executor, flags: Sequence[str] = ()
) -> list[Program]:
    """The first programs that end in time. `flags` go to Csmith."""
    return first_programs(first_seed, count, pool, lambda seed: _generate(seed, flags))


def first_programs(
    first_seed: int, count: int, pool: Executor, generate: Callable[[int], Program | None]
) -> list[Program]:
    """The first programs that `generate` accepts, whatever the number of jobs."""
    seeds = itertools.count(first_seed)
    programs: list[Program] = []
    while missing := count - len(programs):
        batch = itertools.islice(seeds, missing)
        programs += filter(None, pool.map(generate, batch))
    return programs


def _generate(seed: int, flags: Sequence[str]) -> Program | None:
    """The program for this seed, unless it runs too long."""
    csmith = ["csmith", "--seed", str(seed), *flags, "--output", "program.c"]
    commands = [csmith, [*CLANG, "-O0", "program.c"], LINK]

    def fill(out: Path) -> None:
        for command in commands:
            run(command, cwd=out)
        finished = attempt(["./program"], seconds=REFERENCE_SECONDS, cwd=out)
        for name in ("program", "program.o"):
            (out / name).unlink()
        if finished.status == 0:
            (out / "checksum").write_text(finished.stdout)
        elif not finished.out_of_time:
            raise BenchError(f"seed {seed}, without the pass: {finished.complaint()}")

    key = [cache.version("csmith"), *map(shell_line, commands), str(REFERENCE_SECONDS)]
    entry = cache.directory(key, fill)
    checksum = entry / "checksum"
    return Program(seed, entry / "program.c", checksum.read_text()) if checksum.exists() else None
