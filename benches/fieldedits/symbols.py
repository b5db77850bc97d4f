"""Edits of the properties of functions, variables, aliases and the module."""

import random
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from fieldedits.change import Change, Effect, Field, alteration, pick, promise, require
from fieldedits.instructions import CONVENTIONS, Maker
from fieldedits.syntax import split
from fieldedits.units import Unit

# The start of a variable's definition. Other modules see an exported one, so all of it matters.
DEFINED = r"^@(?!llvm\.)\S+ = (?!external|extern_weak)"
EXPORTED = DEFINED + "(?!private|internal)"
QUALIFIERS = (
    r"(?:(?:dso_local|hidden|thread_local|\w*unnamed_addr|weak|\w+_odr|private|internal) )*"
)
VARIABLE = rf"{QUALIFIERS}(?:global|constant) "
LINKAGES = ["internal ", "weak ", "linkonce_odr ", "available_externally "]

# An edit of the module, or of a list such as `llvm.used`, needs a run of the validator to itself.
MODULE_WEIGHT = 0.15


def _substitute(
    make: Maker, pattern: str, choices: Sequence[str], unit: Unit, rng: random.Random
) -> Change:
    """Replace the pattern's first group, in the first line of some symbol."""
    lines = {name: text.partition("\n")[0] for name, text in unit.symbols.items()}
    name, match = pick(
        rng, ((name, match) for name, line in lines.items() for match in re.finditer(pattern, line))
    )
    text = pick(rng, (each for each in choices if each != match[1]))
    return make(
        unit,
        unit.with_first_line(
            name, match.string[: match.start(1)] + text + match.string[match.end(1) :]
        ),
    )


def _forward(source: Unit, target: Unit) -> Change:
    return Change(source, target, Effect.ALTERS)


def _lowered(higher: Unit, lower: Unit) -> Change:
    return Change(higher, lower, Effect.ALTERS, Effect.WEAKENS)


def _function_property(choices: Sequence[str], unit: Unit, rng: random.Random) -> Change:
    header = unit.header
    require(header.tail == "{" or header.tail.startswith("personality"))
    one, other = (
        unit.with_first_line(unit.root, replace(header, tail=f"{each} {header.tail}"))
        for each in rng.sample(choices, 2)
    )
    return alteration(one, other)


def _function_alignment(unit: Unit, _: random.Random) -> Change:
    require(unit.header.tail == "{")
    return _lowered(unit.with_first_line(unit.root, replace(unit.header, tail="align 64 {")), unit)


def _personality(unit: Unit, rng: random.Random) -> Change:
    unit = unit.with_symbol("@other_personality", "declare i32 @other_personality(...)")
    require("landingpad" in unit.symbols[unit.root])
    return _substitute(alteration, r"personality ptr (@[\w.]+)", ["@other_personality"], unit, rng)


def _comdat(unit: Unit, rng: random.Random) -> Change:
    require(unit.header.tail == "{")
    unit = unit.with_symbol("$group", "$group = comdat any")
    member = unit.with_first_line(unit.root, replace(unit.header, tail="comdat($group) {"))
    if rng.random() < 0.5:
        return alteration(unit, member)
    return alteration(member, member.with_symbol("$group", "$group = comdat nodeduplicate"))


def _referent(kind: str, unit: Unit, rng: random.Random) -> Change:
    """Make an alias or an ifunc stand for something else."""
    pattern = rf"^@\S+ = [a-z_ ]*\b{kind} .*, ptr (@[\w.]+)$"
    unit = unit.with_symbol("@another", "define ptr @another() {\nbb:\n  ret ptr null\n}")
    return _substitute(alteration, pattern, ["@another"], unit, rng)


def _one_sided(unit: Unit, rng: random.Random) -> Change:
    definitions = [
        "@extra = global i32 1",
        "@extra = weak constant i8 0",
        f"@extra = alias i8, ptr {unit.root}",
        "define void @extra() {\nbb:\n  ret void\n}",
    ]
    return alteration(unit, unit.with_symbol("@extra", rng.choice(definitions)))


def _unused_local(unit: Unit, _: random.Random) -> Change:
    return Change(
        unit, unit.with_symbol("@extra", "@extra = internal global i32 1"), Effect.HINT, Effect.HINT
    )


def _list_entry(name: str, unit: Unit, rng: random.Random) -> Change:
    """Drop an entry of a list such as `llvm.global_ctors`, or change a priority."""
    match = re.match(r"(.* global )\[\d+ x (.*?)\] \[(.*)\](.*)", unit.symbols[name])
    assert match
    start, kind, contents, end = match.groups()
    entries = list(split(contents))
    at = rng.randrange(len(entries))
    if kind != "ptr" and rng.random() < 0.5:
        entries[at] = re.sub(r"i32 \d+", f"i32 {rng.choice([101, 65535])}", entries[at])
    else:
        del entries[at]
    shorter = unit.with_symbol(
        name, f"{start}[{len(entries)} x {kind}] [{', '.join(entries)}]{end}"
    )
    return Change(unit, shorter, Effect.ALTERS, Effect.WEAKENS if kind == "ptr" else Effect.ALTERS)


def _preamble(edits: Sequence[tuple[str, str]], unit: Unit, rng: random.Random) -> Change:
    pattern, text = rng.choice(edits)
    return alteration(unit, replace(unit, preamble=re.sub(pattern, text, unit.preamble, count=1)))


def fields() -> Iterator[Field]:
    substitutions: list[tuple[str, Maker, str, Sequence[str]]] = [
        (
            "linkage of function",
            _forward,
            r"^define ()(?!weak|linkonce|available|internal|private)",
            LINKAGES,
        ),
        (
            "visibility of function",
            alteration,
            r"^define (?:dso_local )?()(?:void|ptr|i\d+|noundef) ",
            ["hidden ", "protected "],
        ),
        (
            "calling convention of function",
            alteration,
            r"^define (?:dso_local )?(fastcc |)(?:void|ptr|i\d+|noundef) ",
            ["", *(f"{each} " for each in CONVENTIONS)],
        ),
        (
            "unnamed_addr of function",
            promise,
            r"^define .*\) (local_unnamed_addr) ",
            ["unnamed_addr"],
        ),
        (
            "extern_weak",
            lambda strong, weak: promise(weak, strong),
            r"^@\S+ = (external) ",
            ["extern_weak"],
        ),
        (
            "initializer",
            alteration,
            rf"{EXPORTED}{VARIABLE}.*?\bi(?:8|16|32|64) (-?\d+)",
            ["0", "1", "77"],
        ),
        (
            "initializer of constant",
            alteration,
            rf'{DEFINED}{QUALIFIERS}constant \[\d+ x i8\] c"([\w %])',
            ["#", "~"],
        ),
        ("constant", promise, rf"{EXPORTED}{QUALIFIERS}(global) ", ["constant"]),
        (
            "constant of declaration",
            promise,
            rf"^@\S+ = external {QUALIFIERS}(global) ",
            ["constant"],
        ),
        ("alignment of variable", _lowered, rf"{EXPORTED}{VARIABLE}.*, align (?!1$)(\d+)$", ["1"]),
        ("alignment of declaration", promise, r"^@\S+ = external .*, align (\d\d?)$", ["256"]),
        (
            "thread_local",
            alteration,
            r"^@(?!llvm\.)\S+ = (?:external |internal |dso_local )*"
            r"(thread_local |)(?:\w*unnamed_addr )?global ",
            ["", "thread_local ", "thread_local(initialexec) "],
        ),
        (
            "section of variable",
            alteration,
            rf'{DEFINED}{VARIABLE}(?:(?!, section|, comdat).)*(, section "\w+"|), align \d+$',
            ["", ', section "other"'],
        ),
        (
            "unnamed_addr of variable",
            promise,
            rf"{EXPORTED}(?:dso_local |hidden )*(local_unnamed_addr |)(?:global|constant) ",
            ["unnamed_addr "],
        ),
        (
            "externally_initialized",
            lambda plain, marked: promise(marked, plain),
            rf"{DEFINED}{QUALIFIERS}()global ",
            ["externally_initialized "],
        ),
        (
            "linkage of variable",
            _forward,
            rf"{DEFINED}()(?:dso_local |\w*unnamed_addr )*(?:global|constant) ",
            LINKAGES,
        ),
    ]
    for name, make, pattern, choices in substitutions:
        yield Field(name, partial(_substitute, make, pattern, choices), f"(?m){pattern}", 1.5)
    properties = {
        "section of function": ["", 'section "one"', 'section "other"'],
        "partition": ["", 'partition "part"'],
        "gc": ["", 'gc "shadow-stack"', 'gc "statepoint-example"'],
        "prefix data": ["", "prefix i32 1", "prefix i32 2"],
        "prologue data": ["", "prologue i8 144", "prologue i8 204"],
    }
    for name, choices in properties.items():
        yield Field(name, partial(_function_property, choices))
    yield Field("alignment of function", _function_alignment)
    yield Field("personality", _personality, "landingpad")
    yield Field("comdat", _comdat)
    yield Field("aliasee", partial(_referent, "alias"), " alias ")
    yield Field("ifunc resolver", partial(_referent, "ifunc"), " ifunc ")
    yield Field("one-sided global", _one_sided)
    yield Field("unused local global", _unused_local, weight=0.5)
    for name in ("@llvm.global_ctors", "@llvm.global_dtors", "@llvm.compiler.used"):
        yield Field(name, partial(_list_entry, name), f"\n{name} = ", MODULE_WEIGHT)
    module = {
        "module asm": [("$", '\nmodule asm "nop"'), ("$", '\nmodule asm ".globl other"')],
        "data layout": [
            ('"e-', '"E-'),
            ("-i64:64", "-i64:32"),
            ("-S128", "-S64"),
            ("-m:e", "-m:o"),
        ],
        "target triple": [("x86_64", "aarch64"), ("linux-gnu", "windows-msvc")],
    }
    for name, edits in module.items():
        yield Field(name, partial(_preamble, edits), weight=MODULE_WEIGHT)
