#!/usr/bin/env python3
"""Build real C, C++ and Rust programs with and without the pass, and compare what they print.

The builds and the checks are those of corpus.py.

Programs:
  zstd, libwebp                           round trips through the two codecs
  json, toml, cereal, asio                C++ libraries that use exceptions, RTTI and coroutines
  cpp                                     a small C++ program of our own, with threads
  smallvec, fixedbitset, rustc-demangle   the crates' own unit tests
  rust                                    regex-syntax and the standard library, as one module
"""

from harness import codecs, cpp, rust, script
from harness.report import print_report
from harness.trial import prepare_trials, run_trials

PROGRAMS = {**codecs.SUBJECTS, **cpp.SUBJECTS, **rust.SUBJECTS}


def measure(context: script.Context) -> list[str]:
    subjects = [make(name) for name, make in PROGRAMS.items() if name in context.options.programs]
    if context.options.prepare:
        prepare_trials(subjects, context.plan(), context.pool)
        return []
    trials = run_trials(subjects, context.plan(), context.work, context.pool)
    print_report(trials, o2_seconds={})
    return [failure for trial in trials for failure in trial.failures]


if __name__ == "__main__":
    parser = script.new_parser(__doc__)
    add = parser.add_argument
    add("--programs", nargs="+", choices=PROGRAMS, default=PROGRAMS, help="default: all")
    script.add_trial_options(parser)
    script.main(parser, measure)
