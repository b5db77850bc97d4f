"""zstd and libwebp, each with a driver that encodes data and decodes it again."""

from pathlib import Path

from harness import cache, crates, llvm
from harness.libraries import WORKLOADS
from harness.llvm import Variant
from harness.paths import BENCHES
from harness.process import Command
from harness.subject import Subject

PACKAGE = BENCHES / "programs/codecs"

# For each codec, the crate that has its source and the folder of its public headers there.
CODECS = {"zstd": ("zstd-sys", "zstd/lib"), "libwebp": ("libwebp-sys", "vendor/src")}


def _codec(name: str) -> Subject:
    crate, headers = CODECS[name]

    def modules(variant: Variant) -> list[Path]:
        folder = crates.captured_levels(PACKAGE, debug=variant.debug) / str(variant) / crate
        return [llvm.optimized(module, variant.level) for module in sorted(folder.glob("*.bc"))]

    clang: Command = ["clang-22", "-O2", "-Wall", "-Wextra", "-c", "-I", WORKLOADS]
    folder = crates.sources(PACKAGE)[crate] / headers
    driver = cache.product("driver.o", [*clang, "-I", folder, PACKAGE / f"{name}.c"])
    return Subject(name, modules, linker=["clang-22", driver, "-lm", "-pthread"])


SUBJECTS = dict.fromkeys(CODECS, _codec)
