"""Taking single lines of LLVM's text form apart, and putting them together again."""

import functools
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from fieldedits import tables

# Where an attribute sits: "function", "result", or the index of a parameter.
Slot = str | int

_DELIMITER = re.compile(r'"[^"]*"|[(\[{<]|[)\]}>]|,?\s+')
_CALLEE = re.compile(r'([@%][\w.$-]+|"[^"]*")\((.*)\)$', re.S)


@functools.lru_cache(maxsize=1 << 16)
def split(text: str, *, at_spaces: bool = False) -> tuple[str, ...]:
    """The parts between the commas, or the spaces, that are outside brackets and quotes."""
    parts, depth, start = [], 0, 0
    for match in _DELIMITER.finditer(text):
        first = match[0][0]
        if first in "([{<":
            depth += 1
        elif first in ")]}>":
            depth -= 1
        elif depth == 0 and first != '"' and (at_spaces or first == ","):
            parts.append(text[start : match.start() + (at_spaces and first == ",")])
            start = match.end()
    return tuple(filter(None, [*parts, text[start:]]))


def words(text: str) -> list[str]:
    """The parts between spaces. An alignment, such as `align 8`, is one word."""
    found: list[str] = []
    for word in split(text, at_spaces=True):
        if found and found[-1] == "align":
            found[-1] += f" {word}"
        else:
            found.append(word)
    return found


def attribute_name(attribute: str) -> str:
    return re.split(r"[(= ]", attribute, maxsplit=1)[0]


def attachments(instruction: str) -> dict[str, str]:
    """An instruction's metadata nodes, by kind."""
    return dict(part.split(" ", 1) for part in split(instruction) if part.startswith("!"))


def without_attachments(instruction: str) -> str:
    return re.split(r", ![a-zA-Z]", instruction, maxsplit=1)[0]


def with_attachment(instruction: str, kind: str, node: str | None) -> str:
    """The instruction with `node` as its metadata of this kind, or with none of this kind."""
    nodes = {**attachments(instruction), kind: node}
    rest = [f"{name} {value}" for name, value in nodes.items() if value]
    return ", ".join([without_attachments(instruction), *rest])


@dataclass(frozen=True)
class Signature:
    """A call, a declaration or the header of a definition, split around its attributes.

    `values` has a call's arguments or a definition's parameters. `tail` is all that follows
    the function attributes, such as a section, operand bundles or metadata.
    """

    head: str
    type: str
    infix: str
    callee: str
    types: tuple[str, ...]
    values: tuple[str, ...]
    unnamed_addr: str
    attributes: Mapping[Slot, tuple[str, ...]]
    tail: str

    def get(self, slot: Slot, name: str) -> str | None:
        found = (each for each in self.attributes.get(slot, ()) if attribute_name(each) == name)
        return next(found, None)

    def names(self, slot: Slot) -> set[str]:
        return set(map(attribute_name, self.attributes.get(slot, ())))

    def with_attribute(self, slot: Slot, name: str, attribute: str | None) -> "Signature":
        """The signature with `attribute` in place of any of this name."""
        others = [each for each in self.attributes[slot] if attribute_name(each) != name]
        changed = (*others, attribute) if attribute else tuple(others)
        return replace(self, attributes={**self.attributes, slot: changed})

    def __str__(self) -> str:
        parameters = ", ".join(
            _spaced([kind, *self.attributes[index], value])
            for index, (kind, value) in enumerate(zip(self.types, self.values, strict=True))
        )
        start = [self.head, *self.attributes["result"], self.type, self.infix]
        end = [self.unnamed_addr, *self.attributes["function"], self.tail]
        return _spaced([*start, f"{self.callee}({parameters})", *end])


@functools.lru_cache(maxsize=1 << 15)
def signature(text: str) -> Signature:
    code = without_attachments(text)
    parts = words(code)
    at, callee = next((at, m) for at, word in enumerate(parts) if (m := _CALLEE.match(word)))
    # The text of inline assembly, and the parameter types of a variadic callee, follow the type.
    type_at = (parts.index("asm") if "asm" in parts[:at] else at) - 1
    type_at -= parts[type_at].startswith("(")
    result, head = _leading_attributes(parts[:type_at][::-1])
    after = parts[at + 1 :]
    unnamed_addr = after.pop(0) if after and after[0].endswith("unnamed_addr") else ""
    function, tail = _leading_attributes(after)
    attributes: dict[Slot, tuple[str, ...]] = {"result": result[::-1], "function": function}
    types, values = [], []
    for index, parameter in enumerate(split(callee[2])):
        kind, *rest = words(parameter)
        attributes[index], value = _leading_attributes(rest)
        types.append(kind)
        values.append(" ".join(value))
    return Signature(
        " ".join(head[::-1]),
        parts[type_at],
        " ".join(parts[type_at + 1 : at]),
        callee[1],
        tuple(types),
        tuple(values),
        unnamed_addr,
        attributes,
        " ".join(tail) + text[len(code) :],
    )


def _leading_attributes(parts: list[str]) -> tuple[tuple[str, ...], list[str]]:
    known = tables.attributes()
    others = (
        at for at, word in enumerate(parts) if word[0] != '"' and attribute_name(word) not in known
    )
    count = next(others, len(parts))
    return tuple(parts[:count]), parts[count:]


def _spaced(parts: Iterable[str]) -> str:
    return " ".join(filter(None, parts))
