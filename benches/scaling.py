#!/usr/bin/env python3
"""Measure the pass on a function, and on one of the same kind that is ten times as large.

Time and memory are those of opt with the pass, self-check included, less those of opt with the
plugin on a function of one statement. The sizes take turns, and times are means.
"""

import itertools
import statistics
from collections.abc import Callable, Sequence

from harness import script
from harness.process import Command, Finished, run
from harness.subject import executed_instructions
from harness.table import print_table
from harness.targets import at_most, judge

LIMIT, TURNS = 15, 3
PRELUDE = "unsigned f(unsigned); void g(unsigned, unsigned);\n"
SHAPES: dict[str, Callable[[int], str]] = {
    "arithmetic": lambda i: (
        f"x = (x & p[{i}]) + (x | p[{i}]) * {2 * i + 3}; p[{i + 1}] ^= x >> {i % 7 + 1};"
    ),
    "branches": lambda i: (
        f"if (p[{i}] > x) {{ g(x, {i}); x = f(x + 1); }} else {{ g(1, {i}); x = f(x); }}"
    ),
    "loops": lambda i: f"for (unsigned *q = p + {i}; *q != x; q++) x += f(*q) * {i + 3};",
}
LEVELS = {"speed": "O2", "size": "Oz"}


def measure(context: script.Context) -> list[str]:
    rows, targets = [], []
    counts = (1, context.options.statements, 10 * context.options.statements)
    for shape, mode in itertools.product(SHAPES, LEVELS):
        commands = [_command(context, shape, mode, count) for count in counts]
        runs: list[list[Finished]] = [[], [], []]
        for _ in range(TURNS):
            for finished, command, repeats in zip(runs, commands, (3, 5, 1), strict=True):
                finished += [run(command) for _ in range(repeats)]
        growth = {
            "time": _growth([statistics.mean(run.cpu_seconds for run in each) for each in runs]),
            "memory": _growth([each[0].peak_bytes for each in runs]),
        }
        if context.options.callgrind:
            growth["instructions"] = _growth([executed_instructions(each) for each in commands])
        rows.append({"function": shape, "mode": mode} | {k: f"{v:.1f}" for k, v in growth.items()})
        targets += [at_most(f"{shape}, {mode}: {k}", v, LIMIT, digits=1) for k, v in growth.items()]
    print_table("A function ten times as large, against the smaller", rows)
    return judge(targets)


def _growth(figures: Sequence[float]) -> float:
    base, small, large = figures
    return (large - base) / (small - base)


def _command(context: script.Context, shape: str, mode: str, count: int) -> Command:
    source = context.work / f"{shape}-{mode}-{count}.c"
    body = "\n".join(map(SHAPES[shape], range(count)))
    source.write_text(f"{PRELUDE}unsigned h(unsigned *p, unsigned x) {{\n{body}\nreturn x;\n}}\n")
    raw, module = source.with_suffix(".raw.bc"), source.with_suffix(".bc")
    front_end = ["clang-22", f"-{LEVELS[mode]}", "-Xclang", "-disable-llvm-passes", "-emit-llvm"]
    run([*front_end, "-c", source, "-o", raw])
    run(["opt-22", "-passes=sroa", raw, "-o", module])
    flags = context.plugin.opt_flags(source.with_suffix(".jsonl"), mode)
    return ["opt-22", *flags, module, "-disable-output"]


if __name__ == "__main__":
    parser = script.new_parser(__doc__)
    add = parser.add_argument
    add("--statements", type=script.positive, default=300, help="in the smaller function")
    add("--callgrind", action="store_true", help="count executed instructions too")
    script.main(parser, measure)
