#!/usr/bin/env python3
"""Make small edits to real and generated functions, and check that no wrong one is proved.

The functions come from the corpus, after sroa and after -O2, and from Csmith, after mem2reg. Edits
go only into blocks that the program runs, and those that leave invalid IR are not counted.

Every mutant that the validator accepts is linked into its program, which must then behave as
before, both unoptimized and after opt -O2. An added flag is made to spoil the result wherever it
is violated. A difference is traced to its edit, and the two modules are saved. To show how much
such a run can see, a sample of the mutants that were not proved is run too, one at a time and
unoptimized.
"""

import random
import tempfile
from collections.abc import Sequence
from pathlib import Path

from harness import script
from harness.process import BenchError, shell_line
from harness.reasons import commonest
from harness.table import print_table
from harness.validator import Validator
from mutants import choice, tables
from mutants.edits import KINDS
from mutants.mutant import Mutant, applied
from mutants.oracle import Culprit, Oracle, layers
from mutants.program import Program
from mutants.rounds import Findings, Rounds

# SQLite is one file, which each run of a mutant would have to compile again.
LIBRARIES = ("lua", "lz4", "zlib", "bzip2")
GENERATED_SHARE = 0.3


def shares(run: script.Run) -> list[tuple[choice.Sites, int]]:
    """The real programs and the generated ones, each with their number of edits."""
    options = run.options
    real = choice.real(run.libraries(), options.max_instructions, run.pool)
    generated = choice.generated(options.seed, options.programs, options.max_instructions, run.pool)
    if real and generated:
        count = round(options.count * GENERATED_SHARE)
        return [(real, options.count - count), (generated, count)]
    if real or generated:
        return [(real or generated, options.count)]
    raise BenchError("there are neither libraries nor generated programs to edit")


def accuse(mutants: Sequence[Mutant], symptom: str, validator: Validator, work: Path) -> str:
    """Save the pair of each mutant, and describe the failure."""
    lines = [f"accepted, but the program differs ({symptom})"]
    for mutant in mutants:
        name = mutant.function.name
        directory = Path(tempfile.mkdtemp(prefix=f"wrong-{name}-", dir=work))
        source, target = directory / "src.ll", directory / "tgt.ll"
        source.write_text(mutant.module.text)
        target.write_text(applied(mutant.module, [mutant]))
        again = validator.command(source, target, "--function", name, "--steps")
        lines += [str(mutant), mutant.difference(), shell_line(again)]
    return "\n".join(lines)


def try_out(
    run: script.Run, programs: Sequence[Program], findings: Findings, validator: Validator
) -> tuple[dict[Mutant, bool], list[str]]:
    """Whether each mutant that was run changed its program, and the failures."""
    oracles = dict(
        zip((each.name for each in programs), run.pool.map(Oracle, programs), strict=True)
    )
    accepted = [mutant for mutant, found in findings.verdicts.items() if found.accepted]
    others = [mutant for mutant, found in findings.verdicts.items() if not found.accepted]
    sample = random.Random(run.options.seed).sample(others, min(run.options.sample, len(others)))

    def search(layer: Sequence[Mutant]) -> list[Culprit]:
        return oracles[layer[0].module.program].culprits(layer)

    def shows(mutant: Mutant) -> bool:
        return oracles[mutant.module.program].catches(mutant)

    groups = [
        layer
        for name in oracles
        for layer in layers(each for each in accepted if each.module.program == name)
    ]
    caught, failures = dict.fromkeys(accepted, False), []
    for culprits in run.pool.map(search, groups):
        for mutants, symptom in culprits:
            caught |= dict.fromkeys(mutants, True)
            failures.append(accuse(mutants, symptom, validator, run.work))
    caught |= zip(sample, run.pool.map(shows, sample), strict=True)

    if not any(found.verdict == "proved" for found in findings.verdicts.values()):
        failures.append("no mutant was proved, so no proof was put to the test")
    if sample and not any(caught[mutant] for mutant in sample):
        failures.append(f"running caught none of {len(sample)} unproved mutants")
    return caught, failures


def measure(run: script.Run) -> list[str]:
    options = run.options
    validator = Validator(run.snapshot(options.pegopt), options.assume_no_undef)
    rounds = Rounds(validator, options.seed, run.work, run.pool)
    findings = Findings()
    programs: list[Program] = []
    for group, count in shares(run):
        findings.add(rounds.play([site for sites in group.values() for site in sites], count))
        programs += group
    caught, failures = try_out(run, programs, findings, validator)

    origins = {program.name: program.origin for program in programs}
    by_kind = tables.rows("edit", KINDS, lambda each: each.kind, findings, caught)
    by_origin = tables.rows(
        "origin", origins.values(), lambda each: origins[each.module.program], findings, caught
    )
    unknown = [
        (verdict.reason, verdict.function)
        for verdict in findings.verdicts.values()
        if verdict.verdict == "unknown"
    ]
    print_table(f"Mutants of seed {options.seed}, by kind of edit", by_kind)
    print_table("Mutants by origin", by_origin)
    print_table("Commonest reasons for unknown", commonest(unknown))
    return failures + findings.failures


if __name__ == "__main__":
    parser = script.bare_parser(__doc__)
    script.add_pegopt_option(parser)
    script.add_run_options(parser)
    script.add_library_option(parser, default=LIBRARIES, nargs="*")
    add = parser.add_argument
    add("--programs", type=script.natural, default=20, help="programs from Csmith; default: 20")
    add("--count", type=script.positive, default=10_000, help="valid edits; default: 10000")
    add("--seed", type=script.positive, default=1, help="of edits and programs; default: 1")
    add("--sample", type=script.natural, default=60, help="unproved edits to run; default: 60")
    add("--max-instructions", type=script.positive, default=300, help="per function; default: 300")
    add("--assume-no-undef", action="store_true", help="passed to the validator")
    script.execute(parser, measure)
