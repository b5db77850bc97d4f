"""Validate the corpus against seven of LLVM's passes applied in one go.

The source is the output of clang's front end at -O2, after sroa. The target is that after
  sccp,gvn,loop-mssa(licm,simple-loop-unswitch),loop(loop-deletion),dse,adce
Inputs are assumed not to be undef. Figures cover the functions that changed, and times include
the proofs that failed. Any refutation is a failure.
"""

import shutil
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from harness import libraries, llvm
from harness.process import BenchError, shell_line
from harness.reasons import commonest
from harness.script import Run
from harness.table import Row, percent, print_table
from harness.targets import at_most, judge, share_at_least
from harness.validator import Validation, Validator, mean_ms, time_cells, verdict_cells

PASSES = "sccp,gvn,loop-mssa(licm,simple-loop-unswitch),loop(loop-deletion),dse,adce"
PROVED_SHARE = 0.9
MEAN_MS = 200


@dataclass(frozen=True)
class Outcome:
    """The changed functions of one module."""

    library: str
    name: str
    changed: list[Validation]
    failures: list[str]


def measure(run: Run) -> list[str]:
    validator = Validator(run.snapshot(run.options.pegopt), assume_no_undef=True)
    pending = [
        run.pool.submit(_examine, validator, library, module, run.work)
        for library in run.libraries()
        for module in libraries.front_end(library)
    ]
    outcomes = [future.result() for future in pending]

    changed = [each for outcome in outcomes for each in outcome.changed]
    groups = {
        library: [each for part in outcomes if part.library == library for each in part.changed]
        for library in run.libraries()
    }
    rows = [row for group in (groups | {"total": changed}).items() for row in _rows(*group)]
    print_table("Changed functions", rows)
    unknown = [
        (each.reason, f"{outcome.name}: {each.function}")
        for outcome in outcomes
        for each in outcome.changed
        if each.verdict == "unknown"
    ]
    print_table("Commonest reasons for unknown", commonest(unknown))

    proved = sum(each.accepted for each in changed)
    missed = judge(
        [
            share_at_least("share of changed functions proved", proved, len(changed), PROVED_SHARE),
            at_most("mean ms", mean_ms(changed), MEAN_MS, digits=1),
        ]
    )
    return [failure for outcome in outcomes for failure in outcome.failures] + missed


def _examine(validator: Validator, library: str, module: Path, work: Path) -> Outcome:
    name = module.stem
    source, target = work / f"{name}.src.bc", work / f"{name}.tgt.bc"
    shutil.copy(llvm.transformed(module, "sroa"), source)
    shutil.copy(llvm.transformed(source, PASSES), target)
    try:
        found = validator.validate(source, target)
    except BenchError as error:
        return Outcome(library, name, [], [f"{name}: {error}"])
    print(f"{name}: done", file=sys.stderr)

    failures = [
        f"{name}: {each.function} is refuted: {each.reason}\n"
        + shell_line(validator.command(source, target, "--function", each.function))
        for each in found
        if each.verdict == "refuted"
    ]
    if sorted(each.function for each in found) != sorted(llvm.function_sizes(source)):
        failures.append(f"{name}: there is not one verdict for each function")
    return Outcome(library, name, [each for each in found if each.verdict != "identical"], failures)


def _rows(name: str, changed: Sequence[Validation]) -> list[Row]:
    parts = {
        name: changed,
        "  with loops": [each for each in changed if each.loops],
        "  without loops": [each for each in changed if not each.loops],
    }
    return [
        {
            "library": title,
            "changed": len(part),
            **verdict_cells(part, ("proved", "unknown", "refuted")),
            "share proved": percent(sum(each.accepted for each in part), len(part)),
            **time_cells(part),
        }
        for title, part in parts.items()
    ]
