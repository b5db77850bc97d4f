"""Facts about a unit's calls and accesses, which tell where a promise about effects can break."""

import re
from dataclasses import dataclass

from fieldedits.syntax import Signature, Slot, attachments, signature, split, words
from fieldedits.units import Unit


@dataclass(frozen=True)
class Call:
    """A call of anything but an intrinsic or inline assembly."""

    at: int
    site: Signature
    callee: Signature | None

    def names(self, slot: Slot) -> set[str]:
        """The attributes of the call and of its callee."""
        return self.site.names(slot) | (self.callee.names(slot) if self.callee else set())

    @property
    def is_opaque(self) -> bool:
        """Whether the callee may do anything to memory."""
        return "memory" not in self.names("function")


@dataclass(frozen=True)
class Access:
    """A load or store that is neither volatile nor atomic, through a pointer based on `base`."""

    at: int
    is_store: bool
    base: str
    tbaa: str | None


def calls(unit: Unit) -> list[Call]:
    found = [
        (at, signature(each.text))
        for at, each in enumerate(unit.function.body)
        if each.opcode in ("call", "invoke")
    ]
    return [
        Call(at, site, unit.declaration(site.callee))
        for at, site in found
        if not site.callee.startswith(("@llvm.", '"'))
    ]


def opaque_calls(unit: Unit) -> list[Call]:
    return [call for call in calls(unit) if call.is_opaque]


def base(unit: Unit, pointer: str) -> str:
    """The pointer from which `pointer` is computed by `getelementptr`."""
    while (at := unit.function.definitions.get(pointer)) is not None:
        instruction = unit.function.body[at]
        if instruction.opcode != "getelementptr":
            break
        pointer = words(split(instruction.text)[1])[1]
    return pointer


def opcode_of(unit: Unit, value: str) -> str | None:
    at = unit.function.definitions.get(value)
    return None if at is None else unit.function.body[at].opcode


def parameter_names(unit: Unit, value: str) -> set[str]:
    """The attributes of `value`, if it is a parameter."""
    header = unit.header
    return header.names(header.values.index(value)) if value in header.values else set()


def is_shared(unit: Unit, pointer: str) -> bool:
    """Whether this is a parameter or a loaded pointer, whose memory other code may access too."""
    is_input = pointer in unit.header.values or opcode_of(unit, pointer) == "load"
    return is_input and not parameter_names(unit, pointer) & {"noalias", "byval", "sret"}


def accesses(unit: Unit) -> list[Access]:
    return [
        Access(
            at,
            each.opcode == "store",
            base(unit, words(split(each.text)[1])[1]),
            attachments(each.text).get("!tbaa"),
        )
        for at, each in enumerate(unit.function.body)
        if re.match(r"(?:load|store) (?!atomic|volatile)", each.operation)
    ]


def shared_accesses(unit: Unit) -> list[Access]:
    return [access for access in accesses(unit) if is_shared(unit, access.base)]


def overlapping(unit: Unit) -> list[tuple[Access, Access]]:
    """Pairs of a store and another access in its block that may touch the same bytes."""
    shared, body = shared_accesses(unit), unit.function.body
    return [
        (store, other)
        for store in shared
        for other in shared
        if store.is_store
        and store.base != other.base
        and body[store.at].block == body[other.at].block
        and (store.tbaa == other.tbaa or None in (store.tbaa, other.tbaa))
    ]


def lent_allocas(unit: Unit) -> list[tuple[Call, str]]:
    """Each opaque call that is given a stack object to access, with that object."""
    return [
        (call, value)
        for call in opaque_calls(unit)
        for index, value in enumerate(call.site.values)
        if opcode_of(unit, value) == "alloca" and not call.names(index) & {"byval", "readnone"}
    ]
