"""Validate folders of .ll files that each hold a @src and a @tgt whose relation is known.

It is a failure if a wrong pair is accepted, a right pair is refuted, or a file gets no verdict.
"""

from pathlib import Path

from harness.process import BenchError, shell_line
from harness.reasons import commonest
from harness.script import Run
from harness.table import Row, percent, print_table
from harness.validator import Validation, Validator, time_cells, verdict_cells

PAIR_SECONDS = 120


def measure(run: Run) -> list[str]:
    folders = [(folder, True) for folder in run.options.right]
    folders += [(folder, False) for folder in run.options.wrong]
    if not folders:
        raise BenchError("name at least one folder with --right or --wrong")
    for folder, _ in folders:
        if not any(folder.glob("*.ll")):
            raise BenchError(f"no .ll files in {folder}")
    validator = Validator(run.snapshot(run.options.pegopt), run.options.assume_no_undef)

    rows, failures = [], []
    unknown: dict[Path, Validation] = {}
    for folder, right in folders:
        files = sorted(folder.glob("*.ll"))
        pending = {file: run.pool.submit(_examine, validator, file) for file in files}
        found = []
        for file, future in pending.items():
            try:
                result = future.result()
            except BenchError as error:
                failures.append(f"{file}: {error}")
                continue
            found.append(result)
            if result.verdict == "unknown":
                unknown[file] = result
            elif result.accepted != right:
                again = shell_line(validator.command(file))
                failures.append(f"{file} is {_relation(right)}, but {result.verdict}\n{again}")
        rows.append(_row(folder, right, len(files), found))

    print_table("Pairs", rows)
    reasons = commonest((result.reason, file.name) for file, result in unknown.items())
    print_table("Commonest reasons for unknown", reasons)
    if run.options.list:
        print()
        for file, result in unknown.items():
            print(f"{file}: {result.reason}")
    return failures


def _examine(validator: Validator, file: Path) -> Validation:
    found = validator.validate(file, seconds=PAIR_SECONDS)
    if len(found) != 1:
        raise BenchError(f"{len(found)} verdicts on one pair")
    return found[0]


def _relation(right: bool) -> str:
    return "right" if right else "wrong"


def _row(folder: Path, right: bool, files: int, found: list[Validation]) -> Row:
    decided = sum(each.accepted if right else each.verdict == "refuted" for each in found)
    return {
        "folder": folder,
        "pairs are": _relation(right),
        "files": files,
        **verdict_cells(found),
        "no verdict": files - len(found),
        "share decided rightly": percent(decided, files),
        **time_cells(found),
    }
