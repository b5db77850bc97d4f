//! A function as the optimizer gets it.

use cranelift_entity::SecondaryMap;

use crate::{Block, Cfg, Def, Facts, Op, Origin};

/// What is known of the instructions without a model that share a number. They are the same but for their operands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Kind {
    /// Instructions of one family differ only in what they promise, so one can stand for both.
    pub family: u32,
    /// A bit for each operand that must be the same in two that are merged.
    pub fixed: u64,
    /// It calls a function, and so overwrites the registers that the callee need not save.
    pub is_call: bool,
    /// A run may go no further than this instruction: it may exit, throw, trap or never return.
    pub may_stop: bool,
    /// Its first operand is true, or else the behaviour is undefined.
    pub is_assumption: bool,
    /// It calls the function itself, which has no stack objects.
    pub is_recursive: bool,
    /// It calls a function that axioms speak of, and is this operator if its last operand, the callee, is left out.
    pub declared: Option<Op>,
    /// For such a call, the [`Facts::STRICT`] and [`Facts::PROMISING`] that hold of it.
    pub call_facts: Facts,
    /// It stands for a function that axioms speak of, and no call of that may be added here.
    pub is_barred: bool,
    /// It calls this one of [`Unit::callees`], which may be inlined.
    pub callee: Option<usize>,
}

/// A function, with what the bridge knows of its instructions without a model.
#[derive(Clone, Debug, Default)]
pub struct Unit {
    /// The function.
    pub cfg: Cfg,
    /// The kinds, by number. An instruction whose number is missing is merged only with others of that number,
    /// on the same operands.
    pub kinds: Vec<Kind>,
    /// Bodies of functions that it calls. They share its numbers for symbols, kinds, types and origins.
    pub callees: Vec<Cfg>,
}

/// A call that was replaced by some of its callee's blocks.
#[derive(Clone, Debug)]
pub struct Inlined {
    /// The call.
    pub call: Origin,
    /// The index of the callee.
    pub callee: usize,
    /// The blocks that were copied. Where control would go to another, the call is made after all.
    pub kept: SecondaryMap<Block, bool>,
}

impl Unit {
    /// The kind of an instruction without a model.
    pub fn kind(&self, def: &Def) -> Option<Kind> {
        let (Op::Pure(id) | Op::Read(id) | Op::Effect(id)) = def.op else { return None };
        let alone = Kind { family: id, fixed: u64::MAX, ..Kind::default() };
        Some(self.kinds.get(id as usize).copied().unwrap_or(alone))
    }
}

impl From<Cfg> for Unit {
    fn from(cfg: Cfg) -> Unit {
        Unit { cfg, ..Unit::default() }
    }
}
