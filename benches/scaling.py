#!/usr/bin/env python3
"""Measure the pass on a function, and on one of the same kind that is ten times as large.

Time and memory are those of opt with the pass, self-check included, less those of opt with the
plugin on a function of one statement.
"""

from collections.abc import Callable

from harness import script
from harness.process import Finished, run
from harness.table import print_table
from harness.targets import at_most, judge

LIMIT = 15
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
    for shape in SHAPES:
        for mode in LEVELS:
            counts = (1, context.options.statements, 10 * context.options.statements)
            base, small, large = (_cost(context, shape, mode, count) for count in counts)
            seconds = [each.cpu_seconds - base.cpu_seconds for each in (small, large)]
            mib = [(each.peak_bytes - base.peak_bytes) / 2**20 for each in (small, large)]
            rows.append(
                {"function": shape, "mode": mode}
                | {
                    "CPU s": f"{seconds[0]:.2f}, {seconds[1]:.2f}",
                    "MiB": f"{mib[0]:.0f}, {mib[1]:.0f}",
                }
            )
            targets.append(
                at_most(f"{shape}, {mode}: time", seconds[1] / seconds[0], LIMIT, digits=1)
            )
            targets.append(at_most(f"{shape}, {mode}: memory", mib[1] / mib[0], LIMIT, digits=1))
    print_table("A function, and one ten times as large", rows)
    return judge(targets)


def _cost(context: script.Context, shape: str, mode: str, count: int) -> Finished:
    source = context.work / f"{shape}-{mode}-{count}.c"
    body = "\n".join(map(SHAPES[shape], range(count)))
    source.write_text(f"{PRELUDE}unsigned h(unsigned *p, unsigned x) {{\n{body}\nreturn x;\n}}\n")
    raw, module = source.with_suffix(".raw.bc"), source.with_suffix(".bc")
    run(
        [
            "clang-22",
            f"-{LEVELS[mode]}",
            "-Xclang",
            "-disable-llvm-passes",
            "-emit-llvm",
            "-c",
            source,
            "-o",
            raw,
        ]
    )
    run(["opt-22", "-passes=sroa", raw, "-o", module])
    command = [
        "opt-22",
        *context.plugin.opt_flags(source.with_suffix(".jsonl"), mode),
        module,
        "-disable-output",
    ]
    return min((run(command) for _ in range(2)), key=lambda finished: finished.cpu_seconds)


if __name__ == "__main__":
    parser = script.new_parser(__doc__)
    parser.add_argument(
        "--statements", type=script.positive, default=300, help="in the smaller function"
    )
    script.main(parser, measure)
