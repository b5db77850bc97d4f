"""C++ programs: one of our own, and drivers for four header-only libraries.

The libraries are Debian's packages. Each driver asserts the version that it was written for, and
is compiled together with the library's code, so that all of that code goes through the pass.
"""

from collections.abc import Sequence
from pathlib import Path

from harness import cache, llvm
from harness.llvm import Variant
from harness.paths import BENCHES
from harness.process import BenchError
from harness.subject import Subject

OWN = BENCHES / "programs/cpp"
DRIVERS = BENCHES / "programs/cpp-libraries"

# The folder of each library's headers, under /usr/include.
LIBRARIES = {"json": "nlohmann", "toml": "toml++", "cereal": "cereal", "asio": "asio"}


def _program(name: str, sources: Sequence[Path], headers: Sequence[Path]) -> Subject:
    def module(source: Path, variant: Variant) -> Path:
        flags = [f"-{variant.level}", "-g" if variant.debug else "-g0", "-std=c++20", "-fPIC"]
        front_end = ["clang++-22", *flags, "-Xclang", "-disable-llvm-passes", "-emit-llvm", "-c"]
        bitcode = cache.product(f"{source.stem}.bc", [*front_end, source], also=headers)
        return llvm.optimized(bitcode, variant.level)

    def modules(variant: Variant) -> list[Path]:
        return [module(source, variant) for source in sources]

    return Subject(name, modules, linker=["clang++-22", "-pthread"])


def _library(name: str) -> Subject:
    headers = Path("/usr/include") / LIBRARIES[name]
    if not headers.is_dir():
        raise BenchError(f"{headers} is missing; run `scripts/setup bench`")
    return _program(name, [DRIVERS / f"{name}.cpp"], [headers, DRIVERS / "driver.h"])


def _own(name: str) -> Subject:
    return _program(name, sorted(OWN.glob("*.cpp")), sorted(OWN.glob("*.h")))


SUBJECTS = {**dict.fromkeys(LIBRARIES, _library), "cpp": _own}
