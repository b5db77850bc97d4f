"""Rust programs: three crates' own unit tests, and a program of ours that uses regex-syntax.

Stable rustc loads no plugins, so it optimizes each program and hands over the bitcode. The pass,
code generation and linking are then those of LLVM 22.
"""

import tomllib
from pathlib import Path
from tempfile import TemporaryDirectory

from harness import cache, crates
from harness.llvm import Variant
from harness.paths import BENCHES
from harness.process import Command, run
from harness.subject import Subject

OWN = BENCHES / "programs/rust"
PINS = BENCHES / "programs/crates"

# The crates and their features. None depends on another crate, even in its tests, so one call of
# rustc makes one module that holds both the crate and its tests.
TESTED = {
    "smallvec": ["const_generics", "drain_filter", "union", "write"],
    "fixedbitset": ["std"],
    "rustc-demangle": ["std"],
}


def _unit_tests(name: str) -> Subject:
    folder = crates.sources(PINS)[name]
    edition = tomllib.loads((folder / "Cargo.toml").read_text())["package"].get("edition", "2015")
    rustc = ["rustc", "--test", f"--crate-name={name.replace('-', '_')}", f"--edition={edition}"]
    rustc += [f'--cfg=feature="{feature}"' for feature in TESTED[name]]
    rustc += ["--cap-lints=allow", "--emit=llvm-bc", "-Ccodegen-units=1", "-Cprefer-dynamic"]

    def modules(variant: Variant) -> list[Path]:
        flags = [f"-Copt-level={variant.level[1]}", f"-Cdebuginfo={2 if variant.debug else 0}"]
        inputs: Command = [cache.version("rustc"), folder / "src"]
        return [cache.product("tests.bc", [*rustc, *flags, folder / "src/lib.rs"], also=inputs)]

    return Subject(
        name,
        modules,
        linker=["clang-22", *_test_runtime()],
        arguments=["--test-threads=1"],
        evidence=r"test result: ok\. [1-9]\d* passed; 0 failed",
        noise=r"; finished in \S+",
    )


def _test_runtime() -> list[str]:
    """The linker's arguments for the toolchain's test harness and its shared standard library."""
    folder = Path(run(["rustc", "--print=target-libdir"]).stdout.strip())
    patterns = ["libtest-*.rlib", "libgetopts-*.rlib", "libcompiler_builtins-*.rlib", "libstd-*.so"]
    # These files have hashes in their names, so the cache need not read them.
    libraries = [str(file) for pattern in patterns for file in sorted(folder.glob(pattern))]
    return [*libraries, f"-Wl,-rpath,{folder}"]


def _linked_modules(variant: Variant) -> list[Path]:
    """Our program after link-time optimization, which brings in the standard library's code."""
    cargo: Command = [
        "cargo",
        "rustc",
        "--quiet",
        "--locked",
        "--manifest-path",
        OWN / "Cargo.toml",
    ]
    cargo = [*cargo, f"--profile={variant.level.lower()}"]

    def build(out: Path) -> None:
        with TemporaryDirectory(dir=out) as target:
            run([*cargo, "--target-dir", target, "--", f"--emit=llvm-bc={out / 'program.bc'}"])

    key = [cache.version("rustc"), *cargo, OWN / "Cargo.lock", OWN / "src"]
    module = cache.directory(key, build) / "program.bc"
    if variant.debug:
        return [module]
    # The standard library brings debug info whatever the profile says.
    return [cache.product(module.name, ["opt-22", "-strip-debug", module])]


def _own(name: str) -> Subject:
    return Subject(name, _linked_modules, linker=["clang-22", "-lm"])


SUBJECTS = {**dict.fromkeys(TESTED, _unit_tests), "rust": _own}
