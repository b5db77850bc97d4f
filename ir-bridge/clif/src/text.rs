//! Names for what instructions do. They spell out each entry of a function's tables, so that two
//! functions can be compared however they number them.

use cranelift_codegen::ir::{
    self, ExceptionTableItem, ExternalName, FuncRef, Function, GlobalValue, GlobalValueData, Inst,
    InstructionData, MemFlagsData, StackSlot,
};

pub fn external(function: &Function, name: &ExternalName) -> String {
    name.display(Some(&function.params)).to_string()
}

/// The name of the function that an instruction calls directly, or takes the address of.
pub fn callee(function: &Function, inst: Inst) -> Option<String> {
    let name = &function.dfg.ext_funcs[func_ref(function, inst)?].name;
    Some(external(function, name).trim_start_matches('%').into())
}

pub fn func_ref(function: &Function, inst: Inst) -> Option<FuncRef> {
    match function.dfg.insts[inst] {
        InstructionData::Call { func_ref, .. }
        | InstructionData::TryCall { func_ref, .. }
        | InstructionData::FuncAddr { func_ref, .. } => Some(func_ref),
        _ => None,
    }
}

pub fn flags(function: &Function, flags: MemFlagsData) -> String {
    let region = flags.alias_region().map(|region| function.dfg.alias_regions[region].user_id);
    format!("{} {region:?}", flags.with_alias_region(None))
}

pub fn slot(function: &Function, slot: StackSlot) -> String {
    format!("{slot} = {}", function.sized_stack_slots[slot])
}

pub fn global(function: &Function, mut value: GlobalValue) -> String {
    let mut text = String::new();
    // The verifier has ruled out cycles.
    loop {
        match &function.global_values[value] {
            GlobalValueData::Load { base, offset, global_type, flags: own } => {
                text += &format!(
                    "load.{global_type}{}{offset} ",
                    flags(function, function.dfg.mem_flags[*own])
                );
                value = *base;
            }
            GlobalValueData::IAddImm { base, offset, global_type } => {
                text += &format!("add.{global_type} {offset} ");
                value = *base;
            }
            GlobalValueData::Symbol { name, offset, colocated, tls } => {
                return format!("{text}{} {offset} {colocated} {tls}", external(function, name));
            }
            other => return format!("{text}{other}"),
        }
    }
}

/// All that an instruction says but for its operands and its targets.
pub fn instruction(function: &Function, inst: Inst) -> String {
    use InstructionData::*;
    let (dfg, data) = (&function.dfg, function.dfg.insts[inst]);
    let types = |values: &[ir::Value]| {
        values.iter().map(|&value| dfg.value_type(value).to_string()).collect::<Vec<_>>().join(" ")
    };
    let (from, to) = (types(dfg.inst_args(inst)), types(dfg.inst_results(inst)));
    let mut words = vec![format!("{}({from}) {to}", data.opcode())];
    // No wildcard: a new format must not pass for one without immediates.
    words.extend(match data {
        AtomicRmw { op, .. } => Some(op.to_string()),
        BinaryImm8 { imm, .. } | TernaryImm8 { imm, .. } => Some(imm.to_string()),
        CondTrap { code, .. } | IntAddTrap { code, .. } | Trap { code, .. } => {
            Some(code.to_string())
        }
        DynamicStackAddr { dynamic_stack_slot, .. } => Some(dynamic_stack_slot.to_string()),
        ExceptionHandlerAddress { block, imm, .. } => Some(format!("{block} {imm}")),
        FloatCompare { cond, .. } => Some(cond.to_string()),
        IntCompare { cond, .. } => Some(cond.to_string()),
        Load { offset, .. } | Store { offset, .. } => Some(offset.to_string()),
        Shuffle { imm, .. } => Some(dfg.immediates[imm].to_string()),
        StackAddr { stack_slot, offset, .. } => {
            Some(format!("{} {offset}", slot(function, stack_slot)))
        }
        UnaryConst { constant_handle, .. } => Some(dfg.constants.get(constant_handle).to_string()),
        UnaryGlobalValue { global_value, .. } => Some(global(function, global_value)),
        UnaryIeee16 { imm, .. } => Some(imm.to_string()),
        UnaryIeee32 { imm, .. } => Some(imm.to_string()),
        UnaryIeee64 { imm, .. } => Some(imm.to_string()),
        UnaryImm { imm, .. } => Some(imm.to_string()),
        AtomicCas { .. }
        | Binary { .. }
        | BranchTable { .. }
        | Brif { .. }
        | Call { .. }
        | CallIndirect { .. }
        | FuncAddr { .. }
        | Jump { .. }
        | LoadNoOffset { .. }
        | MultiAry { .. }
        | NullAry { .. }
        | StoreNoOffset { .. }
        | Ternary { .. }
        | TryCall { .. }
        | TryCallIndirect { .. }
        | Unary { .. } => None,
    });
    words.extend(data.memflags_data(dfg).map(|own| flags(function, own)));
    words.extend(func_ref(function, inst).map(|callee| {
        let callee = &dfg.ext_funcs[callee];
        format!("{} {} {}", external(function, &callee.name), callee.colocated, callee.patchable)
    }));
    words.extend(dfg.call_signature(inst).map(|signature| dfg.signatures[signature].to_string()));
    let items =
        data.exception_table().into_iter().flat_map(|table| dfg.exception_tables[table].items());
    words.extend(items.map(|item| match item {
        ExceptionTableItem::Tag(tag, _) => tag.to_string(),
        ExceptionTableItem::Default(_) => "default".into(),
        ExceptionTableItem::Context(value) => format!("context {}", dfg.value_type(value)),
    }));
    let roots = dfg.user_stack_map_entries(inst).into_iter().flatten();
    words.extend(
        roots.map(|root| format!("{} @ {} {}", root.ty, slot(function, root.slot), root.offset)),
    );
    words.extend(function.debug_tags.get(inst).iter().map(ToString::to_string));
    words.join(" ")
}
