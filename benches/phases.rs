//! Times each phase of the optimizer on seeded random functions, and the validator on a loop.

use std::hint::black_box;
use std::time::Duration;

use criterion::Criterion;
use inkwell::context::Context;
use inkwell::memory_buffer::MemoryBuffer;
use pegopt_engine::{Budget, Rules, Settings, optimize};
use pegopt_llvm::{Callees, Lifted, describe};
use pegopt_peg::{Cfg, Costs, Goal, generate};
use pegopt_validate::{Options, Verdict, validate};

const FUNCTIONS: u64 = 50;
const PAIR: &str = concat!(include_str!("../lit-tests/validate/thesis/invariant-product.ll"), "\0");

/// The engine's phases each need the one before, so all of them run, and one is counted.
fn engine(criterion: &mut Criterion) {
    let functions: Vec<Cfg> = (0..FUNCTIONS).map(generate::function).collect();
    let (rules, costs) = (Rules::new(pegopt_axioms::built_in()), Costs::uniform(Goal::Size));
    let times = |cfg: &Cfg| {
        optimize(&cfg.clone().into(), Settings::new(&rules, &costs, Budget::DEFAULT))
            .expect("shallow")
            .times
    };
    for phase in ["reshape", "build", "saturate", "select", "revert"] {
        let all = || functions.iter().flat_map(times).filter(|lap| lap.0 == phase);
        let round = |_| all().map(|lap| lap.1).sum::<Duration>();
        criterion.bench_function(phase, |bencher| {
            bencher.iter_custom(|rounds| (0..rounds).map(round).sum());
        });
    }
}

fn bridge_and_validator(criterion: &mut Criterion) {
    let context = Context::create();
    let text = MemoryBuffer::create_from_memory_range_copy(PAIR.as_bytes(), "pair");
    let module = context.create_module_from_ir(text).expect("valid IR");
    let sides = ["src", "tgt"].map(|name| module.get_function(name).expect("a pair"));
    let read = || Lifted::read(black_box(sides[0])).expect("supported");
    criterion.bench_function("read", |bencher| bencher.iter(read));

    let lifted = read();
    let write = || lifted.draft(&lifted.unit.cfg).expect("valid IR");
    criterion.bench_function("write", |bencher| bencher.iter(write));

    let check = || {
        let [source, target] =
            sides.map(|side| describe(side, "src", &Callees::default()).expect("supported"));
        assert!(matches!(validate(&source, &target, Options::default()), Verdict::Proved(_)));
    };
    criterion.bench_function("check", |bencher| bencher.iter(check));
}

fn main() {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    engine(&mut criterion);
    bridge_and_validator(&mut criterion);
    criterion.final_summary();
}
