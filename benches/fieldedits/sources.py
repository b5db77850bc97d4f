"""The real IR that is edited: optimized modules of C, C++ and Rust, as text."""

from pathlib import Path

from harness import cache, cpp, libraries, llvm, rust
from harness.llvm import Variant

RARE = Path(__file__).parent / "rare"
ORIGINS = ("rare", "cpp", "rust", *libraries.CRATES)

# Each file of rare constructs is compiled once with each of these sets of flags.
RARE_FLAGS = (
    ["-O2", "-fPIC", "-fno-vectorize", "-fno-unroll-loops", "-fstrict-vtable-pointers"],
    ["-O1", "-fno-strict-aliasing", "-fno-strict-overflow", "-fno-finite-loops", "-fno-math-errno"],
)


def modules(origin: str) -> list[Path]:
    """Text files without debug information, in which each local value has a plain name."""
    normalize = ["opt-22", "-S", "-passes=strip,instnamer"]
    return [cache.product("module.ll", [*normalize, module]) for module in _bitcode(origin)]


def _bitcode(origin: str) -> list[Path]:
    variant = Variant("O2", debug=False)
    if origin == "rare":
        clang = ["clang-22", "-fopenmp-simd", "-emit-llvm", "-c"]
        return [
            cache.product("rare.bc", [*clang, *flags, source])
            for source in sorted(RARE.iterdir())
            for flags in RARE_FLAGS
        ]
    if origin == "cpp":
        return list(cpp.SUBJECTS[origin](origin).modules(variant))
    if origin == "rust":
        return list(rust.SUBJECTS[origin](origin).modules(variant))
    # -Oz inlines and unrolls least, and so leaves the most small functions.
    if origin == "sqlite":
        return libraries.small_modules(origin, None)
    optimized = [llvm.optimized(module, "O2") for module in libraries.front_end(origin)]
    return optimized + libraries.small_modules(origin, None)
