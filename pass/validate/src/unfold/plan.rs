//! Guesses which function moves on from a pair of stops.

use std::mem::discriminant;

use pegopt_peg::model::{Function, Meaning};
use pegopt_peg::{Block, Def, Op, Value};

use super::guess::{Guesses, hash};
use crate::lockstep::{SOURCE, TARGET, is_anchor, is_optional};
use crate::walk::prepare::inst;

/// An anchor or a conditional branch.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stop {
    pub block: Block,
    /// Its index among the block's instructions.
    pub index: usize,
}

/// What happens at a node of the product.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Plan {
    /// Both move on. If they branch and this is `true`, they go opposite ways.
    Both(bool),
    /// This one moves on, whichever way it goes.
    Alone(usize),
    /// This one moves on, and can only go to the target with this index.
    Decided(usize, usize),
    /// The source has undefined behaviour.
    Undefined,
    /// Control never comes here.
    Impossible,
}

impl Stop {
    pub fn value(self, function: &Function) -> Value {
        function.cfg.blocks[self.block].insts[self.index]
    }

    pub fn def(self, function: &Function) -> &Def {
        &function.cfg.values[self.value(function)]
    }

    pub fn meaning(self, function: &Function) -> Option<&Meaning> {
        inst(function, self.value(function)).map(|inst| &inst.meaning)
    }

    /// Whether it ends its block.
    pub fn is_exit(self, function: &Function) -> bool {
        self.index + 1 == function.cfg.blocks[self.block].insts.len()
    }

    fn chooses(self, function: &Function) -> bool {
        matches!(self.def(function).op, Op::Branch | Op::Switch)
    }

    /// The first stop of a block from an index on, unless a jump comes first.
    pub fn within(function: &Function, block: Block, from: usize) -> Option<Stop> {
        let stops = |&v: &Value| function.cfg.values[v].op != Op::Jump && is_anchor(function, v);
        let index = function.cfg.blocks[block].insts[from..].iter().position(stops)?;
        Some(Stop { block, index: from + index })
    }

    /// The index of the first instruction after the stop before this one.
    pub fn start(self, function: &Function) -> usize {
        let before = &function.cfg.blocks[self.block].insts[..self.index];
        before.iter().rposition(|&value| is_anchor(function, value)).map_or(0, |index| index + 1)
    }

    /// The next stop, and the blocks that are entered on the way to it. There is none in a cycle of jumps.
    pub fn next(self, function: &Function, target: usize) -> Option<(Stop, Vec<Block>)> {
        let (blocks, mut block, mut entered) = (&function.cfg.blocks, self.block, Vec::new());
        let (mut found, mut target) = match self.is_exit(function) {
            true => (None, target),
            false => (Stop::within(function, block, self.index + 1), 0),
        };
        while found.is_none() && entered.len() <= blocks.len() {
            block = blocks[block].targets[std::mem::take(&mut target)];
            entered.push(block);
            found = Stop::within(function, block, 0);
        }
        Some((found?, entered))
    }

    /// A number for what it does that is likely to survive a transformation.
    fn print(self, function: &Function) -> u64 {
        match self.meaning(function) {
            Some(Meaning::Call(call)) => hash((&call.name, self.def(function).args.len())),
            Some(&Meaning::Alloca { bytes, .. }) => hash(bytes),
            Some(meaning) => hash((discriminant(meaning), self.def(function).ty.bytes())),
            None => hash(self.def(function).op),
        }
    }
}

pub struct Planner<'a, 'b> {
    pub sides: [&'a Function; 2],
    pub guesses: &'b mut Guesses<'a>,
    pub stops: [Stop; 2],
    /// The usual guess at these stops was wrong.
    pub is_doubted: bool,
    /// The function that branches first if nothing says which.
    pub leader: usize,
}

impl Planner<'_, '_> {
    pub fn plan(&mut self) -> Plan {
        let ([source, target], [ours, theirs]) = (self.sides, self.stops);
        if ours.def(source).op == Op::Unreachable {
            return Plan::Undefined;
        } else if ours.chooses(source) && theirs.chooses(target) {
            return self.choices();
        }
        let is_alike = ours.print(source) == theirs.print(target)
            && (ours.is_exit(source), ours.def(source).args.len())
                == (theirs.is_exit(target), theirs.def(target).args.len())
            && (!ours.is_exit(source) || self.targets(SOURCE) == self.targets(TARGET));
        let can_go =
            !ours.is_exit(source) && inst(source, ours.value(source)).is_some_and(is_optional);
        let first = |side: usize| self.stops[side].def(self.sides[side]).args[0];
        let agree =
            || self.guesses.get(SOURCE, first(SOURCE)) == self.guesses.get(TARGET, first(TARGET));
        match theirs.meaning(target) {
            Some(Meaning::Load(_) | Meaning::Freeze | Meaning::Assume(_))
                if is_alike && agree() =>
            {
                Plan::Both(false)
            }
            Some(Meaning::Freeze) => Plan::Alone(TARGET),
            Some(Meaning::Load(_))
                if is_alike && !self.is_doubted && self.guesses.has_seen(TARGET, first(TARGET)) =>
            {
                Plan::Alone(TARGET)
            }
            Some(Meaning::Load(_)) if is_alike && self.load_follows() => Plan::Alone(SOURCE),
            _ if is_alike => Plan::Both(false),
            _ if can_go && !self.is_unswitched() => Plan::Alone(SOURCE),
            Some(Meaning::Assume(_)) if !ours.chooses(source) || self.is_assumed() => {
                Plan::Alone(TARGET)
            }
            _ if ours.def(source).op == Op::Branch && self.is_hoisted() => Plan::Alone(SOURCE),
            _ if ours.chooses(source) => self.alone(SOURCE),
            Some(Meaning::Load(_)) => Plan::Alone(TARGET),
            _ if theirs.chooses(target) => self.alone(TARGET),
            _ => Plan::Impossible,
        }
    }

    fn targets(&self, side: usize) -> usize {
        self.sides[side].cfg.blocks[self.stops[side].block].targets.len()
    }

    fn subject(&self, side: usize) -> super::guess::Guess {
        self.guesses.get(side, self.stops[side].def(self.sides[side]).args[0])
    }

    fn is_assumed(&mut self) -> bool {
        let test = self.guesses.test(self.subject(TARGET));
        self.guesses.decide(test) == Some(true)
    }

    /// Whether both arms of the source's branch begin with what the target does before a like branch.
    fn is_hoisted(&self) -> bool {
        self.ends_are_alike() && self.arms_begin_alike(SOURCE)
    }

    /// Whether the target's branch was taken out of a loop, and so is before what the source does here.
    fn is_unswitched(&self) -> bool {
        self.stops[TARGET].def(self.sides[TARGET]).op == Op::Branch
            && !self.ends_are_alike()
            && (self.tests_a_freeze() || self.arms_begin_alike(TARGET))
    }

    fn tests_a_freeze(&self) -> bool {
        let target = self.sides[TARGET];
        let condition = inst(target, self.stops[TARGET].def(target).args[0]);
        condition.is_some_and(|inst| inst.meaning == Meaning::Freeze)
    }

    /// Whether the blocks of the two stops end with like tests.
    fn ends_are_alike(&self) -> bool {
        let test = |side: usize| {
            let (function, values) = (self.sides[side], &self.sides[side].cfg.values);
            let exit = &values[function.cfg.blocks[self.stops[side].block].exit()];
            let condition = *exit.args.first().filter(|_| exit.op == Op::Branch)?;
            let constants = values[condition].args.iter().map(|&arg| values[arg].op.as_int());
            Some((
                inst(function, condition).map(|inst| &inst.meaning),
                constants.collect::<Vec<_>>(),
            ))
        };
        test(SOURCE) == test(TARGET)
    }

    /// Whether both arms of one function's branch begin with what the other does here.
    fn arms_begin_alike(&self, side: usize) -> bool {
        let wanted = self.stops[1 - side].print(self.sides[1 - side]);
        let begins =
            |next: &Option<Stop>| next.is_some_and(|n| n.print(self.sides[side]) == wanted);
        self.successors(side).iter().all(begins)
    }

    /// Whether the source's next stop is a load too, which may be the one that the target is at.
    fn load_follows(&self) -> bool {
        let source = self.sides[SOURCE];
        let next = self.stops[SOURCE].next(source, 0);
        next.is_some_and(|(next, _)| matches!(next.meaning(source), Some(Meaning::Load(_))))
    }

    /// The index of the target that a branch or switch must take.
    fn decided(&mut self, side: usize) -> Option<usize> {
        let (function, def) = (self.sides[side], self.stops[side].def(self.sides[side]));
        if self.is_doubted {
            return None;
        } else if def.op == Op::Branch {
            let test = self.guesses.test(self.subject(side));
            return self.guesses.decide(test).map(|holds| usize::from(!holds));
        }
        let targets = &function.cfg.blocks[self.stops[side].block].targets;
        let mut open = Vec::new();
        for (index, &case) in def.args.iter().enumerate().skip(1) {
            let test =
                self.guesses.is_case(side, def.args[0], function.cfg.values[case].op.as_int()?);
            match self.guesses.decide(test) {
                Some(true) => return Some(index),
                Some(false) => {}
                None => open.push(index),
            }
        }
        open.iter().all(|&index| targets[index] == targets[0]).then_some(0)
    }

    fn alone(&mut self, side: usize) -> Plan {
        self.decided(side).map_or(Plan::Alone(side), |index| Plan::Decided(side, index))
    }

    /// The stops that a branch leads to.
    fn successors(&self, side: usize) -> [Option<Stop>; 2] {
        [0, 1].map(|index| Some(self.stops[side].next(self.sides[side], index)?.0))
    }

    /// Both are at a branch or a switch.
    fn choices(&mut self) -> Plan {
        let ops = [SOURCE, TARGET].map(|side| self.stops[side].def(self.sides[side]).op);
        let mut alike = None;
        if ops == [Op::Switch; 2] {
            let ty = |side: usize| {
                let function = self.sides[side];
                function.cfg.values[self.stops[side].def(function).args[0]].ty
            };
            let is_same = self.subject(SOURCE) == self.subject(TARGET);
            if ty(SOURCE) == ty(TARGET) && is_same && !self.is_doubted {
                return Plan::Both(false);
            }
            alike = (ty(SOURCE) == ty(TARGET) && self.targets(SOURCE) == self.targets(TARGET))
                .then_some(false);
        } else if ops == [Op::Branch; 2] {
            let [ours, theirs] = [SOURCE, TARGET].map(|side| self.guesses.test(self.subject(side)));
            let next = [SOURCE, TARGET].map(|side| self.successors(side));
            let prints = [SOURCE, TARGET].map(|s| next[s].map(|n| Some(n?.print(self.sides[s]))));
            let fits = |&swapped: &bool| {
                (0..2).all(|i| prints[SOURCE][i] == prints[TARGET][i ^ usize::from(swapped)])
            };
            let meets = next.map(|[a, b]| a == b);
            let swapped = ours.holds != theirs.holds;
            if ours.key == theirs.key && (ours.key != 0 || fits(&swapped)) && !self.is_doubted {
                return Plan::Both(swapped);
            } else if self.guesses.is_part(theirs, ours)
                || meets == [false, true]
                || (ours.key != theirs.key && self.tests_a_freeze() && !self.is_doubted)
            {
                return self.first_decided().unwrap_or(Plan::Alone(TARGET));
            } else if self.guesses.is_part(ours, theirs) || (meets == [true, false]) {
                return self.first_decided().unwrap_or(Plan::Alone(SOURCE));
            }
            alike = [false, true].into_iter().find(fits);
        }
        let is_even = self.decided(SOURCE).is_some() == self.decided(TARGET).is_some();
        match alike {
            Some(swapped) if is_even && !self.is_doubted => Plan::Both(swapped),
            _ => self.first_decided().unwrap_or(Plan::Alone(self.leader)),
        }
    }

    fn first_decided(&mut self) -> Option<Plan> {
        [SOURCE, TARGET].into_iter().find_map(|side| Some(Plan::Decided(side, self.decided(side)?)))
    }
}
