"""The kinds of edit. Each yields every change that it can make at one instruction."""

import itertools
import re
from collections.abc import Callable, Iterator, Mapping, Sequence

from mutants.ir import NAME, SCALAR, Function

# The lines that take the place of the instruction at each position.
Change = Mapping[int, Sequence[str]]

_OPERANDS = re.compile(rf"{NAME} = \w+ (?:[a-z]+ )*?({SCALAR}) (\S+), ([^\s,]+)(?:, !.*)?$")
_ARMS = re.compile(rf".* = select .*?i1 \S+, ({SCALAR}) (\S+), \1 ([^\s,]+)(?:, !.*)?$")
_TARGETS = re.compile(rf"br (i1) \S+, label ({NAME}), label ({NAME})")
_CONSTANT = re.compile(r"(?<= )(?:-?\d+|true|false)(?=[,)]|$)")
# Numbers that are not operands: alignments, attributes and the fields of structures.
_NOT_OPERANDS = re.compile(r"align \d+|\b(?:range|initializes|inrange)\(.*?\)+ ")
_FIELD = re.compile(r"i32 \d+")

_PREDICATES = {
    "icmp": ("eq", "ne", "slt", "sle", "sgt", "sge", "ult", "ule", "ugt", "uge"),
    "fcmp": ("oeq", "one", "olt", "ole", "ogt", "oge", "ueq", "une", "ult", "ule", "ugt", "uge"),
}
_OPCODES = (
    ("add", "sub", "mul", "and", "or", "xor"),
    ("shl", "lshr", "ashr"),
    ("sdiv", "udiv", "srem", "urem"),
    ("fadd", "fsub", "fmul", "fdiv"),
    ("sext", "zext"),
    ("sitofp", "uitofp"),
)
_FLAGS = {
    **dict.fromkeys(("add", "sub", "mul", "shl", "trunc"), ("nuw", "nsw")),
    **dict.fromkeys(("sdiv", "udiv", "lshr", "ashr"), ("exact",)),
    "or": ("disjoint",),
    "zext": ("nneg",),
    "icmp": ("samesign",),
}


def _splice(text: str, span: tuple[int, int], new: str) -> str:
    return text[: span[0]] + new + text[span[1] :]


def _exchanged(match: re.Match[str]) -> str:
    return _splice(_splice(match.string, match.span(3), match[2]), match.span(2), match[3])


def _operand(function: Function, at: int) -> Iterator[Change]:
    instruction = function.body[at]
    text = instruction.text
    if "@llvm.lifetime" in text:
        return
    for use in re.compile(NAME).finditer(text, len(instruction.result or "")):
        if (wanted := function.types.get(use[0])) is None:
            continue
        place = at
        if instruction.opcode == "phi":
            place = function.blocks[re.findall(NAME, text[use.end() :])[0]][-1]
        for value, kind in function.types.items():
            if kind == wanted and value != use[0] and function.is_available(value, place):
                yield {at: [_splice(text, use.span(), value)]}


def _exchange(function: Function, at: int) -> Iterator[Change]:
    text = function.body[at].text
    if (match := _ARMS.match(text) or _OPERANDS.match(text)) and match[2] != match[3]:
        yield {at: [_exchanged(match)]}


def _constant(function: Function, at: int) -> Iterator[Change]:
    instruction = function.body[at]
    if instruction.opcode in ("alloca", "extractvalue", "insertvalue", "shufflevector", "switch"):
        return
    masked = instruction.text
    for pattern in [_NOT_OPERANDS, _FIELD] if "getelementptr" in masked else [_NOT_OPERANDS]:
        masked = pattern.sub(lambda match: "_" * len(match[0]), masked)
    for constant in _CONSTANT.finditer(masked):
        for other in _neighbours(constant[0]):
            yield {at: [_splice(instruction.text, constant.span(), other)]}


def _neighbours(constant: str) -> list[str]:
    if constant in ("true", "false"):
        return ["false" if constant == "true" else "true"]
    value = int(constant)
    near = {value + 1, value - 1, value * 2, value // 2, -value, 0}
    return [str(other) for other in sorted(near - {value})]


def _predicate(function: Function, at: int) -> Iterator[Change]:
    instruction = function.body[at]
    if predicates := _PREDICATES.get(instruction.opcode):
        for match in re.finditer(rf"(?<= )(?:{'|'.join(predicates)})(?= )", instruction.text):
            for other in predicates:
                if other != match[0]:
                    yield {at: [_splice(instruction.text, match.span(), other)]}


def _opcode(function: Function, at: int) -> Iterator[Change]:
    instruction = function.body[at]
    opcode = instruction.opcode
    for other in next((family for family in _OPCODES if opcode in family), ()):
        if other != opcode:
            illegal = {*_FLAGS.get(opcode, ()), "nneg"} - set(_FLAGS.get(other, ()))
            words = [word for word in instruction.operation.split(" ")[1:] if word not in illegal]
            yield {at: [f"{instruction.result} = {other} {' '.join(words)}"]}


def _flag(function: Function, at: int) -> Iterator[Change]:
    instruction = function.body[at]
    opcode, *words = instruction.operation.split(" ")
    for flag in _FLAGS.get(opcode, ()):
        if flag not in words:
            yield {at: [f"{instruction.result} = {opcode} {flag} {' '.join(words)}"]}


def _drop_store(function: Function, at: int) -> Iterator[Change]:
    if function.body[at].opcode == "store":
        yield {at: []}


def _move_store(function: Function, at: int) -> Iterator[Change]:
    """Past up to three other accesses in its block, or into a successor."""
    store = function.body[at]
    if store.opcode != "store":
        return
    block = function.blocks[store.block]
    accesses = [each for each in block if function.body[each].opcode in ("load", "store", "call")]
    index = accesses.index(at)
    above = accesses[max(index - 3, 0) : index]
    below = [each + 1 for each in accesses[index + 1 : index + 4]]
    onward = [function.start(each) for each in function.successors(store.block)]
    values = re.findall(NAME, store.text)
    for place in itertools.chain(above, below, onward):
        if place != at and all(function.is_available(value, place) for value in values):
            yield {at: [], place: [store.text, function.body[place].text]}


def _loop_bound(function: Function, at: int) -> Iterator[Change]:
    """The comparison that decides an exit is off by one."""
    test = function.body[at]
    if test.opcode != "icmp" or not (match := _OPERANDS.match(test.text)):
        return
    if not function.terminator(test.block).text.startswith(f"br i1 {test.result},"):
        return
    successors = set(function.successors(test.block))
    if any(test.block in loop and successors - loop for loop in function.loops.values()):
        kind, _, bound = match.groups()
        offset = f"getelementptr i8, ptr {bound}, i64" if kind == "ptr" else f"add {kind} {bound},"
        edited = _splice(test.text, match.span(3), "%edited.bound")
        for distance in (1, -1):
            yield {at: [f"%edited.bound = {offset} {distance}", edited]}


def _loop_step(function: Function, at: int) -> Iterator[Change]:
    """Another constant is added in a latch, or to a value that goes round the loop."""
    step = function.body[at]
    if step.opcode not in ("add", "sub", "getelementptr"):
        return
    for latch, header in function.loops:
        phis = (function.body[each].text for each in function.blocks[header])
        carried = any(f"[ {step.result}, {latch} ]" in phi for phi in phis)
        if carried or (step.block == latch and step.opcode != "getelementptr"):
            yield from _constant(function, at)
            return


def _branch(function: Function, at: int) -> Iterator[Change]:
    if (match := _TARGETS.match(function.body[at].text)) and match[2] != match[3]:
        yield {at: [_exchanged(match)]}


FLAG_ADDED = "flag added"
KINDS: dict[str, Callable[[Function, int], Iterator[Change]]] = {
    "operand replaced": _operand,
    "operands exchanged": _exchange,
    "constant changed": _constant,
    "predicate changed": _predicate,
    "opcode changed": _opcode,
    FLAG_ADDED: _flag,
    "store dropped": _drop_store,
    "store moved": _move_store,
    "loop bound changed": _loop_bound,
    "loop step changed": _loop_step,
    "branch targets exchanged": _branch,
}
