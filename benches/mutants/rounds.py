"""Puts mutants to the validator, a module at a time, with one edit in each function."""

import random
import shutil
import sys
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from pathlib import Path

from harness.process import BenchError, attempt
from harness.validator import Validation, Validator
from mutants.coverage import Site
from mutants.mutant import Mutant, applied, mutants_of


@dataclass
class Findings:
    verdicts: dict[Mutant, Validation] = field(default_factory=dict)
    invalid: list[Mutant] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    def add(self, other: "Findings") -> None:
        self.verdicts |= other.verdicts
        self.invalid += other.invalid
        self.failures += other.failures


@dataclass(frozen=True)
class Rounds:
    validator: Validator
    seed: int
    work: Path
    pool: Executor

    def play(self, sites: Sequence[Site], count: int) -> Findings:
        """Validate `count` valid mutants, spread evenly over the sites."""
        streams = [mutants_of(each.module, each.function, each.places, self.seed) for each in sites]
        random.Random(self.seed).shuffle(streams)
        findings, drawn = Findings(), 0
        while missing := count - (drawn - len(findings.invalid)):
            batches = defaultdict(list)
            for stream in streams:
                if missing and (mutant := next(stream, None)):
                    batches[mutant.module].append(mutant)
                    missing, drawn = missing - 1, drawn + 1
            if not batches:
                raise BenchError(f"{len(sites)} functions have only {drawn} edits, not {count}")
            for found in self.pool.map(self._validate, batches.values()):
                findings.add(found)
            print(f"{len(findings.verdicts)} of {count} edits", file=sys.stderr)
        return findings

    def _validate(self, mutants: Sequence[Mutant]) -> Findings:
        """A failure of the validator leaves its input in the working directory."""
        module = mutants[0].module
        directory = Path(tempfile.mkdtemp(prefix=f"{module}-", dir=self.work))
        source, target = directory / "src.ll", directory / "tgt.ll"
        source.write_text(module.text)
        valid = _valid(mutants, target)
        target.write_text(applied(module, valid))
        findings = Findings(invalid=[each for each in mutants if each not in valid])
        try:
            verdicts = {each.function: each for each in self.validator.validate(source, target)}
            if lost := [each.function.name for each in valid if each.function.name not in verdicts]:
                raise BenchError(f"no verdict on {', '.join(lost)} in {directory}")
        except BenchError as error:
            findings.failures.append(f"{module}: {error}")
        else:
            findings.verdicts = {each: verdicts[each.function.name] for each in valid}
            shutil.rmtree(directory)
        return findings


def _valid(mutants: Sequence[Mutant], scratch: Path) -> list[Mutant]:
    """The mutants that LLVM's verifier accepts."""
    scratch.write_text(applied(mutants[0].module, mutants))
    if attempt(["llvm-as-22", "-disable-output", scratch]).status == 0:
        return list(mutants)
    if not (middle := len(mutants) // 2):
        return []
    return _valid(mutants[:middle], scratch) + _valid(mutants[middle:], scratch)
