#!/usr/bin/env python3
"""Time each kernel of lit-tests/kernels after clang -O3, with and without the pass.

The two programs take turns, and the speed-up is the ratio of their least CPU times. Where the
pass leaves the machine code as it is, there is nothing to time.
"""

import sys
from pathlib import Path

from harness import script
from harness.paths import BENCHES
from harness.plugin import read_stats
from harness.process import BenchError, Command, run
from harness.table import Row, print_table
from harness.targets import Target, judge
from harness.timing import least_cpu_seconds

KERNELS = BENCHES.parent / "lit-tests" / "kernels"
INPUTS = KERNELS / "Inputs"
# Aligned code keeps the luck of placement out of the comparison.
CLANG: Command = ["clang-22", "-O3", "-falign-functions=64", "-falign-loops=64", "-I", INPUTS]
SECONDS = 0.04
FAST, NOISE, WINNERS = 1.3, 0.95, 4


def measure(context: script.Context) -> list[str]:
    shared = [context.work / f"{name}.o" for name in ("main", "library")]
    for path in shared:
        run([*CLANG, "-c", INPUTS / f"{path.stem}.c", "-o", path])
    sources = [path for path in sorted(KERNELS.glob("*.c")) if context.options.only in path.stem]
    results = {source.stem: _kernel(context, source, shared) for source in sources}
    print_table("Kernels after clang -O3", [row for row, _ in results.values()])

    ratios = {name: ratio for name, (_, ratio) in results.items()}
    winners = [name for name, r in ratios.items() if r >= FAST and not name.startswith("domain")]
    slower = [name for name, ratio in ratios.items() if ratio < NOISE]
    goal = f"kernels without axioms that are {FAST} times as fast, at least {WINNERS}"
    return judge(
        [
            Target(goal, str(len(winners)), len(winners) >= WINNERS or bool(context.options.only)),
            Target(f"kernels below {NOISE}, none", ", ".join(slower) or "none", not slower),
        ]
    )


def _kernel(context: script.Context, source: Path, shared: list[Path]) -> tuple[Row, float]:
    programs = [context.work / f"{source.stem}-{side}" for side in ("without", "with")]
    stats = context.work / f"{source.stem}.jsonl"
    flags = list(context.plugin.clang_flags(stats))
    if "library.h" in source.read_text():
        flags += ["-mllvm", f"-pegopt-axioms={INPUTS / 'library.axioms'}"]
    for program, more in zip(programs, [[], flags], strict=True):
        run([*CLANG, *more, source, *shared, "-o", program])
    if len({run([program, "100"]).stdout for program in programs}) != 1:
        raise BenchError(f"{source.stem}: the two programs print different checksums")

    used = sorted({name for record in read_stats(stats) for name in record.used})
    row = {"kernel": source.stem, "what the pass adds": ", ".join(used) or "nothing"}
    if programs[0].read_bytes() == programs[1].read_bytes():
        return row | {"speed-up": "same code"}, 1.0
    rounds = 1000
    while run([programs[0], str(rounds)]).cpu_seconds < SECONDS:
        rounds *= 2
    without, with_pass = least_cpu_seconds([[program, str(rounds)] for program in programs], 9)
    print(f"{source.stem}: done", file=sys.stderr)
    return row | {"speed-up": f"{without / with_pass:.2f}"}, without / with_pass


if __name__ == "__main__":
    parser = script.new_parser(__doc__)
    parser.add_argument("--only", default="", help="time the kernels with this in their names")
    script.main(parser, measure)
