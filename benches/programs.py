#!/usr/bin/env python3
"""Check the pass on a C++ program with exceptions and on rustc's bitcode of regex-syntax.

The checks are those of corpus.py. The Rust program is one module after link-time optimization,
so that the crate and the standard library, with its unwinding, all go through the pass.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

from harness import cache, llvm, script
from harness.llvm import Variant
from harness.paths import BENCHES
from harness.process import Command, run
from harness.report import print_report
from harness.subject import Subject
from harness.trial import run_trials

CPP = BENCHES / "programs/cpp"
RUST = BENCHES / "programs/rust"


def cpp_modules(variant: Variant) -> list[Path]:
    flags = [f"-{variant.level}", "-g" if variant.debug else "-g0", "-std=c++20", "-fPIC"]
    front_end = ["clang++-22", *flags, "-Xclang", "-disable-llvm-passes", "-emit-llvm", "-c"]
    modules = [
        cache.product(f"{source.stem}.bc", [*front_end, source], also=sorted(CPP.glob("*.h")))
        for source in sorted(CPP.glob("*.cpp"))
    ]
    return [llvm.optimized(module, variant.level) for module in modules]


def rust_modules(variant: Variant) -> list[Path]:
    manifest = RUST / "Cargo.toml"
    cargo: Command = ["cargo", "rustc", "--quiet", "--locked", "--manifest-path", manifest]
    cargo = [*cargo, f"--profile={variant.level.lower()}"]

    def build(out: Path) -> None:
        with TemporaryDirectory(dir=out) as target:
            run([*cargo, "--target-dir", target, "--", f"--emit=llvm-bc={out / 'program.bc'}"])

    key = [cache.version("rustc"), *cargo, RUST / "Cargo.lock", RUST / "src"]
    module = cache.directory(key, build) / "program.bc"
    if variant.debug:
        return [module]
    # The standard library brings debug info whatever the profile says.
    return [cache.product(module.name, ["opt-22", "-strip-debug", module])]


PROGRAMS = [
    Subject("rust", rust_modules, linker=["clang-22", "-lm"]),
    Subject("cpp", cpp_modules, linker=["clang++-22", "-pthread"]),
]


def measure(context: script.Context) -> list[str]:
    subjects = [program for program in PROGRAMS if program.name in context.options.programs]
    trials = run_trials(subjects, context.plan(), context.work, context.pool)
    print_report(trials, o2_seconds={})
    return [failure for trial in trials for failure in trial.failures]


if __name__ == "__main__":
    names = [program.name for program in PROGRAMS]
    parser = script.new_parser(__doc__)
    parser.add_argument("--programs", nargs="+", choices=names, default=names, help="default: all")
    script.add_trial_options(parser)
    script.main(parser, measure)
