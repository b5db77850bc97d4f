#!/usr/bin/env python3
"""Build five C libraries with and without the pass, run them, and print the figures.

Each file goes through opt -O2, -Os or -Oz, then opt with the pass, then llc -O2. The baseline has
-passes=verify in place of the pass. Targets are judged on the libraries that were chosen.

Checks:
  verifier   opt ends normally and LLVM's verifier accepts what it wrote
  stats      each function has one record, and the pass prints no warning
  changed    the pass changes at least one function
  results    the workload prints what it prints without the pass
  identical  a second run of the pass writes the same bytes
"""

from harness import libraries, script
from harness.report import print_report
from harness.targets import judge, targets
from harness.trial import prepare_trials, run_trials


def measure(context: script.Context) -> list[str]:
    names = context.libraries()
    subjects = [libraries.library(name) for name in names]
    if context.options.prepare:
        prepare_trials(subjects, context.plan(), context.pool)
        return []
    timed = names if context.includes("timing") else []
    timings = {name: context.pool.submit(libraries.o2_cpu_seconds, name) for name in timed}
    trials = run_trials(subjects, context.plan(), context.work, context.pool)
    o2_seconds = {name: timing.result() for name, timing in timings.items()}

    print_report(trials, o2_seconds)
    missed = judge(targets(trials, o2_seconds, context.plugin.parameters))
    return [failure for trial in trials for failure in trial.failures] + missed


if __name__ == "__main__":
    parser = script.new_parser(__doc__)
    script.add_library_option(parser)
    script.add_trial_options(parser, more_steps=["timing"])
    script.main(parser, measure)
