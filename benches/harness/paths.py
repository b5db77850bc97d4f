"""Where things are in the repository."""

from pathlib import Path

BENCHES = Path(__file__).resolve().parents[1]
PLUGIN = BENCHES.parent / "target/release/libpegopt.so"
PEGOPT = BENCHES.parent / "target/release/pegopt"
CACHE = BENCHES.parent / "target/bench/cache"
RUNS = BENCHES.parent / "target/bench/runs"
