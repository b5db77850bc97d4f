#!/usr/bin/env python3
"""Run random modules from llvm-stress through the optimizer and the validator.

Each module is optimized in one of three modes, and the result is verified and validated against it.
Then the validator follows a few of LLVM's passes over it. A crash, a warning, an internal error,
a run over the limit, or a refutation of the optimizer is a failure.
"""

import shutil
from collections import Counter
from pathlib import Path

from harness import script
from harness.plugin import OUTCOMES, read_stats
from harness.process import BenchError, run
from harness.table import print_table
from harness.validator import VERDICTS, Validator

MODES = ("speed", "size", "roundtrip")
SIZES = (20, 50, 100, 300)
PASSES = "sroa,instcombine<no-verify-fixpoint>,simplifycfg,gvn"
SECONDS = 60


def examine(pegopt: Path, seed: int, folder: Path) -> Counter[tuple[str, str]]:
    """Counts by job and result."""
    source, target, stats = folder / "source.ll", folder / "target.ll", folder / "stats.jsonl"
    run(["llvm-stress-22", f"-seed={seed}", f"-size={SIZES[seed % len(SIZES)]}", "-o", source])
    mode = f"--{MODES[seed % len(MODES)]}"
    optimizer = run([pegopt, "opt", mode, "--stats", stats, source, "-o", target], seconds=SECONDS)
    if optimizer.stderr:
        raise BenchError(optimizer.complaint())
    validator = Validator(pegopt, assume_no_undef=False)
    results = validator.validate(source, target, seconds=SECONDS)
    steps = validator.validate(source, passes=PASSES, seconds=SECONDS)
    if any(result.verdict == "refuted" for result in results):
        raise BenchError(f"the optimizer's result is refuted: {results[0].reason}")
    for each in [*results, *steps]:
        if "internal error" in (each.reason or ""):
            raise BenchError(each.reason)
    counts = Counter(("optimize", record.outcome) for record in read_stats(stats))
    counts.update(("validate the result", result.verdict) for result in results)
    counts.update(("validate LLVM's passes", step.verdict) for step in steps)
    return counts


def measure(context: script.Run) -> list[str]:
    pegopt, failures = context.snapshot(context.options.pegopt), []

    def one(seed: int) -> Counter[tuple[str, str]]:
        folder = context.work / str(seed)
        folder.mkdir()
        try:
            counts = examine(pegopt, seed, folder)
        except BenchError as error:
            failures.append(f"seed {seed}\n{error}")
            return Counter()
        if counts["validate LLVM's passes", "refuted"]:
            print(f"seed {seed}: a step of LLVM's is refuted")
        if not context.options.keep:
            shutil.rmtree(folder)
        return counts

    seeds = range(context.options.seed, context.options.seed + context.options.count)
    counts = sum(context.pool.map(one, seeds), Counter[tuple[str, str]]())
    rows = [
        {"job": job, **{it: counts[job, it] for it in (*OUTCOMES, *VERDICTS) if counts[job, it]}}
        for job in dict.fromkeys(job for job, _ in counts)
    ]
    print_table(f"{len(seeds)} modules from seed {seeds[0]}", rows)
    return failures


if __name__ == "__main__":
    parser = script.bare_parser(__doc__)
    parser.add_argument("--count", type=script.positive, default=2000, help="default: 2000")
    parser.add_argument("--seed", type=script.positive, default=1, help="the first; default: 1")
    script.add_pegopt_option(parser)
    script.add_run_options(parser)
    script.execute(parser, measure)
