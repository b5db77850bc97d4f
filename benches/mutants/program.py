"""The programs whose functions are edited: libraries of the corpus, and Csmith's."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from harness import cache, generated, libraries
from harness.process import Command

# Csmith's defaults give a few huge functions.
CSMITH_FLAGS = (
    "--max-funcs 20 --max-block-depth 3 --max-block-size 3 --max-expr-complexity 5"
    " --max-array-dim 2 --max-array-len-per-dim 5"
)
STAGES = {"sroa": "function(sroa)", "O2": "default<O2>"}


@dataclass(frozen=True, eq=False)
class Module:
    """A file of LLVM's text form in which all has a name."""

    program: str
    path: Path

    def __str__(self) -> str:
        return f"{self.program}-{self.path.stem}"

    @cached_property
    def text(self) -> str:
        return self.path.read_text()


@dataclass(frozen=True, eq=False)
class Program:
    """`origin` is its row in tables. Only functions whose names start with `prefix` are edited."""

    name: str
    origin: str
    modules: list[Module]
    linker: Command
    arguments: Command = ()
    prefix: str = ""


def from_library(library: str, stage: str) -> Program:
    name, subject = f"{library}-{stage}", libraries.library(library)
    modules = _modules(name, libraries.front_end(library), STAGES[stage])
    linker = [*subject.linker, "-fuse-ld=lld"]
    return Program(name, f"{library} after {stage}", modules, linker, subject.arguments)


def from_csmith(program: generated.Program) -> Program:
    name = f"csmith-{program.seed}"
    bitcode = cache.product("program.bc", [*generated.FRONT_END, program.source])
    modules = _modules(name, [bitcode], "function(mem2reg)")
    # The rest is Csmith's runtime, which is the same in each program.
    return Program(name, "Csmith after mem2reg", modules, ["cc"], prefix="func_")


def _modules(program: str, files: Iterable[Path], passes: str) -> list[Module]:
    opt = ["opt-22", "-S", f"-passes={passes},function(instnamer)"]
    return [Module(program, cache.product(f"{file.stem}.ll", [*opt, file])) for file in files]
