"""The validator's interface: how to run it, and what it says."""

import json
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from harness.process import TOOL_SECONDS, BenchError, Command, attempt
from harness.table import Row

VERDICTS = ("identical", "proved", "unknown", "refuted")


@dataclass(frozen=True)
class Validation:
    """What was found of one function. Only the steps of a pipeline have the last three fields."""

    function: str
    verdict: str
    reason: str | None
    ms: float
    loops: bool
    llvm_pass: str | None
    pair: str | None
    interprocedural: bool

    @property
    def accepted(self) -> bool:
        """Whether the validator says that the target refines the source."""
        return self.verdict in ("identical", "proved")


@dataclass(frozen=True)
class Validator:
    pegopt: Path
    assume_no_undef: bool

    def command(self, *arguments: str | Path) -> Command:
        flags = ["--assume-no-undef"] if self.assume_no_undef else []
        return [self.pegopt, "validate", *flags, *arguments]

    def validate(
        self, *files: Path, passes: str | None = None, seconds: int = TOOL_SECONDS
    ) -> list[Validation]:
        """The verdicts on a file with @src and @tgt, on two modules, or on steps of `passes`."""
        pipeline = ["--passes", passes] if passes else []
        finished = attempt(self.command("--json", *pipeline, *files), seconds=seconds)
        if finished.status not in (0, 1, 3):
            raise BenchError(finished.complaint())
        found = parse(finished.stdout)
        verdicts = {each.verdict for each in found}
        if finished.status != (1 if "refuted" in verdicts else 3 if "unknown" in verdicts else 0):
            raise BenchError(f"the status contradicts the verdicts; {finished.complaint()}")
        return found


def parse(lines: str) -> list[Validation]:
    return [_parse_line(line) for line in lines.splitlines()]


def _parse_line(line: str) -> Validation:
    try:
        entry = json.loads(line)
        found = Validation(
            entry["function"],
            entry["verdict"],
            entry["reason"],
            entry["ms"],
            entry["loops"],
            entry.get("pass"),
            entry.get("pair"),
            entry.get("interprocedural", False),
        )
    except (ValueError, KeyError, TypeError) as error:
        raise BenchError(f"bad record of a validation ({error!r}): {line}") from error
    if found.verdict not in VERDICTS:
        raise BenchError(f"unknown verdict: {line}")
    return found


def verdict_cells(validations: Iterable[Validation], verdicts: Sequence[str] = VERDICTS) -> Row:
    counts = Counter(each.verdict for each in validations)
    return {verdict: counts[verdict] for verdict in verdicts}


def mean_ms(validations: Sequence[Validation]) -> float:
    return sum(each.ms for each in validations) / max(len(validations), 1)


def time_cells(validations: Sequence[Validation]) -> Row:
    longest = max((each.ms for each in validations), default=0)
    return {"mean ms": f"{mean_ms(validations):.1f}", "max ms": f"{longest:.0f}"}
