//! Enumeration from the bottom up, in order of length.
//!
//! Terms are told apart by their values on a few tests, and only the first with each vector of values is
//! kept. Each new term is also [finished](super::finish) in the ways that need no enumeration, which
//! doubles the length that is reached. A proposal that fails shows a test to be missing, and the
//! enumeration starts again with it.

use std::hash::BuildHasher;

use pegopt_peg::{Flags, Op, Word};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::alphabet::{Alphabet, Size};
use super::finish::Goal;
use super::judge::{Judge, Outcome};
use crate::program::{Builder, Program, quick};

/// The tests that tell terms apart: at first, and at most.
const FIRST_LANES: usize = 14;
pub(super) const MAX_LANES: usize = 64;
/// Terms beyond these are finished and forgotten.
const MAX_TERMS: usize = 300_000;
/// The failed tests that are collected before a new start.
const PATIENCE: usize = 4;
/// No operand.
const NONE: u32 = u32::MAX;

pub(super) type Id = u32;

#[derive(Clone, Copy)]
pub(super) struct Term {
    op: Op,
    pub width: u32,
    args: [Id; 3],
    pub length: usize,
}

pub(super) struct Bank<'a, 'b> {
    pub judge: &'a mut Judge<'b>,
    /// The tests, by index.
    lanes: Vec<usize>,
    /// The tests that proposals failed since the start.
    failed: Vec<usize>,
    pub terms: Vec<Term>,
    values: Vec<u128>,
    /// The terms by the hash of their values, and the hashes of their first two.
    index: FxHashMap<u64, Id>,
    pub beginnings: FxHashSet<u64>,
    /// The terms other than constants, by length.
    levels: Vec<Vec<Id>>,
    pub goal: Goal,
    scratch: Vec<u128>,
}

pub(super) fn hash(width: u32, values: &[u128]) -> u64 {
    let mix = |hash: u64, &value: &u128| {
        let product = u128::from(hash ^ value as u64) * 0x9e37_79b9_7f4a_7c15;
        (product as u64 ^ (product >> 64) as u64).wrapping_add((value >> 64) as u64 ^ 0x5bd1_e995)
    };
    values.iter().fold(FxBuildHasher.hash_one(width), mix)
}

pub(super) fn search(judge: &mut Judge) {
    let (end, mut lanes) = (judge.deadline, (0..FIRST_LANES.min(judge.tests.len())).collect());
    // What is short is found by a glance at everything; what is long, only with few instructions.
    for (size, share) in [(Size::Full, 8), (Size::Own, 4), (Size::Basic, 2), (Size::Full, 1)] {
        judge.deadline = judge.spent + end.saturating_sub(judge.spent) / share;
        let alphabet = Alphabet::new(judge, size);
        while !judge.is_tired() {
            let mut bank = Bank::new(judge, lanes);
            let is_done = bank.fill(&alphabet).is_some();
            lanes = [bank.lanes, bank.failed].concat();
            match is_done {
                true if size == Size::Full => return,
                true => break,
                false => {}
            }
        }
    }
}

impl<'a, 'b> Bank<'a, 'b> {
    fn new(judge: &'a mut Judge<'b>, lanes: Vec<usize>) -> Self {
        judge.spent += 2000;
        let goal = Goal::new(judge, &lanes);
        let (failed, terms, values, index, beginnings, levels, scratch) = Default::default();
        Bank { judge, lanes, failed, terms, values, index, beginnings, levels, goal, scratch }
    }

    pub fn values(&self, id: Id) -> &[u128] {
        &self.values[id as usize * self.lanes.len()..][..self.lanes.len()]
    }

    pub fn term(&self, id: Id) -> Term {
        self.terms[id as usize]
    }

    pub fn find(&self, width: u32, values: &[u128]) -> Option<Id> {
        self.index.get(&hash(width, values)).copied().filter(|&id| self.term(id).width == width)
    }

    fn push(&mut self, term: Term) -> Id {
        self.values.extend_from_slice(&self.scratch);
        self.terms.push(term);
        self.terms.len() as Id - 1
    }

    fn constant(&mut self, word: Word) -> Id {
        use pegopt_peg::semantics::Domain;
        self.scratch = vec![word.unsigned(); self.lanes.len()];
        let term =
            Term { op: Op::int(word.unsigned()), width: word.width(), args: [NONE; 3], length: 0 };
        self.find(term.width, &self.scratch).unwrap_or_else(|| {
            self.index.insert(hash(term.width, &self.scratch), self.terms.len() as Id);
            self.push(term)
        })
    }

    /// Adds a term to a program.
    pub fn build(&self, builder: &mut Builder, id: Id) -> usize {
        let Term { op, width, args, .. } = self.term(id);
        match op {
            Op::Param(index) => builder.leaf(index as usize, width),
            Op::Int(bits) => builder.int(width, bits.get()),
            _ => {
                let args = args.into_iter().filter(|&arg| arg != NONE);
                let args: Vec<usize> = args.map(|arg| self.build(builder, arg)).collect();
                builder.add(op, width, Flags::empty(), &args)
            }
        }
    }

    pub fn program(&self, make: impl FnOnce(&Self, &mut Builder) -> usize) -> Program {
        let mut builder = Builder::default();
        let root = make(self, &mut builder);
        builder.finish(root)
    }

    pub fn propose(&mut self, make: impl FnOnce(&Self, &mut Builder) -> usize) {
        if let Outcome::Fails(test) = self.judge.propose(self.program(make))
            && self.lanes.len() + self.failed.len() < MAX_LANES
            && !self.lanes.contains(&test)
            && !self.failed.contains(&test)
        {
            self.failed.push(test);
        }
    }

    /// Takes the term whose values are in `scratch`, if they are new.
    fn admit(&mut self, term: Term) {
        let key = hash(term.width, &self.scratch);
        if self.index.contains_key(&key) {
            // The earlier term may be one that was refused, or that reads an undef twice.
            if term.width == self.goal.width && self.scratch == self.goal.values {
                let id = self.push(term);
                self.propose(|bank, builder| bank.build(builder, id));
            }
            return;
        }
        let (id, is_kept) = (self.push(term), self.terms.len() < MAX_TERMS);
        if is_kept {
            self.index.insert(key, id);
            self.beginnings.insert(hash(term.width, &self.scratch[..2.min(self.lanes.len())]));
            self.levels[term.length].push(id);
        }
        self.finish(id, is_kept);
        if !is_kept {
            self.terms.pop();
            self.values.truncate(self.terms.len() * self.lanes.len());
        }
    }

    fn visit(&mut self, op: Op, width: u32, args: [Id; 3], length: usize, is_last: bool) {
        if is_last && width != self.goal.width {
            return;
        }
        let (from, count) = (self.term(args[0]).width, self.lanes.len());
        let [a, b, c] = args.map(|arg| if arg == NONE { args[0] } else { arg } as usize * count);
        self.scratch.clear();
        self.judge.spent += 2;
        for lane in 0..count {
            self.judge.spent += 1;
            let operands = [self.values[a + lane], self.values[b + lane], self.values[c + lane]];
            match quick(op, from, width, operands) {
                Some(value) if !is_last || value == self.goal.values[lane] => {
                    self.scratch.push(value)
                }
                _ => return,
            }
        }
        self.judge.spent += 20;
        self.admit(Term { op, width, args, length });
    }

    fn pair(&mut self, alphabet: &Alphabet, [a, b]: [Id; 2], length: usize, is_last: bool) {
        let width = self.term(a).width;
        self.judge.spent += 1;
        for &op in alphabet.binary.iter().filter(|_| a != b) {
            let is_test = matches!(op, Op::Cmp(_));
            if width == self.term(b).width
                && (width > 1 || is_test || matches!(op, Op::And | Op::Or | Op::Xor))
            {
                let to = if is_test { 1 } else { width };
                self.visit(op, to, [a, b, NONE], length, is_last);
                if !op.is_commutative() {
                    self.visit(op, to, [b, a, NONE], length, is_last);
                }
            }
        }
    }

    /// The operators within a term, which it can use again for nothing.
    fn parts(&self, id: Id) -> Vec<Id> {
        let (mut parts, mut done) = (vec![id], 0);
        while let Some(&part) = parts.get(done) {
            let args = self.term(part).args.into_iter();
            parts.extend(args.filter(|&arg| arg != NONE && self.term(arg).length > 0));
            done += 1;
        }
        parts.split_off(1)
    }

    /// `None` if it stopped early, to start again or for good.
    fn fill(&mut self, alphabet: &Alphabet) -> Option<()> {
        let (fragment, first) = (self.judge.fragment, self.judge.tests[0].output);
        if self.goal.values.iter().all(|&value| value == first) {
            self.propose(|bank, builder| builder.int(bank.goal.width, first));
        }
        self.levels.push(Vec::new());
        for (index, &leaf) in fragment.leaves.iter().enumerate() {
            self.scratch = self.lanes.iter().map(|&t| self.judge.tests[t].leaves[index]).collect();
            let (op, width) = (Op::Param(index as u32), fragment.width(leaf));
            self.admit(Term { op, width, args: [NONE; 3], length: 0 });
        }
        let constants = alphabet.steps.iter().map(|step| {
            [0, 1, 2]
                .map(|index| step.args.get(index).map(|arg| arg.map(|word| self.constant(word))))
        });
        let constants: Vec<_> = constants.collect();
        for length in 1.. {
            self.finish_selects();
            self.failed.is_empty().then_some(())?;
            if self.judge.limit().is_none_or(|limit| length > limit) {
                break;
            }
            self.levels.push(Vec::new());
            for longer in ((length - 1).div_ceil(2)..length).rev() {
                for index in 0..self.levels[longer].len() {
                    (!self.judge.is_tired() && self.failed.len() < PATIENCE).then_some(())?;
                    let Some(limit) = self.judge.limit().filter(|&limit| length <= limit) else {
                        return Some(());
                    };
                    let (id, is_last, shorter) =
                        (self.levels[longer][index], length == limit, length - 1 - longer);
                    if shorter == 0 {
                        let width = self.term(id).width;
                        for (step, args) in
                            alphabet.steps.iter().zip(&constants).filter(|(s, _)| s.from == width)
                        {
                            let args =
                                args.map(|arg| arg.map_or(NONE, |constant| constant.unwrap_or(id)));
                            self.visit(step.op, step.to, args, length, is_last);
                        }
                        for part in self.parts(id) {
                            self.pair(alphabet, [id, part], length, is_last);
                        }
                    }
                    for other in
                        0..if shorter == longer { index } else { self.levels[shorter].len() }
                    {
                        self.pair(alphabet, [id, self.levels[shorter][other]], length, is_last);
                    }
                }
            }
        }
        Some(())
    }
}
