"""The figures that the pass has to reach on the corpus."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from harness import report
from harness.table import percent, print_table
from harness.trial import Change, Trial

REBUILT_SHARE = 0.99
LARGEST_REBUILT_IN = ("sqlite", "lua")
ROUNDTRIP_TEXT_RATIO = 1.005
CPU_RATIO = 1
FAST_CPU_RATIO = 0.25
SIZE_RATIO = 0.98
EXECUTED_RATIO = 0.99
WORST_EXECUTED_RATIO = 1.005
SQLITE_MIB = 1024
SELF_CHECK_SHARE = 0.95


@dataclass(frozen=True)
class Target:
    goal: str
    measured: str
    met: bool


def judge(targets: Iterable[Target]) -> list[str]:
    """Print the targets, and return a failure for each that was missed."""
    judged = list(targets)
    print_table("Targets", [vars(target) for target in judged])
    return [f"{target.goal}: {target.measured}" for target in judged if not target.met]


def share_at_least(what: str, part: int, whole: int, limit: float) -> Target:
    """A share of nothing misses the target."""
    met = whole > 0 and part / whole >= limit
    return Target(f"{what}, at least {limit:.0%}", percent(part, whole), met)


def targets(
    trials: Sequence[Trial], o2_seconds: Mapping[str, float], parameters: Sequence[str]
) -> Iterator[Target]:
    """Each target for which these trials give a figure."""
    cpu_limit = FAST_CPU_RATIO if "effort=fast" in parameters else CPU_RATIO
    for mode, group in report.by_mode(trials).items():
        if mode == "roundtrip":
            yield from _roundtrip(group)
        elif changes := report.candidates(group):
            passed = sum(not record.rejected for record in changes)
            what = f"{mode}: share of changes that pass the self-check"
            yield share_at_least(what, passed, len(changes), SELF_CHECK_SHARE)
        if mode == "size" and (text := [trial.text for trial in group if trial.text]):
            yield from _gain("size: .text ratio", text, SIZE_RATIO, 1)
        if executed := [trial.executed for trial in group if trial.executed]:
            yield from _gain(
                f"{mode}: executed ratio", executed, EXECUTED_RATIO, WORST_EXECUTED_RATIO
            )
        if o2_seconds:
            ratio = report.cpu_ratio(group, o2_seconds)
            yield at_most(f"{mode}: CPU time relative to opt -O2", ratio, cpu_limit, digits=2)
        if sqlite := [trial for trial in group if trial.subject.name == "sqlite"]:
            peak = report.peak_mib(sqlite)
            yield at_most(f"{mode}: peak MiB on sqlite", peak, SQLITE_MIB, digits=0)


def _gain(what: str, changes: Sequence[Change], mean: float, worst: float) -> Iterator[Target]:
    yield at_most(f"{what}, geometric mean", report.mean_ratio(changes), mean, digits=4)
    yield at_most(f"{what}, worst", max(change.ratio for change in changes), worst, digits=4)


def _roundtrip(trials: Sequence[Trial]) -> Iterator[Target]:
    records = report.all_records(trials)
    rebuilt = sum(record.outcome == "rebuilt" for record in records)
    yield share_at_least("roundtrip: share rebuilt", rebuilt, len(records), REBUILT_SHARE)

    for trial in trials:
        if trial.subject.name in LARGEST_REBUILT_IN and (largest := trial.largest):
            goal = f"roundtrip: {largest.function}, the largest in {trial.subject.name}, is rebuilt"
            yield Target(goal, largest.outcome, largest.outcome == "rebuilt")

    if text := [trial.text for trial in trials if trial.text]:
        ratios = {"total": report.total(text).ratio, "geometric mean": report.mean_ratio(text)}
        for kind, ratio in ratios.items():
            yield at_most(f"roundtrip: .text ratio, {kind}", ratio, ROUNDTRIP_TEXT_RATIO, digits=4)


def at_most(what: str, value: float, limit: float, digits: int) -> Target:
    return Target(f"{what}, at most {limit}", f"{value:.{digits}f}", value <= limit)
