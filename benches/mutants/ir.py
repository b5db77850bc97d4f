"""Just enough of a reader of LLVM's text form to edit it. Each value and block must have a name."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

NAME = r"%[\w.$-]+"
SCALAR = r"(?:i\d+|ptr|float|double)"

_DEFINITION = re.compile(r"^(define [^\n]*?@([\w.$-]+)\([^\n]*\{)\n(.*?)^\}", re.M | re.S)
_RESULT_TYPES = [
    re.compile(pattern)
    for pattern in (
        rf"(?:trunc|[sz]ext|fp\w+|[su]itofp|ptrtoint|inttoptr|bitcast) .* to ({SCALAR})(?:,|$)",
        rf"select (?:[a-z]+ )*i1 \S+, ({SCALAR}) ",
        rf"(?:\w+ )?call [^@%]*?\b({SCALAR}) (?:\([^@]*?\) )?[@%]",
        rf"(?:load|phi|freeze|fneg|f?add|f?sub|f?mul|[fsu]div|[fsu]rem|shl|[al]shr|and|x?or)"
        rf" (?:[a-z]+ )*?({SCALAR})[ ,]",
    )
]


@dataclass(frozen=True)
class Instruction:
    """`text` is the whole of it, and `operation` what follows the name of the result."""

    block: str
    text: str

    @property
    def result(self) -> str | None:
        return self.text.partition(" ")[0] if self.text.startswith("%") else None

    @property
    def operation(self) -> str:
        return self.text.partition(" = ")[2] if self.result else self.text

    @property
    def opcode(self) -> str:
        word = self.operation.partition(" ")[0]
        return "call" if word.endswith("tail") else word

    @property
    def type(self) -> str | None:
        """The type of the result, if it is a scalar."""
        if self.opcode in ("alloca", "getelementptr"):
            return "ptr"
        if self.opcode in ("icmp", "fcmp"):
            return None if "<" in self.text else "i1"
        matches = (pattern.match(self.operation) for pattern in _RESULT_TYPES)
        return next((match[1] for match in matches if match), None)


@dataclass(frozen=True)
class Function:
    """A definition. Its instructions go by their positions in `body`."""

    name: str
    header: str
    body: Sequence[Instruction]

    def text(self, replacements: Mapping[int, Sequence[str]]) -> str:
        """The definition, with some lines in place of each instruction that has an entry."""
        lines = [self.header]
        for block, positions in self.blocks.items():
            lines.append(f"{block[1:]}:")
            for at in positions:
                lines += [f"  {line}" for line in replacements.get(at, [self.body[at].text])]
        return "\n".join([*lines, "}"])

    @cached_property
    def blocks(self) -> dict[str, list[int]]:
        blocks: dict[str, list[int]] = {}
        for at, instruction in enumerate(self.body):
            blocks.setdefault(instruction.block, []).append(at)
        return blocks

    def start(self, block: str) -> int:
        """The first instruction of `block` that is no phi."""
        return next(at for at in self.blocks[block] if self.body[at].opcode != "phi")

    def terminator(self, block: str) -> Instruction:
        return self.body[self.blocks[block][-1]]

    def successors(self, block: str) -> list[str]:
        return re.findall(rf"label ({NAME})", self.terminator(block).text)

    @cached_property
    def predecessors(self) -> dict[str, list[str]]:
        predecessors: dict[str, list[str]] = {block: [] for block in self.blocks}
        for block in self.blocks:
            for successor in self.successors(block):
                predecessors[successor].append(block)
        return predecessors

    @cached_property
    def dominators(self) -> dict[str, set[str]]:
        entry, *others = self.blocks
        dominators = {entry: {entry}} | {block: set(self.blocks) for block in others}
        changed = True
        while changed:
            changed = False
            for block in others:
                before = (dominators[each] for each in self.predecessors[block])
                common = dominators[block].intersection(*before) | {block}
                changed |= common != dominators[block]
                dominators[block] = common
        return dominators

    @cached_property
    def loops(self) -> dict[tuple[str, str], set[str]]:
        """The blocks of the natural loop of each back edge, by latch and header."""
        return {
            (latch, header): self._reaching(latch, header)
            for latch in self.blocks
            for header in self.successors(latch)
            if header in self.dominators[latch]
        }

    def _reaching(self, latch: str, header: str) -> set[str]:
        blocks, pending = {header}, [latch]
        while pending:
            if (block := pending.pop()) not in blocks:
                blocks.add(block)
                pending += self.predecessors[block]
        return blocks

    @cached_property
    def types(self) -> dict[str, str]:
        """The type of each scalar parameter and result."""
        parameters = self.header.partition("@")[2]
        found = re.findall(rf"(?:^[^(]*\(|, )({SCALAR}) [^%]*({NAME})(?=[,)])", parameters)
        results = {each.result: each.type for each in self.body}
        return {name: kind for kind, name in found} | {
            name: kind for name, kind in results.items() if name and kind
        }

    @cached_property
    def definitions(self) -> dict[str, int]:
        return {each.result: at for at, each in enumerate(self.body) if each.result}

    def is_available(self, value: str, at: int) -> bool:
        """Whether the instruction at `at` may use `value`."""
        if (defined := self.definitions.get(value)) is None:
            return True
        home, block = self.body[defined].block, self.body[at].block
        return defined < at if home == block else home in self.dominators[block]


def functions(module: str) -> list[Function]:
    return [
        Function(name, header, _instructions(body.splitlines()))
        for header, name, body in _DEFINITION.findall(module)
    ]


def with_definitions(module: str, definitions: Mapping[str, str]) -> str:
    """`module` with these definitions in place of its own of the same names."""
    return _DEFINITION.sub(lambda match: definitions.get(match[2], match[0]), module)


def _instructions(lines: Iterable[str]) -> list[Instruction]:
    body: list[Instruction] = []
    block = ""
    for line in filter(None, lines):
        if line.startswith(("    ", "  ]")):  # The cases of a switch.
            body[-1] = Instruction(block, f"{body[-1].text}\n{line}")
        elif line.startswith(" "):
            body.append(Instruction(block, line.strip()))
        else:
            block = "%" + line.partition(":")[0]
    return body
