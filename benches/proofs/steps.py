"""Validate each step of clang -O2 on the corpus.

clang compiles the output of its own front end, with the plugin watching. The object must be the
same as without the plugin, and any refutation is a failure. The records and the pairs that were
not proved are always kept.
"""

import sys
from pathlib import Path

from harness import cache, libraries, process
from harness.process import BenchError, Command
from harness.reasons import commonest
from harness.script import Run
from harness.table import print_table
from harness.targets import judge, share_at_least
from harness.validator import Validator, parse

LIBRARIES = ("zlib", "bzip2", "lua")
CLANG = ["clang-22", "-O2", "-fPIC", "-fno-crash-diagnostics", "-c"]
PROVED_SHARE = 0.9


def measure(run: Run) -> list[str]:
    validator = Validator(run.snapshot(run.options.pegopt), run.options.assume_no_undef)
    folder = run.work / "records"
    folder.mkdir()
    flags = [f"-fpass-plugin={run.snapshot(run.options.plugin)}"]
    flags += ["-mllvm", f"-pegopt-validate={folder}"]
    if validator.assume_no_undef:
        flags += ["-mllvm", "-pegopt-assume-no-undef"]

    modules = [module for name in run.libraries() for module in libraries.front_end(name)]
    compiles = run.pool.map(lambda module: _compile(module, flags, run.work), modules)
    failures = [failure for failure in compiles if failure]

    files = sorted(folder.glob("records-*.jsonl"))
    if len(files) != len(modules):
        failures.append(f"{len(modules)} compiles left {len(files)} files of records")
    steps = [step for file in files for step in parse(file.read_text())]
    failures += [
        f"{step.llvm_pass} on {step.function} is refuted: {step.reason}\n"
        + process.shell_line(validator.command(folder / str(step.pair)))
        for step in steps
        if step.verdict == "refuted"
    ]

    print(f"\n{process.run([validator.pegopt, 'report', folder]).stdout}", end="")
    local = [step for step in steps if not step.interprocedural]
    unknown = [
        (step.reason, f"{step.llvm_pass} on {step.function}")
        for step in local
        if step.verdict == "unknown"
    ]
    print_table("Commonest reasons for unknown in function and loop passes", commonest(unknown))
    proved = sum(step.accepted for step in local)
    what = "share of function and loop pass steps proved"
    failures += judge([share_at_least(what, proved, len(local), PROVED_SHARE)])
    print(f"\nThe records are in {folder}")
    return failures


def _compile(module: Path, flags: Command, work: Path) -> str | None:
    """Compile `module` with the plugin's `flags`, and say what went wrong."""
    watched = work / f"{module.stem}.o"
    plain = cache.product(watched.name, [*CLANG, module])
    try:
        process.run([*CLANG, *flags, module, "-o", watched])
    except BenchError as error:
        return f"{module.stem}: {error}"
    print(f"{module.stem}: done", file=sys.stderr)
    if watched.read_bytes() != plain.read_bytes():
        return f"{module.stem}: the plugin changed the object\n{watched}\n{plain}"
    watched.unlink()
    return None
