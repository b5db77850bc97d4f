"""Judges mutants without the validator, by running the program that holds them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from harness.process import BenchError
from harness.subject import WORKLOAD_SECONDS
from mutants import native
from mutants.mutant import Mutant, applied
from mutants.program import Module, Program

# How many times slower than the original a program may be before it counts as endless.
SLOWDOWN = 3
# A refinement may well be slower, so one that is about to be blamed gets longer still.
PATIENCE = 10


class Culprit(NamedTuple):
    mutants: Sequence[Mutant]
    symptom: str


class Oracle:
    """Compares builds of a program with the original: first plain, then after opt -O2."""

    def __init__(self, program: Program) -> None:
        original = native.execute(program, {}, WORKLOAD_SECONDS)
        if original.status != 0 or not original.stdout:
            raise BenchError(f"{program.name} gives nothing to compare: {original.complaint()}")
        self._program = program
        self._expected = original.stdout
        self._seconds = math.ceil(SLOWDOWN * original.cpu_seconds + 0.5)

    def catches(self, mutant: Mutant) -> bool:
        """Whether the cheaper of the two builds differs."""
        return self._compare(_texts([mutant]), optimize=False) is not None

    def culprits(self, mutants: Sequence[Mutant]) -> list[Culprit]:
        """Each mutant that changes the behaviour, or group that does so only together."""
        return self._bisect(mutants, optimize=False) or self._bisect(mutants, optimize=True)

    def _bisect(self, mutants: Sequence[Mutant], optimize: bool) -> list[Culprit]:
        if not self._compare(_texts(mutants), optimize):
            return []
        middle = len(mutants) // 2
        halves = [mutants[:middle], mutants[middle:]] if middle else []
        if found := [culprit for half in halves for culprit in self._bisect(half, optimize)]:
            return found
        if not (symptom := self._compare(_texts(mutants), optimize, PATIENCE)):
            return []
        unedited = {mutant.module: mutant.module.text for mutant in mutants}
        if control := self._compare(unedited, optimize, PATIENCE):
            raise BenchError(f"{self._program.name} differs even without edits: {control}")
        return [Culprit(mutants, symptom)]

    def _compare(self, texts: dict[Module, str], optimize: bool, patience: int = 1) -> str | None:
        """How the program differs with these `texts`, if it does."""
        seconds = self._seconds * patience
        finished = native.execute(self._program, texts, seconds, optimize=optimize)
        build = "after opt -O2" if optimize else "unoptimized"
        if finished.status != 0:
            return f"{build}: {finished.complaint().partition(':')[0]}"
        return None if finished.stdout == self._expected else f"{build}: other output"


def _texts(mutants: Iterable[Mutant]) -> dict[Module, str]:
    groups = defaultdict(list)
    for mutant in mutants:
        groups[mutant.module].append(mutant)
    return {module: applied(module, group, to_run=True) for module, group in groups.items()}


def layers(mutants: Iterable[Mutant]) -> list[list[Mutant]]:
    """The fewest groups that each have at most one mutant of any function.

    Refinement composes, so a program with a whole group of refinements in it behaves as before.
    """
    depths: Counter[tuple[Module, str]] = Counter()
    groups = defaultdict(list)
    for mutant in mutants:
        depths[mutant.module, mutant.function.name] += 1
        groups[depths[mutant.module, mutant.function.name]].append(mutant)
    return list(groups.values())
