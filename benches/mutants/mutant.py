"""A function with one edit, and the seeded choice of edits."""

import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from mutants import ir, poison
from mutants.edits import FLAG_ADDED, KINDS, Change
from mutants.ir import Function
from mutants.program import Module


@dataclass(frozen=True, eq=False)
class Mutant:
    module: Module
    function: Function
    kind: str
    change: Change

    def __str__(self) -> str:
        return f"{self.module}: {self.function.name}: {self.kind}"

    def difference(self) -> str:
        lines = []
        for at, replacement in sorted(self.change.items()):
            lines += [f"- {self.function.body[at].text}", *(f"+ {line}" for line in replacement)]
        return "\n".join(lines)

    def definition(self, *, to_run: bool) -> str:
        if to_run and self.kind == FLAG_ADDED:
            exposed = {at: poison.exposed(line) for at, (line,) in self.change.items()}
            return self.function.text(exposed)
        return self.function.text(self.change)


def applied(module: Module, mutants: Iterable[Mutant], *, to_run: bool = False) -> str:
    """The text of `module` with these mutants of its functions in their places."""
    definitions = {each.function.name: each.definition(to_run=to_run) for each in mutants}
    return ir.with_definitions(module.text, definitions)


def mutants_of(
    module: Module, function: Function, places: Sequence[int], seed: int
) -> Iterator[Mutant]:
    """Each mutant at these places once, drawn by kind first, then by place."""
    chance = random.Random(f"{seed} {module} {function.name}")
    open_places = {kind: list(places) for kind in KINDS}
    left: dict[tuple[str, int], list[Change]] = {}
    seen = {hash(function.text({}))}
    while open_places:
        kind = chance.choice(list(open_places))
        candidates = open_places[kind]
        while candidates:
            at = chance.choice(candidates)
            if (kind, at) not in left:
                left[kind, at] = list(KINDS[kind](function, at))
            if not (changes := left[kind, at]):
                candidates.remove(at)
                continue
            change = changes.pop(chance.randrange(len(changes)))
            if (digest := hash(function.text(change))) not in seen:
                seen.add(digest)
                yield Mutant(module, function, kind, change)
                break
        else:
            del open_places[kind]
