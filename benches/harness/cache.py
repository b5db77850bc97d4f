"""A store of build products, addressed by the contents of all that they were made from.

A key is a list like a command line: a string stands for itself and a path for its contents.
The version of LLVM is part of every key. It is safe to delete the store between runs.
"""

import fcntl
import functools
import hashlib
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from harness.paths import CACHE
from harness.process import Command, run


@functools.cache
def version(tool: str) -> str:
    # Csmith writes platform.info where it runs, even for this.
    CACHE.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
        return run([tool, "--version"], cwd=Path(scratch)).stdout


def directory(key: Command, fill: Callable[[Path], object]) -> Path:
    """The directory that `fill` has filled for this key, now or in an earlier run."""
    entry = CACHE / _digest([version("clang-22"), *key])
    entry.mkdir(parents=True, exist_ok=True)
    contents, complete = entry / "out", entry / "complete"
    with (entry / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not complete.exists():
            shutil.rmtree(contents, ignore_errors=True)
            contents.mkdir()
            fill(contents)
            complete.touch()
    return contents


def product(name: str, command: Command, also: Command = ()) -> Path:
    """The file that `command -o name` writes. `also` is what it reads but does not name."""
    return directory([name, *command, *also], lambda out: run([*command, "-o", out / name])) / name


def text(key: Command, compute: Callable[[], str]) -> str:
    """What `compute` has returned for this key."""
    entry = directory(key, lambda out: (out / "text").write_bytes(compute().encode()))
    return (entry / "text").read_bytes().decode()


def _digest(key: Command) -> str:
    digest = hashlib.sha256()
    for part in key:
        if isinstance(part, str):
            data = part.encode()
        elif part.is_dir():
            children = sorted(part.iterdir())
            data = _digest([*(child.name for child in children), *children]).encode()
        else:
            data = part.read_bytes()
        digest.update(hashlib.sha256(data).digest())
    return digest.hexdigest()[:32]
