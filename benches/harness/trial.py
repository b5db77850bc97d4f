"""One subject through one mode of the pass, checked against the same build without the pass."""

import itertools
import re
import shutil
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from harness import cache, llvm
from harness.llvm import Variant
from harness.plugin import Plugin, Record, read_stats, warnings
from harness.process import BenchError, Command, Finished, run, shell_line
from harness.subject import Subject, executed_instructions, results
from harness.timing import least_wall_seconds

CHECKS = ("verifier", "stats", "changed", "results", "identical")


@dataclass(frozen=True)
class Mode:
    """A parameter of the pass, and the level of the pipeline that the pass follows."""

    parameter: str
    level: str


MODES = {
    "roundtrip": Mode("roundtrip", "O2"),
    "speed": Mode("speed", "O2"),
    "size-Os": Mode("size", "Os"),
    "size": Mode("size", "Oz"),
}


@dataclass(frozen=True)
class Plan:
    """Which trials to make, and which of the slow steps to take."""

    plugin: Plugin
    modes: Sequence[str]
    debug: bool
    determinism: bool
    callgrind: bool
    keep: bool


@dataclass(frozen=True)
class Change:
    """A quantity without and with the pass."""

    before: int
    after: int

    @property
    def ratio(self) -> float:
        return self.after / self.before


@dataclass
class Trial:
    """What was found. A check or figure is absent if the trial did not get that far."""

    subject: Subject
    mode: str
    debug: bool
    passed: dict[str, bool] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)
    records: list[Record] = field(default_factory=list)
    largest: Record | None = None
    opt_runs: list[Finished] = field(default_factory=list)
    text: Change | None = None
    executed: Change | None = None
    wall_microseconds: Change | None = None

    @property
    def variant(self) -> Variant:
        return Variant(MODES[self.mode].level, self.debug)

    def __str__(self) -> str:
        return f"{self.subject.name}-{self.mode}{'-g' * self.debug}"

    @contextmanager
    def check(self, name: str) -> Iterator[None]:
        """The check fails if the block raises a `BenchError`."""
        try:
            yield
        except BenchError as error:
            self.passed[name] = False
            self.failures.append(f"{self}: {name}: {error}")
        else:
            self.passed[name] = True


def run_trials(subjects: Sequence[Subject], plan: Plan, work: Path, pool: Executor) -> list[Trial]:
    """Make every trial of the plan. Those that fail leave their files in `work`."""

    def conduct(trial: Trial) -> Trial:
        directory = work / str(trial)
        directory.mkdir()
        _conduct(trial, plan, directory)
        print(f"{trial}: {'FAILED' if trial.failures else 'ok'}", file=sys.stderr)
        if not trial.failures and not plan.keep:
            shutil.rmtree(directory)
        return trial

    return list(pool.map(conduct, _planned(subjects, plan)))


def prepare_trials(subjects: Sequence[Subject], plan: Plan, pool: Executor) -> None:
    """Fill the cache with every part of the plan's trials that does not depend on the plugin."""

    def prepare(trial: Trial) -> None:
        modules = trial.subject.modules(trial.variant)
        for module in modules:
            llvm.function_sizes(module)
        _baseline(trial.subject, modules)
        print(f"{trial}: prepared", file=sys.stderr)

    list(pool.map(prepare, _planned(subjects, plan)))


def _planned(subjects: Sequence[Subject], plan: Plan) -> Iterator[Trial]:
    debug = [False, True] if plan.debug else [False]
    return itertools.starmap(Trial, itertools.product(subjects, plan.modes, debug))


def _baseline(subject: Subject, modules: Sequence[Path]) -> tuple[list[Path], str]:
    """The objects of the build without the pass, and what that build prints."""
    objects = [llvm.compiled(llvm.rewritten(module)) for module in modules]
    workload = subject.workload(objects)
    expected = subject.repeatable(cache.text(workload, lambda: results(workload)))
    if not re.search(subject.evidence, expected):
        raise BenchError(f"no /{subject.evidence}/ in the output of {shell_line(workload)}")
    return objects, expected


def _conduct(trial: Trial, plan: Plan, directory: Path) -> None:
    def apply_pass(module: Path, output: Path) -> Finished:
        flags = plan.plugin.opt_flags(output.with_suffix(".jsonl"), MODES[trial.mode].parameter)
        return run(["opt-22", *flags, module, "-o", output])

    modules = trial.subject.modules(trial.variant)
    outputs = {module: directory / module.name for module in modules}

    with trial.check("verifier"):
        trial.opt_runs = list(itertools.starmap(apply_pass, outputs.items()))
        for output in outputs.values():
            llvm.verify(output)
    if not trial.passed["verifier"]:
        return

    with trial.check("stats"):
        _account(trial, outputs)

    if plan.determinism and not trial.debug:
        with trial.check("identical"):
            for module, output in outputs.items():
                again = output.with_suffix(".again.bc")
                apply_pass(module, again)
                if again.read_bytes() != output.read_bytes():
                    raise BenchError(f"{output} and {again} differ")

    with trial.check("changed"):
        if not any(record.changed for record in trial.records):
            raise BenchError("the pass changed no function, so the other checks say nothing")

    baseline_objects, expected = _baseline(trial.subject, modules)

    with trial.check("results"):
        objects = [llvm.compiled(output) for output in outputs.values()]
        trial.text = Change(llvm.text_bytes(baseline_objects), llvm.text_bytes(objects))
        workload = trial.subject.workload(objects)
        _compare(workload, expected, trial.subject.repeatable(results(workload)))
        if plan.callgrind and trial.mode == "speed" and not trial.debug:
            baseline = trial.subject.workload(baseline_objects)
            trial.executed = Change(*map(executed_instructions, (baseline, workload)))
            seconds = least_wall_seconds([baseline, workload], 7)
            trial.wall_microseconds = Change(*(round(each * 1e6) for each in seconds))


def _account(trial: Trial, outputs: dict[Path, Path]) -> None:
    """Collect the statistics. They must cover each function once, with no internal failure."""
    sized: list[tuple[int, Record]] = []
    for module, output in outputs.items():
        sizes = llvm.function_sizes(module)
        records = read_stats(output.with_suffix(".jsonl"))
        listed, defined = Counter(record.function for record in records), Counter(sizes.keys())
        if wrong := (listed - defined) + (defined - listed):
            raise BenchError(f"{module.name}: missing or surplus: {', '.join(list(wrong)[:5])}")
        sized += [(sizes[record.function], record) for record in records]
    trial.records = [record for _, record in sized]
    _, trial.largest = max(sized, key=lambda pair: pair[0])

    if lines := [line for finished in trial.opt_runs for line in warnings(finished)]:
        raise BenchError("\n".join([f"{len(lines)} internal failures", *lines]))


def _compare(workload: Command, expected: str, printed: str) -> None:
    lines = itertools.zip_longest(expected.split("\n"), printed.split("\n"))
    for number, (wanted, found) in enumerate(lines, 1):
        if wanted != found:
            raise BenchError(
                f"line {number} differs: {shell_line(workload)}\n"
                f"without the pass: {wanted}\nwith the pass:    {found}"
            )
