//! The search for a proof: walks of the source until its plans hold, and of the target until its guesses
//! do, for one choice of shapes after another.

use std::rc::Rc;

use pegopt_peg::Loop;
use rustc_hash::FxHashSet;

use crate::budget::{self, Budget};
use crate::memory::{Conflict, Memory};
use crate::prove::{Hint, Prover};
use crate::term::Terms;
use crate::walk::frame::{Frame, frames, new_promise_in};
use crate::walk::prepare::Prepared;
use crate::walk::{Failure, Guesses, Plans, Record, Role, Shape, walk};

/// The most walks of either function for one choice of shapes.
const MAX_WALKS: usize = 24;
/// The most choices of shapes.
const MAX_SHAPES: usize = 10;

/// The most iterations of a loop that the target has unrolled.
const MAX_UNROLLED: u32 = 40;

/// Why there is no proof.
#[derive(Default)]
pub struct NoProof {
    pub reason: String,
    /// Whether a possible undef was in the way of some step.
    pub met_undef: bool,
    /// Whether there is a proof for the runs in which no input is undef.
    pub needs_no_undef: bool,
    pub hints: Vec<Hint>,
}

struct Search<'a> {
    sides: [&'a Prepared<'a>; 2],
    frames: [Frame; 2],
    prover: Prover<'a>,
    spreading: FxHashSet<u64>,
    met_undef: bool,
    /// Whether the source could give two of its choices one tag, and whether it goes against its first guess there.
    could_share: bool,
    shares_otherwise: bool,
}

/// Proves that the second function refines the first, and returns the steps if they are wanted.
pub fn prove(
    sides: [&Prepared; 2],
    may_be_undef: bool,
    explain: bool,
    steps: u64,
) -> Result<Vec<String>, NoProof> {
    let [source, target] = sides.map(|side| side.function);
    let refuse = |reason: String| NoProof { reason, ..NoProof::default() };
    if let Some(promise) = new_promise_in(&source.contract, &target.contract, false) {
        return Err(refuse(format!("the function promises `{promise}`, unlike the source")));
    } else if source.big_endian != target.big_endian {
        return Err(refuse("the two functions have different data layouts".into()));
    }
    let terms = Terms::new(Rc::new(Budget::new(steps)));
    terms.null_is_valid.set(source.null_is_valid || target.null_is_valid);
    let may_be_undef = may_be_undef || sides.iter().any(|side| side.stores_undef());
    let memory = Memory::new(&terms, source.big_endian, may_be_undef);
    let frames = match budget::within(|| frames(&memory, sides)) {
        Ok(Ok(frames)) => frames,
        Ok(Err(Conflict(name))) => {
            return Err(refuse(format!("the two modules disagree about @{name}")));
        }
        Err(budget::Exhausted) => return Err(refuse("the function is too large".into())),
    };
    let spreading = sides[1].prints.values().copied().collect();
    let mut search = Search {
        sides,
        frames,
        prover: Prover::new(&memory, [source, target], explain),
        spreading,
        met_undef: false,
        could_share: false,
        shares_otherwise: false,
    };
    let mut first = None;
    match budget::within(|| search.run(&mut first)) {
        Ok(true) => Ok(search.prover.steps.unwrap_or_default()),
        _ => {
            let reason = first.map_or("the budget ran out".into(), |failure| failure.reason);
            Err(NoProof {
                met_undef: search.met_undef || reason.contains("undef"),
                reason,
                needs_no_undef: false,
                hints: search.prover.hints,
            })
        }
    }
}

impl Search<'_> {
    /// Keeps the failure of the first choice of shapes in `first`.
    fn run(&mut self, first: &mut Option<Failure>) -> bool {
        let mut plans = Plans::default();
        let Some(mut failure) = self.attempt(&plans) else { return true };
        *first = Some(failure.clone());
        if self.could_share {
            self.shares_otherwise = true;
            match self.attempt(&plans) {
                None => return true,
                Some(later) if later.progress > failure.progress => failure = later,
                Some(_) => self.shares_otherwise = false,
            }
        }
        if self.met_undef && !self.spreading.is_empty() {
            // The source may resolve its undefs as it likes.
            let spreading = std::mem::take(&mut self.spreading);
            for everywhere in [false, true] {
                self.spreading.extend(self.sides[0].prints.values().filter(|_| everywhere));
                if self.attempt(&plans).is_none() {
                    return true;
                }
            }
            self.spreading = spreading;
        }
        let (mut left, mut tried) = (MAX_SHAPES, FxHashSet::default());
        while let Some(label) = failure
            .near
            .filter(|&label| tried.insert(label))
            .or_else(|| self.outer(failure.near, &mut tried))
        {
            let mut best = None;
            for shape in self.shapes(label).into_iter().take(left) {
                left -= 1;
                let mut other = plans.clone();
                other.shapes[label] = shape;
                log::debug!("trying {label} as {shape:?}");
                match self.attempt(&other) {
                    None => return true,
                    Some(later)
                        if later.progress
                            > best
                                .as_ref()
                                .map_or(failure.progress, |(best, _): &(Failure, _)| {
                                    best.progress
                                }) =>
                    {
                        best = Some((later, other));
                    }
                    Some(_) => {}
                }
            }
            if let Some(better) = best {
                (failure, plans) = better;
                *first = Some(failure.clone());
            }
        }
        false
    }

    /// The loop around one that was to blame, unless it has been tried.
    fn outer(&self, label: Option<Loop>, tried: &mut FxHashSet<Loop>) -> Option<Loop> {
        self.sides[0].scaffold.nesting.parent(label?).filter(|&outer| tried.insert(outer))
    }

    /// The shapes that could explain how a loop was changed, likeliest first.
    fn shapes(&self, label: Loop) -> Vec<Shape> {
        let [source, target] = self.sides;
        let (scaffold, span) = (&source.scaffold, source.span(label));
        let data = &scaffold.loops[label];
        let exits = |block| {
            scaffold.cfg.blocks[block]
                .targets
                .iter()
                .any(|&to| !span.contains(&source.position[to]))
        };
        let follows_test = |&block: &_| {
            let is_own = scaffold.loop_of(block) == Some(label)
                && scaffold.dominators.dominates(block, data.latch);
            is_own
                && !scaffold.is_virtual(block)
                && scaffold.dominators.parent(block).is_some_and(exits)
        };
        let rotations = scaffold.order[span.start + 1..span.end]
            .iter()
            .copied()
            .filter(follows_test)
            .take(2)
            .map(Shape::Rotated);
        let silent = (data.must_progress || source.function.contract.has("willreturn"))
            .then_some(Shape::Silent);
        let tests = |side: &Prepared| {
            let leaves = |label: Loop, block| {
                side.scaffold.cfg.blocks[block]
                    .targets
                    .iter()
                    .any(|&to| !side.span(label).contains(&side.position[to]))
            };
            side.scaffold.loops.iter().filter(|&(label, data)| leaves(label, data.latch)).count()
        };
        let size = |side: &Prepared| side.function.insts.len();
        let own_size: usize = scaffold.order[span.clone()]
            .iter()
            .filter_map(|&block| source.function.cfg.blocks.get(block))
            .map(|block| block.insts.len() - 1)
            .sum();
        let growth = target.scaffold.loops.len().cmp(&scaffold.loops.len());
        let mut shapes = Vec::new();
        shapes.extend(silent.filter(|_| growth.is_lt()));
        shapes.extend(growth.is_gt().then_some(Shape::Doubled));
        shapes.extend(rotations.filter(|_| {
            tests(target) > tests(source)
                || growth.is_lt()
                || (exits(data.header) && size(target) > size(source))
        }));
        shapes.extend((growth.is_lt() && own_size < 200).then_some(Shape::Peeled(MAX_UNROLLED)));
        let copies =
            (2 * size(target).saturating_sub(size(source))).div_ceil(own_size.max(1)).min(3) as u32;
        shapes.extend((1..=copies.max(u32::from(own_size < 16))).map(Shape::Peeled));
        shapes
    }

    fn attempt(&mut self, plans: &Plans) -> Option<Failure> {
        let (mut plans, mut record) = (plans.clone(), Record::default());
        let gave_up =
            |reason: &str| Some(Failure { reason: reason.into(), near: None, progress: 0 });
        plans.changed = true;
        for _ in 0..MAX_WALKS {
            if !std::mem::take(&mut plans.changed) {
                break;
            }
            self.prover.memory.reset();
            self.prover.reset();
            record = Record::default();
            walk(
                self.sides,
                &self.frames[0],
                &mut self.prover,
                &mut record,
                Role::Source {
                    plans: &mut plans,
                    spreading: &self.spreading,
                    shares_otherwise: self.shares_otherwise,
                },
            );
        }
        self.could_share |= record.choices.could_share;
        if plans.changed || plans.unfit {
            return gave_up("what the source's loops change was not found");
        }
        let (mut guesses, mut best) = (Guesses::default(), None::<Failure>);
        for _ in 0..MAX_WALKS {
            self.prover.steps.iter_mut().for_each(Vec::clear);
            let failure = walk(
                self.sides,
                &self.frames[1],
                &mut self.prover,
                &mut record,
                Role::Target(&mut guesses),
            );
            self.met_undef |= record.met_undef;
            let failure = failure?;
            best = best.filter(|best| best.progress >= failure.progress).or(Some(failure));
            if !std::mem::take(&mut guesses.changed) {
                break;
            }
            self.prover.forget_target();
        }
        best
    }
}
