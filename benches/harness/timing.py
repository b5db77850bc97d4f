"""Paired timings, for programs that are to be compared."""

import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from harness.process import Command, run


def _least(
    commands: Sequence[Command], turns: int, time_of: Callable[[Command], float]
) -> list[float]:
    rounds = [[time_of(command) for command in commands] for _ in range(turns)]
    return [min(times) for times in zip(*rounds, strict=True)]


def least_cpu_seconds(commands: Sequence[Command], turns: int) -> list[float]:
    """The commands take turns, so that a busy machine slows them alike."""
    return _least(commands, turns, lambda command: run(command).cpu_seconds)


def least_wall_seconds(commands: Sequence[Command], turns: int) -> list[float]:
    """The same by the clock. Each run is in an empty directory, where it may write files."""

    def time_of(command: Command) -> float:
        with tempfile.TemporaryDirectory() as scratch:
            start = time.perf_counter()
            run(command, cwd=Path(scratch))
            return time.perf_counter() - start

    return _least(commands, turns, time_of)
