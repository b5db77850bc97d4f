//! Chooses a program from an E-PEG, and where on the scaffold each of its nodes goes.
//!
//! One node for each class would not do. A class may be needed in two branches, a phi is at hand only
//! below its block, and a node's cost depends on where it runs. So selection is over *sites*: a class at
//! a place. Each site has some *ways* to come by its value, each of which needs other sites. The source
//! itself is one solution, in which every value is a site and takes its first way. Branches are sites
//! too, needed by whatever depends on them for running, so the price of a phi includes the tests that
//! only it needs.

mod calls;
mod emit;
mod homes;
mod poison;
mod sites;

use std::time::{Duration, Instant};

use egg::Id;
use pegopt_peg::{Cfg, Costs, Op, Origin, Place, Type, Value};
use rustc_hash::FxHashSet;

use crate::Budget;
use crate::epeg::{EPeg, Mark};
use crate::leaks::LeakCheck;
use crate::select::{Item, Problem, Selector};

/// How often selection is repeated without the instructions that leak data.
const MAX_RESELECTIONS: usize = 4;

/// The new instructions that may not be selected, each by its operator and the source instruction at its place.
type Barred = FxHashSet<(Op, Option<Origin>)>;

/// How a site comes by its value. What it needs lists its operands first.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Way {
    /// The source's own instruction.
    Source(Value),
    /// A new instruction or join, or a leaf.
    New(Op, Type),
    /// The value of another site.
    Alias,
    /// A branch that always takes the target with this index.
    Fold(usize),
    /// No value: the block runs exactly when it did in the source.
    Control,
}

#[derive(Clone, Copy, Debug)]
struct Site {
    /// None for a branch, and for a block's control.
    class: Option<Id>,
    /// None for a leaf.
    place: Option<Place>,
    /// The value of the source that it must refine.
    stands_for: Option<Value>,
}

/// The sites, as the items of a selection problem, and their ways, as its choices.
#[derive(Default)]
struct Sites {
    problem: Problem,
    sites: Vec<Site>,
    /// Each way, and the number of its operands.
    ways: Vec<(Way, usize)>,
}

impl Sites {
    /// The way that a site takes, and its operands.
    fn way(&self, selector: &Selector, item: Item) -> (Way, &[Item]) {
        let choice = selector.chosen(item);
        let (way, operands) = self.ways[choice];
        (way, &self.problem.needs(choice)[..operands])
    }

    /// The class of a site and its way, for a picture of the E-PEG.
    fn mark(&self, selector: &Selector, item: Item) -> Option<(Id, Mark)> {
        let (way, operands) = self.way(selector, item);
        let mut classes = operands.iter().filter_map(|&operand| self.sites[operand].class);
        let mark = match way {
            Way::Source(value) => Mark::Source(value),
            Way::New(op, _) => Mark::New(op, classes.collect()),
            Way::Alias => Mark::Other(classes.next()?),
            Way::Fold(_) | Way::Control => return None,
        };
        Some((self.sites[item].class?, mark))
    }
}

pub struct Selection {
    /// The selected program.
    pub cfg: Cfg,
    /// The classes that are come by in another way than in the source, or no longer.
    pub changed: FxHashSet<Id>,
    pub is_optimal: bool,
    /// The time that it took to revert the selected PEG.
    pub reversion: Duration,
    /// How each class is come by, if that was asked for.
    pub marks: Vec<(Id, Mark)>,
}

/// The cheapest program found that is no more poisonous than the source.
///
/// One instruction that leaks data would cost the function all of its other gains, so selection is repeated without
/// it. The result may still leak after the last repetition, and the caller must check that.
pub fn select(
    epeg: &EPeg,
    costs: &Costs,
    budget: Budget,
    leaks: &LeakCheck,
    marks: bool,
) -> Selection {
    let mut barred = Barred::default();
    for _ in 0..MAX_RESELECTIONS {
        let selection = select_without(epeg, costs, budget, &barred, marks);
        let (cfg, count) = (&selection.cfg, barred.len());
        barred.extend(
            leaks.version(cfg).leaks().map(|inst| (cfg.values[inst].op, cfg.values[inst].near)),
        );
        if barred.len() == count {
            return selection;
        }
    }
    select_without(epeg, costs, budget, &barred, marks)
}

fn select_without(
    epeg: &EPeg,
    costs: &Costs,
    budget: Budget,
    barred: &Barred,
    marks: bool,
) -> Selection {
    let sites = sites::enumerate(epeg, costs, budget, barred);
    let mut selector = Selector::new(&sites.problem, budget);
    let checker = poison::Checker::new(epeg, &sites);
    loop {
        let live = selector.solve();
        match checker.check(&selector, &live) {
            Ok(stripped) => {
                let mut is_kept = vec![false; sites.sites.len()];
                live.iter().for_each(|&item| is_kept[item] = selector.keeps_incumbent(item));
                let source =
                    (0..sites.sites.len()).filter(|&item| sites.sites[item].stands_for.is_some());
                let changed = source.chain(live.iter().copied()).filter(|&item| !is_kept[item]);
                let class = |item: Item| {
                    let Site { class, place, stands_for } = sites.sites[item];
                    let test = || {
                        Some(epeg.class_at(
                            *epeg.scaffold.cfg.values[stands_for?].args.first()?,
                            place?.block,
                        ))
                    };
                    place.and(class).or_else(test)
                };
                let selected = emit::selected(epeg, &sites, &selector, &live, &stripped);
                let start = Instant::now();
                return Selection {
                    cfg: selected.revert(epeg.scaffold),
                    reversion: start.elapsed(),
                    changed: changed.filter_map(class).collect(),
                    is_optimal: selector.is_optimal(),
                    marks: live
                        .iter()
                        .take_while(|_| marks)
                        .filter_map(|&item| sites.mark(&selector, item))
                        .collect(),
                };
            }
            Err(faults) => faults.into_iter().for_each(|item| selector.forbid(item)),
        }
    }
}
