"""The corpus: five C libraries, each with a workload."""

from pathlib import Path

from harness import cache, crates, llvm
from harness.llvm import Variant
from harness.paths import BENCHES
from harness.process import run
from harness.subject import Subject

CORPUS = BENCHES / "corpus"
WORKLOADS = CORPUS / "workloads"

# The largest comes first, so that parallel jobs end together.
CRATES = {
    "sqlite": "libsqlite3-sys",
    "lua": "mlua-sys",
    "lz4": "lz4-sys",
    "zlib": "libz-sys",
    "bzip2": "bzip2-sys",
}


def _captured(*, debug: bool = False) -> Path:
    return crates.captured_levels(CORPUS, debug=debug)


def _unoptimized(name: str, variant: Variant) -> list[Path]:
    return sorted((_captured(debug=variant.debug) / str(variant) / CRATES[name]).glob("*.bc"))


def front_end(name: str) -> list[Path]:
    """The library's files as clang -O2 hands them to its first pass."""
    return _unoptimized(name, Variant("O2", debug=False))


def small_modules(name: str, triple: str | None) -> list[Path]:
    """The library's files after opt -Oz, for another target if one is named."""
    captured = crates.captured(CORPUS, ["Oz"], triple) if triple else _captured()
    folder = captured / "Oz" / CRATES[name]
    return [llvm.optimized(module, "Oz") for module in sorted(folder.glob("*.bc"))]


def library(name: str) -> Subject:
    """The library, driven by workloads/NAME.c on the scripts in workloads/NAME/, if any."""

    def modules(variant: Variant) -> list[Path]:
        return [llvm.optimized(module, variant.level) for module in _unoptimized(name, variant)]

    headers = _captured() / "include" / CRATES[name]
    driver = cache.product(
        "driver.o",
        ["clang-22", "-O2", "-Wall", "-Wextra", "-c", "-I", headers, WORKLOADS / f"{name}.c"],
        also=sorted(WORKLOADS.glob("*.h")),
    )
    scripts = sorted(WORKLOADS.glob(f"{name}/*"))
    return Subject(name, modules, linker=["clang-22", driver, "-lm"], arguments=scripts)


def o2_cpu_seconds(name: str) -> float:
    """The CPU time that `opt -O2` takes on the library, measured now."""
    modules = front_end(name)
    return sum(run(["opt-22", "-O2", module, "-o", "/dev/null"]).cpu_seconds for module in modules)
