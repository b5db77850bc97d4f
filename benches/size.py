#!/usr/bin/env python3
"""Measure what pegopt<size> saves on each target, and how well its costs foretell that.

Each file goes through opt -Oz, then opt with the pass or with -passes=verify, then llc -O2.
The calibration compares the estimated and the real saving of each function that was changed.
"""

import statistics
from dataclasses import dataclass, field
from pathlib import Path

from harness import libraries, llvm, script
from harness.plugin import read_stats, warnings
from harness.process import BenchError, run
from harness.table import Row, percent, print_table
from harness.trial import Change

TRIPLES = {"x86-64": None, "aarch64": "aarch64-linux-gnu", "riscv64": "riscv64-linux-gnu"}
SIMPLE_INSTRUCTION = 64


@dataclass
class Savings:
    text: Change
    # For each changed function: the instructions that were expected to go, and the bytes that did.
    functions: list[tuple[float, int]] = field(default_factory=list)


def measure(context: script.Context) -> list[str]:
    ratios: list[Row] = []
    fits: list[Row] = []
    for target in context.options.targets:
        jobs = {
            name: context.pool.submit(_library, context, name, target)
            for name in context.libraries()
        }
        savings = {name: job.result() for name, job in jobs.items()}
        mean = statistics.geometric_mean(each.text.ratio for each in savings.values())
        cells = {name: f"{each.text.ratio:.4f}" for name, each in savings.items()}
        ratios.append({"target": target, **cells, "geometric mean": f"{mean:.4f}"})
        fits.append(_fit(target, [pair for each in savings.values() for pair in each.functions]))
    print_table(".text with the pass against without", ratios)
    print_table("Estimated against real savings", fits)
    return []


def _library(context: script.Context, name: str, target: str) -> Savings:
    before, after, functions = [], [], []
    for module in libraries.small_modules(name, TRIPLES[target]):
        output: Path = context.work / f"{target}-{name}-{module.name}"
        stats = output.with_suffix(".jsonl")
        finished = run(["opt-22", *context.plugin.opt_flags(stats, "size"), module, "-o", output])
        if warnings(finished):
            raise BenchError(finished.complaint())
        before.append(llvm.compiled(llvm.rewritten(module)))
        after.append(llvm.compiled(output))
        old, new = llvm.symbol_bytes(before[-1]), llvm.symbol_bytes(after[-1])
        functions += [
            (record.saving / SIMPLE_INSTRUCTION, old[record.function] - new[record.function])
            for record in read_stats(stats)
            if record.outcome == "improved" and record.function in new
        ]
    return Savings(Change(llvm.text_bytes(before), llvm.text_bytes(after)), functions)


def _fit(target: str, functions: list[tuple[float, int]]) -> Row:
    row: dict[str, object] = {"target": target, "changed": len(functions)}
    if len(functions) > 2:
        expected, real = zip(*functions, strict=True)
        row["smaller"] = percent(sum(saved > 0 for saved in real), len(real))
        row["larger"] = percent(sum(saved < 0 for saved in real), len(real))
        row["bytes per estimated instruction"] = f"{sum(real) / sum(expected):.2f}"
        row["correlation"] = f"{statistics.correlation(expected, real):.2f}"
    return row


if __name__ == "__main__":
    parser = script.new_parser(__doc__)
    script.add_library_option(parser)
    parser.add_argument(
        "--targets", nargs="+", choices=TRIPLES, default=TRIPLES, help="default: all"
    )
    script.main(parser, measure)
