"""Putting cases to the validator, and looking for a cause of each acceptance that needs one."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from fieldedits import libllvm
from fieldedits.draw import Case
from fieldedits.units import PREAMBLE, Unit, linked
from harness.process import BenchError, Command
from harness.validator import Validator

# These passes add the attributes and flags that they can infer, and delete dead code.
INFERENCE = (
    "inferattrs,cgscc(function-attrs),"
    "function(correlated-propagation,infer-alignment,instcombine<no-verify-fixpoint>,adce)"
)
BATCH_SECONDS = 120
ACCEPTED = ("proved", "identical")

Pair = tuple[Unit, Unit]


@dataclass(frozen=True)
class ValidatorWithFlags(Validator):
    flags: Sequence[str]

    def command(self, *arguments: str | Path) -> Command:
        return super().command(*self.flags, *arguments)


def verdicts(pairs: Sequence[Pair], validator: Validator, work: Path) -> list[str]:
    """For each pair: `proved`, `identical`, `rejected`, or how the validator failed."""
    alone = [at for at, pair in enumerate(pairs) if any(map(_has_module_properties, pair))]
    batches = [[at for at in range(len(pairs)) if at not in alone], *([at] for at in alone)]
    found: dict[int, str] = {}
    while batches:
        if not (batch := batches.pop()):
            continue
        try:
            results = _validate([pairs[at] for at in batch], validator, work)
            found |= zip(batch, results, strict=True)
        except BenchError as error:
            if len(batch) == 1:
                found[batch[0]] = str(error)
            else:
                batches += [batch[::2], batch[1::2]]
    return [found[at] for at in range(len(pairs))]


def _has_module_properties(unit: Unit) -> bool:
    return unit.preamble != PREAMBLE


def save(pairs: Sequence[Pair], stem: Path) -> list[Path]:
    files = [stem.with_name(f"{stem.name}.{side}.ll") for side in ("src", "tgt")]
    for file, text in zip(files, linked(pairs), strict=True):
        file.write_text(text)
    return files


def _validate(pairs: Sequence[Pair], validator: Validator, work: Path) -> list[str]:
    try:
        records = validator.validate(*save(pairs, work), seconds=BATCH_SECONDS)
    except BenchError as error:
        # The validator may refuse to compare modules for different machines.
        if pairs[0][0].preamble != pairs[0][1].preamble and str(error).startswith("exit status 2"):
            return ["rejected"]
        raise
    found = defaultdict(set)
    for record in records:
        if number := re.search(r"\.case(\d+)", record.function):
            found[int(number[1])].add(record.verdict)
        elif len(pairs) == 1:
            found[0].add(record.verdict)
        else:
            raise BenchError(f"a verdict on {record.function}, which belongs to no case")
    if len(found) != len(pairs):
        raise BenchError("a function has no verdict")
    return [
        "rejected"
        if each & {"unknown", "refuted"}
        else "proved"
        if "proved" in each
        else "identical"
        for _, each in sorted(found.items())
    ]


def cause(case: Case) -> str | None:
    """Why the edit is right in spite of its class. The validator has no part in this."""
    if case.cause:
        return case.cause
    # Passes may also drop a promise that does not hold, so a witness counts for more than they do.
    if case.is_witnessed:
        return None
    source, target = linked([(case.source, case.target)])
    if libllvm.printed(source, INFERENCE) == libllvm.printed(target, INFERENCE):
        return "LLVM's passes bring both to the same IR"
    return None
