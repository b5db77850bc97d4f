//! What is worked out from a function's text before it is walked.

use std::hash::BuildHasher;
use std::ops::Range;

use cranelift_entity::{EntityRef, SecondaryMap};
use pegopt_peg::model::{
    Constant, Contract, Function, Inst, Meaning, STARTS_DEAD, USES_FRAME, Uses,
};
use pegopt_peg::{Block, Cfg, Loop, Op, Scaffold, TooDeep, Type, Value};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::pointers::{flow, root};

/// How many of a loop's ways round promise that it ends, unless it has effects.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Progress {
    None,
    Partial,
    Promised,
}

pub struct Prepared<'a> {
    pub function: &'a Function,
    pub scaffold: Scaffold<'a>,
    /// Each block's index in the scaffold's order.
    pub position: SecondaryMap<Block, usize>,
    /// For each value, its users, and which operand it is of each.
    pub users: SecondaryMap<Value, Vec<(Value, usize)>>,
    /// For each value, a number for what it computes that is likely to survive a transformation.
    pub prints: SecondaryMap<Value, u64>,
    /// Whether part of its frame is no stack object of the model: a dynamic `alloca`, or arguments on the stack.
    pub has_loose_stack: bool,
    /// Whether some call may free memory.
    pub may_free: bool,
    /// Whether it has an `inttoptr`.
    pub makes_pointers: bool,
    /// Whether it may load from memory that it promises only to write.
    pub reads_write_only: bool,
    /// Whether an alias scope may be declared more than once, as in a loop.
    pub repeats_scopes: bool,
    /// What the addresses of its writes are offsets from, but for stack objects. A call that writes counts as `None`.
    written: FxHashSet<Option<Value>>,
    /// How many values have each label.
    counts: FxHashMap<u64, u32>,
}

/// The blocks that can be reached from themselves.
pub fn cyclic_blocks(cfg: &Cfg) -> SecondaryMap<Block, bool> {
    let mut cyclic = SecondaryMap::new();
    cycles(cfg).into_iter().flatten().for_each(|block| cyclic[block] = true);
    cyclic
}

/// The strongly connected components that hold a cycle.
pub fn cycles(cfg: &Cfg) -> Vec<Vec<Block>> {
    let targets = |block| cfg.blocks[Block::new(block)].targets.iter().map(|to| to.index());
    let components = pegopt_peg::strongly_connected(cfg.blocks.len(), targets);
    components.into_iter().map(|members| members.into_iter().map(Block::new).collect()).collect()
}

/// Whether a call's last operand is its callee. An instruction without a model is described as a call that has none.
pub fn has_callee(contract: &Contract) -> bool {
    contract.abi.iter().any(|text| text.starts_with("call "))
}

/// Whether a call may free memory that its caller can reach, or let another thread do so.
pub fn may_free(contract: &Contract) -> bool {
    may_write(contract) && !(contract.has("nofree") && contract.has("nosync"))
}

fn reads_write_only(function: &Function) -> bool {
    let (contract, users) = (&function.contract, std::cell::LazyCell::new(|| function.cfg.users()));
    let mut params = contract.params.iter().zip(&function.cfg.params);
    contract.other_memory == Uses::WRITE
        || params.any(|(attributes, &param)| {
            attributes.uses & contract.argument_memory == Uses::WRITE
                && flow(function, &users, param).is_read
        })
}

fn written(function: &Function) -> FxHashSet<Option<Value>> {
    let is_local = |root: Value| {
        matches!(inst(function, root), Some(Inst { meaning: Meaning::Alloca { .. }, .. }))
    };
    let roots = function.cfg.values.iter().filter_map(|(value, def)| {
        match &inst(function, value)?.meaning {
            Meaning::Store(_) => Some(Some(root(function, def.args[1]))),
            Meaning::Fill(_) | Meaning::Copy(..) => Some(Some(root(function, def.args[0]))),
            Meaning::Call(call) => (call.contract.argument_memory | call.contract.other_memory)
                .contains(Uses::WRITE)
                .then_some(None),
            _ => None,
        }
    });
    // `writable` stands for a write on entry.
    let params = function.cfg.params.iter().zip(&function.contract.params);
    let on_entry = params.filter(|(_, it)| it.promises.contains("writable")).map(|it| Some(*it.0));
    roots.filter(|root| !root.is_some_and(is_local)).chain(on_entry).collect()
}

fn repeats_scopes(function: &Function) -> bool {
    let (cyclic, mut declared) =
        (std::cell::LazyCell::new(|| cyclic_blocks(&function.cfg)), FxHashSet::default());
    function.cfg.blocks.iter().any(|(block, data)| {
        data.insts.iter().any(|&value| match inst(function, value).map(|inst| &inst.meaning) {
            Some(Meaning::Call(call))
                if call.name.as_deref() == Some("llvm.experimental.noalias.scope.decl") =>
            {
                cyclic[block] || !declared.insert(&call.contract.abi)
            }
            _ => false,
        })
    })
}

/// The description of a value, unless it is a leaf, a join or plain control flow.
pub fn inst(function: &Function, value: Value) -> Option<&Inst> {
    match function.cfg.values[value].op {
        Op::Pure(id) | Op::Read(id) | Op::Effect(id) => Some(&function.insts[id as usize]),
        _ => None,
    }
}

/// Whether an `alloca` makes an object that is dead until a marker starts its lifetime.
pub fn starts_dead(alloca: &Inst) -> bool {
    alloca.result.as_ref().is_some_and(|result| result.promises.contains(STARTS_DEAD))
}

/// Whether a call may write to any memory.
pub fn may_write(contract: &Contract) -> bool {
    (contract.argument_memory | contract.hidden_memory | contract.other_memory)
        .contains(Uses::WRITE)
}

/// Whether a call has no effect, and so is a function of its arguments and the memory that it reads.
pub fn is_pure(contract: &Contract) -> bool {
    !may_write(contract)
        && contract.has("nounwind")
        && contract.has("willreturn")
        && !must_stay(contract)
        && !contract.result.noalias
}

/// Whether a call has operand bundles, which come last in the text of its operation.
pub fn has_bundles(contract: &Contract) -> bool {
    contract.abi.iter().any(|text| text.starts_with("call ") && text.ends_with(']'))
}

/// Whether a call means more than its effect on memory and its result, so that it may be neither moved nor dropped.
pub fn must_stay(contract: &Contract) -> bool {
    ["convergent", "musttail", "noduplicate", "returns_twice"]
        .iter()
        .any(|mark| contract.abi.contains(*mark))
}

/// Whether each instruction that gives several lanes makes each from the same lane of its operands alone.
pub fn keeps_lanes_apart(function: &Function) -> bool {
    let values = &function.cfg.values;
    let lanes = |value: Value| match values[value].ty {
        Type::Other { id, .. } => function.layouts[id as usize].lanes.len(),
        _ => 1,
    };
    values.iter().filter(|&(value, _)| lanes(value) > 1).all(|(value, def)| {
        inst(function, value).is_none_or(|inst| {
            matches!(
                inst.meaning,
                Meaning::Integer(..) | Meaning::Float(_) | Meaning::FloatCompare(_)
            ) && def.args.iter().all(|&arg| lanes(arg) == lanes(value))
        })
    })
}

impl<'a> Prepared<'a> {
    pub fn new(function: &'a Function) -> Result<Prepared<'a>, TooDeep> {
        let scaffold = Scaffold::new(&function.cfg)?;
        let (position, users, prints) = Default::default();
        let mut conventions = function.contract.params.iter().flat_map(|param| &param.abi);
        let is_passed = conventions
            .any(|text| text.starts_with("inalloca") || text.starts_with("preallocated"));
        let calls = || {
            function.insts.iter().filter_map(|inst| {
                if let Meaning::Call(call) = &inst.meaning { Some(&call.contract) } else { None }
            })
        };
        let mut this = Prepared {
            function,
            scaffold,
            position,
            users,
            prints,
            has_loose_stack: is_passed || calls().any(|contract| contract.abi.contains(USES_FRAME)),
            may_free: calls().any(may_free),
            makes_pointers: function.insts.iter().any(|inst| inst.meaning == Meaning::IntToPtr),
            reads_write_only: reads_write_only(function),
            repeats_scopes: repeats_scopes(function),
            written: written(function),
            counts: FxHashMap::default(),
        };
        for (value, def) in &function.cfg.values {
            def.args
                .iter()
                .enumerate()
                .for_each(|(index, &arg)| this.users[arg].push((value, index)));
            this.prints[value] = this.label(value);
            *this.counts.entry(this.prints[value]).or_default() += 1;
        }
        for (position, &block) in this.scaffold.order.iter().enumerate() {
            this.position[block] = position;
        }
        for _ in 0..2 {
            let shallow = this.prints.clone();
            for (value, def) in function.cfg.values.iter().filter(|(_, def)| def.op != Op::Join) {
                this.prints[value] = FxBuildHasher.hash_one((
                    shallow[value],
                    def.args.iter().fold(0u64, |sum, &arg| sum.wrapping_add(shallow[arg])),
                ));
            }
        }
        Ok(this)
    }

    pub fn inst(&self, value: Value) -> Option<&'a Inst> {
        inst(self.function, value)
    }

    pub fn meaning(&self, value: Value) -> Option<&'a Meaning> {
        self.inst(value).map(|inst| &inst.meaning)
    }

    /// Whether an instruction is the last of its block.
    pub fn ends_block(&self, value: Value) -> bool {
        self.scaffold
            .place(value)
            .is_some_and(|place| self.function.cfg.blocks[place.block].exit() == value)
    }

    /// How many values have a label.
    pub fn count(&self, label: u64) -> u32 {
        self.counts.get(&label).copied().unwrap_or(0)
    }

    /// Whether it may write to memory outside its frame, other than at an offset from the parameter at some position.
    pub fn writes_beside(&self, param: Option<usize>) -> bool {
        let own = param.map(|index| self.function.cfg.params[index]);
        self.written.iter().any(|&root| root.is_none() || root != own)
    }

    /// A number for a value's operator alone, without its promises.
    pub fn label(&self, value: Value) -> u64 {
        let def = &self.function.cfg.values[value];
        let ty = if matches!(def.ty, Type::Other { .. }) { Type::Void } else { def.ty };
        match (self.meaning(value), def.op) {
            (Some(Meaning::Integer(Op::Cmp(_), _)), _) => 1,
            (Some(Meaning::Integer(op, _)), _) => FxBuildHasher.hash_one((op, ty)),
            (Some(Meaning::Call(call)), _) => FxBuildHasher.hash_one(&call.name),
            (Some(Meaning::Float(name)), _) => FxBuildHasher.hash_one(name),
            (Some(meaning), _) => FxBuildHasher.hash_one((std::mem::discriminant(meaning), ty)),
            (None, Op::Symbol(_)) => 2,
            (None, op) => FxBuildHasher.hash_one(op),
        }
    }

    /// Numbers for the ways in which a value is used, also through joins and by its users' users.
    pub fn uses(&self, value: Value) -> FxHashSet<u64> {
        let (values, mut found) = (&self.function.cfg.values, FxHashSet::default());
        let (mut pending, mut seen) = (vec![(value, 0)], FxHashSet::default());
        while let Some((value, via)) = pending.pop().filter(|_| seen.len() < 64) {
            for &(user, index) in self.users[value].iter().filter(|&&(user, _)| seen.insert(user)) {
                if values[user].op == Op::Join {
                    pending.push((user, via));
                    continue;
                }
                let constants: Vec<Op> = values[user]
                    .args
                    .iter()
                    .map(|&arg| values[arg].op)
                    .filter(|op| op.as_int().is_some())
                    .collect();
                let feature = FxBuildHasher.hash_one((via, self.label(user), index, constants));
                found.insert(feature);
                pending.extend((via == 0).then_some((user, feature)));
            }
        }
        found
    }

    /// The positions of a loop's blocks.
    pub fn span(&self, label: Loop) -> Range<usize> {
        let data = &self.scaffold.loops[label];
        self.position[data.header]..self.position[data.latch] + 1
    }

    /// Whether a literal undef, or something computed from one, is stored. Any load may then see it.
    pub fn stores_undef(&self) -> bool {
        let values = &self.function.cfg.values;
        let is_undef = |&value: &Value| {
            matches!(values[value].op, Op::Symbol(id)
                if self.function.symbols[id as usize].contains(&Constant::Undef))
        };
        let derives = |user| {
            use Meaning::{Call, Copy, Fill, Freeze, Load, Store};
            !matches!(
                self.meaning(user),
                Some(Call(_) | Copy(..) | Fill(_) | Freeze | Load(_) | Store(_))
            )
        };
        let is_harmless = |user, index| {
            !matches!(
                (self.meaning(user), index),
                (Some(Meaning::Store(_)), 0) | (Some(Meaning::Fill(_)), 1)
            )
        };
        values.keys().filter(is_undef).any(|undef| !self.all_uses(undef, derives, is_harmless))
    }

    /// The most that a loop, or one around it, promises of its end. A promise within a cycle that has several entries may be
    /// about a smaller loop or about none, and counts as `irreducible` says.
    pub fn progress(&self, label: Loop, irreducible: Progress) -> Progress {
        let around = self.scaffold.nesting.left(Some(label), None);
        around.map(|label| self.own_progress(label, irreducible)).max().unwrap_or(Progress::None)
    }

    fn own_progress(&self, label: Loop, irreducible: Progress) -> Progress {
        let promises = |&block: &Block| {
            self.scaffold.loop_of(block) == Some(label)
                && self.function.cfg.blocks.get(block).is_some_and(|block| block.must_progress)
        };
        // The scaffold takes a loop without an exit to promise nothing.
        let (blocks, data) = (&self.function.cfg.blocks, &self.scaffold.loops[label]);
        let mut back = blocks
            .get(data.header)
            .into_iter()
            .flat_map(|header| &header.preds)
            .filter(|&&from| self.span(label).contains(&self.position[from]))
            .peekable();
        let all = data.must_progress
            || (back.peek().is_some() && back.all(|&from| blocks[from].must_progress));
        match self.scaffold.order[self.span(label)].iter().any(promises) {
            _ if all => Progress::Promised,
            true if self.scaffold.is_virtual(data.header) => irreducible,
            true => Progress::Partial,
            false => Progress::None,
        }
    }

    /// The joins of a block of the scaffold, but for those of witnesses.
    pub fn joins(&self, block: Block) -> impl Iterator<Item = Value> {
        let cfg = &self.scaffold.cfg;
        cfg.blocks[block].joins.iter().copied().filter(|&join| cfg.values[join].ty != Type::State)
    }

    /// The values of some blocks that are used beyond them.
    pub fn live_out(&self, span: Range<usize>) -> Vec<Value> {
        let blocks = self.scaffold.order[span.clone()]
            .iter()
            .filter_map(|&block| self.function.cfg.blocks.get(block));
        let is_beyond = |&(user, _): &(Value, usize)| {
            let block = self.scaffold.place(user).expect("no leaf").block;
            let repeats =
                self.function.cfg.values[user].op == Op::Join && self.position[block] == span.start;
            repeats || !span.contains(&self.position[block])
        };
        blocks
            .flat_map(|block| block.values())
            .filter(|&value| self.users[value].iter().any(is_beyond))
            .collect()
    }

    /// Whether every use of a pointer, and of those that `derives` says come from it, is `allowed`.
    fn all_uses(
        &self,
        pointer: Value,
        derives: impl Fn(Value) -> bool,
        allowed: impl Fn(Value, usize) -> bool,
    ) -> bool {
        let (mut pending, mut seen) = (vec![pointer], FxHashSet::default());
        while let Some(value) = pending.pop() {
            for &(user, index) in &self.users[value] {
                if derives(user) {
                    pending.extend(seen.insert(user).then_some(user));
                } else if !allowed(user, index) {
                    return false;
                }
            }
        }
        true
    }

    /// Whether a stack object is only ever accessed directly.
    pub fn is_private(&self, alloca: Value) -> bool {
        let derives = |user| matches!(self.meaning(user), Some(Meaning::Gep { .. }));
        self.all_uses(alloca, derives, |user, index| match self.meaning(user) {
            Some(Meaning::Store(_)) => index == 1,
            meaning => matches!(
                meaning,
                Some(
                    Meaning::Load(_) | Meaning::Fill(_) | Meaning::Copy(..) | Meaning::Lifetime(_)
                )
            ),
        })
    }

    /// Whether a pointer escapes only in ways that the walk sees: by being stored to shared memory, passed
    /// to a call or returned.
    pub fn is_tracked(&self, pointer: Value) -> bool {
        let values = &self.function.cfg.values;
        let derives = |user: Value| {
            values[user].op == Op::Join
                || matches!(
                    self.meaning(user),
                    Some(Meaning::Gep { .. } | Meaning::Integer(Op::Phi, _) | Meaning::Freeze)
                )
                || (matches!(values[user].ty, Type::Ptr { .. })
                    && matches!(self.meaning(user), Some(Meaning::Call(call)) if is_pure(&call.contract)))
        };
        self.all_uses(pointer, derives, |user, index| match self.meaning(user) {
            Some(Meaning::Store(_)) if index == 0 => {
                let address = root(self.function, values[user].args[1]);
                !matches!(self.meaning(address), Some(Meaning::Alloca { .. }))
                    || !self.is_private(address)
            }
            Some(Meaning::Call(call)) => {
                !is_pure(&call.contract)
                    || call.contract.params.get(index).is_some_and(|p| p.uncaptured)
            }
            Some(
                Meaning::Store(_)
                | Meaning::Load(_)
                | Meaning::Fill(_)
                | Meaning::Copy(..)
                | Meaning::Lifetime(_),
            ) => true,
            meaning => {
                matches!(meaning, None | Some(Meaning::Integer(Op::Cmp(_), _) | Meaning::Assume(_)))
            }
        })
    }

    /// Whether a stack object has markers for its lifetime, and whether it starts dead.
    pub fn lifetime(&self, alloca: Value) -> Option<bool> {
        let is_marker =
            |&(user, _): &(Value, usize)| matches!(self.meaning(user), Some(Meaning::Lifetime(_)));
        let starts_dead = self.inst(alloca).is_some_and(starts_dead);
        (starts_dead || self.users[alloca].iter().any(is_marker)).then_some(starts_dead)
    }

    /// The stack objects, with their sizes and alignments.
    pub fn allocas(&self) -> Vec<(Value, u64, u64)> {
        let entry = self.function.cfg.blocks[self.function.cfg.entry()].insts.iter();
        let alloca = |&value: &Value| match self.meaning(value) {
            Some(&Meaning::Alloca { bytes, align }) => Some((value, bytes, align)),
            _ => None,
        };
        entry.filter_map(alloca).collect()
    }
}
