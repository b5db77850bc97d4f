"""The plugin's interface: how to load it, and what it says about its work."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path

from harness.process import BenchError, Command, Finished

OUTCOMES = ("improved", "unchanged", "rebuilt", "skipped")


@dataclass(frozen=True)
class Record:
    """One line of the statistics file."""

    function: str
    outcome: str
    reason: str | None
    saturated: bool | None
    optimal: bool | None
    rejected: bool
    used: list[str]
    cost_before: int | None
    cost_after: int | None
    ms: dict[str, float]

    @property
    def changed(self) -> bool:
        return self.outcome in ("improved", "rebuilt")

    @property
    def saving(self) -> int:
        return (self.cost_before or 0) - (self.cost_after or 0)


@dataclass(frozen=True)
class Plugin:
    library: Path
    parameters: Sequence[str]

    def opt_flags(self, stats: Path, *parameters: str, after: Sequence[str] = ()) -> Command:
        """Flags for opt to run the passes `after`, then ours with these further `parameters`."""
        joined = ";".join([*parameters, *self.parameters])
        passes = ",".join([*after, f"pegopt<{joined}>" if joined else "pegopt"])
        return [f"-load-pass-plugin={self.library}", f"-passes={passes}", f"-pegopt-stats={stats}"]

    def clang_flags(self, stats: Path) -> Command:
        flags = [f"-fpass-plugin={self.library}"]
        for parameter in [*self.parameters, f"stats={stats}"]:
            flags += ["-mllvm", f"-pegopt-{parameter}"]
        return flags


def read_stats(path: Path) -> list[Record]:
    """The records in `path`, which need not exist if the module defines no function."""
    records = []
    for line in path.read_text().splitlines() if path.exists() else []:
        try:
            entry = json.loads(line)
            record = Record(**{field.name: entry[field.name] for field in fields(Record)})
        except (ValueError, KeyError, TypeError) as error:
            raise BenchError(f"{path}: bad statistics ({error!r}): {line}") from error
        if record.outcome not in OUTCOMES:
            raise BenchError(f"{path}: unknown outcome: {line}")
        records.append(record)
    return records


def warnings(compiler: Finished) -> list[str]:
    """The internal failures that the pass reported."""
    return [
        line for line in compiler.stderr.splitlines() if "warning:" in line and "pegopt" in line
    ]
