"""Csmith programs that leave the pass something to do after LLVM's own optimizations.

Csmith's functions and globals are static, so `clang -O2` inlines the whole program into main and
folds most of it. Here they are made external, and the functions are not inlined. Many programs also
return after a few statements or never end, so a reference build at -O0 counts the basic blocks that
run, and such programs are dropped. Seeds take turns among sets of language features, because
leaving a feature out lets the others occur more often (swarm testing).
"""

import functools
import re
import signal
from pathlib import Path

from harness import cache
from harness.generated import CHECKED, Program
from harness.machines import MACHINES
from harness.paths import BENCHES
from harness.process import BenchError, Command, Finished, attempt, run

RUNTIME = BENCHES / "csmith-runtime"

# Packed structs are left out because Csmith makes misaligned pointers to their members.
CSMITH_FLAGS = (
    "--concise --no-argc --no-hash-value-printf --no-packed-struct --max-funcs 5"
    " --max-block-depth 3 --max-expr-complexity 5 --max-array-dim 2 --max-array-len-per-dim 5"
)
FEATURE_SETS = (
    "",
    "--no-consts --no-volatiles",
    "--no-consts --no-volatiles --no-pointers --no-comma-operators",
)
SOURCE_BYTES = range(8_000, 35_000)
LEAST_BLOCKS = 60
RUN_SECONDS = 10

# Each pattern matches at the start of a line, where only a function or a global is declared.
EXPOSURES = {r"^static (?=[^=\n]*\bfunc_\d+\()": "__attribute__((noinline)) ", r"^static ": ""}


def compiler(machine: str) -> Command:
    """The command that compiles a generated program, less the level and the file."""
    includes: Command = ["-I", RUNTIME, "-I/usr/include/csmith"]
    return ["clang-22", *MACHINES[machine].flags, "-c", "-w", *includes, *CHECKED]


@functools.cache
def linker(machine: str) -> Command:
    """The command that turns program.o into program."""
    runtime = cache.product("runtime.o", [*compiler(machine), "-O2", RUNTIME / "runtime.c"])
    return [*MACHINES[machine].linker, "program.o", runtime, "-o", "program"]


def runner(machine: str) -> Command:
    return [*MACHINES[machine].emulator, "./program"]


def link_and_run(machine: str, directory: Path) -> Finished:
    """Run the program.o in `directory`."""
    run(linker(machine), cwd=directory)
    finished = attempt(runner(machine), seconds=RUN_SECONDS, cwd=directory)
    (directory / "program").unlink()
    return finished


def generate(machine: str, seed: int) -> Program | None:
    """The program for this seed, unless it is too small or large, or runs too little or long."""
    flags = f"{CSMITH_FLAGS} {FEATURE_SETS[seed % len(FEATURE_SETS)]}".split()
    csmith = ["csmith", "--seed", str(seed), *flags, "--output", "program.c"]
    coverage = "-fsanitize-coverage=inline-bool-flag,bb,no-prune"
    reference = [*compiler(machine), "-O0", coverage, "program.c"]

    def fill(out: Path) -> None:
        run(csmith, cwd=out)
        text = (out / "program.c").read_text()
        if len(text) not in SOURCE_BYTES:
            return
        for pattern, replacement in EXPOSURES.items():
            text = re.sub(pattern, replacement, text, flags=re.MULTILINE)
        (out / "program.c").write_text(text)
        run(reference, cwd=out)
        finished = link_and_run(machine, out)
        (out / "program.o").unlink()
        if finished.status == -signal.SIGVTALRM:
            return
        if finished.status != 0:
            raise BenchError(f"seed {seed}, without the pass: {finished.complaint()}")
        if int(finished.stderr) >= LEAST_BLOCKS:
            (out / "checksum").write_text(finished.stdout)

    criteria = repr([SOURCE_BYTES, LEAST_BLOCKS, EXPOSURES])
    key = [cache.version("csmith"), *csmith, *reference, *linker(machine), criteria]
    entry = cache.directory(key, fill)
    checksum = entry / "checksum"
    return Program(seed, entry / "program.c", checksum.read_text()) if checksum.exists() else None
