"""Configures lit, which provides `config` and `lit_config`.

    lit lit-tests                      tests what is in target/release
    lit --param build=DIR lit-tests    tests the pegopt and libpegopt.so in DIR

Substitutions, beside LLVM's tools on PATH:

    %pegopt      the command
    %plugin      the path of libpegopt.so
    %opt         opt with the plugin loaded
    %clang       clang for x86-64 Linux, without the plugin
    %optimize    tools/strict-opt with -passes=pegopt
    %roundtrip   tools/strict-opt with -passes='pegopt<roundtrip>'
    %verbatim    tools/verbatim
    %kernel      tools/kernel
    %run-alike   tools/run-alike
    %verdicts    tools/verdicts with the command
    %exits N     tools/exits
"""

import os
import shlex
from pathlib import Path

import lit.formats

config, lit_config = globals()["config"], globals()["lit_config"]

tests = Path(__file__).resolve().parent
target = tests.parent / "target"
build = Path(lit_config.params.get("build", target / "release")).resolve()
llvm = Path(os.environ.get("LLVM_SYS_221_PREFIX", "/usr/lib/llvm-22")) / "bin"
command, plugin = build / "pegopt", build / "libpegopt.so"
for product in (command, plugin):
    if not product.is_file():
        lit_config.fatal(f"{product} is missing; run `cargo build --release`")

config.name = "pegopt"
config.test_format = lit.formats.ShTest(execute_external=True)
config.suffixes = [".ll", ".c", ".cpp", ".test"]
config.excludes = ["Inputs", "tools"]
config.test_source_root = str(tests)
config.test_exec_root = str(target / "lit")
config.environment["PATH"] = os.pathsep.join([str(llvm), config.environment["PATH"]])
config.environment["PEGOPT_PLUGIN"] = str(plugin)


def tool(name: str) -> str:
    return shlex.quote(str(tests / "tools" / name))


config.substitutions += [
    ("%pegopt", shlex.quote(str(command))),
    ("%plugin", shlex.quote(str(plugin))),
    ("%optimize", f"{tool('strict-opt')} -passes=pegopt"),
    ("%opt", f"opt -load-pass-plugin {shlex.quote(str(plugin))}"),
    ("%clang", "clang --target=x86_64-linux-gnu"),
    ("%roundtrip", f"{tool('strict-opt')} '-passes=pegopt<roundtrip>'"),
    ("%verbatim", tool("verbatim")),
    ("%kernel", tool("kernel")),
    ("%run-alike", tool("run-alike")),
    ("%verdicts", f"{tool('verdicts')} {shlex.quote(str(command))}"),
    ("%exits", tool("exits")),
]
