"""An edit: a field, two units that differ in it, and a class from the language reference."""

import enum
import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from fieldedits.units import Unit

T = TypeVar("T")


class Effect(enum.Enum):
    HINT = "changes a hint"
    WEAKENS = "drops a promise"
    PROMISES = "adds a promise"
    ALTERS = "alters behaviour"

    @property
    def needs_cause(self) -> bool:
        """Whether it is a fault to accept such an edit without a cause."""
        return self in (Effect.PROMISES, Effect.ALTERS)


@dataclass(frozen=True)
class Change:
    """An edit from `source` to `target`.

    `reverse` is the class of the opposite edit, if that may be drawn instead. With
    `needs_witness`, an edit that needs a cause is drawn only if the interpreter shows it wrong.
    `cause` says why the edit is right at this site in spite of its class.
    """

    source: Unit
    target: Unit
    effect: Effect
    reverse: Effect | None = None
    needs_witness: bool = False
    cause: str | None = None


@dataclass(frozen=True)
class Field:
    """A kind of edit, which is tried on units whose text matches the pattern `needs`.

    `entry` is the attribute or metadata kind in LLVM's tables that it covers.
    """

    name: str
    edit: Callable[[Unit, random.Random], Change]
    needs: str = ""
    weight: float = 1
    entry: str | None = None


class NoSiteError(Exception):
    """The unit has no place for this edit."""


def pick(rng: random.Random, candidates: Iterable[T]) -> T:
    if found := list(candidates):
        return rng.choice(found)
    raise NoSiteError


def require(condition: object) -> None:
    if not condition:
        raise NoSiteError


def promise(weaker: Unit, stronger: Unit, *, needs_witness: bool = False) -> Change:
    return Change(weaker, stronger, Effect.PROMISES, Effect.WEAKENS, needs_witness)


def alteration(one: Unit, other: Unit, *, needs_witness: bool = False) -> Change:
    return Change(one, other, Effect.ALTERS, Effect.ALTERS, needs_witness)


def hint(one: Unit, other: Unit) -> Change:
    return Change(one, other, Effect.HINT, Effect.HINT)
