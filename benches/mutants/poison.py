"""Makes a violated flag show when the program runs.

A machine computes the same bits with or without `nsw`. But poison may be refined to any value, so
an instruction may give the complement of those bits whenever its flag is violated. If that changes
what the program does, adding the flag was no refinement.
"""

import re

from mutants.ir import NAME

_FLAGGED = re.compile(
    rf"({NAME}) = (\w+) (\w+) ((?:[a-z]+ )*)i(\d+) ([^\s,]+)(?:, ([^\s,]+)| to (i\d+))(?:, !.*)?$"
)


def exposed(instruction: str) -> list[str]:
    """Lines that refine `instruction`, and spoil its result if its first flag is violated."""
    if not (match := _FLAGGED.match(instruction)):
        return [instruction]
    result, opcode, flag, others, width, left, right, cast = match.groups()
    kind = f"i{width}"
    produced = "i1" if opcode == "icmp" else cast or kind
    operands = f"{left} to {cast}" if cast else f"{left}, {right}"
    return [
        f"%flag.bits = {opcode} {others}{kind} {operands}",
        *_violation(opcode, flag, int(width), left, right, produced),
        f"%flag.spoilt = xor {produced} %flag.bits, -1",
        f"{result} = select i1 %flag.violated, {produced} %flag.spoilt, {produced} %flag.bits",
    ]


def _violation(opcode: str, flag: str, width: int, left: str, right: str, result: str) -> list[str]:
    """Lines that define %flag.violated from the operands and %flag.bits."""
    kind, wide = f"i{width}", f"i{2 * width}"
    extend, shift_back = ("sext", "ashr") if flag == "nsw" else ("zext", "lshr")

    def test(value: str, predicate: str, other: str) -> list[str]:
        return [
            f"%flag.test = {value}",
            f"%flag.violated = icmp {predicate} {kind} %flag.test, {other}",
        ]

    match opcode:
        case "add" | "sub" | "mul":
            return [
                f"%flag.left = {extend} {kind} {left} to {wide}",
                f"%flag.right = {extend} {kind} {right} to {wide}",
                f"%flag.exact = {opcode} {wide} %flag.left, %flag.right",
                f"%flag.wrapped = {extend} {kind} %flag.bits to {wide}",
                f"%flag.violated = icmp ne {wide} %flag.exact, %flag.wrapped",
            ]
        case "shl":
            return test(f"{shift_back} {kind} %flag.bits, {right}", "ne", left)
        case "lshr" | "ashr":
            return test(f"shl {kind} %flag.bits, {right}", "ne", left)
        case "sdiv" | "udiv":
            return test(f"mul {kind} %flag.bits, {right}", "ne", left)
        case "trunc":
            return test(f"{extend} {result} %flag.bits to {kind}", "ne", left)
        case "or":
            return test(f"and {kind} {left}, {right}", "ne", "0")
        case "icmp":
            return test(f"xor {kind} {left}, {right}", "slt", "0")
        case "zext":
            return [f"%flag.violated = icmp slt {kind} {left}, 0"]
    raise ValueError(f"no test for {opcode} {flag}")
