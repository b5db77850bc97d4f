"""The tables that describe a set of trials."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from harness.plugin import OUTCOMES, Record
from harness.reasons import commonest
from harness.table import Row, percent, print_table
from harness.trial import CHECKS, MODES, Change, Trial


def by_mode(trials: Sequence[Trial]) -> dict[str, list[Trial]]:
    """The trials that figures come from: those without -g in which the pass ran to the end."""
    groups = defaultdict(list)
    for trial in trials:
        if trial.records and not trial.debug:
            groups[trial.mode].append(trial)
    return groups


def all_records(trials: Sequence[Trial]) -> list[Record]:
    return [record for trial in trials for record in trial.records]


def candidates(trials: Sequence[Trial]) -> list[Record]:
    """The functions for which a cheaper one was found and put to the self-check."""
    return [
        record
        for record in all_records(trials)
        if record.rejected or (record.outcome == "improved" and "check" in record.ms)
    ]


def total(changes: Sequence[Change]) -> Change:
    return Change(sum(each.before for each in changes), sum(each.after for each in changes))


def mean_ratio(changes: Sequence[Change]) -> float:
    return statistics.geometric_mean(change.ratio for change in changes)


def cpu_seconds(trials: Sequence[Trial]) -> float:
    """The time of the whole opt process: loading, reading, the pass, verifying and writing."""
    return sum(finished.cpu_seconds for trial in trials for finished in trial.opt_runs)


def cpu_ratio(trials: Sequence[Trial], o2_seconds: Mapping[str, float]) -> float:
    return cpu_seconds(trials) / sum(o2_seconds[trial.subject.name] for trial in trials)


def peak_mib(trials: Sequence[Trial]) -> float:
    return max(finished.peak_bytes for trial in trials for finished in trial.opt_runs) / 2**20


def outcome_cells(records: Sequence[Record]) -> Row:
    counts = Counter(record.outcome for record in records)
    return {"functions": len(records)} | {outcome: counts[outcome] for outcome in OUTCOMES}


def print_report(trials: Sequence[Trial], o2_seconds: Mapping[str, float]) -> None:
    """`o2_seconds` has the time of `opt -O2` for each subject, or is empty."""
    for mode, group in by_mode(trials).items():
        title = f"pegopt<{MODES[mode].parameter}> after -{MODES[mode].level}"
        parts = {trial.subject.name: [trial] for trial in group} | {"total": group}
        print_table(f"{title}: functions", [_functions(*part) for part in parts.items()])
        print_table(f"{title}: code", [*(_code(*part) for part in parts.items()), _means(group)])
        print_table(f"{title}: cost", [_cost(*part, o2_seconds) for part in parts.items()])
        if changes := candidates(group):
            print_table(f"{title}: self-check", [_self_check(*part) for part in parts.items()])
            rejected = [(_cause(each), each.function) for each in changes if each.rejected]
            print_table(f"{title}: commonest reasons for rejection", commonest(rejected))
    print_table("Skipped functions", _skipped(trials))
    print_table("Checks", [_checks(trial) for trial in trials])


def _functions(name: str, trials: Sequence[Trial]) -> Row:
    records = all_records(trials)
    row = {"subject": name, **outcome_cells(records)}
    if trials[0].mode == "roundtrip":
        row["share rebuilt"] = _share([record.outcome == "rebuilt" for record in records])
    else:
        row["saturated"] = _share([bool(record.saturated) for record in records])
        row["optimal"] = _share([bool(record.optimal) for record in records])
    if name != "total" and (largest := trials[0].largest):
        row["largest function"] = f"{largest.function[:40]}: {largest.outcome}"
    return row


def _self_check(name: str, trials: Sequence[Trial]) -> Row:
    changes = candidates(trials)
    rejected = sum(record.rejected for record in changes)
    return {
        "subject": name,
        "candidates": len(changes),
        "rejected": rejected,
        "share passed": percent(len(changes) - rejected, len(changes)),
    }


def _cause(rejected: Record) -> str:
    return str(rejected.reason).removeprefix("the change was not proved: ")


def _share(flags: Sequence[bool]) -> str:
    return f"{sum(flags) / len(flags):.2%}"


def _changes(trials: Sequence[Trial]) -> dict[str, list[Change]]:
    changes = {
        ".text": [trial.text for trial in trials if trial.text],
        "executed": [trial.executed for trial in trials if trial.executed],
        "wall µs": [trial.wall_microseconds for trial in trials if trial.wall_microseconds],
    }
    return {name: values for name, values in changes.items() if len(values) == len(trials)}


def _code(name: str, trials: Sequence[Trial]) -> Row:
    row: dict[str, object] = {"subject": name}
    for quantity, changes in _changes(trials).items():
        change = total(changes)
        row[f"{quantity} without"] = change.before
        row[f"{quantity} with"] = change.after
        row[f"{quantity} ratio"] = f"{change.ratio:.4f}"
    return row


def _means(trials: Sequence[Trial]) -> Row:
    return {"subject": "geometric mean"} | {
        f"{quantity} ratio": f"{mean_ratio(changes):.4f}"
        for quantity, changes in _changes(trials).items()
    }


def _cost(name: str, trials: Sequence[Trial], o2_seconds: Mapping[str, float]) -> Row:
    row = {"subject": name, "CPU s": f"{cpu_seconds(trials):.2f}"}
    if o2_seconds:
        row["ratio to opt -O2"] = f"{cpu_ratio(trials, o2_seconds):.2f}"
    row["peak MiB"] = f"{peak_mib(trials):.0f}"
    phases: defaultdict[str, float] = defaultdict(float)
    for record in all_records(trials):
        for phase, ms in record.ms.items():
            phases[phase] += ms
    return row | {f"{phase} s": f"{ms / 1000:.2f}" for phase, ms in phases.items()}


def _skipped(trials: Sequence[Trial]) -> list[Row]:
    rows: list[Row] = []
    for trial in trials:
        functions = defaultdict(list)
        for record in trial.records:
            if record.outcome == "skipped":
                functions[str(record.reason)[:80]].append(record.function[:40])
        rows += [
            {"trial": trial, "reason": reason, "functions": len(names), "such as": names[0]}
            for reason, names in functions.items()
        ]
    return rows


def _checks(trial: Trial) -> Row:
    changed = sum(record.changed for record in trial.records)
    counts = {"trial": trial, "functions": len(trial.records), "functions changed": changed}
    return counts | {check: trial.passed.get(check, "not run") for check in CHECKS}
