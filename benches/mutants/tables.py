"""The tables that describe a campaign."""

from collections.abc import Callable, Iterable, Mapping

from harness.table import Row, percent
from harness.validator import time_cells, verdict_cells
from mutants.mutant import Mutant
from mutants.rounds import Findings


def rows(
    heading: str,
    names: Iterable[str],
    name_of: Callable[[Mutant], str],
    findings: Findings,
    caught: Mapping[Mutant, bool],
) -> list[Row]:
    """A row for each name, and one for all. `caught` covers the mutants that were run."""

    def row(name: str, belongs: Callable[[Mutant], bool]) -> Row:
        verdicts = {each: found for each, found in findings.verdicts.items() if belongs(each)}
        tried = [each for each in verdicts if each in caught]
        sample = [caught[each] for each in tried if not verdicts[each].accepted]
        return {
            heading: name,
            "invalid": sum(map(belongs, findings.invalid)),
            "edits": len(verdicts),
            **verdict_cells(verdicts.values()),
            **time_cells(list(verdicts.values())),
            "wrongly accepted": sum(caught[each] for each in tried if verdicts[each].accepted),
            "unproved and run": len(sample),
            "share caught": percent(sum(sample), len(sample)),
        }

    def named(name: str) -> Row:
        return row(name, lambda mutant: name_of(mutant) == name)

    return [*map(named, dict.fromkeys(names)), row("total", lambda _: True)]
