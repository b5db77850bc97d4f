"""LLVM's tools, without the plugin."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from harness import cache
from harness.process import BenchError, Command, attempt, run

# The optimization levels at which programs are built.
LEVELS = ("O2", "Os", "Oz")


@dataclass(frozen=True)
class Variant:
    """How a program is compiled before the pass sees it."""

    level: str
    debug: bool

    def __str__(self) -> str:
        return self.level + "g" * self.debug


def optimized(module: Path, level: str) -> Path:
    return cache.product(module.name, ["opt-22", f"-{level}", module])


def transformed(module: Path, passes: str) -> Path:
    return cache.product(module.name, ["opt-22", f"-passes={passes}", module])


def rewritten(module: Path) -> Path:
    """`module` after one more run of opt that does nothing: what the pass is compared with."""
    return transformed(module, "verify")


def compiled(module: Path) -> Path:
    command = ["llc-22", "-O2", "-relocation-model=pic", "-filetype=obj"]
    return cache.product(f"{module.stem}.o", [*command, module])


def verify(module: Path) -> None:
    finished = attempt(["opt-22", "-passes=verify", "-disable-output", module])
    # The reader drops broken debug info with no more than a warning.
    if finished.status != 0 or finished.stderr:
        raise BenchError(finished.complaint())


def text_bytes(objects: Sequence[Path]) -> int:
    listing = run(["llvm-size-22", "-A", *objects]).stdout
    return sum(int(size) for size in re.findall(r"^\.text\S*\s+(\d+)", listing, re.MULTILINE))


def function_sizes(module: Path) -> dict[str, int]:
    """The number of instructions in each function that `module` defines."""
    command: Command = ["opt-22", "-passes=print<func-properties>", "-disable-output", module]
    listing = cache.text(command, lambda: run(command).stderr)
    pattern = r"for function '([^\n]*)':$.*?^TotalInstructionCount: (\d+)"
    found = re.findall(pattern, listing, re.MULTILINE | re.DOTALL)
    return {name: int(size) for name, size in found}


def symbol_bytes(compiled_object: Path) -> dict[str, int]:
    listing = run(["llvm-nm-22", "--print-size", "--radix=d", compiled_object]).stdout
    found = re.findall(r"^\d+ (\d+) [tTwW] (.+)$", listing, re.MULTILINE)
    return {name: int(size) for size, name in found}
