"""One subject through one mode of the pass, checked against the same build without the pass."""

import itertools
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

# Each mode of the pass, and the pipeline that it follows.
LEVELS = {"roundtrip": "O2", "speed": "O2", "size": "Oz"}
CHECKS = ("verifier", "stats", "results", "identical")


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

    debug = [False, True] if plan.debug else [False]
    choices = itertools.product(subjects, plan.modes, debug)
    return list(pool.map(conduct, itertools.starmap(Trial, choices)))


def _conduct(trial: Trial, plan: Plan, directory: Path) -> None:
    def apply_pass(module: Path, output: Path) -> Finished:
        flags = plan.plugin.opt_flags(output.with_suffix(".jsonl"), trial.mode)
        return run(["opt-22", *flags, module, "-o", output])

    modules = trial.subject.modules(Variant(LEVELS[trial.mode], trial.debug))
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

    baseline_objects = [llvm.compiled(llvm.rewritten(module)) for module in modules]
    baseline = trial.subject.workload(baseline_objects)
    expected = cache.text(baseline, lambda: results(baseline))
    if not expected:
        raise BenchError(f"the workload prints nothing to compare: {shell_line(baseline)}")

    with trial.check("results"):
        objects = [llvm.compiled(output) for output in outputs.values()]
        trial.text = Change(llvm.text_bytes(baseline_objects), llvm.text_bytes(objects))
        workload = trial.subject.workload(objects)
        _compare(workload, expected)
        if plan.callgrind and trial.mode == "speed" and not trial.debug:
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
    if all(record.outcome == "skipped" for record in trial.records):
        raise BenchError("every function was skipped, so the other checks say nothing")


def _compare(workload: Command, expected: str) -> None:
    lines = itertools.zip_longest(expected.split("\n"), results(workload).split("\n"))
    for number, (wanted, found) in enumerate(lines, 1):
        if wanted != found:
            raise BenchError(
                f"line {number} differs: {shell_line(workload)}\n"
                f"without the pass: {wanted}\nwith the pass:    {found}"
            )
