#!/usr/bin/env python3
"""Search for short forms of the 25 problems in discovery/study.c, by each method and by all three.

A cell is the length that was found and proved, and the CPU seconds of the whole run. A problem is
solved if that length is at most the known short form's. A plain form that is that short already
does not count.
"""

import re
from pathlib import Path

from harness import llvm, script
from harness.paths import BENCHES
from harness.process import run
from harness.table import print_table

METHODS = {name: name for name in ("enumerate", "cegis", "stochastic")}
METHODS["all"] = ",".join(METHODS)
PROBLEMS = [f"p{number}" for number in range(1, 26)]
# So many must be solved by all methods together, each within the seconds.
TARGET, SECONDS = 20, 60


def plain_module(work: Path) -> Path:
    """The problems in SSA form, with no arithmetic rewritten."""
    source, module = BENCHES / "discovery/study.c", work / "study.bc"
    run(
        [
            "clang-22",
            "-O2",
            "-Xclang",
            "-disable-llvm-passes",
            "-emit-llvm",
            "-c",
            source,
            "-o",
            module,
        ]
    )
    return llvm.transformed(module, "always-inline,function(sroa,simplifycfg,instsimplify)")


def measure(context: script.Run) -> list[str]:
    options, module = context.options, plain_module(context.work)
    pegopt, sizes = context.snapshot(options.pegopt), llvm.function_sizes(module)

    def search(problem: str, method: str) -> tuple[int | None, float]:
        alone = context.work / f"{problem}-{method}.bc"
        run(["llvm-extract-22", f"--func={problem}", module, "-o", alone])
        flags = [f"--method={METHODS[method]}", f"--work={options.work}", "--whole", "--exact"]
        flags += [f"--without={operator}" for operator in options.without]
        finished = run([pegopt, "superopt", *flags, alone])
        found = re.search(r"instructions to (\d+)", finished.stdout)
        return (int(found[1]) if found else None), finished.cpu_seconds

    jobs = {(p, m): context.pool.submit(search, p, m) for p in PROBLEMS for m in options.methods}
    rows: list[dict[str, object]] = []
    solved = dict.fromkeys(options.methods, 0)
    for problem in PROBLEMS:
        known = sizes[f"{problem}_short"] - 1
        rows.append({"problem": problem.upper(), "known": known})
        for method in options.methods:
            length, seconds = jobs[problem, method].result()
            rows[-1][method] = f"{'-' if length is None else length} ({seconds:.1f} s)"
            solved[method] += length is not None and length <= known and seconds <= SECONDS
    print_table("Instructions of the shortest form", [*rows, {"problem": "solved", **solved}])
    is_missed = not options.without and solved.get("all", TARGET) < TARGET
    return [f"fewer than {TARGET} problems are solved"] if is_missed else []


if __name__ == "__main__":
    parser = script.bare_parser(__doc__)
    script.add_pegopt_option(parser)
    script.add_run_options(parser)
    add = parser.add_argument
    add("--methods", nargs="+", choices=METHODS, default=list(METHODS), help="default: each")
    add("--work", type=script.positive, default=300, help="as for pegopt superopt; default: 300")
    add("--without", nargs="+", default=[], metavar="OPERATOR", help="operators to do without")
    script.execute(parser, measure)
