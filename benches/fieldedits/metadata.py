"""Edits of the metadata that is attached to instructions, functions and variables."""

import random
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from fieldedits import sites
from fieldedits.change import Change, Effect, Field, alteration, hint, pick, promise, require
from fieldedits.syntax import attachments, with_attachment
from fieldedits.units import Unit

NOT_EDITED = {
    "!dbg": "debug information has no effect, and is stripped from the IR before it is edited",
    "!DIAssignID": "the same as !dbg",
}

# Nodes that must be distinct cannot be written in place. Real metadata has higher numbers.
NODES = {
    "!1": "distinct !{}",
    "!2": 'distinct !{!2, !{!"llvm.loop.parallel_accesses", !1}}',
    "!3": "distinct !{!3}",
    "!4": 'distinct !{!4, !{!"llvm.loop.mustprogress"}}',
    "!5": 'distinct !{!5, !{!"llvm.loop.unroll.disable"}}',
}
SCOPE = '!{!{!"scope", !{!"domain"}}}'
_CHAR = '!{!"omnipotent char", !{!"Simple C/C++ TBAA"}, i64 0}'
_NEW_TYPE = f'!{{!"a type of its own", {_CHAR}, i64 0}}'
TAG = f"!{{{_NEW_TYPE}, {_NEW_TYPE}, i64 0}}"

CALL = r"(?:\w*tail )?call (?!.*@llvm\.| asm )"
INDIRECT_CALL = r"(?:\w*tail )?call [^@]*? %[\w.]+\("
ACCESS = "load |store "

# For each kind: a pattern of the instructions that take it, and some nodes.
HINTS = {
    "!annotation": (ACCESS, ['!{!"note"}']),
    "!callsite": (CALL, ["!{i64 1}"]),
    "!irr_loop": ("br ", ['!{!"loop_header_weight", i64 5}']),
    "!nontemporal": (ACCESS, ["!{i32 1}"]),
    "!prof": ("br i1|select ", ['!{!"branch_weights", i32 1, i32 9}']),
    "!srcloc": (CALL, ["!{i64 1}"]),
    "!unpredictable": ("br i1|select |switch ", ["!{}"]),
}
VALUE_PROMISES = {
    "!align": ("load ptr", ["!{i64 8}", "!{i64 64}"]),
    "!dereferenceable": ("load ptr", ["!{i64 1}", "!{i64 65536}"]),
    "!dereferenceable_or_null": ("load ptr", ["!{i64 65536}"]),
    "!nonnull": ("load ptr", ["!{}"]),
    "!noundef": ("load ", ["!{}"]),
    "!range": (
        r"(?:load|(?:tail )?call(?: \w+)*) i(?:8|16|32|64)\b",
        ["!{T 0, T 100}", "!{T 1, T 0}"],
    ),
}
# Nothing in a function without such metadata implies these. Any of them may be dropped.
OTHER_PROMISES = {
    "!alloc_token": (CALL, ['!{!"type", i1 false}']),
    "!callee_type": (INDIRECT_CALL, ['!{!{i64 0, !"_ZTSFvvE.generalized"}}']),
    "!callees": (INDIRECT_CALL, ["!{ptr null}"]),
    "!coro.outside.frame": ("alloca ", ["!{}"]),
    "!fpmath": ("fdiv |fmul |fadd ", ["!{float 2.5}"]),
    "!llvm.preserve.access.index": ("getelementptr ", ["!{}"]),
    "!make.implicit": ("br i1", ["!{}"]),
    "!mmra": ("fence |atomicrmw |cmpxchg |(?:load|store) atomic", ['!{!"space", !"local"}']),
    "!nofree": ("inttoptr ", ["!{}"]),
    "!nosanitize": (ACCESS, ["!{}"]),
    "!pcsections": (ACCESS, ['!{!"section"}']),
    "!tbaa.struct": (r"(?:tail )?call void @llvm\.memcpy", [f"!{{i64 0, i64 1, {TAG}}}"]),
    "!unknown.to.llvm": (f"{ACCESS}|{CALL}|ret |br ", ["!{}"]),
}
# These hold of an access only if other code leaves its memory alone, or uses it in some way.
ACCESS_PROMISES = {
    "!captures": ("store ptr %", ['!{!"address"}']),
    "!invariant.group": (ACCESS, ["!{}"]),
    "!invariant.load": ("load ", ["!{}"]),
    "!noalias.addrspace": (ACCESS, ["!{i32 0, i32 1}"]),
    "!tbaa": (ACCESS, [TAG]),
}
# The reference does not let a transformation drop the metadata of a global.
FUNCTION, DECLARATION = r"define .*", r"declare (?!.*@llvm\.).*"
VARIABLE, EXTERNAL = (
    r"@(?!llvm\.)\S+ = (?!external)[a-z_ ]*(?:global|constant) .*",
    r"@\S+ = external .*",
)
OF_GLOBALS = {
    "!absolute_symbol": (EXTERNAL, "!{i64 0, i64 256}"),
    "!associated": (VARIABLE, "!{ptr null}"),
    "!callback": (r"declare (?!.*@llvm\.)[^(]*\(ptr.*", "!{!{i64 0, i1 false}}"),
    "!exclude": (VARIABLE, "!{}"),
    "!func_sanitize": (FUNCTION, "!{i32 1, i32 2}"),
    "!implicit.ref": (VARIABLE, "!{ptr @llvm.trap}"),
    "!kcfi_type": (FUNCTION, "!{i32 7}"),
    "!section_prefix": (FUNCTION, '!{!"section_prefix", !"hot"}'),
    "!type": (VARIABLE, '!{i64 0, !"type"}'),
    "!vcall_visibility": (VARIABLE, "!{i64 2}"),
}


def _attached(unit: Unit, at: int, kind: str, node: str | None) -> Unit:
    return unit.with_instruction(at, with_attachment(unit.function.body[at].text, kind, node))


def _matching(unit: Unit, pattern: str) -> list[int]:
    return [at for at, each in enumerate(unit.function.body) if re.match(pattern, each.operation)]


def _without_and_with(
    kind: str, at: int, nodes: Sequence[str], unit: Unit, rng: random.Random
) -> tuple[Unit, Unit]:
    instruction = unit.function.body[at]
    if kind in attachments(instruction.text):
        return _attached(unit, at, kind, None), unit
    return unit, _attached(
        unit, at, kind, re.sub(r"\bT\b", str(instruction.type), rng.choice(nodes))
    )


def _toggle(
    make: Callable[[Unit, Unit], Change],
    kind: str,
    pattern: str,
    nodes: Sequence[str],
    unit: Unit,
    rng: random.Random,
) -> Change:
    return make(*_without_and_with(kind, pick(rng, _matching(unit, pattern)), nodes, unit, rng))


def _access_promise(
    kind: str, pattern: str, nodes: Sequence[str], unit: Unit, rng: random.Random
) -> Change:
    shared = {access.at for access in sites.shared_accesses(unit)}
    at = pick(rng, sorted(shared.intersection(_matching(unit, pattern))))
    text = unit.function.body[at].text
    if kind in attachments(text) and (kind != "!tbaa" or rng.random() < 0.3):
        return Change(unit, _attached(unit, at, kind, None), Effect.WEAKENS)
    if kind == "!captures":
        require(sites.is_shared(unit, text.split()[2].rstrip(",")))
    require(kind == "!tbaa" or kind not in unit.symbols[unit.root])
    return Change(unit, _attached(unit, at, kind, nodes[0]), Effect.PROMISES)


def _scope(kind: str, unit: Unit, rng: random.Random) -> Change:
    """Promise that two accesses do not overlap. Both sides get the other half of the promise."""
    require("!noalias" not in unit.symbols[unit.root])
    pairs = [(store.at, other.at) for store, other in sites.overlapping(unit)]
    pairs += [
        (access.at, call.at)
        for access in sites.shared_accesses(unit)
        for call in sites.opaque_calls(unit)
        if unit.function.body[access.at].block == unit.function.body[call.at].block
    ]
    first, second = rng.sample(pick(rng, pairs), 2)
    source = _attached(unit, first, "!alias.scope" if kind == "!noalias" else "!noalias", SCOPE)
    return promise(source, _attached(source, second, kind, SCOPE))


def _parallel(kind: str, unit: Unit, rng: random.Random) -> Change:
    """Promise that the iterations of a loop are independent. The source lacks one of the marks."""
    function = unit.function
    latch, header = pick(rng, function.loops)
    inside = [
        pair
        for pair in sites.overlapping(unit)
        if function.body[pair[0].at].block in function.loops[latch, header]
    ]
    store, _ = pick(rng, inside)
    mark, node, loop = (
        ("!llvm.access.group", "!1", "!2")
        if kind != "!llvm.mem.parallel_loop_access"
        else (kind, "!{!3}", "!3")
    )
    branch = function.blocks[latch][-1]
    target = _attached(unit.with_shared(NODES), branch, "!llvm.loop", loop)
    for access in sites.accesses(unit):
        if function.body[access.at].block in function.loops[latch, header]:
            target = _attached(target, access.at, mark, node)
    if kind == "!llvm.loop":
        return promise(_attached(target, branch, kind, "!3"), target)
    return promise(_attached(target, store.at, mark, None), target)


def _loop(node: str, unit: Unit, rng: random.Random) -> Change:
    latch, _ = pick(rng, unit.function.loops)
    branch = unit.function.blocks[latch][-1]
    source = _attached(unit.with_shared(NODES), branch, "!llvm.loop", None)
    target = _attached(source, branch, "!llvm.loop", node)
    if node == "!5":
        return hint(source, target)
    # A loop without effects, in a function that is allowed to run for ever.
    require(
        not re.search(
            "mustprogress|willreturn|call |invoke |volatile|atomic|store", source.symbols[unit.root]
        )
    )
    require("mustprogress" not in "".join(unit.shared.values()))
    return promise(source, target)


def _memory_profile(unit: Unit, rng: random.Random) -> Change:
    at = pick(rng, _matching(unit, CALL))
    source = _attached(unit, at, "!callsite", "!{i64 1}")
    return hint(source, _attached(source, at, "!memprof", '!{!{!{i64 1, i64 2}, !"cold"}}'))


def _of_global(kind: str, pattern: str, node: str, unit: Unit, rng: random.Random) -> Change:
    if "@llvm.trap" in node and "@llvm.trap" not in unit.symbols:
        unit = unit.with_symbol("@llvm.trap", "declare void @llvm.trap()")
    name, line = pick(
        rng, ((name, m[0]) for name, text in unit.symbols.items() if (m := re.match(pattern, text)))
    )
    if line.startswith("define"):
        line = f"{line[:-1]}{kind} {node} {{"
    elif line.startswith("declare"):
        line = line.replace("declare", f"declare {kind} {node}", 1)
    else:
        line = f"{line}, {kind} {node}"
    return (hint if kind == "!section_prefix" else alteration)(
        unit, unit.with_first_line(name, line)
    )


def fields() -> Iterator[Field]:
    classes: list[tuple[Callable[..., Change], dict[str, tuple[str, list[str]]], float]] = [
        (partial(_toggle, hint), HINTS, 1),
        (partial(_toggle, partial(promise, needs_witness=True)), VALUE_PROMISES, 5),
        (partial(_toggle, promise), OTHER_PROMISES, 2),
        (_access_promise, ACCESS_PROMISES, 5),
    ]
    for editor, kinds, weight in classes:
        for kind, (pattern, nodes) in kinds.items():
            yield Field(
                kind, partial(editor, kind, pattern, nodes), f" (?:{pattern})", weight, kind
            )
    for kind, (pattern, node) in OF_GLOBALS.items():
        yield Field(kind, partial(_of_global, kind, pattern, node), f"\n{pattern}", 1, kind)
    for kind in ("!alias.scope", "!noalias"):
        yield Field(kind, partial(_scope, kind), " store ", 5, kind)
    for kind in ("!llvm.access.group", "!llvm.mem.parallel_loop_access", "!llvm.loop"):
        yield Field(
            f"{kind} parallel", partial(_parallel, kind), r"(?s) phi .* store .*!llvm.loop", 3, kind
        )
    yield Field(
        "!llvm.loop mustprogress",
        partial(_loop, "!4"),
        r"(?s)^(?!.*(?:mustprogress|call |store )).* phi ",
        3,
    )
    yield Field("!llvm.loop hint", partial(_loop, "!5"), "!llvm.loop")
    yield Field("!memprof", _memory_profile, f" {CALL}", 1, "!memprof")
