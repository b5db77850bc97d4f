"""Which programs a campaign edits, and where."""

from collections.abc import Sequence
from concurrent.futures import Executor

from harness.generated import choose_programs
from harness.process import BenchError
from mutants import coverage
from mutants.coverage import Site
from mutants.program import CSMITH_FLAGS, STAGES, Program, from_csmith, from_library

Sites = dict[Program, list[Site]]

# Most of Csmith's programs return after a few statements. Those that run less than this are left.
LEAST_INSTRUCTIONS = 150
SEEDS_PER_PROGRAM = 100


def real(libraries: Sequence[str], max_instructions: int, pool: Executor) -> Sites:
    pending = [pool.submit(from_library, name, stage) for name in libraries for stage in STAGES]
    return _survey([future.result() for future in pending], max_instructions, pool)


def generated(first_seed: int, count: int, max_instructions: int, pool: Executor) -> Sites:
    """The first programs that run enough code, whatever the number of jobs."""
    chosen: Sites = {}
    seed = first_seed
    while missing := count - len(chosen):
        if seed > first_seed + count * SEEDS_PER_PROGRAM:
            raise BenchError("too few of Csmith's programs run enough code in small functions")
        sources = choose_programs(seed, missing, pool, CSMITH_FLAGS.split())
        seed = sources[-1].seed + 1
        programs = list(pool.map(from_csmith, sources))
        for program, sites in _survey(programs, max_instructions, pool).items():
            if sum(len(site.places) for site in sites) >= LEAST_INSTRUCTIONS:
                chosen[program] = sites
    return chosen


def _survey(programs: Sequence[Program], max_instructions: int, pool: Executor) -> Sites:
    found = pool.map(lambda program: list(coverage.sites(program, max_instructions)), programs)
    return dict(zip(programs, found, strict=True))
