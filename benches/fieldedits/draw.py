"""Drawing distinct, valid cases from the fields and the units."""

import difflib
import functools
import hashlib
import random
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fieldedits import attributes, instructions, libllvm, metadata, symbols
from fieldedits.change import Effect, Field, NoSiteError
from fieldedits.interpreter import has_witness
from fieldedits.units import Unit

# A field is given up after this many tries in a row that gave no new case.
PATIENCE = 150


@functools.cache
def all_fields() -> list[Field]:
    return [*attributes.fields(), *metadata.fields(), *instructions.fields(), *symbols.fields()]


@dataclass(frozen=True)
class Case:
    field: Field
    source: Unit
    target: Unit
    effect: Effect
    is_witnessed: bool
    cause: str | None

    def difference(self) -> str:
        """The words that differ, each with the start of its line."""
        old, new = (re.findall(r"\S+|\n", unit.text) for unit in (self.source, self.target))
        lines = []
        for tag, start, end, *span in difflib.SequenceMatcher(None, old, new, False).get_opcodes():
            removed, added = " ".join(old[start:end]).strip(), " ".join(new[slice(*span)]).strip()
            if tag != "equal" and (removed or added):
                context = " ".join(old[:start]).rpartition("\n")[2].strip()
                lines.append(f"`{removed:.80}` to `{added:.80}` after: {context:.100}")
        return "\n".join(lines)


class Drawer:
    def __init__(self, units: Sequence[Unit], rng: random.Random) -> None:
        self._units, self._rng = units, rng
        self._suitable: dict[str, list[Unit]] = {}
        self._seen: set[bytes] = set()
        self._printed = functools.lru_cache(maxsize=len(units))(libllvm.printed)

    def cases(self, fields: Sequence[Field]) -> Iterator[Case]:
        """One case of each field, and then cases of fields at random, until all are exhausted."""
        live = []
        for field in fields:
            tries = (self._try(field) for _ in range(PATIENCE))
            if case := next(filter(None, tries), None):
                live.append(field)
                yield case
        failures = [0] * len(live)
        while any(
            weights := [
                field.weight * (count < PATIENCE)
                for field, count in zip(live, failures, strict=True)
            ]
        ):
            for at in self._rng.choices(range(len(live)), weights, k=100):
                case = self._try(live[at])
                failures[at] = 0 if case else failures[at] + 1
                if case:
                    yield case

    def _try(self, field: Field) -> Case | None:
        rng = self._rng
        if field.needs not in self._suitable:
            pattern = re.compile(field.needs)
            self._suitable[field.needs] = [
                unit for unit in self._units if pattern.search(unit.text)
            ]
        if not self._suitable[field.needs]:
            return None
        try:
            change = field.edit(rng.choice(self._suitable[field.needs]), rng)
        except NoSiteError:
            return None
        source, target, effect = change.source, change.target, change.effect
        if change.reverse and rng.random() < (0.5 if change.reverse == effect else 0.1):
            source, target, effect = target, source, change.reverse
        # The edits are compared as LLVM prints them, since two spellings may mean the same.
        old, new = self._printed(source.text), self._printed(target.text)
        if old is None or new is None or old == new:
            return None
        digest = hashlib.blake2b((old + new).encode(), digest_size=16).digest()
        is_witnessed = change.needs_witness and effect.needs_cause
        if digest in self._seen or (is_witnessed and not has_witness(source, target, rng)):
            return None
        self._seen.add(digest)
        return Case(field, source, target, effect, is_witnessed, change.cause)
