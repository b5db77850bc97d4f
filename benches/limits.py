#!/usr/bin/env python3
"""Give both tools functions that are huge or deeply nested, with 2 GiB and 60 s of CPU time each.

Each function has something to improve. The optimizer must handle it, for speed and for size, or
skip it with a reason. The validator gets it beside a copy with that improvement, and must not
refute that. The optimizer must skip the functions that are past its stated limits.
"""

from collections.abc import Callable, Iterator
from pathlib import Path

from harness import llvm, script
from harness.plugin import read_stats
from harness.process import Finished, attempt
from harness.table import Row, print_table
from harness.validator import parse

SECONDS, BYTES = 60, 2 << 30

HEAD = """declare void @use(i32)
define i32 @small(i32 %x, i32 %y) {
  %r = xor i32 %x, %y
  ret i32 %r
}
define i32 @f(i32 %x, i32 %y, ptr %p) {
entry:
"""
SLOW_SUM = "%and = and i32 %x, %y\n%or = or i32 %x, %y\n%v0 = add i32 %and, %or\n"
SUM = "%v0 = add i32 %x, %y\n"


def chain(size: int) -> Iterator[str]:
    operations = ("add", "xor", "mul", "sub", "or")
    for n in range(size):
        operand = ("%x", "%y", str(n % 251 + 3))[n % 3]
        yield f"%v{n + 1} = {operations[n % 5]} i32 %v{n}, {operand}"
    yield f"ret i32 %v{size}"


def stores(size: int) -> Iterator[str]:
    for n in range(size):
        yield f"%p{n} = getelementptr i32, ptr %p, i64 {n}\n%l{n} = load i32, ptr %p{n}"
        yield f"%v{n + 1} = add i32 %v{n}, %l{n}\nstore i32 %v{n + 1}, ptr %p{n}"
    yield f"ret i32 %v{size}"


def switch(size: int) -> Iterator[str]:
    yield "switch i32 %v0, label %end ["
    yield from (f"i32 {3 * n}, label %case{n}" for n in range(size))
    yield "]"
    for n in range(size):
        yield f"case{n}:\n%c{n} = mul i32 %y, {n + 2}\nbr label %end"
    yield "end:\n%r = phi i32 [0, %entry]"
    yield from (f", [%c{n}, %case{n}]" for n in range(size))
    yield "ret i32 %r"


def diamonds(size: int) -> Iterator[str]:
    for n in range(size):
        yield f"%c{n} = icmp ult i32 %v{n}, %y\nbr i1 %c{n}, label %then{n}, label %else{n}"
        yield f"then{n}:\ncall void @use(i32 %v{n})\nbr label %join{n}"
        yield f"else{n}:\n%e{n} = add i32 %v{n}, %x\nbr label %join{n}"
        yield f"join{n}:\n%v{n + 1} = phi i32 [%v{n}, %then{n}], [%e{n}, %else{n}]"
    yield f"ret i32 %v{size}"


def loops(size: int) -> Iterator[str]:
    for n in range(size):
        outer = f"head{n - 1}" if n else "entry"
        yield f"br label %head{n}\nhead{n}:\n%i{n} = phi i32 [0, %{outer}], [%j{n}, %latch{n}]"
        yield f"%v{n + 1} = add i32 %v{n}, %i{n}"
    yield f"call void @use(i32 %v{size})\nbr label %latch{size - 1}"
    for n in reversed(range(size)):
        yield f"latch{n}:\n%j{n} = add i32 %i{n}, 1\n%c{n} = icmp ult i32 %j{n}, %y"
        yield f"br i1 %c{n}, label %head{n}, label %{f'latch{n - 1}' if n else 'end'}"
    yield "end:\nret i32 %v0"


def calls(size: int) -> Iterator[str]:
    yield from (f"%v{n + 1} = call i32 @small(i32 %v{n}, i32 {n})" for n in range(size))
    yield f"ret i32 %v{size}"


def tails(size: int) -> Iterator[str]:
    """Cases that differ in one constant."""
    yield "switch i32 %v0, label %case0 ["
    yield from (f"i32 {3 * n}, label %case{n}" for n in range(1, size))
    yield "]"
    for n in range(size):
        yield f"case{n}:\ncall void @use(i32 {n})\nstore i32 %y, ptr %p\ncall void @use(i32 %x)"
        yield "ret i32 0"


def sequence(size: int) -> Iterator[str]:
    """One loop after another, each with a product of its counter and an invariant branch."""
    yield "%flag = icmp eq i32 %x, 0"
    for n in range(size):
        before = f"latch{n - 1}" if n else "entry"
        yield "" if n else "br label %head0"
        yield f"head{n}:\n%i{n} = phi i32 [0, %{before}], [%j{n}, %latch{n}]"
        yield f"%m{n} = mul i32 %i{n}, 22\nbr i1 %flag, label %body{n}, label %latch{n}"
        yield f"body{n}:\ncall void @use(i32 %m{n})\nbr label %latch{n}"
        yield f"latch{n}:\n%j{n} = add i32 %i{n}, 1\n%c{n} = icmp ult i32 %j{n}, %v0"
        yield f"br i1 %c{n}, label %head{n}, label %head{n + 1}"
    yield f"head{size}:\nret i32 %v0"


Shape = Callable[[int], Iterator[str]]
WITHIN: list[tuple[Shape, int]] = [
    (chain, 100_000),
    (stores, 20_000),
    (switch, 10_000),
    (diamonds, 10_000),
    (loops, 100),
    (calls, 20_000),
    (tails, 10_000),
    (sequence, 3_000),
]
PAST: list[tuple[Shape, int]] = [(chain, 1_000_000), (loops, 1_000)]


def capped(*command: str | Path) -> Finished:
    return attempt(command, seconds=SECONDS, memory_bytes=BYTES)


def usage(finished: Finished) -> Row:
    return {"CPU s": f"{finished.cpu_seconds:.1f}", "MiB": finished.peak_bytes >> 20}


def examine(pegopt: Path, case: tuple[Shape, int], work: Path) -> tuple[list[Row], list[str]]:
    shape, size = case
    name = f"{shape.__name__}-{size}"
    source, target, result, stats = (
        work / f"{name}.{ending}" for ending in ("src.ll", "tgt.ll", "opt.bc", "jsonl")
    )
    body = "\n".join([*shape(size), "}\n"])
    source.write_text(HEAD + SLOW_SUM + body)
    target.write_text(HEAD + SUM + body)
    rows: list[Row] = []
    failures = []

    def note(job: str, finished: Finished, ending: str, reason: str | None) -> None:
        cause = (reason or "")[:70]
        rows.append(
            {"case": name, "job": job, "result": ending, **usage(finished), "reason": cause}
        )
        is_refused = ending in ("skipped", "unknown")
        if ending in ("failed", "refuted") or finished.stderr or "internal" in (reason or ""):
            failures.append(f"{name}: {ending}\n{finished.complaint()}")
        elif is_refused and not reason:
            failures.append(f"{name}: {ending} without a reason")
        elif case in PAST and job != "validate" and not is_refused:
            failures.append(f"{name}: {ending}, though it is past the limits")

    for goal in ("speed", "size"):
        finished = capped(pegopt, "opt", f"--{goal}", source, "-o", result, "--stats", stats)
        if finished.status == 0:
            llvm.verify(result)
            record = read_stats(stats)[-1]
            note(goal, finished, record.outcome, record.reason)
        else:
            note(goal, finished, "failed", None)
    finished = capped(pegopt, "validate", "--json", source, target)
    if finished.status in (0, 1, 3):
        validation = parse(finished.stdout)[-1]
        note("validate", finished, validation.verdict, validation.reason)
    else:
        note("validate", finished, "failed", None)
    return rows, failures


def measure(context: script.Run) -> list[str]:
    pegopt = context.snapshot(context.options.pegopt)
    cases = [case for case in WITHIN + PAST if case[0].__name__ in context.options.shapes]
    results = list(context.pool.map(lambda case: examine(pegopt, case, context.work), cases))
    print_table("Under a cap of 2 GiB and 60 s", [row for rows, _ in results for row in rows])
    return [failure for _, failures in results for failure in failures]


if __name__ == "__main__":
    parser = script.bare_parser(__doc__)
    names = [shape.__name__ for shape, _ in WITHIN]
    parser.add_argument("--shapes", nargs="+", choices=names, default=names, help="default: all")
    script.add_pegopt_option(parser)
    script.add_run_options(parser)
    script.execute(parser, measure)
