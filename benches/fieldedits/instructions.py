"""Edits of the flags, constants and other fields of instructions."""

import random
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from fieldedits import sites
from fieldedits.change import Change, Effect, Field, alteration, pick, promise, require
from fieldedits.syntax import signature, split, words
from fieldedits.units import Unit
from fieldedits.values import FAST_MATH, INEXACT

FLAGS = {
    "nuw": "add|sub|mul|shl|trunc|getelementptr",
    "nsw": "add|sub|mul|shl|trunc",
    "exact": "udiv|sdiv|lshr|ashr",
    "disjoint": "or",
    "nneg": "zext|uitofp",
    "samesign": "icmp",
    "inbounds": "getelementptr",
    "nusw": "getelementptr",
}
ARITHMETIC = "fadd|fsub|fmul|fdiv"
ANY_FLOAT = rf"{ARITHMETIC}|fneg|fcmp|fpext|fptrunc|(?:phi|select|call)(?=.* (?:float|double) )"
INTEGER_PREDICATES = ["eq", "ne", "ugt", "uge", "ult", "ule", "sgt", "sge", "slt", "sle"]
FLOAT_PREDICATES = [
    "oeq",
    "ogt",
    "oge",
    "olt",
    "ole",
    "one",
    "ord",
    "ueq",
    "ugt",
    "ult",
    "une",
    "uno",
]
CONVENTIONS = ["fastcc", "coldcc", "preserve_mostcc", "win64cc", "tailcc"]
BUNDLES = [
    '"deopt"(i32 1)',
    '"gc-transition"()',
    '"kcfi"(i32 7)',
    '"unknown-to-llvm"(i32 1)',
    '"unknown-to-llvm"(i32 2)',
]
WEAKER_ORDERINGS = {
    "seq_cst": ["acq_rel", "acquire", "release", "monotonic"],
    "acq_rel": ["acquire", "release", "monotonic"],
    "acquire": ["monotonic"],
    "release": ["monotonic"],
    "monotonic": ["unordered"],
}
ORDERING = rf"\b(?:{'|'.join(WEAKER_ORDERINGS)})\b"

Maker = Callable[[Unit, Unit], Change]


def _find(pattern: str, unit: Unit, rng: random.Random) -> tuple[int, re.Match[str]]:
    body = unit.function.body
    return pick(
        rng,
        ((at, match) for at, each in enumerate(body) for match in re.finditer(pattern, each.text)),
    )


def _spliced(unit: Unit, at: int, match: re.Match[str], text: str) -> Unit:
    """The unit with `text` in place of the first group of the match."""
    return unit.with_instruction(
        at, match.string[: match.start(1)] + text + match.string[match.end(1) :]
    )


def _substitute(
    make: Maker, pattern: str, choices: Sequence[str], unit: Unit, rng: random.Random
) -> Change:
    at, match = _find(pattern, unit, rng)
    return make(
        unit, _spliced(unit, at, match, pick(rng, (each for each in choices if each != match[1])))
    )


def _flag(flag: str, opcodes: str, unit: Unit, rng: random.Random) -> Change:
    every = "|".join([*FLAGS, *FAST_MATH, "fast"])
    at, match = _find(rf"= (?:tail )?(?:{opcodes})((?: (?:{every}))*) ", unit, rng)
    flags = match[1].replace("fast", " ".join(FAST_MATH)).split()
    # `inbounds` implies `nusw`.
    others = [each for each in flags if each != flag and (each, flag) != ("inbounds", "nusw")]
    without, having = (
        _spliced(unit, at, match, " ".join(["", *each])) for each in (others, [*others, flag])
    )
    return promise(without, having, needs_witness=True)


def _alignment(unit: Unit, rng: random.Random) -> Change:
    at, match = _find(r"(?:load|store|atomicrmw|cmpxchg) .*, align (\d+)", unit, rng)
    old = int(match[1])
    lower, higher = (
        (1, old) if old > 1 and rng.random() < 0.4 else (old, old * rng.choice([2, 4, 16]))
    )
    # The interpreter has no atomics. A parameter without attributes may have any alignment.
    is_atomic = bool(re.search(ORDERING, match.string))
    if is_atomic:
        pointer = re.findall(r"ptr (%[\w.]+)", match.string)[-1:]
        require(pointer and pointer[0] in unit.header.values and len(unit.function.body) < 4)
        require("align" not in sites.parameter_names(unit, pointer[0]))
    weaker, stronger = (_spliced(unit, at, match, str(each)) for each in (lower, higher))
    return promise(weaker, stronger, needs_witness=not is_atomic)


def _volatile(unit: Unit, rng: random.Random) -> Change:
    at, match = _find(
        r"(?:^|= )(?:(?:load|store)(?: atomic)?|atomicrmw|cmpxchg(?: weak)?)"
        r"( volatile|) (?!atomic|weak|volatile)",
        unit,
        rng,
    )
    return alteration(unit, _spliced(unit, at, match, "" if match[1] else " volatile"))


def _ordering(unit: Unit, rng: random.Random) -> Change:
    at, match = _find(f"({ORDERING})", unit, rng)
    weaker = _spliced(unit, at, match, rng.choice(WEAKER_ORDERINGS[match[1]]))
    return Change(unit, weaker, Effect.ALTERS, Effect.WEAKENS)


def _atomicity(unit: Unit, rng: random.Random) -> Change:
    at = pick(rng, sites.shared_accesses(unit)).at
    text = re.sub(r"\b(load|store) ", r"\1 atomic ", unit.function.body[at].text, count=1)
    ordering = rng.choice(["unordered", "monotonic", "seq_cst"])
    atomic = unit.with_instruction(at, text.replace(", align ", f" {ordering}, align ", 1))
    return Change(atomic, unit, Effect.ALTERS, Effect.WEAKENS)


def _sync_scope(unit: Unit, rng: random.Random) -> Change:
    at, match = _find(
        rf'^(?:(?!{ORDERING}|syncscope).)*(syncscope\("singlethread"\) |){ORDERING}', unit, rng
    )
    system, thread = (
        _spliced(unit, at, match, each) for each in ("", 'syncscope("singlethread") ')
    )
    return Change(system, thread, Effect.ALTERS, Effect.WEAKENS)


def _weak(unit: Unit, rng: random.Random) -> Change:
    at, match = _find(r"cmpxchg( weak|) (?!weak)", unit, rng)
    strong, weak = (_spliced(unit, at, match, each) for each in ("", " weak"))
    return Change(strong, weak, Effect.ALTERS, Effect.WEAKENS)


def _case_value(unit: Unit, rng: random.Random) -> Change:
    at, match = _find(r"\n +i\d+ (-?\d+), label", unit, rng)
    other = str(int(match[1]) + rng.choice([-1, 1, 2, 64]))
    return alteration(unit, _spliced(unit, at, match, other), needs_witness=True)


def _shuffle_mask(unit: Unit, rng: random.Random) -> Change:
    """Change a lane of a shuffle whose result is returned, and whose operands' lanes all differ."""
    at, match = _find(r"(?<=[<,]) ?i32 (\d+)(?=[^<]*>$)", unit, rng)
    instruction = unit.function.body[at]
    require(instruction.opcode == "shufflevector")
    require(re.search(rf"\n  ret <.*> {instruction.result}\n", unit.symbols[unit.root]))
    first, second = (words(part)[-1] for part in split(instruction.text)[:2])
    for value in (first, second):
        require(
            value == "poison"
            or value in unit.header.values
            or sites.opcode_of(unit, value) in ("load", "fadd", "fmul")
        )
    if rng.random() < 0.3:
        return promise(unit, _spliced(unit, at, match, "poison"))
    return alteration(unit, _spliced(unit, at, match, str(int(match[1]) ^ 1)))


def _inrange(unit: Unit, rng: random.Random) -> Change:
    at, match = _find(r"^store ptr getelementptr [a-z ]*(inrange\((-?\d+), \d+\) )", unit, rng)
    if rng.random() < 0.5:
        return promise(_spliced(unit, at, match, ""), unit)
    return promise(
        unit, _spliced(unit, at, match, rng.choice([f"inrange({match[2]}, 0) ", "inrange(0, 8) "]))
    )


def _alloca(part: str, unit: Unit, rng: random.Random) -> Change:
    """Make a stack object that a callee may access smaller or less aligned."""
    at = unit.function.definitions[pick(rng, sites.lent_allocas(unit))[1]]
    text = unit.function.body[at].text
    match = re.match(r"(\S+ = alloca) (.*?)(, i\d+ \S+|), align (\d+)$", text)
    require(match and "[0 x" not in match[2])
    assert match
    start, kind, count, alignment = match.groups()
    if part == "alignment":
        require(alignment != "1")
        alignment = str(int(alignment) // 2)
    elif part == "type":
        require(re.match(r"i(16|32|64)|ptr|double|\[(?!1 x)", kind))
        kind = "i8"
    else:
        require(re.match(r"i\d|ptr|double|\[", kind))
        larger = (
            unit
            if count
            else unit.with_instruction(at, f"{start} {kind}, i64 2, align {alignment}")
        )
        return Change(
            larger,
            unit.with_instruction(at, f"{start} {kind}, align {alignment}"),
            Effect.ALTERS,
            None if count else Effect.WEAKENS,
        )
    smaller = unit.with_instruction(at, f"{start} {kind}{count}, align {alignment}")
    return Change(unit, smaller, Effect.ALTERS, Effect.WEAKENS)


def _tail(unit: Unit, rng: random.Random) -> Change:
    """`tail` promises that the callee accesses no stack object of the caller."""
    call, _ = pick(rng, sites.lent_allocas(unit))
    require(re.search(r"(?:^|= )call\b", call.site.head))
    marked = replace(call.site, head=re.sub(r"\bcall\b", "tail call", call.site.head))
    return promise(unit, unit.with_instruction(call.at, marked))


def _tail_requirement(marker: str, unit: Unit, rng: random.Random) -> Change:
    """`musttail` and `notail` are requirements on the back end, which must not be lost."""
    call = pick(rng, (each for each in sites.opaque_calls(unit) if "tail call" in each.site.head))
    required, free = (
        unit.with_instruction(
            call.at,
            replace(call.site, head=re.sub(r"\w*tail call", f"{kind} call", call.site.head)),
        )
        for kind in (marker, "tail")
    )
    return Change(required, free, Effect.ALTERS)


def _convention(unit: Unit, rng: random.Random) -> Change:
    call = pick(rng, sites.calls(unit))
    head = re.sub(r" \w+cc$", "", call.site.head)
    if head == call.site.head or rng.random() < 0.5:
        head += f" {rng.choice(CONVENTIONS)}"
    # The reverse would start from a call that does not match its callee, which is undefined.
    return Change(
        unit, unit.with_instruction(call.at, replace(call.site, head=head)), Effect.ALTERS
    )


def _callee_convention(unit: Unit, rng: random.Random) -> Change:
    call = pick(rng, sites.calls(unit))
    require(call.callee and call.callee.head.startswith("declare"))
    assert call.callee
    head = re.sub(r" \w+cc$", "", call.callee.head) + f" {rng.choice(CONVENTIONS)}"
    return Change(
        unit, unit.with_first_line(call.site.callee, replace(call.callee, head=head)), Effect.ALTERS
    )


def _bundle(unit: Unit, rng: random.Random) -> Change:
    call = pick(rng, sites.opaque_calls(unit))
    one, other = (
        unit.with_instruction(call.at, replace(call.site, tail=f"[ {bundle} ] {call.site.tail}"))
        if bundle
        else unit
        for bundle in rng.sample(["", "", *BUNDLES], 2)
    )
    return alteration(one, other)


def _asm_element_type(unit: Unit, rng: random.Random) -> Change:
    at, _ = _find(r" asm .*(elementtype)", unit, rng)
    call = signature(unit.function.body[at].text)
    index = pick(rng, (index for index in range(len(call.types)) if call.get(index, "elementtype")))
    return alteration(
        unit,
        unit.with_instruction(
            at, call.with_attribute(index, "elementtype", "elementtype([3 x i8])")
        ),
    )


def fields() -> Iterator[Field]:
    for flag, opcodes in FLAGS.items():
        yield Field(flag, partial(_flag, flag, opcodes), f"= (?:{opcodes}) ", 8)
    for flag in FAST_MATH:
        opcodes = ARITHMETIC if flag in INEXACT else ANY_FLOAT
        yield Field(flag, partial(_flag, flag, opcodes), f"= (?:{opcodes}) ", 3)

    def forward(one: Unit, other: Unit) -> Change:
        return Change(one, other, Effect.ALTERS)

    shown = partial(alteration, needs_witness=True)
    substitutions: list[tuple[str, Maker, str, Sequence[str], float]] = [
        (
            "icmp predicate",
            shown,
            r"= icmp (?:samesign )?(\w+) (?:i\d|ptr)",
            INTEGER_PREDICATES,
            10,
        ),
        ("fcmp predicate", shown, r"= fcmp (?:\w+ )*?([ou]\w\w) ", FLOAT_PREDICATES, 3),
        ("aggregate index", shown, r"(?:extract|insert)value .*, (\d)\b(?!.*, \d)", ["0", "1"], 3),
        (
            "getelementptr type",
            shown,
            r"= getelementptr (?:inbounds |nuw |nusw )*([^,]+), ptr \S+ i64 [^,\s]+(?![^\n])",
            ["i8", "i16", "i64", "[3 x i32]"],
            8,
        ),
        (
            "atomicrmw operation",
            alteration,
            r"atomicrmw (\w+) ptr \S+ i\d+ %",
            ["add", "sub", "xchg", "or", "umax", "max"],
            1,
        ),
        (
            "volatile intrinsic",
            alteration,
            r"call void @llvm\.mem(?:cpy|move|set).*, i1 (true|false)\)",
            ["true", "false"],
            2,
        ),
        ("assume bundle", promise, r'"align"\(ptr \S+ i64 (64)\)', ["128", "4096"], 1),
        ("asm text", alteration, r' asm [a-z ]*"()', ["nop; ", "int3; "], 1),
        ("asm constraints", alteration, r' asm .*", "[^"]*()"\(', [",~{rbx}", ",~{xmm0}"], 1),
        (
            "asm flags",
            alteration,
            r' asm (?:sideeffect )?()"',
            ["alignstack ", "inteldialect ", "unwind "],
            1,
        ),
        ("asm sideeffect", forward, r" asm (sideeffect )", [""], 1),
        (
            "landingpad clause",
            alteration,
            r"(?s)landingpad (?!.*catch ptr null).*?(?:cleanup|catch ptr @\S+)()(?![^\n])",
            ["\n          catch ptr null", "\n          filter [0 x ptr] zeroinitializer"],
            3,
        ),
        ("landingpad type", alteration, r"catch ptr (@[\w.]+)", ["null"], 1),
        (
            "landingpad cleanup",
            forward,
            r"(\n +cleanup)\n +catch ptr @\S+(?![^\n])(?!\n +catch ptr null)",
            [""],
            1,
        ),
    ]
    for name, make, pattern, choices, weight in substitutions:
        yield Field(name, partial(_substitute, make, pattern, choices), pattern, weight)

    yield Field("alignment of access", _alignment, "load |store ", 10)
    yield Field("volatile", _volatile, "load |store |atomicrmw|cmpxchg", 5)
    yield Field("atomic ordering", _ordering, ORDERING, 2)
    yield Field("atomic", _atomicity, "load |store ", 3)
    yield Field("syncscope", _sync_scope, ORDERING)
    yield Field("cmpxchg weak", _weak, "cmpxchg")
    yield Field("switch case", _case_value, "switch ", 5)
    yield Field("shuffle mask", _shuffle_mask, r"shufflevector.*\n  ret <", 2)
    yield Field("inrange", _inrange, "inrange", 2)
    for part in ("alignment", "type", "count"):
        yield Field(f"alloca {part}", partial(_alloca, part), "alloca", 2)
    yield Field("tail", _tail, "alloca", 3)
    yield Field("musttail", partial(_tail_requirement, "musttail"), r"tail call.*\n  ret ", 3)
    yield Field("notail", partial(_tail_requirement, "notail"), "tail call", 1)
    yield Field("calling convention of call", _convention, " call |invoke", 3)
    yield Field("calling convention of declaration", _callee_convention, " call |invoke")
    yield Field("operand bundle", _bundle, " call |invoke", 3)
    yield Field("asm elementtype", _asm_element_type, " asm .*elementtype")
