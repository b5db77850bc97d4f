"""Finds the code that a program runs. Running says nothing about an edit anywhere else."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

from harness import cache
from harness.process import BenchError
from harness.subject import WORKLOAD_SECONDS
from mutants import ir, native
from mutants.ir import Function
from mutants.program import Module, Program

_RUNTIME = """
#include <stdio.h>
char block_marks[BLOCKS];
__attribute__((destructor)) static void print_marks(void) {
    fputc('\\n', stderr);
    for (int i = 0; i < BLOCKS; i++)
        if (block_marks[i])
            fprintf(stderr, "%d ", i);
}
"""


@dataclass(frozen=True)
class Site:
    """A function, with the positions of the instructions in its blocks that run."""

    module: Module
    function: Function
    places: list[int]


def sites(program: Program, max_instructions: int) -> Iterator[Site]:
    """The functions that run and are small enough."""
    functions = {
        module: [
            function
            for function in ir.functions(module.text)
            if function.name.startswith(program.prefix) and len(function.body) <= max_instructions
        ]
        for module in program.modules
    }
    reached = _reached(program, functions)
    numbers = itertools.count()
    for module, group in functions.items():
        for function in group:
            blocks = [block for block in function.blocks.values() if next(numbers) in reached]
            if blocks:
                yield Site(module, function, [at for block in blocks for at in block])


def _reached(program: Program, functions: dict[Module, list[Function]]) -> set[int]:
    """The blocks of `functions` that run, numbered in order."""
    numbers = itertools.count()
    texts = {
        module: ir.with_definitions(
            module.text, {each.name: _marking(each, numbers) for each in group}
        )
        + "@block_marks = external global i8\n"
        for module, group in functions.items()
    }
    source = f"#define BLOCKS {next(numbers) + 1}{_RUNTIME}"
    runtime = cache.directory([source], lambda out: (out / "marks.c").write_text(source))

    def trace() -> str:
        finished = native.execute(program, texts, WORKLOAD_SECONDS, extra=[runtime / "marks.c"])
        if finished.status != 0:
            raise BenchError(f"{program.name}, without edits: {finished.complaint()}")
        return finished.stderr.rpartition("\n")[2]

    key = [source, *texts.values(), *program.linker, *program.arguments]
    return set(map(int, cache.text(key, trace).split()))


def _marking(function: Function, numbers: Iterator[int]) -> str:
    """The definition of `function`, in which each block sets its mark."""
    replacements = {}
    for block in function.blocks:
        at = function.start(block)
        mark = f"store volatile i8 1, ptr getelementptr (i8, ptr @block_marks, i64 {next(numbers)})"
        replacements[at] = [mark, function.body[at].text]
    return function.text(replacements)
