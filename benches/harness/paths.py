"""Where things are in the repository.

Three environment variables let several checkouts share one build and one cache:
PEGOPT_PLUGIN, PEGOPT_COMMAND and PEGOPT_BENCH_CACHE.
"""

import os
from pathlib import Path

BENCHES = Path(__file__).resolve().parents[1]
TARGET = BENCHES.parent / "target"


def _overridable(variable: str, default: Path) -> Path:
    # The path is made absolute because the tools run in directories of their own.
    return Path(os.environ.get(variable) or default).absolute()


PLUGIN = _overridable("PEGOPT_PLUGIN", TARGET / "release/libpegopt.so")
PEGOPT = _overridable("PEGOPT_COMMAND", TARGET / "release/pegopt")
CACHE = _overridable("PEGOPT_BENCH_CACHE", TARGET / "bench/cache")
RUNS = TARGET / "bench/runs"
