"""An interpreter that looks for an input on which an edit shows. It shares no code with pegopt.

Adding `nsw` to `add i32 %x, 1` is wrong in general, but right after a test that `%x < 100`, or if
the sum is never used. No simple rule tells these sites apart. So both functions are run on made-up
inputs, and the edit is drawn only if some run of the source is defined and the target then does
something else: it has undefined behaviour, or gives other values to a call, to memory or to its
caller. Such a run is a witness that the edit is wrong.

Inputs are made up in a way that keeps the source's promises about memory: each pointer has an
object of its own, and callees write nothing. A run that meets anything without a model here, such
as a vector or `undef`, shows nothing.
"""

import contextlib
import functools
import itertools
import math
import random
import re
import struct
from collections.abc import Hashable, Sequence

from fieldedits import values
from fieldedits.syntax import Slot, attachments, signature, split, without_attachments, words
from fieldedits.units import Unit
from fieldedits.values import Pointer, UndefinedError, UnsupportedError, Value

INPUTS = 12
MAX_STEPS = 120
OBJECT_RADIUS = 1 << 13
FLOATS = (0.0, -0.0, 0.0, 1.0, -1.0, 2.5, 3.0, 1e30, math.inf, -math.inf, math.nan)
FLAGS = {
    "nuw",
    "nsw",
    "exact",
    "disjoint",
    "samesign",
    "nneg",
    "inbounds",
    "nusw",
    "fast",
    *values.FAST_MATH,
}
VALUE_KINDS = (
    "!range",
    "!nonnull",
    "!align",
    "!noundef",
    "!dereferenceable",
    "!dereferenceable_or_null",
)
SCALAR_SIZES = {
    "ptr": 8,
    "double": 8,
    "float": 4,
    "i1": 1,
    "i8": 1,
    "i16": 2,
    "i32": 4,
    "i64": 8,
    "i128": 16,
}


def has_witness(source: Unit, target: Unit, rng: random.Random) -> bool:
    """Whether some input shows that the target does not refine the source."""
    body = source.symbols[source.root] + target.symbols[target.root]
    if "dead_on_return" in body:
        return False
    constants = [int(each) for each in re.findall(r"(?:, |i\d+ )(-?\d+)\b", body)] or [0]
    for _ in range(INPUTS):
        world = World(rng, constants)
        try:
            expected = Run(source, world).events()
        except (UndefinedError, UnsupportedError):
            continue
        try:
            if not _refines(expected, Run(target, world).events()):
                return True
        except UndefinedError:
            return True
        except UnsupportedError:
            continue
    return False


def _refines(source: Value, target: Value) -> bool:
    if source is None or target is None:
        return source is None
    if isinstance(source, dict):
        return _refines_memory(source, target)
    if isinstance(source, list):
        return len(source) == len(target) and all(map(_refines, source, target))
    return repr(source) == repr(target)


def _refines_memory(source: dict[int, Value], target: dict[int, Value]) -> bool:
    # The target may initialize more of a stack object, whose addresses are negated.
    if any(address not in source for address in target if address > 0):
        return False
    return all(
        value is None or (address in target and _refines(value, target[address]))
        for address, value in source.items()
    )


class World:
    """One input: arguments, memory and results of calls, each made up when it is first needed."""

    def __init__(self, rng: random.Random, constants: Sequence[int]) -> None:
        self.rng, self.constants = rng, constants
        self.known: dict[Hashable, Value] = {}
        self.objects = 0

    def new_object(self, alignment: int, size: int | None = None) -> Pointer:
        """An object whose address has no more than this alignment."""
        self.objects += 1
        address = (self.objects << 32) + alignment
        if size is None:
            return Pointer(address, address - OBJECT_RADIUS, address + OBJECT_RADIUS)
        return Pointer(address, address, address + size)

    def value(self, key: Hashable, kind: str, promises: Sequence[str]) -> Value:
        """The input of this name. A new one keeps the promises, if a few tries find such a one."""
        if key not in self.known:
            for _ in range(6):
                self.known[key] = self._made_up(kind)
                try:
                    if not promises or _promised(self.known[key], promises) is not None:
                        break
                except UndefinedError:
                    continue
        return self.known[key]

    def _made_up(self, kind: str) -> Value:
        rng = self.rng
        if kind[0] == "{":
            return [self._made_up(each) for each in split(kind[2:-2])]
        chance = rng.random()
        if chance < 0.03:
            return None
        if kind == "ptr":
            return (
                Pointer(0)
                if chance < 0.15
                else self.new_object(rng.choice((1, 4, 8, 8, 8, 16, 16, 16)))
            )
        if kind in ("float", "double"):
            return values.rounded(rng.choice(FLOATS), kind)
        bits = values.width(kind)
        if chance < 0.45:
            number = rng.choice((0, 0, 1, 1, 2, 3, 8, -1))
        elif chance < 0.75:
            number = rng.choice(self.constants) + rng.choice((0, 0, 1, -1))
        else:
            number = rng.choice(((1 << (bits - 1)) - 1, 1 << (bits - 1), rng.getrandbits(bits)))
        return number % (1 << bits)


def _promised(value: Value, promises: Sequence[str]) -> Value:
    """The value after the attributes that constrain it, which may make it poison or undefined."""
    needs_value = False
    for promise in promises:
        name, _, argument = promise.replace("align ", "align(").rstrip(")").partition("(")
        needs_value |= name in (
            "noundef",
            "dereferenceable",
            "dereferenceable_or_null",
            "byval",
            "sret",
        )
        if value is None:
            continue
        if name == "dereferenceable" or (name == "dereferenceable_or_null" and value.address):
            is_kept = value.reaches(int(argument))
        elif name in ("nonnull", "byval", "sret"):
            is_kept = value.address != 0
        elif name == "align":
            is_kept = value.address % int(argument) == 0
        elif name == "range":
            bits, *bounds = map(int, re.findall(r"-?\d+", argument))
            ranges = zip(bounds[::2], bounds[1::2], strict=True)
            is_kept = any(values.is_in_range(value, low, high, bits) for low, high in ranges)
        else:
            is_kept = name != "nofpclass" or not values.is_in_class(value, argument.split())
        value = value if is_kept else None
    if needs_value and (value is None or (isinstance(value, list) and None in value)):
        raise UndefinedError
    return value


@functools.lru_cache(maxsize=1 << 15)
def _parsed(text: str) -> tuple[str | None, str, frozenset[str], list[list[str]]]:
    """The result, the opcode, the flags, and the words between each two commas of the rest."""
    result, _, operation = text.partition(" = ") if text[0] == "%" else (None, "", text)
    parts = [words(part) for part in split(without_attachments(operation))]
    opcode, flags = parts[0].pop(0), set()
    while parts[0] and parts[0][0] in FLAGS:
        flags.add(parts[0].pop(0))
    return result, opcode, frozenset(flags), parts


class Run:
    """One run of a unit's function."""

    def __init__(self, unit: Unit, world: World) -> None:
        self.unit, self.world = unit, world
        self.locals: dict[str | None, Value] = {}
        self.trace: list[Value] = []
        self.types: dict[int, str] = {}
        self.written: dict[int, Value] = {}
        self.stack: set[int] = set()
        self.copied: set[int] = set()

    def events(self) -> list[Value]:
        """The calls and the return, each with its operands and the memory written until then."""
        function, header = self.unit.function, self.unit.header
        for index, (kind, name) in enumerate(zip(header.types, header.values, strict=True)):
            if name:
                promises = header.attributes[index]
                self.locals[name] = _promised(self.world.value(name, kind, promises), promises)
        arguments = [self.locals.get(name) for name in header.values]
        previous, block, steps = "", function.body[0].block, 0
        while (steps := steps + len(function.blocks[block])) < MAX_STEPS:
            before, successor = dict(self.locals), None
            for at in function.blocks[block]:
                text = function.body[at].text
                result, opcode, flags, parts = _parsed(text)
                if opcode == "phi":
                    pairs = (split(part[-1][2:-2]) for part in parts)
                    incoming = next(value for value, label in pairs if label == previous)
                    value = (
                        before[incoming]
                        if incoming in before
                        else self.operand(parts[0][0], incoming)
                    )
                    self.locals[result] = values.fast_math(flags, value)
                elif opcode in ("call", "tail", "musttail", "notail", "invoke"):
                    self.locals[result] = self.call(text)
                    if "noreturn" in self.attributes(text, "function"):
                        return [*self.trace, ["exit", [], {}]]
                    successor = function.successors(block)[0] if opcode == "invoke" else None
                elif opcode == "ret":
                    return [*self.trace, self.returned(parts[0], arguments)]
                elif opcode in ("br", "switch", "unreachable"):
                    successor = self.branch(opcode, parts, text)
                else:
                    self.locals[result] = self.compute(opcode, flags, parts, text)
            if successor is None:
                break
            previous, block = block, successor
        raise UnsupportedError

    def operand(self, kind: str, *spelling: str) -> Value:
        text = spelling[0]
        if text[0] == "%":
            return self.locals[text]
        if text == "poison":
            return None
        if text[0] == "@":
            return self.symbol(text)
        if text in ("null", "true", "false"):
            return {"null": Pointer(0), "true": 1, "false": 0}[text]
        if not re.match(r"-?\d", text):
            raise UnsupportedError
        if kind in ("float", "double"):
            is_hex = text.startswith("0x")
            return struct.unpack(">d", int(text, 16).to_bytes(8))[0] if is_hex else float(text)
        return int(text) % (1 << values.width(kind))

    def symbol(self, name: str) -> Value:
        text = self.unit.symbols[name]
        if name not in self.world.known:
            alignment = re.search(r"align (\d+)$", text)
            self.world.known[name] = self.world.new_object(
                int(alignment[1]) if alignment else 4096, self.size_of_symbol(text)
            )
        if " constant " in text:  # The contents of constants are not modelled.
            self.copied.add(self.world.known[name].low)
        return self.world.known[name]

    def size_of_symbol(self, text: str) -> int:
        """The size of a variable, or 1 where that is not known, as for a function."""
        parts = words(split(text)[0]) if text[0] == "@" else []
        for before, kind in itertools.pairwise(parts):
            if before in ("global", "constant"):
                with contextlib.suppress(UnsupportedError):
                    return self.fields(kind)[1]
        return 1

    def fields(self, kind: str) -> tuple[list[tuple[int, str]], int, int]:
        """The offsets and types of a structure's fields, and any type's size and alignment."""
        if kind in SCALAR_SIZES:
            return [], SCALAR_SIZES[kind], SCALAR_SIZES[kind]
        if kind in self.unit.shared:
            return self.fields(self.unit.shared[kind].partition(" = type ")[2])
        if kind[0] == "[":
            count, _, element = kind[1:-1].split(" ", 2)
            _, size, alignment = self.fields(element)
            return [], int(count) * size, alignment
        if kind[0] != "{":
            raise UnsupportedError
        fields, end, largest = [], 0, 1
        for field in split(kind[1:-1].strip()):
            _, size, alignment = self.fields(field)
            end += -end % alignment
            fields.append((end, field))
            end, largest = end + size, max(largest, alignment)
        return fields, end + -end % largest, largest

    def compute(
        self, opcode: str, flags: frozenset[str], parts: list[list[str]], text: str
    ) -> Value:
        first, operand = parts[0], self.operand
        if opcode in ("load", "store"):
            return self.access(opcode, parts, text)
        if opcode == "getelementptr":
            return self.address(flags, parts)
        if opcode == "alloca" and len(parts) == 2:
            if text not in self.world.known:
                alignment = int(parts[1][0].split()[1])
                self.world.known[text] = self.world.new_object(alignment, self.fields(first[0])[1])
            self.stack.add(self.world.known[text].low)
            return self.world.known[text]
        if opcode in values.INTEGER or opcode in ("fadd", "fsub", "fmul", "fdiv"):
            x, y = operand(*first), operand(first[0], *parts[1])
            if opcode[0] == "f":
                return values.floating(opcode, flags, first[0], x, y)
            return values.integer(opcode, flags, values.width(first[0]), x, y)
        if opcode in ("icmp", "fcmp"):
            x, y = operand(*first[1:]), operand(first[1], *parts[1])
            if opcode == "fcmp":
                return values.compare_floats(first[0], flags, x, y)
            return values.compare(first[0], flags, values.width(first[1]), x, y)
        if opcode in values.CASTS:
            return values.cast(opcode, flags, first[0], first[-1], operand(*first))
        if opcode == "select":
            condition, *arms = (operand(*part) for part in parts)
            return None if condition is None else values.fast_math(flags, arms[1 - condition])
        if opcode == "fneg":
            return None if (x := operand(*first)) is None else values.fast_math(flags, -x)
        if opcode == "freeze" and isinstance(x := operand(*first), int | float | Pointer):
            return x
        if opcode == "extractvalue" and len(parts) == 2:
            return None if (x := operand(*first)) is None else x[int(parts[1][0])]
        if opcode == "insertvalue" and len(parts) == 3 and first[0][0] == "{":
            x = list(operand(*first) or [None] * len(split(first[0][2:-2])))
            x[int(parts[2][0])] = operand(*parts[1])
            return x
        raise UnsupportedError

    def address(self, flags: frozenset[str], parts: list[list[str]]) -> Value:
        kind, pointer = f"[0 x {parts[0][0]}]", self.operand(*parts[1])
        for part in parts[2:]:
            index = self.operand(*part)
            if kind[0] == "[":
                kind = kind[1:-1].split(" ", 2)[2]
                index = values.cast("sext", (), part[0], "i64", index)
                pointer = values.offset(flags, pointer, index, self.fields(kind)[1])
            else:
                offset, kind = self.fields(kind)[0][index]
                pointer = values.offset(flags, pointer, offset, 1)
        return pointer

    def access(self, opcode: str, parts: list[list[str]], text: str) -> Value:
        kind = parts[0][0]
        if kind not in SCALAR_SIZES:  # Volatile and atomic accesses end here too.
            raise UnsupportedError
        pointer, size = self.operand(*parts[1]), SCALAR_SIZES[kind]
        _promised(pointer, [f"dereferenceable({size})", parts[2][0]])
        address = pointer.address
        # Memory is a map of whole values, so an access must not overlap one of another type.
        cell = f"{kind} at {address}"
        if pointer.low in self.copied or any(
            self.types.setdefault(address + at, cell) != cell for at in range(size)
        ):
            raise UnsupportedError
        promises = self.metadata(text)
        initial = self.world.value(cell, kind, promises)
        if opcode == "store":
            self.written[address] = self.operand(*parts[0])
            if repr(self.written[address]) == repr(initial):
                del self.written[address]
            return None
        if address not in self.written and pointer.low in self.stack and not self.trace:
            raise UnsupportedError  # No callee can have initialized it.
        return _promised(self.written.get(address, initial), promises)

    def metadata(self, text: str) -> list[str]:
        """The metadata that constrains an instruction's result, spelled as attributes."""
        promises = []
        for kind, node in attachments(text).items():
            if kind in VALUE_KINDS:
                found = re.findall(r"(i\d+) (-?\d+)", self.unit.shared.get(node, node))
                numbers = ", ".join(number for _, number in found)
                promises.append(f"{kind[1:]}({found[0][0] if kind == '!range' else ''} {numbers})")
        return promises

    def attributes(self, text: str, slot: Slot) -> tuple[str, ...]:
        """A call's attributes, and those of its callee."""
        call = signature(text)
        callee = self.unit.declaration(call.callee)
        return call.attributes[slot] + (callee.attributes.get(slot, ()) if callee else ())

    def call(self, text: str) -> Value:
        call = signature(text)
        if call.callee.startswith(("@llvm.lifetime.", "@llvm.experimental.noalias.")):
            return None
        if call.callee[0] == '"' or call.tail.startswith("["):
            raise UnsupportedError
        arguments = [
            _promised(self.operand(kind, value), self.attributes(text, index))
            for index, (kind, value) in enumerate(zip(call.types, call.values, strict=True))
        ]
        promises = [*self.attributes(text, "result"), *self.metadata(text)]
        if call.callee.startswith("@llvm."):
            return _promised(self.intrinsic(text, arguments), promises)
        callee = (
            call.callee
            if call.callee[0] == "@"
            else _promised(self.locals[call.callee], ["dereferenceable(1)"])
        )
        effects = self.attributes(text, "function")
        memory = [each for each in effects if each.startswith("memory")]
        if any("write" not in each for each in memory) and "willreturn" in effects:
            key = repr((callee, arguments))
        else:
            self.trace.append([callee, arguments, {} if memory else self.snapshot()])
            key = f"call {len(self.trace)} {call.type}"
        if call.type == "void":
            return None
        if any(each.startswith("allocsize") for each in effects):
            # The size of the new object is not modelled, so the allocation fails.
            return _promised(Pointer(0), promises)
        for index, argument in enumerate(arguments):
            if "returned" in self.attributes(text, index):
                return _promised(argument, promises)
        return _promised(self.world.value(key, call.type, promises), promises)

    def snapshot(self) -> dict[int, Value]:
        """The memory that has been written, with the addresses in stack objects negated."""
        frames = {low >> 32 for low in self.stack}
        return {-at if at >> 32 in frames else at: value for at, value in self.written.items()}

    def intrinsic(self, text: str, arguments: list[Value]) -> Value:
        call = signature(text)
        name = call.callee.split(".")[1]
        if name == "assume":
            if not arguments[0]:
                raise UndefinedError
            return None
        if name in ("memcpy", "memmove", "memset"):
            size = _promised(arguments[2], ["noundef"])
            if size == 0:
                return None
            for pointer in arguments[: 1 if name == "memset" else 2]:
                _promised(pointer, [f"dereferenceable({size})"])
            if name != "memset" and arguments[0].low == arguments[1].low:
                raise UnsupportedError
            self.copied.add(arguments[0].low)
            self.trace.append([name, arguments, {}])
            return None
        if name in ("smax", "smin", "umax", "umin"):
            predicate = name[0] + ("gt" if name.endswith("max") else "lt")
            is_first = values.compare(predicate, (), values.width(call.type), *arguments)
            return None if is_first is None else arguments[1 - is_first]
        if name == "fabs" and isinstance(arguments[0], float):
            return values.fast_math(call.head.split(), abs(arguments[0]))
        raise UnsupportedError

    def branch(self, opcode: str, parts: list[list[str]], text: str) -> str:
        if opcode == "unreachable":
            raise UndefinedError
        if len(parts) == 1:
            return parts[0][1]
        condition = _promised(self.operand(*parts[0]), ["noundef"])
        if opcode == "br":
            return parts[1 if condition else 2][1]
        cases = re.findall(r"\n +(i\d+) (\S+), label (\S+)", text)
        taken = (label for kind, value, label in cases if self.operand(kind, value) == condition)
        return next(taken, parts[1][1])

    def returned(self, operand: list[str], arguments: list[Value]) -> list[Value]:
        header = self.unit.header
        result = (
            None
            if operand == ["void"]
            else _promised(self.operand(*operand), header.attributes["result"])
        )
        if header.get("function", "noreturn"):
            raise UndefinedError
        for index, argument in enumerate(arguments):
            if (
                header.get(index, "returned")
                and result is not None
                and argument is not None
                and repr(result) != repr(argument)
            ):
                raise UndefinedError
        # Stack objects and `byval` copies end here. The upper half of an address names its object.
        copies = [each for index, each in enumerate(arguments) if header.get(index, "byval")]
        ended = {
            (address + OBJECT_RADIUS) >> 32
            for address in [*self.stack, *(each.address for each in copies)]
        }
        visible = {
            at: value
            for at, value in self.written.items()
            if (at + OBJECT_RADIUS) >> 32 not in ended
        }
        return ["return", [result], visible]
