"""Units: small modules of one function and all that it names, cut out of a real module."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from fieldedits.syntax import Signature, signature, words
from mutants import ir

# All origins are compiled for one machine, so that their units can share a module.
PREAMBLE = (
    'target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64'
    '-i64:64-i128:128-f80:128-n8:16:32:64-S128"\n'
    'target triple = "x86_64-pc-linux-gnu"'
)
LINKAGE = r"\b(?:private|internal|available_externally|linkonce(?:_odr)?|weak(?:_odr)?|common) "
MAX_INITIALIZER = 400
MAX_CHARACTERS = 8000

_ITEM = re.compile(r"^define .*?^\}$|^(?:declare|attributes|module asm|[@$%!])[^\n]*", re.M | re.S)
_NUMBERED_OR_QUOTED = re.compile(r'[@$]?"[^"]*"|(?<![\w.$])[@%!#]\d+\b')
_REFERENCE = re.compile(r'"[^"]*"|[@$][\w.$-]+|%T\d+|!\d+')


@dataclass(frozen=True)
class Unit:
    """`symbols` has the text of each global and comdat, and `shared` that of types and metadata."""

    root: str
    symbols: Mapping[str, str]
    shared: Mapping[str, str]
    preamble: str = PREAMBLE

    @cached_property
    def text(self) -> str:
        return "\n".join([self.preamble, *self.shared.values(), *self.symbols.values(), ""])

    @cached_property
    def function(self) -> ir.Function:
        return ir.functions(self.symbols[self.root])[0]

    @property
    def header(self) -> Signature:
        return signature(self.symbols[self.root].partition("\n")[0])

    def declaration(self, name: str) -> Signature | None:
        """The signature of the function of this name, if the unit has one."""
        line = self.symbols.get(name, "").partition("\n")[0]
        return signature(line) if line.startswith(("declare", "define")) else None

    def with_symbol(self, name: str, text: str) -> "Unit":
        return replace(self, symbols={**self.symbols, name: text})

    def with_first_line(self, name: str, line: object) -> "Unit":
        _, newline, rest = self.symbols[name].partition("\n")
        return self.with_symbol(name, f"{line}{newline}{rest}")

    def with_instruction(self, at: int, instruction: object) -> "Unit":
        # The reader of functions expects an instruction's further lines to keep their indentation.
        return self.with_symbol(self.root, self.function.text({at: [str(instruction)]}))

    def with_shared(self, items: Mapping[str, str]) -> "Unit":
        lines = {name: f"{name} = {text}" for name, text in items.items()}
        return replace(self, shared={**self.shared, **lines})


class Module:
    """A real module. Its types and metadata are renumbered so that they clash with no other's."""

    def __init__(self, text: str, number: int) -> None:
        self._base = (number + 1) * 1_000_000
        self._groups: dict[str, str] = {}
        self._raw: dict[str, str] = {}
        self._items: dict[str, str] = {}
        self._assembly: list[str] = []
        for item in _ITEM.findall(text):
            if item.startswith("attributes"):
                _, name, _, contents = item.split(" ", 3)
                self._groups[name] = re.sub(r"alignstack=(\d+)", r"alignstack(\1)", contents[2:-2])
            elif item.startswith("module asm"):
                self._assembly.append(item)
            elif name_at := re.search(
                r'[@$%!](?:"[^"]*"|[\w.$-]+)',
                item[max(item.find("@"), 0) :] if item[0] == "d" else item,
            ):
                self._raw[self._normalized(name_at[0])] = item

    def units(self, max_instructions: int) -> Iterator[Unit]:
        """A unit for each small function, and a unit that has the properties of the module."""
        for name, text in self._raw.items():
            if (
                text.startswith("define")
                and len(re.findall(r"\n  [^ \]]", text)) <= max_instructions
            ):
                unit = self._cut(name, [])
                if len(unit.text) <= MAX_CHARACTERS:
                    yield unit
                    if self._assembly and (lists := self._lists()):
                        whole = self._cut(name, lists)
                        yield replace(whole, preamble="\n".join([PREAMBLE, *self._assembly]))
                        self._assembly = []

    def _lists(self) -> list[str]:
        """The lists of constructors, destructors and used globals."""
        return [name for name, text in self._raw.items() if " = appending " in text[:80]]

    def _normalized(self, text: str) -> str:
        def normal(match: re.Match[str]) -> str:
            sigil, rest = match[0][0], match[0][1:]
            if sigil in "@$":
                return sigil + "s" + re.sub(r"\W", "_", rest)
            if sigil in "%!":
                return f"{'%T' if sigil == '%' else '!'}{self._base + int(rest)}"
            return self._groups[match[0]] if sigil == "#" else match[0]

        return _NUMBERED_OR_QUOTED.sub(normal, text)

    def _item(self, name: str) -> str:
        if name not in self._items:
            text = re.sub(r" +; preds = .*", "", self._normalized(self._raw[name]))
            if name[0] == "@":
                text = re.sub(
                    r"(?<= )comdat(?=[ ,]|$)", lambda _: f"comdat(${name[1:]})", text, count=1
                )
            self._items[name] = text
        return self._items[name]

    def _cut(self, root: str, others: Sequence[str]) -> Unit:
        # The root is made external, because no change to an unused local function would matter.
        found = {root: re.sub(r"^define (?:internal|private) ", "define ", self._item(root))}
        pending = [root]
        found |= {name: self._item(name) for name in others}
        pending += others
        while pending:
            user = found[pending.pop()]
            needs_body = re.match(r"@\S+ = [a-z_ ]*\b(?:alias|ifunc) ", user)
            for name in _REFERENCE.findall(user):
                if name not in self._raw or name == root:
                    continue
                if name not in found or (needs_body and found[name].startswith("declare")):
                    found[name] = self._item(name) if needs_body else self._declared(name)
                    pending.append(name)
        # A type must be defined before the first instruction that needs its size.
        shared = {name: found.pop(name) for name in sorted(found) if name[0] in "%!"}
        return Unit(root, found, shared)

    def _declared(self, name: str) -> str:
        """The item, without a function's body or a long initializer."""
        if self._raw[name].startswith("define"):
            header = signature(self._normalized(self._raw[name].partition("\n")[0]))
            head = re.sub(LINKAGE, "", f"{header.head} ").replace("define", "declare").strip()
            return str(replace(header, head=head, values=("",) * len(header.values), tail=""))
        text = self._item(name)
        if len(text) > MAX_INITIALIZER and (kind := re.search(r" (global|constant) ", text)):
            return f"{name} = external {kind[1]} {words(text[kind.end() :])[0].rstrip(',')}"
        return text


def linked(pairs: Sequence[tuple[Unit, Unit]]) -> tuple[str, str]:
    """Two modules, of all sources and of all targets. The symbols of pair N end in `.caseN`.

    A declaration that is the same wherever it is used keeps its name, by which the validator
    knows library functions and intrinsics.
    """
    common: dict[str, str] = {}
    sides: tuple[list[str], list[str]] = ([], [])
    for number, (source, target) in enumerate(pairs):
        common |= {**source.shared, **target.shared}
        own = set()
        for name, text in {**source.symbols, **target.symbols}.items():
            is_same = source.symbols.get(name) == target.symbols.get(name)
            if text.startswith("declare") and is_same:
                if common.setdefault(name, text) != text and not name.startswith("@llvm."):
                    own.add(name)
            else:
                own.add(name)
        renamed = {name: f"{name}.case{number}" for name in own if not name.startswith("@llvm.")}
        for side, unit in zip(sides, (source, target), strict=True):
            text = "\n".join(text for name, text in unit.symbols.items() if name in own)
            side.append(_renamed(text, renamed))
    start = sorted(common.values(), key=lambda text: not text.startswith("%"))
    source_text, target_text = (
        "\n".join([unit.preamble, *start, *side, ""])
        for unit, side in zip(pairs[0], sides, strict=True)
    )
    return source_text, target_text


def _renamed(text: str, names: Mapping[str, str]) -> str:
    return _REFERENCE.sub(lambda match: names.get(match[0], match[0]), text)
