"""The values of the campaign's interpreter, and the instructions that only compute one.

An integer is an unsigned `int`, a floating-point number a `float`, and poison `None`.
"""

import math
import operator
import struct
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

Value = Any

# The flags that allow an inexact result.
INEXACT = ("reassoc", "arcp", "contract", "afn")
FAST_MATH = ("nnan", "ninf", "nsz", *INEXACT)


class Pointer(NamedTuple):
    """An address, and the bounds of the object that it may access."""

    address: int
    low: int = 0
    high: int = 0

    def reaches(self, size: int) -> bool:
        return self.low <= self.address and self.address + size <= self.high


class UndefinedError(Exception):
    """The run has undefined behaviour."""


class UnsupportedError(Exception):
    """The interpreter cannot tell what happens next, so the run shows nothing."""


def width(kind: str) -> int:
    if kind == "ptr":
        return 64
    if kind[0] != "i":
        raise UnsupportedError
    return int(kind[1:])


def signed(value: int, bits: int) -> int:
    return value - (value >> (bits - 1) << bits)


def _fits(value: int, bits: int, *, is_signed: bool) -> bool:
    return 0 <= value + (is_signed << (bits - 1)) < 1 << bits


WRAPPING: dict[str, Callable[[int, int], int]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "and": operator.and_,
    "or": operator.or_,
    "xor": operator.xor,
}
DIVISIONS = ("udiv", "sdiv", "urem", "srem")
INTEGER = (*WRAPPING, *DIVISIONS, "shl", "lshr", "ashr")


def integer(opcode: str, flags: Collection[str], bits: int, x: Value, y: Value) -> Value:
    if opcode in DIVISIONS and (
        not y or (opcode[0] == "s" and y + 1 == 1 << bits and x in (None, 1 << (bits - 1)))
    ):
        raise UndefinedError
    if x is None or y is None or (opcode in ("shl", "lshr", "ashr") and y >= bits):
        return None
    sx, sy = signed(x, bits), signed(y, bits)
    if opcode in WRAPPING or opcode == "shl":
        result, signed_result = (
            (x << y, sx << y)
            if opcode == "shl"
            else (WRAPPING[opcode](x, y), WRAPPING[opcode](sx, sy))
        )
        broken = (
            ("nuw" in flags and not _fits(result, bits, is_signed=False))
            or ("nsw" in flags and not _fits(signed_result, bits, is_signed=True))
            or ("disjoint" in flags and x & y)
        )
    else:
        if opcode in ("lshr", "ashr"):
            quotient, remainder = divmod(sx if opcode == "ashr" else x, 1 << y)
        elif opcode[0] == "u":
            quotient, remainder = divmod(x, y)
        else:
            quotient = abs(sx) // abs(sy) * (1 if (sx < 0) == (sy < 0) else -1)
            remainder = sx - quotient * sy
        result = remainder if opcode.endswith("rem") else quotient
        broken = "exact" in flags and remainder
    return None if broken else result % (1 << bits)


def compare(predicate: str, flags: Collection[str], bits: int, x: Value, y: Value) -> Value:
    if x is None or y is None:
        return None
    if isinstance(x, Pointer):
        x, y = x.address, y.address
    if "samesign" in flags and (x ^ y) >> (bits - 1):
        return None
    if predicate[0] == "s":
        x, y = signed(x, bits), signed(y, bits)
    return int(getattr(operator, predicate[-2:])(x, y))


def rounded(value: float, kind: str) -> float:
    if kind == "double":
        return value
    if kind != "float":
        raise UnsupportedError
    try:
        return float(struct.unpack("f", struct.pack("f", value))[0])
    except OverflowError:
        return math.copysign(math.inf, value)


def fast_math(
    flags: Collection[str], result: Value, *operands: Value, rounds: bool = False
) -> Value:
    """The result under fast-math flags. Each flag that gives a choice is made to show."""
    floats = [each for each in (result, *operands) if isinstance(each, float)]
    has = set(FAST_MATH if "fast" in flags else flags)
    if ("nnan" in has and any(map(math.isnan, floats))) or (
        "ninf" in has and any(map(math.isinf, floats))
    ):
        return None
    if not isinstance(result, float):
        return result
    if "nsz" in has and result == 0:
        return -result
    return result * (1 + len(has.intersection(INEXACT)) * 2**-20) if rounds else result


def floating(opcode: str, flags: Collection[str], kind: str, x: Value, y: Value) -> Value:
    if x is None or y is None:
        return None
    if opcode == "fdiv":
        result = x / y if y else x * math.copysign(math.inf, y)
    else:
        result = WRAPPING[opcode[1:]](x, y)
    return fast_math(flags, rounded(result, kind), x, y, rounds=True)


def compare_floats(predicate: str, flags: Collection[str], x: Value, y: Value) -> Value:
    if x is None or y is None:
        return None
    if predicate in ("true", "false"):
        result = predicate == "true"
    elif math.isnan(x) or math.isnan(y):
        result = predicate[0] == "u"
    elif predicate in ("ord", "uno"):
        result = predicate == "ord"
    else:
        result = getattr(operator, predicate[1:])(x, y)
    return fast_math(flags, int(result), x, y)


CASTS = (
    "trunc",
    "zext",
    "sext",
    "ptrtoint",
    "fpext",
    "fptrunc",
    "sitofp",
    "uitofp",
    "fptosi",
    "fptoui",
)


def cast(opcode: str, flags: Collection[str], old: str, new: str, x: Value) -> Value:
    if x is None or ("nneg" in flags and signed(x, width(old)) < 0):
        return None
    if opcode in ("fpext", "fptrunc"):
        return fast_math(flags, rounded(x, new), x)
    if opcode in ("sitofp", "uitofp"):
        return rounded(float(signed(x, width(old)) if opcode == "sitofp" else x), new)
    bits = width(new)
    if opcode in ("fptosi", "fptoui"):
        fits = math.isfinite(x) and _fits(int(x), bits, is_signed=opcode == "fptosi")
        return int(x) % (1 << bits) if fits else None
    x = x.address if opcode == "ptrtoint" else x
    if ("nuw" in flags and x >> bits) or (
        "nsw" in flags and not _fits(signed(x, width(old)), bits, is_signed=True)
    ):
        return None
    return (signed(x, width(old)) if opcode == "sext" else x) % (1 << bits)


def offset(flags: Collection[str], pointer: Value, index: Value, scale: int) -> Value:
    """One step of a `getelementptr`, with an index of 64 bits."""
    if pointer is None or index is None:
        return None
    exact = pointer.address + signed(index, 64) * scale
    moved = pointer._replace(address=exact % (1 << 64))
    broken = (
        ("nuw" in flags and (pointer.address + index * scale) >> 64)
        or ("nusw" in flags and exact != moved.address)
        or (
            "inbounds" in flags
            and exact != pointer.address
            and not (exact == moved.address and pointer.reaches(0) and moved.reaches(0))
        )
    )
    return None if broken else moved


def is_in_range(value: int, low: int, high: int, bits: int) -> bool:
    return (value - low) % (1 << bits) < (high - low) % (1 << bits)


def is_in_class(value: float, classes: Collection[str]) -> bool:
    """Whether the value is in one of the classes of a `nofpclass` attribute."""
    if math.isnan(value):
        return "nan" in classes
    name = "inf" if math.isinf(value) else "norm" if value else "zero"
    return name in classes or "pn"[math.copysign(1, value) < 0] + name in classes
