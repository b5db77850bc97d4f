#!/usr/bin/env python3
"""Measure the Cranelift bridge on the CLIF that Wasmtime makes of the corpus, and on loop kernels.

The first run builds Wasmtime's compiler and compiles the libraries to WebAssembly.
"""

import subprocess
import sys

from harness import script, wasm
from harness.paths import BENCHES
from harness.process import BenchError

PARTS = ["roundtrip", "validate", "size", "size-compiled", "speed", "kernels"]


def main() -> int:
    parser = script.bare_parser(__doc__)
    script.add_library_option(parser)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS, help="default: all")
    options = parser.parse_args()
    bench = ["cargo", "bench", "--quiet", "--package=pegopt-clif", "--bench=cranelift", "--"]
    failed = False
    for part in options.parts:
        try:
            files = [] if part == "kernels" else [wasm.clif(name) for name in options.libraries]
        except BenchError as error:
            parser.exit(2, f"{parser.prog}: error: {error}\n")
        print(f"\n{part}\n", flush=True)
        command = [*bench, part, *map(str, files)] if files else bench
        failed |= subprocess.run(command, cwd=BENCHES.parent, check=False).returncode != 0
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
