"""Other people's code, which cargo fetches at the versions that a package of ours pins."""

import functools
import json
from collections.abc import Sequence
from pathlib import Path

from harness import cache
from harness.llvm import LEVELS, Variant
from harness.paths import BENCHES
from harness.process import Command, run

CAPTURE = BENCHES / "corpus/capture"


@functools.cache
def sources(package: Path) -> dict[str, Path]:
    """The source folder of each crate that the package in this folder depends on."""
    command: Command = ["cargo", "metadata", "--locked", "--format-version=1"]
    listed = json.loads(run([*command, "--manifest-path", package / "Cargo.toml"]).stdout)
    return {crate["name"]: Path(crate["manifest_path"]).parent for crate in listed["packages"]}


def captured(package: Path, variants: Sequence[str], *triple: str) -> Path:
    """The folder that corpus/capture fills with the bitcode of the package's C files."""
    arguments = [" ".join(variants), *triple]
    key: Command = [CAPTURE, package / "Cargo.toml", package / "Cargo.lock", *arguments]
    return cache.directory(key, lambda out: run([CAPTURE, out, package, *arguments]))


def captured_levels(package: Path, *, debug: bool) -> Path:
    """Like `captured`, for this machine at every optimization level."""
    return captured(package, [str(Variant(level, debug)) for level in LEVELS])
