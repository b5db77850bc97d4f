//! Looks for an input on which the target does something that the source cannot.
//!
//! Both functions run in the same made-up [`world`]. The source's run counts only as far as it is sure to be
//! defined: wherever the interpreter cannot tell, as at a call whose callee is known to do more than its
//! declaration says, the run is cut back to the last call that could have ended the program.

mod calls;
mod compare;
mod library;
mod machine;
mod memory;
mod world;

use std::fmt;
use std::rc::Rc;

use machine::Run;
use pegopt_peg::model::{Constant, Function};
use rustc_hash::FxHashSet;
use world::World;

use crate::Options;
use crate::budget::{self, Budget};
use crate::memory::Memory;
use crate::prove::Hint;
use crate::term::Terms;

/// The most inputs that are tried.
const TRIALS: u64 = 1500;
/// The budget of all trials together.
const STEPS: u64 = 400_000;
/// The most instructions of one run. Most trials get less, so that long loops do not use up the budget.
const FUEL: u32 = 3000;
/// The most freezes of a truth value in the source whose every outcome is tried.
const MAX_CHOICES: u32 = 3;

/// An input on which the two functions part.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The arguments, the memory that was read, and what calls returned.
    pub inputs: Vec<String>,
    /// What the source does.
    pub source: Vec<String>,
    /// What the target does.
    pub target: Vec<String>,
    /// The first difference.
    pub difference: String,
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (title, lines) in
            [("input", &self.inputs), ("source", &self.source), ("target", &self.target)]
        {
            writeln!(f, "  {title}:{}", if lines.is_empty() { " none" } else { "" })?;
            lines.iter().try_for_each(|line| writeln!(f, "    {line}"))?;
        }
        write!(f, "  first difference: {}", self.difference)
    }
}

/// Whether a global with local linkage may have another name in the target's module.
fn may_be_renamed(sides: [&Function; 2]) -> bool {
    let [ours, theirs] = sides.map(|side| {
        let names = side.symbols.iter().flatten().filter_map(|lane| match lane {
            Constant::Address(global, _) if global.is_local => Some(&global.name),
            _ => None,
        });
        names.collect::<FxHashSet<_>>()
    });
    !ours.is_subset(&theirs) && !theirs.is_subset(&ours)
}

pub fn search(sides: [&Function; 2], hints: &[Hint], options: Options) -> Option<Counterexample> {
    (!(options.interprocedural && may_be_renamed(sides))).then_some(())?;
    let terms = Terms::new(Rc::new(Budget::new(STEPS)));
    terms.null_is_valid.set(sides[0].null_is_valid || sides[1].null_is_valid);
    let memory = Memory::new(&terms, sides[0].big_endian, false);
    let pool = world::Pool::new(sides, hints);
    let size = sides[0].cfg.values.len() as u32;
    let trial = |seed: u64| {
        // The solver's latest suggestions go first.
        let hint = hints.iter().rev().nth(seed as usize / 8 % 16).filter(|_| seed < 256);
        let mut world = World::new(&memory, sides[0], &pool, hint, seed, options)?;
        let fuel = if seed.is_multiple_of(7) { FUEL } else { FUEL.min(FUEL / 10 + size) };
        let first = Run::of(sides[0], &mut world, Some(0), fuel);
        if first.events.is_empty() && !first.diverges || first.choices > MAX_CHOICES {
            return None;
        }
        let target = Run::of(sides[1], &mut world, None, fuel);
        let difference = compare::difference(&mut world, &first, &target)?;
        for choices in 1..1 << first.choices {
            let other = Run::of(sides[0], &mut world, Some(choices), fuel);
            (other.choices <= first.choices).then_some(())?;
            compare::difference(&mut world, &other, &target)?;
        }
        let [source, target] = [&first, &target].map(|run| compare::describe(&world, run));
        Some(Counterexample { inputs: world.log, source, target, difference })
    };
    budget::within(|| (0..TRIALS).find_map(trial)).ok().flatten()
}
