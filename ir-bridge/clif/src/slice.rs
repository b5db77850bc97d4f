//! The instructions that some values are computed by, as far back as those are free to move.

use cranelift_codegen::ir::{self, Function, Inst, InstructionData, ValueDef};
use pegopt_peg::Word;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::lift::{DIVISIONS, operator};
use crate::opcodes::has_effect;

/// A backward slice. The values at which it ends are its *roots*.
#[derive(Default)]
pub struct Slice {
    pub insts: FxHashSet<Inst>,
    /// What each block parameter always is, if only itself. It is found when the slice first meets one.
    params: Option<FxHashMap<ir::Value, ir::Value>>,
}

/// Whether an instruction only gives results. A division by a constant other than 0 and -1 does.
pub fn is_arithmetic(function: &Function, inst: Inst) -> bool {
    let (dfg, opcode) = (&function.dfg, function.dfg.insts[inst].opcode());
    if operator(&DIVISIONS, opcode).is_none() {
        return !has_effect(opcode);
    }
    let divisor = dfg.resolve_aliases(dfg.inst_args(inst)[1]);
    let source = dfg.value_def(divisor).inst().map(|inst| dfg.insts[inst]);
    let Some(InstructionData::UnaryImm { imm, .. }) = source else { return false };
    !matches!(Word::new(dfg.value_type(divisor).bits(), imm.bits() as u128).signed(), 0 | -1)
}

/// Takes each parameter for the first value that it is given, until it is given another. Cranelift removes
/// those that never are. The blocks are in reverse postorder.
fn sources_of_params(function: &Function, order: &[ir::Block]) -> FxHashMap<ir::Value, ir::Value> {
    let dfg = &function.dfg;
    let mut given = FxHashMap::<ir::Value, Vec<ir::Value>>::default();
    let mut sources = FxHashMap::default();
    for exit in order.iter().filter_map(|&block| function.layout.last_inst(block)) {
        for call in dfg.insts[exit].branch_destination(&dfg.jump_tables, &dfg.exception_tables) {
            let params = dfg.block_params(call.block(&dfg.value_lists));
            for (&param, arg) in params.iter().zip(call.args(&dfg.value_lists)) {
                let value = arg.as_value().map(|value| dfg.resolve_aliases(value));
                given.entry(param).or_default().extend(value);
                // What a `try_call` gives has no name but the parameter's.
                sources.extend(value.is_none().then_some((param, param)));
            }
        }
    }
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for &param in order[1..].iter().flat_map(|&block| dfg.block_params(block)) {
            if sources.get(&param) == Some(&param) {
                continue;
            }
            let mut known = given[&param].iter().filter_map(|value| {
                if given.contains_key(value) { sources.get(value).copied() } else { Some(*value) }
            });
            let first = known.next().expect("a predecessor comes earlier");
            let source = if known.all(|other| other == first) { first } else { param };
            has_changed |= sources.insert(param, source) != Some(source);
        }
    }
    sources
}

impl Slice {
    /// Goes back from some values, through the instructions that `passes` accepts and the parameters that
    /// are always one value. `order` has the blocks that can be reached, in reverse postorder.
    pub fn of(
        function: &Function,
        order: &[ir::Block],
        mut pending: Vec<ir::Value>,
        passes: impl Fn(Inst) -> bool,
    ) -> Slice {
        let (dfg, mut slice) = (&function.dfg, Slice::default());
        while let Some(value) = pending.pop() {
            if matches!(dfg.value_def(value), ValueDef::Param(block, _) if block != order[0]) {
                slice.params.get_or_insert_with(|| sources_of_params(function, order));
            }
            let inst = dfg.value_def(slice.source(function, value)).inst();
            if let Some(inst) = inst.filter(|&inst| passes(inst) && slice.insts.insert(inst)) {
                pending.extend(dfg.inst_args(inst));
            }
        }
        slice
    }

    /// The value that an operand in the slice is another name for, or else itself.
    pub fn source(&self, function: &Function, value: ir::Value) -> ir::Value {
        let value = function.dfg.resolve_aliases(value);
        self.params.as_ref().and_then(|params| params.get(&value).copied()).unwrap_or(value)
    }
}
