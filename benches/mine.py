#!/usr/bin/env python3
"""Mine rules from the corpus after -Oz, and measure them on the library that was left out.

Each library is searched with pegopt superopt. A rule pays in a library if the functions there that
use it get smaller in all. Then each library in turn gets the rules that were found in, and pay in,
the other four. The baseline is the pass without any mined rule. --write puts the rules that pay
in all five together among the built-in axioms.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from harness import libraries, llvm, script
from harness.llvm import Variant
from harness.paths import BENCHES
from harness.plugin import read_stats
from harness.process import Command, run
from harness.table import percent, print_table

MINED = BENCHES.parent / "axioms/rules/mined.axioms"
HEADER = "# Found by searching five C libraries. `benches/mine.py --write` makes this file.\n\n"
# The search counts instructions, and each of these takes several in machine code.
COSTLY = "mul,udiv,sdiv,urem,srem,umin,umax,smin,smax,abs,ctpop,ctlz,cttz,select"


@dataclass(frozen=True)
class Build:
    """A library after the pass. Functions go by their file and name."""

    sizes: Mapping[tuple[str, str], int]
    used: Mapping[tuple[str, str], list[str]]
    text_bytes: int
    seconds: float


@dataclass(frozen=True)
class Miner:
    pegopt: Path
    work: Path
    flags: Command

    def modules(self, name: str) -> list[Path]:
        return list(libraries.library(name).modules(Variant("Oz", debug=False)))

    def search(self, name: str) -> dict[str, str]:
        """The text of each rule that is found in a library, by its name."""
        rules = self.work / f"{name}.axioms"
        run([self.pegopt, "superopt", *self.flags, *self.modules(name), "-o", rules])
        return dict(re.findall(r"^(found-\w+): (.*\n(?: .*\n)*)", rules.read_text(), re.MULTILINE))

    def build(self, name: str, label: str, rules: Mapping[str, str]) -> Build:
        axioms, out = self.work / f"{name}-{label}.axioms", self.work / f"{name}-{label}.bc"
        axioms.write_text("".join(f"{rule}: {text}" for rule, text in rules.items()))
        flags: list[str | Path] = ["--size", "--axioms", axioms]
        flags += ["--disable=mined"] if "mined/" in MINED.read_text() else []
        sizes, used, objects, seconds = {}, {}, [], 0.0
        for module in self.modules(name):
            stats = self.work / f"{name}-{label}-{module.stem}.jsonl"
            run([self.pegopt, "opt", *flags, "--threads=1", "--stats", stats, module, "-o", out])
            objects.append(llvm.compiled(out))
            for symbol, size in llvm.symbol_bytes(objects[-1]).items():
                sizes[module.name, symbol] = size
            for record in read_stats(stats):
                # Built-in rules are not checked at each start, so only the functions' time counts.
                seconds += sum(record.ms.values()) / 1000
                names = {axiom.split("/")[0] for axiom in record.used}
                used[module.name, record.function] = sorted(names & rules.keys())
        return Build(sizes, used, llvm.text_bytes(objects), seconds)


def savings(before: Build, after: Build) -> Counter[str]:
    """The bytes that each rule saves. The rules that a function uses share its gain."""
    saved: Counter[str] = Counter()
    for function, rules in after.used.items():
        gain = before.sizes.get(function, 0) - after.sizes.get(function, 0)
        saved.update({rule: round(gain / len(rules)) for rule in rules})
    return saved


def measure(context: script.Run) -> list[str]:
    options, names, pool = context.options, context.libraries(), context.pool
    flags = [f"--method={options.method}", f"--work={options.work}", f"--top={options.top}"]
    flags += [] if options.costly else [f"--without={COSTLY}"]
    miner = Miner(context.snapshot(options.pegopt), context.work, flags)
    found = dict(zip(names, pool.map(miner.search, names), strict=True))
    texts = {rule: text for rules in found.values() for rule, text in rules.items()}
    plain = dict(zip(names, pool.map(lambda n: miner.build(n, "plain", {}), names), strict=True))
    tried = pool.map(lambda name: miner.build(name, "own", found[name]), names)
    saved = {name: savings(plain[name], own) for name, own in zip(names, tried, strict=True)}

    def paying(sources: Iterable[str]) -> dict[str, str]:
        total: Counter[str] = Counter()
        for name in sources:
            total.update(saved[name])
        return {rule: texts[rule] for rule in sorted(total) if total[rule] > 0}

    def row(name: str) -> dict[str, object]:
        rules = paying(other for other in names if other != name)
        before, after = plain[name], miner.build(name, "others", rules)
        gain = before.text_bytes - after.text_bytes
        return {
            "library": name,
            "rules found in it": len(found[name]),
            "bytes that they save": sum(saved[name].values()),
            "rules of the others": len(rules),
            "bytes that those save": gain,
            "of .text": percent(gain, before.text_bytes),
            "time of the pass": f"{after.seconds / before.seconds:.2f}x",
        }

    print_table("Mined rules", list(pool.map(row, names)))
    if options.write:
        rules = paying(names).items()
        MINED.write_text(
            HEADER + "".join(f"mined/{r.removeprefix('found-')}: {t}" for r, t in rules)
        )
    return []


if __name__ == "__main__":
    parser = script.bare_parser(__doc__)
    script.add_pegopt_option(parser)
    script.add_run_options(parser)
    script.add_library_option(parser)
    add = parser.add_argument
    add("--work", type=script.positive, default=1, help="as for pegopt superopt; default: 1")
    add(
        "--top", type=script.positive, default=1500, help="fragments of each library; default: 1500"
    )
    add("--method", default="enumerate", help="as for pegopt superopt; default: enumerate")
    add("--costly", action="store_true", help="allow operators that take several instructions")
    add("--write", action="store_true", help="replace axioms/rules/mined.axioms")
    script.execute(parser, measure)
