//! Decides tests from known bits, and from the branches and assumptions that dominate them.
//!
//! Such a fact holds only on some paths, so it is no equality for the E-PEG. A test that control has depended on
//! is neither poison nor undef, so the fact holds for every later use of its operands.

use cranelift_entity::SecondaryMap;
use pegopt_peg::semantics::{self, Domain};
use pegopt_peg::{
    Block, Cfg, Def, Dominators, Known, Loose, Op, Predicate, Range, Step, Type, Unit, Value, Word,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The most facts about one value, and the most parts of one condition, that are used.
const MAX_FACTS: usize = 12;

/// A value, or a comparison of two with the lesser first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Subject {
    Value(Value),
    Order(Predicate, Value, Value),
}

struct Walker<'a> {
    cfg: &'a Cfg,
    /// The ranges that each subject is in, from the farthest fact to the nearest.
    facts: FxHashMap<Subject, Vec<Range>>,
    trail: Vec<Subject>,
    known: SecondaryMap<Value, Option<Known>>,
}

/// What the facts show.
#[derive(Default)]
pub struct Findings {
    constants: Vec<(Value, Word)>,
    /// Selects, with the operand that they give.
    copies: Vec<(Value, Value)>,
    /// Blocks, with the index of the only target that they can take.
    branches: Vec<(Block, usize)>,
    /// Joins with a constant arm, and another of their arms that equals it on that edge.
    arms: Vec<(Value, usize, Value)>,
    /// Edges to a block whose branch is decided for control that comes that way.
    pub threads: Vec<(Block, Block)>,
}

pub fn find(unit: &Unit, cfg: &Cfg) -> Findings {
    let dominators = Dominators::of(cfg);
    let mut order: Vec<Block> = cfg.blocks.keys().collect();
    order.sort_unstable_by_key(|&block| dominators.rank(block));
    let (facts, trail, known) = Default::default();
    let (mut walker, mut found) = (Walker { cfg, facts, trail, known }, Findings::default());
    let mut open: Vec<(Block, usize)> = Vec::new();
    for block in order {
        while let Some((_, mark)) =
            open.pop_if(|&mut (above, _)| !dominators.dominates(above, block))
        {
            walker.forget(mark);
        }
        open.push((block, walker.trail.len()));
        let data = &cfg.blocks[block];
        if let [pred] = data.preds[..] {
            walker.take(pred, block);
        }
        for &value in &data.insts {
            let def = &cfg.values[value];
            if unit.kind(def).is_some_and(|kind| kind.is_assumption) {
                walker.assume(def.args[0], true);
            } else if let Some(holds) =
                (def.op == Op::Phi).then(|| walker.truth(def.args[0])).flatten()
            {
                found.copies.push((value, def.args[2 - usize::from(holds)]));
            } else if def.op.is_integer() || def.op == Op::Phi {
                walker.known[value] = walker.compute(def);
                found
                    .constants
                    .extend(walker.known[value].and_then(|k| k.value()).map(|w| (value, w)));
            }
        }
        found.branches.extend(walker.decide(&cfg.values[data.exit()]).map(|index| (block, index)));
        for &to in data.targets.iter().take(2).filter(|&&to| cfg.blocks[to].preds.len() > 1) {
            let mark = walker.trail.len();
            walker.take(block, to);
            walker.look_ahead(block, to, &mut found);
            walker.forget(mark);
        }
    }
    found
}

impl Walker<'_> {
    fn forget(&mut self, mark: usize) {
        self.trail
            .drain(mark..)
            .for_each(|subject| _ = self.facts.get_mut(&subject).and_then(Vec::pop));
    }

    fn learn(&mut self, subject: Subject, range: Range) {
        self.facts.entry(subject).or_default().push(range);
        self.trail.push(subject);
    }

    fn constant(&self, value: Value) -> Option<Word> {
        let def = &self.cfg.values[value];
        def.facts.contains(pegopt_peg::Facts::NULL).then(|| Word::new(64, 0)).or(def.constant())
    }

    /// A comparison as the claim that a subject is in a range.
    fn claim(&self, predicate: Predicate, a: Value, b: Value) -> (Subject, Range) {
        use Predicate::*;
        let truth = |holds: bool| Range::new(1, holds.into(), holds.into());
        match (predicate, self.constant(a), self.constant(b), &self.cfg.values[a]) {
            (_, Some(_), None, _) | (Ugt | Uge | Sgt | Sge, None, None, _) => {
                self.claim(predicate.swapped(), b, a)
            }
            (_, _, Some(bound), Def { op: Op::Add, args, .. })
                if let Some(by) = self.constant(args[1]) =>
            {
                (
                    Subject::Value(args[0]),
                    Range::satisfying(predicate, bound).shifted(by.unsigned().wrapping_neg()),
                )
            }
            (_, _, Some(bound), _) => (Subject::Value(a), Range::satisfying(predicate, bound)),
            (Eq | Ne, ..) => (Subject::Order(Eq, a.min(b), a.max(b)), truth(predicate == Eq)),
            (Ule | Sle, ..) => (Subject::Order(predicate.negated().swapped(), b, a), truth(false)),
            _ => (Subject::Order(predicate, a, b), truth(true)),
        }
    }

    fn assume(&mut self, condition: Value, holds: bool) {
        let mut pending: SmallVec<[_; 4]> = [(condition, holds)].into_iter().collect();
        for _ in 0..MAX_FACTS {
            let Some((value, holds)) = pending.pop() else { break };
            self.learn(Subject::Value(value), Range::new(1, holds.into(), holds.into()));
            let def = &self.cfg.values[value];
            let is = |index: usize, truth: bool| {
                self.constant(def.args[index]) == Some(Word::new(1, truth.into()))
            };
            match (def.op, holds) {
                (Op::Cmp(predicate), _) => {
                    let (subject, range) = self.claim(
                        if holds { predicate } else { predicate.negated() },
                        def.args[0],
                        def.args[1],
                    );
                    self.learn(subject, range);
                }
                (Op::And, true) | (Op::Or, false) => {
                    pending.extend(def.args.iter().map(|&arg| (arg, holds)))
                }
                (Op::Xor, _) if is(1, true) => pending.push((def.args[0], !holds)),
                (Op::Phi, true) if is(2, false) => {
                    pending.extend([(def.args[0], true), (def.args[1], true)])
                }
                (Op::Phi, false) if is(1, true) => {
                    pending.extend([(def.args[0], false), (def.args[2], false)])
                }
                _ => {}
            }
        }
    }

    /// Learns what it means that control took an edge.
    fn take(&mut self, from: Block, to: Block) {
        let (targets, exit) =
            (&self.cfg.blocks[from].targets, &self.cfg.values[self.cfg.blocks[from].exit()]);
        if exit.op == Op::Branch && targets[0] != targets[1] {
            self.assume(exit.args[0], targets[0] == to);
        } else if exit.op == Op::Switch && targets.len() <= 64 * MAX_FACTS {
            let mut ways = (0..targets.len()).filter(|&index| targets[index] == to);
            if let (Some(case @ 1..), None) = (ways.next(), ways.next()) {
                let (subject, range) = self.claim(Predicate::Eq, exit.args[0], exit.args[case]);
                self.learn(subject, range);
            }
        }
    }

    fn bits(&self, value: Value) -> Option<Known> {
        let def = &self.cfg.values[value];
        let nearest =
            self.facts.get(&Subject::Value(value)).and_then(|facts| facts.last()?.bounds());
        let width = def.ty.int_width()?;
        let only =
            nearest.filter(|(first, last)| first == last).map(|(bits, _)| Word::new(width, bits));
        Some(
            def.constant()
                .or(only)
                .map(Known::from)
                .or(self.known[value])
                .unwrap_or(Known::nothing(width)),
        )
    }

    fn compare(&self, predicate: Predicate, a: Value, b: Value) -> Option<bool> {
        if let (Some(x), Some(y)) = (self.constant(a), self.constant(b)) {
            return Some(semantics::bits(Op::Cmp(predicate), 1, &[x, y]).unsigned() == 1);
        }
        let (subject, range) = self.claim(predicate, a, b);
        let all = self.facts.get(&subject).map_or(&[][..], |facts| facts);
        let mut facts: SmallVec<[Range; 4]> = all[all.len().saturating_sub(MAX_FACTS)..].into();
        match subject {
            Subject::Value(value) => facts.extend(self.known[value].map(Range::from)),
            // What is less is neither equal nor greater.
            Subject::Order(order, x, y) => {
                let is_less = |order, x, y| {
                    self.facts
                        .get(&Subject::Order(order, x, y))
                        .and_then(|f| f.last())
                        .is_some_and(|r| r.contains(1))
                };
                let differ = || {
                    [Predicate::Ult, Predicate::Slt]
                        .into_iter()
                        .any(|o| is_less(o, x, y) || is_less(o, y, x))
                };
                if if order == Predicate::Eq { differ() } else { is_less(order, y, x) } {
                    facts.push(Range::new(1, 0, 0));
                }
            }
        }
        range.is_implied_by(&facts)
    }

    fn compute(&self, def: &Def) -> Option<Known> {
        if let Op::Cmp(predicate) = def.op
            && let Some(holds) = self.compare(predicate, def.args[0], def.args[1])
        {
            return Some(Known::constant(1, holds.into()));
        }
        let args: Option<SmallVec<[Known; 3]>> =
            def.args.iter().map(|&arg| self.bits(arg)).collect();
        Some(semantics::bits(def.op, def.ty.int_width()?, &args?))
    }

    fn truth(&self, condition: Value) -> Option<bool> {
        let def = &self.cfg.values[condition];
        let again = || match def.op {
            Op::Cmp(predicate) => self.compare(predicate, def.args[0], def.args[1]),
            _ => None,
        };
        self.bits(condition)?.value().map(|word| word.unsigned() == 1).or_else(again)
    }

    fn decide(&self, exit: &Def) -> Option<usize> {
        match exit.op {
            Op::Branch => self.truth(exit.args[0]).map(|holds| usize::from(!holds)),
            Op::Switch => Some(self.cfg.taken(exit, self.bits(exit.args[0])?.value()?.unsigned())),
            _ => None,
        }
    }

    /// Looks at the joins and the branch of a block, for control that comes by one edge.
    fn look_ahead(&self, from: Block, to: Block, found: &mut Findings) {
        let (values, data) = (&self.cfg.values, &self.cfg.blocks[to]);
        let arm = data.preds.binary_search(&from).expect("predecessors are in order");
        for &join in data.joins.iter().filter(|_| data.preds.len() <= 8 * MAX_FACTS) {
            let (arms, own) = (&values[join].args, values[join].args[arm]);
            let is_equal = |&&other: &&Value| {
                self.constant(other).is_none()
                    && self.compare(Predicate::Eq, other, own) == Some(true)
                    && self.facts.get(&Subject::Value(other)).is_some_and(|facts| !facts.is_empty())
            };
            if self.constant(own).is_some() && values[join].ty != Type::BOOL {
                found.arms.extend(arms.iter().find(is_equal).map(|&other| (join, arm, other)));
            }
        }
        let exit = &values[data.exit()];
        let on_edge = |value: Value| match data.joins.contains(&value) {
            true => Some(values[value].args[arm]),
            false => {
                (data.insts.len() <= 8 * MAX_FACTS && !data.insts.contains(&value)).then_some(value)
            }
        };
        let decided = || match (on_edge(exit.args[0]), &values[exit.args[0]]) {
            (Some(condition), _) => self.truth(condition),
            (None, Def { op: Op::Cmp(predicate), args, .. }) => {
                self.compare(*predicate, on_edge(args[0])?, on_edge(args[1])?)
            }
            _ => None,
        };
        if exit.op == Op::Branch && decided().is_some() {
            found.threads.push((from, to));
        }
    }
}

/// The function with all that the facts decide folded away, unless there is nothing.
pub fn simplify(unit: &Unit, cfg: &Cfg) -> Option<Cfg> {
    const MAX_ROUNDS: usize = 4;
    let once = |cfg: &Cfg| {
        let Findings { constants, copies, branches, .. } = find(unit, cfg);
        (constants.len() + copies.len() + branches.len() > 0).then_some(())?;
        let mut loose = Loose::new(cfg);
        let constants =
            constants.into_iter().map(|(v, w)| (v, loose.add_int(w.width(), w.unsigned())));
        let new: FxHashMap<Value, Value> = constants.chain(copies).collect();
        for step in loose.blocks.values_mut().flat_map(|block| &mut block.steps) {
            if let &mut Step::Compute(value, _) = step
                && let Some(&new) = new.get(&value)
            {
                *step = Step::Assign(vec![(value, new)]);
            }
        }
        for (block, index) in branches {
            loose.redirect(block, loose.blocks[block].data.targets[index]);
        }
        Some(super::finish(loose))
    };
    std::iter::successors(once(cfg), once).take(MAX_ROUNDS).last()
}

/// The function with constant arms of joins replaced by other arms that equal them, which saves a move on that edge.
pub fn reuse_arms(unit: &Unit, cfg: &Cfg) -> Option<Cfg> {
    let arms = Some(find(unit, cfg).arms).filter(|arms| !arms.is_empty())?;
    let mut cfg = cfg.clone();
    arms.into_iter().for_each(|(join, arm, other)| cfg.values[join].args[arm] = other);
    Some(super::finish(Loose::new(&cfg)))
}
