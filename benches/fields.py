#!/usr/bin/env python3
"""Change one field of real IR at a time, and check that the validator accepts no wrong change.

The fields are the attributes and metadata kinds in LLVM's own tables, and the other properties of
instructions, functions, variables and modules. The language reference gives each edit a class: it
changes a hint, drops a promise, adds a promise or alters behaviour. Edits of the last two classes
are drawn where they can matter: where an interpreter finds an input that shows them, or where a
callee or an access can break the promise. Accepting one is a fault, unless the campaign finds a
cause of its own, as when LLVM's passes bring both sides to the same IR.

The run also fails if an entry of the tables has no edit, or if the validator accepts too few
unchanged functions for its refusals to mean anything.
"""

import itertools
import random
import re
import sys
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from multiprocessing import get_context
from pathlib import Path

from fieldedits import attributes, judge, libllvm, metadata, sources, tables
from fieldedits.draw import Case, Drawer, all_fields
from fieldedits.units import Module, Unit
from harness import script
from harness.process import BenchError, shell_line
from harness.table import Row, print_table
from harness.validator import Validator

BATCH = 250
PROGRESS_EVERY = 10 * BATCH
CASES_PER_SHARD = 12_500
CONTROLS_PER_BATCH = 5
MIN_CONTROLS_ACCEPTED = 0.9
COLUMNS = ("tried", "harmless", "harmless accepted", "accepted with cause", "faults")


@dataclass(frozen=True)
class Shard:
    """A share of the work. Shards have different units, so that no two draw the same case."""

    number: int
    units: Sequence[Unit]
    count: int
    seed: int
    pattern: str
    validator: Validator
    work: Path
    saved: Path


@dataclass
class Findings:
    """`counts` goes by field and column, and `faults` describes the first fault of each field."""

    counts: Counter[tuple[str, str]] = field(default_factory=Counter)
    causes: Counter[str] = field(default_factory=Counter)
    controls: Counter[bool] = field(default_factory=Counter)
    faults: dict[str, str] = field(default_factory=dict)


def read_units(run: script.Run) -> list[Unit]:
    """The small functions of the chosen origins, without those that repeat another."""
    origins = [origin for origin in sources.ORIGINS if origin in run.options.origins]
    files = itertools.chain.from_iterable(run.pool.map(sources.modules, origins))
    units: dict[str, Unit] = {}
    for number, file in enumerate(files):
        for unit in Module(file.read_text(), number).units(run.options.max_instructions):
            key = unit.preamble + re.sub(r"(!|%T)\d+", "", unit.symbols[unit.root])
            units.setdefault(key.replace(unit.root, "@"), unit)
    return list(units.values())


def run_shard(shard: Shard) -> Findings:
    rng, findings = random.Random(f"{shard.seed} {shard.number}"), Findings()
    units = [unit for unit in shard.units if libllvm.printed(unit.text)]
    fields = [each for each in all_fields() if re.search(shard.pattern, each.name)]
    cases = itertools.islice(Drawer(units, rng).cases(fields), shard.count)
    done = 0
    while batch := list(itertools.islice(cases, BATCH)):
        pairs = [(case.source, case.target) for case in batch]
        pairs += [(case.target, case.target) for case in batch[:CONTROLS_PER_BATCH]]
        verdicts = judge.verdicts(pairs, shard.validator, shard.work / f"batch{shard.number}")
        findings.controls.update(each in judge.ACCEPTED for each in verdicts[len(batch) :])
        for case, verdict in zip(batch, verdicts, strict=False):
            record(case, verdict, shard, findings)
        if (done := done + len(batch)) % PROGRESS_EVERY == 0:
            print(f"shard {shard.number}: {done} of {shard.count} cases", file=sys.stderr)
    return findings


def record(case: Case, verdict: str, shard: Shard, findings: Findings) -> None:
    name, counts = case.field.name, findings.counts
    counts[name, "tried"] += 1
    counts[name, "harmless"] += not case.effect.needs_cause
    if verdict == "rejected":
        return
    if verdict not in judge.ACCEPTED:
        complaint = f"the validator failed: {verdict}"
    elif not case.effect.needs_cause:
        counts[name, "harmless accepted"] += 1
        return
    elif cause := judge.cause(case):
        counts[name, "accepted with cause"] += 1
        findings.causes[cause] += 1
        return
    else:
        complaint = f"an edit that {case.effect.value} is {verdict}"
    counts[name, "faults"] += 1
    shard.saved.mkdir(parents=True, exist_ok=True)
    stem = "-".join([*re.findall(r"\w+", name), str(shard.number), str(counts[name, "faults"])])
    files = judge.save([(case.source, case.target)], shard.saved / stem)
    if name not in findings.faults:
        again = shell_line(shard.validator.command(*files))
        findings.faults[name] = f"{complaint}\n{case.difference()}\n{again}"


def uncovered(names: Sequence[str]) -> list[str]:
    """The entries of LLVM's tables that have neither one of these fields nor a reason."""
    covered = {each.entry for each in all_fields() if each.name in names}
    covered |= {*attributes.NOT_EDITED, *metadata.NOT_EDITED}
    return [
        each for each in [*tables.attributes(), *tables.metadata_kinds()] if each not in covered
    ]


def measure(run: script.Run) -> list[str]:
    options = run.options
    if missing := uncovered([each.name for each in all_fields()]):
        return [
            f"LLVM's tables have entries with neither an edit nor a reason: {' '.join(missing)}"
        ]
    validator = judge.ValidatorWithFlags(
        run.snapshot(options.pegopt), assume_no_undef=False, flags=options.flag
    )
    units = read_units(run)
    # The shards depend on the count alone, so that the number of jobs does not change the cases.
    number = -(-options.count // CASES_PER_SHARD)
    saved = options.save or run.work / "faults"
    shards = [
        Shard(
            at,
            units[at::number],
            len(range(at, options.count, number)),
            options.seed,
            options.fields,
            validator,
            run.work,
            saved,
        )
        for at in range(number)
    ]
    total = Findings()
    with ProcessPoolExecutor(options.jobs, get_context("spawn")) as pool:
        for findings in pool.map(run_shard, shards):
            total.counts += findings.counts
            total.causes += findings.causes
            total.controls += findings.controls
            total.faults = findings.faults | total.faults

    names = sorted({name for name, _ in total.counts})
    rows: list[Row] = [
        {"field": name} | {column: total.counts[name, column] for column in COLUMNS}
        for name in names
    ]
    sums = {column: sum(total.counts[name, column] for name in names) for column in COLUMNS}
    print_table(f"Edits of {len(units):,} functions", [*rows, {"field": "total", **sums}])
    print_table(
        "Causes", [{"cause": cause, "cases": count} for cause, count in total.causes.most_common()]
    )
    if sums["tried"] < options.count:
        raise BenchError(f"these functions gave only {sums['tried']} distinct cases")

    failures = [f"{name}: {fault}" for name, fault in sorted(total.faults.items())]
    if total.controls[True] < MIN_CONTROLS_ACCEPTED * total.controls.total():
        failures.append(
            f"only {total.controls[True]} of {total.controls.total()} unchanged pairs were accepted"
        )
    # Each field is drawn once before any is drawn again, so such a run must have tried them all.
    is_complete = (
        not options.fields and "rare" in options.origins and options.count >= len(all_fields())
    )
    if is_complete:
        plain = {each.name for each in all_fields() if each.entry is None}
        if missing := [*uncovered(names), *sorted(plain.difference(names))]:
            failures.append(f"no valid edit was found for: {', '.join(missing)}")
    return failures


if __name__ == "__main__":
    parser = script.bare_parser(__doc__)
    script.add_pegopt_option(parser)
    script.add_run_options(parser)
    add = parser.add_argument
    add("--count", type=script.positive, default=100_000, help="distinct cases; default: 100000")
    add("--seed", type=script.natural, default=1, help="default: 1")
    add(
        "--origins",
        nargs="+",
        choices=sources.ORIGINS,
        default=sources.ORIGINS,
        help="of the IR; default: all",
    )
    add("--max-instructions", type=script.positive, default=20, help="per function; default: 20")
    add("--fields", default="", metavar="REGEX", help="edit only the fields whose names match")
    add("--flag", action="append", default=[], help="for the validator: --flag=--assume-no-undef")
    add(
        "--save",
        type=Path,
        metavar="FOLDER",
        help="for each faulty pair; default: with the run's files",
    )
    script.execute(parser, measure)
