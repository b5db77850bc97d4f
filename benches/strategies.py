#!/usr/bin/env python3
"""Show what saturation and the solver each add, on the corpus after opt -O2.

The changes of control flow are switched off, and so is the self-check. Costs are the pass's own
estimates, summed over the functions; a function's counts for at most as much as 1,000 simple
instructions, so that a few deep nests of loops do not decide the sum.
"""

from harness import libraries, script
from harness.llvm import Variant
from harness.plugin import Record, read_stats
from harness.process import run
from harness.table import Row, percent, print_table

STRATEGIES = {
    "rewrite": "one-way rewriting, greedy selection",
    "greedy": "saturation, greedy selection",
    "solver": "saturation, pseudo-boolean selection",
}
CAP = 1000 * 64


def measure(context: script.Context) -> list[str]:
    rows = context.pool.map(lambda strategy: _strategy(context, strategy), STRATEGIES)
    print_table("Strategies", list(rows))
    return []


def _strategy(context: script.Context, strategy: str) -> Row:
    stats = context.work / f"{strategy}.jsonl"
    parameters = ["speed", "unchecked", "threads=1", "disable=reshaping", f"strategy={strategy}"]
    flags, seconds = context.plugin.opt_flags(stats, *parameters), 0.0
    for name in context.libraries():
        for module in libraries.library(name).modules(Variant("O2", debug=False)):
            seconds += run(["opt-22", *flags, module, "-disable-output"]).cpu_seconds
    records = [record for record in read_stats(stats) if record.cost_before]

    def capped(record: Record, cost: int) -> float:
        return cost * min(1, CAP / (record.cost_before or 1))

    total = sum(capped(record, record.cost_before or 0) for record in records)
    return {
        "strategy": STRATEGIES[strategy],
        "improved": sum(record.outcome == "improved" for record in records),
        "cost": f"{1 - sum(capped(record, record.saving) for record in records) / total:.5f}",
        "CPU s": f"{seconds:.1f}",
        "proved optimal": percent(sum(bool(record.optimal) for record in records), len(records)),
    }


if __name__ == "__main__":
    parser = script.new_parser(__doc__)
    script.add_library_option(parser)
    script.main(parser, measure)
