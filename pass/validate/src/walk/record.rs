//! What the walk of the source leaves for that of the target.

use pegopt_peg::{Loop, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::State;
use super::choices::Choices;
use crate::meaning::{Lane, Lanes};
use crate::memory::{Area, Rewrite};
use crate::term::{Cases, Term, Terms, Values};

/// What happens at an event.
#[derive(Clone)]
pub enum Action {
    /// The call that is this value, with its operands, what it gives, and whether it leaves a clobber.
    Call {
        call: Value,
        args: Vec<Lanes>,
        result: Lanes,
        clobbers: bool,
    },
    Return(Lanes),
    /// The loop with this number in the record is entered.
    Enter(usize),
    /// It goes round.
    Repeat(usize),
}

#[derive(Clone)]
pub struct Event {
    pub time: u32,
    pub action: Action,
    /// The run just before it.
    pub before: State,
    /// The memory that it shows to others.
    pub seen: Vec<Area>,
}

/// One place at which a loop is cut open for induction.
#[derive(Clone)]
pub struct Cut {
    pub label: Loop,
    pub time: u32,
    /// The run at the start of an arbitrary iteration.
    pub header: State,
    /// The unknowns of that iteration as they are in the first, and in the one after it.
    pub first: Rewrite,
    pub next: Rewrite,
    /// The number in `values` of the first within the loop.
    pub first_value: usize,
    /// The places that the loop writes in every iteration alike.
    pub written: Vec<Area>,
}

/// A branch, switch or select.
#[derive(Clone)]
pub struct Decision {
    pub reach: Cases,
    pub last: Term,
    /// For a switch, the cases of its first target.
    pub cases: Cases,
    /// What a switch is on.
    pub subject: Option<Term>,
    pub is_branch: bool,
}

/// A load or store.
#[derive(Clone, Copy)]
pub struct Visit {
    pub area: Area,
    pub reach: Cases,
    pub last: Term,
    pub by: Value,
    /// What a load gave.
    pub loaded: Option<Lane>,
}

/// One lane of a freeze.
#[derive(Clone, Copy)]
pub struct Freeze {
    pub operand: Lane,
    pub frozen: Lane,
    pub reach: Cases,
    pub time: u32,
    /// The number of the instruction among those that were walked, which its lanes share.
    pub step: usize,
}

#[derive(Default)]
pub struct Record {
    pub events: Vec<Event>,
    /// The events that may come right after the one at a time.
    pub following: FxHashMap<u32, Vec<usize>>,
    pub cuts: Vec<Cut>,
    pub decisions: Vec<Decision>,
    pub visits: Vec<Visit>,
    /// The visits to each base and address.
    pub visited: FxHashMap<(Term, Term), Vec<usize>>,
    /// The writes on top of each state of memory, with the cases in which they happen.
    pub writes: FxHashMap<Term, Vec<(Term, Cases)>>,
    /// Each lane that was computed, in order.
    pub values: Vec<(Value, Lane, Cases)>,
    /// The numbers in `values` of those with the same bits.
    bits: FxHashMap<Term, Vec<usize>>,
    by_samples: Option<FxHashMap<(u32, Values), Vec<Term>>>,
    pub freezes: Vec<Freeze>,
    pub choices: Choices,
    /// For a stack object, which others are dead wherever its lifetime starts, or `None` if that varies.
    pub neighbours: FxHashMap<Term, Option<Vec<Term>>>,
    /// The unknown results of operations whose operands share undefs.
    pub spread: FxHashSet<Term>,
    /// Whether either function has such an operation.
    pub met_undef: bool,
    /// The number of subjects that the source tests.
    pub subjects: u32,
    /// A term that is greater than all of the source's.
    pub frontier: Option<Term>,
}

impl Record {
    pub fn add_value(&mut self, value: Value, lane: Lane, reach: Cases) {
        self.bits.entry(lane.bits).or_default().push(self.values.len());
        self.values.push((value, lane, reach));
    }

    pub fn has_value(&self, bits: Term) -> bool {
        self.bits.contains_key(&bits)
    }

    /// The lanes with these bits, and the cases in which each is computed.
    pub fn lanes_with(&self, bits: Term) -> impl Iterator<Item = (Lane, Cases)> {
        self.bits
            .get(&bits)
            .into_iter()
            .flatten()
            .map(|&index| (self.values[index].1, self.values[index].2))
    }

    pub fn add_event(&mut self, terms: &Terms, event: Event) {
        for time in terms.times(event.before.last) {
            self.following.entry(time).or_default().push(self.events.len());
        }
        self.events.push(event);
    }

    pub fn close(&mut self, terms: &Terms) {
        (self.subjects, self.frontier) = (terms.subject_count(), Some(terms.next()));
    }

    /// The source's values that are equal to a term on all samples.
    pub fn lookalikes(&mut self, terms: &Terms, bits: Term) -> &[Term] {
        let by_samples = self.by_samples.get_or_insert_with(|| {
            let mut all = FxHashMap::<(u32, Values), Vec<Term>>::default();
            for &(_, Lane { bits, .. }, _) in
                self.values.iter().filter(|(_, lane, _)| terms.width(lane.bits) > 1)
            {
                let known = all.entry((terms.width(bits), terms.samples(bits))).or_default();
                known.extend((!known.contains(&bits)).then_some(bits));
            }
            all
        });
        by_samples.get(&(terms.width(bits), terms.samples(bits))).map_or(&[], |terms| terms)
    }
}
