"""Builds and runs a program in which some modules have another text."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from harness import cache
from harness.process import Finished, attempt, run
from mutants.program import Module, Program

LLC = ["llc-22", "-O0", "-relocation-model=pic", "-filetype=obj"]
# An edit may make a program allocate without end.
MEMORY_BYTES = 1 << 30


def execute(
    program: Program,
    texts: Mapping[Module, str],
    seconds: int,
    *,
    optimize: bool = False,
    extra: Sequence[Path] = (),
) -> Finished:
    """With `optimize`, the `texts` go through opt -O2 first. `extra` is for the linker."""
    with tempfile.TemporaryDirectory() as scratch:
        directory = Path(scratch)
        objects = [
            _compile(texts[module], directory / module.path.name, optimize)
            if module in texts
            else cache.product(f"{module.path.stem}.o", [*LLC, module.path])
            for module in program.modules
        ]
        run([*program.linker, *objects, *extra, "-o", directory / "program"])
        command = ["./program", *program.arguments]
        return attempt(command, seconds=seconds, memory_bytes=MEMORY_BYTES, cwd=directory)


def _compile(text: str, path: Path, optimize: bool) -> Path:
    path.write_text(text)
    if optimize:
        run(["opt-22", "-O2", path, "-o", path.with_suffix(".bc")])
        path = path.with_suffix(".bc")
    run([*LLC, path, "-o", path.with_suffix(".o")])
    return path.with_suffix(".o")
