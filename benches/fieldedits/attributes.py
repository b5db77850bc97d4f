"""Edits of attributes, on a definition, on a call and on the declaration of a callee."""

import random
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from fieldedits import sites, tables
from fieldedits.change import Change, Effect, Field, alteration, hint, pick, promise, require
from fieldedits.sites import Call
from fieldedits.syntax import Signature, Slot
from fieldedits.units import Unit

NOT_EDITED = {
    "immarg": "only an intrinsic's declaration may have it, and the parser resets those",
    "elementtype": "only inline assembly and intrinsics take it; see the field `asm elementtype`",
}

STILL_THERE = "the call or its callee still has the attribute"
ONLY_IN_A_BODY = "the attribute concerns only a function's body"

HINTS = """alwaysinline cold hot inlinehint minsize noinline nomerge nonlazybind optdebug
    optforfuzzing optnone optsize"""

# These constrain a value, so the interpreter can tell where they break.
VALUE_PROMISES = """align dereferenceable dereferenceable_or_null nofpclass nonnull noreturn
    noundef range returned"""

# These constrain effects. Beside each are the other attributes that may imply it.
EFFECT_PROMISES = {
    '"alloc-family"': "",
    "allocalign": "",
    "allockind": "",
    "allocptr": "",
    "allocsize": "",
    "captures": "byval",
    "dead_on_return": "byval",
    "dead_on_unwind": "byval nounwind",
    "initializes": "byval",
    "memory": "",
    "mustprogress": "willreturn",
    "noalias": "byval",
    "nocallback": "",
    "nocreateundeforpoison": "noundef",
    "nodivergencesource": "",
    "nofree": "byval readonly readnone",
    "norecurse": "nocallback",
    "nosync": "",
    "nounwind": "",
    "readnone": "byval",
    "readonly": "byval readnone",
    "speculatable": "",
    "vscale_range": "",
    "willreturn": "",
    "writable": "byval sret",
    "writeonly": "byval readnone",
}

# These forbid an assumption, so it is dropping one that adds a promise.
RESTRICTIONS = "convergent nobuiltin noduplicate null_pointer_is_valid returns_twice strictfp"

# These decide how values are passed, or what a call means.
INTERFACE = """alignstack builtin byref byval coro_elide_safe inalloca inreg nest nocf_check noext
    preallocated signext sret swiftasync swifterror swiftself zeroext "unknown-to-llvm" """

# These decide what code is made of a function's body, and mean nothing on a call or declaration.
CODE_GENERATION = """coro_only_destroy_when_complete disable_sanitizer_instrumentation
    fn_ret_thunk_extern hybrid_patchable jumptable naked noimplicitfloat noprofile noredzone
    nosanitize_bounds nosanitize_coverage presplitcoroutine safestack sanitize_address
    sanitize_alloc_token sanitize_hwaddress sanitize_memory sanitize_memtag
    sanitize_numerical_stability sanitize_realtime sanitize_realtime_blocking sanitize_thread
    sanitize_type shadowcallstack skipprofile speculative_load_hardening ssp sspreq sspstrong
    uwtable "allow_direct_access_in_hot_patch_function" "denormal-fp-math" "denormal-fp-math-f32"
    "frame-pointer" "less-precise-fpmad" "loader-replaceable" "marked_for_windows_hot_patching"
    "no-builtins" "no-infs-fp-math" "no-inline-line-tables" "no-jump-tables" "no-nans-fp-math"
    "no-signed-zeros-fp-math" "no-trapping-math" "patchable-function-entry" "probe-stack"
    "profile-sample-accurate" "split-stack" "target-cpu" "target-features" "use-sample-profile"
    "zero-call-used-regs" """

ARGUMENTS = {
    "align": [" 2", " 8", " 16", " 64"],
    "alignstack": ["(16)", "(32)"],
    "allockind": ['("alloc,zeroed")', '("free")'],
    "allocsize": ["(0)", "(1)"],
    "captures": ["(none)", "(address)", "(address, read_provenance)", "(ret: address, provenance)"],
    "dereferenceable": ["(1)", "(8)", "(65536)"],
    "dereferenceable_or_null": ["(8)", "(65536)"],
    "initializes": ["((0, 64))"],
    "memory": [
        "(none)",
        "(read)",
        "(write)",
        "(argmem: readwrite)",
        "(inaccessiblemem: readwrite)",
    ],
    "nofpclass": ["(nan)", "(inf)", "(nzero)"],
    "uwtable": ["", "(sync)"],
    "vscale_range": ["(1,1)", "(2,16)"],
    '"alloc-family"': ['="one"', '="other"'],
    '"denormal-fp-math"': ['="preserve-sign,preserve-sign"', '="positive-zero,ieee"'],
    '"denormal-fp-math-f32"': ['="preserve-sign,preserve-sign"'],
    '"frame-pointer"': ['="all"', '="non-leaf"'],
    '"patchable-function-entry"': ['="2"', '="5"'],
    '"probe-stack"': ['="inline-asm"', '="probe"'],
    '"target-cpu"': ['="skylake"', '="znver3"'],
    '"target-features"': ['="+avx512f"', '="+soft-float"'],
    '"zero-call-used-regs"': ['="all"', '="used"'],
} | {
    name: ["(i64)", "([4 x i32])"]
    for name in ("byref", "byval", "inalloca", "preallocated", "sret")
}

# The verifier takes these only together with another attribute, which both sides then get.
COMPANIONS = {"optnone": "noinline"}
POINTERS_ONLY = """align allocptr byref byval captures dead_on_return dead_on_unwind dereferenceable
    dereferenceable_or_null inalloca initializes nest noalias nofree nonnull preallocated readnone
    readonly sret swifterror writable writeonly"""
TYPES = dict.fromkeys(POINTERS_ONLY.split(), "ptr") | {
    "allocalign": r"i\d+",
    "nofpclass": "float|double",
    "range": "i(8|16|32|64)",
    # Extension decides nothing for an integer that fills its register.
    "signext": "i(1|8|16)",
    "zeroext": "i(1|8|16)",
    "noext": "i(1|8|16)",
}


@dataclass(frozen=True)
class Site:
    """A slot of the definition, of a call, or of the declaration of that call's callee."""

    unit: Unit
    place: str
    call: Call | None
    slot: Slot

    @property
    def signature(self) -> Signature:
        if self.call is None:
            return self.unit.header
        return (
            self.call.callee if self.place == "declaration" and self.call.callee else self.call.site
        )

    @property
    def type(self) -> str:
        return (
            self.signature.types[self.slot] if isinstance(self.slot, int) else self.signature.type
        )

    def having(self, name: str, attribute: str | None) -> "Site":
        changed = self.signature.with_attribute(self.slot, name, attribute)
        if self.call is None:
            return replace(self, unit=self.unit.with_first_line(self.unit.root, changed))
        if self.place == "call":
            unit, call = (
                self.unit.with_instruction(self.call.at, changed),
                replace(self.call, site=changed),
            )
        else:
            unit, call = (
                self.unit.with_first_line(changed.callee, changed),
                replace(self.call, callee=changed),
            )
        return replace(self, unit=unit, call=call)


def _site(name: str, place: str, position: str, unit: Unit, rng: random.Random) -> Site:
    calls: list[Call | None] = [None]
    if place != "definition":
        calls = [
            call
            for call in sites.calls(unit)
            if place == "call" or unit.symbols.get(call.site.callee, "").startswith("declare")
        ]
    found = []
    for call in calls:
        site = Site(unit, place, call, position)
        if position == "parameter":
            found += [replace(site, slot=index) for index in range(len(site.signature.types))]
        else:
            found.append(site)
    pattern = TYPES.get(name, r"(?!void|\.\.\.).*")
    return pick(
        rng, (each for each in found if position == "function" or re.fullmatch(pattern, each.type))
    )


def _spelling(name: str, site: Site, rng: random.Random) -> str:
    if name == "range":
        low, high = rng.choice([(0, -(1 << int(site.type[1:]) - 1)), (1, 0), (0, 100), (-1, 2)])
        return f"range({site.type} {low}, {high})"
    return name + rng.choice(ARGUMENTS.get(name, ['="true"' if name[0] == '"' else ""]))


def _without_and_with(name: str, site: Site, rng: random.Random) -> tuple[Site, Site]:
    """The site without the attribute, and with it. One of the two is the real IR."""
    if companion := COMPANIONS.get(name):
        site = site.having(companion, companion)
    if site.signature.get(site.slot, name):
        return site.having(name, None), site
    return site, site.having(name, _spelling(name, site, rng))


def _hint(name: str, site: Site, rng: random.Random) -> Change:
    without, having = _without_and_with(name, site, rng)
    return hint(without.unit, having.unit)


def _value_promise(name: str, site: Site, rng: random.Random) -> Change:
    if site.signature.get(site.slot, name) and rng.random() < 0.5:
        other = site.having(name, _spelling(name, site, rng))
        return Change(site.unit, other.unit, Effect.PROMISES, Effect.PROMISES, needs_witness=True)
    without, having = _without_and_with(name, site, rng)
    return promise(without.unit, having.unit, needs_witness=True)


def _effect_promise(name: str, site: Site, rng: random.Random) -> Change:
    if name == "memory" and site.call is None and site.signature.get("function", name):
        stores = [access.is_store for access in sites.shared_accesses(site.unit)]
        require(any(stores))
        stronger = site.having(name, rng.choice(["memory(none)", "memory(read)"]))
        return Change(site.unit, stronger.unit, Effect.PROMISES)
    without, having = _without_and_with(name, site, rng)
    related = {name, *EFFECT_PROMISES[name].split()}
    if (
        _callee_may_break(without, related)
        if site.call
        else _body_may_break(name, without, related)
    ):
        return promise(without.unit, having.unit)
    require(having.unit is site.unit)
    return Change(having.unit, without.unit, Effect.WEAKENS)


def _callee_may_break(site: Site, related: set[str]) -> bool:
    """Whether neither the call, nor its callee, nor its caller makes a related promise already."""
    call, unit = site.call, site.unit
    assert call
    known = call.names(site.slot) | call.names("function") | unit.header.names("function")
    if site.slot == "function":
        known |= call.names("result")
    elif site.slot == "result":
        # A promise about a result that nothing uses cannot matter.
        result = unit.function.body[call.at].result
        if len(re.findall(rf"{result}\b", unit.symbols[unit.root])) < 2:
            return False
        known |= unit.header.names("result")
    else:
        assert isinstance(site.slot, int)
        if not call.site.values[site.slot].startswith("%"):
            return False
        if "writable" in related and "dereferenceable" not in known:
            return False
        known |= sites.parameter_names(unit, sites.base(unit, call.site.values[site.slot]))
    return not known & (related | {"memory"})


def _body_may_break(name: str, site: Site, related: set[str]) -> bool:
    """Whether the function has an instruction that can break this promise about itself."""
    unit, header = site.unit, site.signature
    if related & (header.names(site.slot) | header.names("function")):
        return False
    callees = [call for call in sites.opaque_calls(unit) if not related & call.names("function")]
    if site.slot == "result":
        returned = re.findall(r"\n  ret ptr (\S+)", unit.symbols[unit.root])
        return any(sites.is_shared(unit, sites.base(unit, value)) for value in returned)
    if site.slot == "function":
        if name == "mustprogress":
            text = unit.text
            return bool(unit.function.loops) and not re.search(
                "mustprogress|call |invoke |volatile|atomic|store", text
            )
        if name == "nounwind":
            callees = [call for call in callees if "invoke" not in call.site.head]
        if name == "nocreateundeforpoison" and header.type == "void":
            return False
        return (
            bool(callees)
            and not header.names("function") & {"memory"}
            and not related & header.names("result")
        )
    assert isinstance(site.slot, int)
    pointer = header.values[site.slot]
    own = [access for access in sites.accesses(unit) if access.base == pointer]
    is_written = any(access.is_store for access in own)
    is_lent = "memory" not in header.names("function") and any(
        value == pointer and not related & call.names(index)
        for call in callees
        for index, value in enumerate(call.site.values)
    )
    is_stored = any(
        access.is_store and unit.function.body[access.at].text.startswith(f"store ptr {pointer},")
        for access in sites.shared_accesses(unit)
        if access.base != pointer
    )
    return {
        "allocalign": True,
        "allocptr": True,
        "captures": is_lent or is_stored,
        "dead_on_return": is_written and "noreturn" not in header.names("function"),
        "dead_on_unwind": is_lent,
        "initializes": "readonly" in header.names(site.slot) and bool(own),
        "noalias": is_lent or any(pointer in (a.base, b.base) for a, b in sites.overlapping(unit)),
        "nofree": is_lent,
        "readnone": is_lent or bool(own),
        "readonly": is_lent or is_written,
        "writable": "dereferenceable" in header.names(site.slot) and not is_written,
        "writeonly": is_lent or (bool(own) and not is_written),
    }[name]


def _restriction(name: str, site: Site, rng: random.Random) -> Change:
    without, having = _without_and_with(name, site, rng)
    cause = None
    if without.call and name in without.call.names("function"):
        cause = STILL_THERE
    elif name == "null_pointer_is_valid" and site.call:
        cause = ONLY_IN_A_BODY
    elif name == "null_pointer_is_valid":
        require(sites.shared_accesses(site.unit))
    return Change(having.unit, without.unit, Effect.PROMISES, Effect.WEAKENS, cause=cause)


def _must_match(name: str, site: Site, rng: random.Random) -> Change:
    without, having = _without_and_with(name, site, rng)
    if name in ARGUMENTS and rng.random() < 0.4:
        without = having.having(name, _spelling(name, site, rng))
    if site.call and name == "byval":
        # The copy of an object that is too small would make one side undefined, and the edit right.
        assert isinstance(site.slot, int)
        pointer = sites.base(site.unit, site.call.site.values[site.slot])
        require(pointer in site.unit.header.values)
    change = alteration(without.unit, having.unit)
    if site.call and name in CODE_GENERATION.split():
        return replace(change, cause=ONLY_IN_A_BODY)
    if without.call and name not in ARGUMENTS and name in without.call.names(site.slot):
        return replace(change, cause=STILL_THERE)
    return change


Editor = Callable[[str, Site, random.Random], Change]


def _edit(
    editor: Editor, name: str, place: str, position: str, unit: Unit, rng: random.Random
) -> Change:
    return editor(name, _site(name, place, position, unit, rng), rng)


def _is_allowed(name: str, place: str, position: str) -> bool:
    """Whether LLVM's table and its verifier allow the attribute here."""
    only = {
        "builtin": ["call function"],
        "coro_elide_safe": ["call function"],
        "inalloca": ["definition parameter", "declaration parameter"],
        "jumptable": ["definition function", "declaration function"],
        "preallocated": ["definition parameter", "declaration parameter"],
        "speculatable": ["definition function", "declaration function"],
        "swifterror": ["definition parameter", "declaration parameter"],
    }
    if name in only:
        return f"{place} {position}" in only[name]
    wanted = {"function": "FnAttr", "parameter": "ParamAttr", "result": "RetAttr"}[position]
    return wanted in tables.attributes().get(name, "FnAttr")


def fields() -> Iterator[Field]:
    classes: list[tuple[Editor, str, float]] = [
        (_hint, HINTS, 0.3),
        (_value_promise, VALUE_PROMISES, 2),
        (_effect_promise, " ".join(EFFECT_PROMISES), 2),
        (_restriction, RESTRICTIONS, 1),
        (_must_match, INTERFACE, 0.5),
        (_must_match, CODE_GENERATION, 0.2),
    ]
    for editor, names, weight in classes:
        for name in names.split():
            for place in ("definition", "call", "declaration"):
                for position in ("function", "parameter", "result"):
                    if _is_allowed(name, place, position):
                        edit = partial(_edit, editor, name, place, position)
                        needs = "" if place == "definition" else r"\ndeclare (?!.*@llvm\.)"
                        needs = "double |float " if name == "nofpclass" else needs
                        yield Field(f"{name} on {place}", edit, needs, weight, entry=name)
