//! Text for the parts of a function that must match. It spells out each entry of the function's tables, so
//! that two functions can be compared however they number them.
//!
//! Two things with the same text are taken to be the same, so no field may be left out. The patterns here
//! name every field and variant, and a version of Cranelift that adds one does not compile.

use cranelift_codegen::ir::function::FunctionStencil;
use cranelift_codegen::ir::{
    self, AbiParam, AliasRegionData, DebugTag, ExceptionTable, ExceptionTableItem, ExtFuncData,
    ExternalName, FuncRef, Function, GlobalValue, GlobalValueData, Inst, InstructionData,
    MachMemFlags, MemFlagsData, Signature, StackSlot, StackSlotData, UserExternalName,
    UserFuncName, UserStackMapEntry,
};

/// Whether a name in a function's tables is that of some function.
pub fn names(function: &Function, name: &ExternalName, other: &UserFuncName) -> bool {
    match (name, other) {
        (&ExternalName::User(name), UserFuncName::User(other)) => {
            function.params.user_named_funcs()[name] == *other
        }
        (ExternalName::TestCase(name), UserFuncName::Testcase(other)) => name == other,
        _ => false,
    }
}

/// Cranelift prints the library call `Memcpy` like a function of that name, but they are different symbols.
fn external(function: &Function, name: &ExternalName) -> String {
    match name {
        &ExternalName::User(name) => {
            let UserExternalName { namespace, index } = function.params.user_named_funcs()[name];
            format!("u{namespace}:{index}")
        }
        ExternalName::TestCase(name) => format!("\"{}\"", name.raw().escape_ascii()),
        ExternalName::LibCall(name) => format!("libcall {name}"),
        ExternalName::KnownSymbol(name) => format!("symbol {name}"),
    }
}

/// The name of the function that an instruction calls directly, or takes the address of.
pub fn callee(function: &Function, inst: Inst) -> Option<String> {
    let name = &function.dfg.ext_funcs[func_ref(function, inst)?].name;
    Some(external(function, name).trim_matches('"').into())
}

pub fn func_ref(function: &Function, inst: Inst) -> Option<FuncRef> {
    match function.dfg.insts[inst] {
        InstructionData::Call { func_ref, .. }
        | InstructionData::TryCall { func_ref, .. }
        | InstructionData::FuncAddr { func_ref, .. } => Some(func_ref),
        _ => None,
    }
}

/// The flags are given as raw bits, so that none is missed.
pub fn flags(function: &Function, flags: MemFlagsData) -> String {
    let region = flags.alias_region().map(|region| {
        let AliasRegionData { user_id, description: _ } = function.dfg.alias_regions[region];
        user_id
    });
    format!("{:?} {region:?}", MachMemFlags::from(flags))
}

pub fn slot(function: &Function, slot: StackSlot) -> String {
    let StackSlotData { kind, size, align_shift, key } = function.sized_stack_slots[slot];
    let key = key.map_or(String::new(), |key| format!(", key = {}", key.bits()));
    format!("{slot} = {kind} {size}, align = 2^{align_shift}{key}")
}

fn signature(Signature { params, returns, call_conv }: &Signature) -> String {
    let param = |&AbiParam { value_type, purpose, extension }: &AbiParam| {
        AbiParam { value_type, purpose, extension }.to_string()
    };
    let list = |params: &[AbiParam]| params.iter().map(param).collect::<Vec<_>>().join(", ");
    let arrow = if returns.is_empty() { "" } else { " -> " };
    format!("({}){arrow}{} {call_conv}", list(params), list(returns))
}

fn global(function: &Function, mut value: GlobalValue) -> String {
    let mut text = String::new();
    // The verifier has ruled out cycles.
    loop {
        match &function.global_values[value] {
            GlobalValueData::Load { base, offset, global_type, flags: own } => {
                let own = flags(function, function.dfg.mem_flags[*own]);
                text += &format!("load.{global_type} {own} {offset} ");
                value = *base;
            }
            GlobalValueData::IAddImm { base, offset, global_type } => {
                text += &format!("add.{global_type} {offset} ");
                value = *base;
            }
            GlobalValueData::Symbol { name, offset, colocated, tls } => {
                return format!("{text}{} {offset} {colocated} {tls}", external(function, name));
            }
            GlobalValueData::VMContext => return format!("{text}vmctx"),
            GlobalValueData::DynScaleTargetConst { vector_type } => {
                return format!("{text}scale.{vector_type}");
            }
        }
    }
}

/// What callers and the embedder see of a function apart from its body: the signature, the stack limit, and
/// the stack slots that have keys.
pub fn interface(function: &Function) -> String {
    // The name is harmless, and `params` holds only names and the base of source locations.
    let Function { name: _, params: _, stencil } = function;
    let FunctionStencil {
        signature: own,
        stack_limit,
        sized_stack_slots,
        // These belong to the instructions that use them.
        dfg: _,
        layout: _,
        global_values: _,
        debug_tags: _,
        // A function that has one is not read.
        dynamic_stack_slots: _,
        // These are harmless.
        srclocs: _,
        version_marker: _,
    } = stencil;
    let mut parts = vec![signature(own)];
    parts.extend(stack_limit.map(|limit| format!("stack_limit = {}", global(function, limit))));
    let keyed = sized_stack_slots.iter().filter(|(_, data)| data.key.is_some());
    parts.extend(keyed.map(|(number, _)| slot(function, number)));
    parts.join(", ")
}

fn declaration(function: &Function, callee: FuncRef) -> String {
    let ExtFuncData { name, signature: own, colocated, patchable } =
        &function.dfg.ext_funcs[callee];
    let own = signature(&function.dfg.signatures[*own]);
    format!("{} {own} {colocated} {patchable}", external(function, name))
}

fn handlers(function: &Function, table: ExceptionTable) -> String {
    let (dfg, table) = (&function.dfg, &function.dfg.exception_tables[table]);
    let items = table.items().map(|item| match item {
        ExceptionTableItem::Tag(tag, _destination) => tag.to_string(),
        ExceptionTableItem::Default(_destination) => "default".into(),
        ExceptionTableItem::Context(value) => format!("context {}", dfg.value_type(value)),
    });
    format!("{} {:?}", signature(&dfg.signatures[table.signature()]), items.collect::<Vec<_>>())
}

/// The fields of an instruction's format, apart from the opcode, the operands and the destinations.
fn immediates(function: &Function, inst: Inst) -> String {
    use InstructionData::*;
    let dfg = &function.dfg;
    let memory = |own: ir::MemFlags| flags(function, dfg.mem_flags[own]);
    match dfg.insts[inst] {
        NullAry { opcode: _ }
        | Unary { opcode: _, arg: _ }
        | Binary { opcode: _, args: _ }
        | Ternary { opcode: _, args: _ }
        | MultiAry { opcode: _, args: _ }
        | Jump { opcode: _, destination: _ }
        | Brif { opcode: _, arg: _, blocks: _ }
        | BranchTable { opcode: _, arg: _, table: _ } => String::new(),
        AtomicRmw { opcode: _, args: _, flags, op } => format!("{op} {}", memory(flags)),
        AtomicCas { opcode: _, args: _, flags }
        | LoadNoOffset { opcode: _, arg: _, flags }
        | StoreNoOffset { opcode: _, args: _, flags } => memory(flags),
        Load { opcode: _, arg: _, flags, offset } | Store { opcode: _, args: _, flags, offset } => {
            format!("{offset} {}", memory(flags))
        }
        BinaryImm8 { opcode: _, arg: _, imm } | TernaryImm8 { opcode: _, args: _, imm } => {
            imm.to_string()
        }
        Trap { opcode: _, code }
        | CondTrap { opcode: _, arg: _, code }
        | IntAddTrap { opcode: _, args: _, code } => code.to_string(),
        Call { opcode: _, args: _, func_ref } | FuncAddr { opcode: _, func_ref } => {
            declaration(function, func_ref)
        }
        CallIndirect { opcode: _, args: _, sig_ref } => signature(&dfg.signatures[sig_ref]),
        TryCall { opcode: _, args: _, func_ref, exception } => {
            format!("{} {}", declaration(function, func_ref), handlers(function, exception))
        }
        TryCallIndirect { opcode: _, args: _, exception } => handlers(function, exception),
        FloatCompare { opcode: _, args: _, cond } => cond.to_string(),
        IntCompare { opcode: _, args: _, cond } => cond.to_string(),
        Shuffle { opcode: _, args: _, imm } => dfg.immediates[imm].to_string(),
        StackAddr { opcode: _, stack_slot, offset } => {
            format!("{} {offset}", slot(function, stack_slot))
        }
        UnaryConst { opcode: _, constant_handle } => dfg.constants.get(constant_handle).to_string(),
        UnaryGlobalValue { opcode: _, global_value } => global(function, global_value),
        UnaryIeee16 { opcode: _, imm } => imm.bits().to_string(),
        UnaryIeee32 { opcode: _, imm } => imm.bits().to_string(),
        UnaryIeee64 { opcode: _, imm } => imm.bits().to_string(),
        UnaryImm { opcode: _, imm } => imm.to_string(),
        DynamicStackAddr { opcode, dynamic_stack_slot: _ }
        | ExceptionHandlerAddress { opcode, block: _, imm: _ } => {
            unreachable!("a function with {opcode} is not read")
        }
    }
}

/// All that an instruction says but for its operands and its destinations.
pub fn instruction(function: &Function, inst: Inst) -> String {
    let dfg = &function.dfg;
    let types = |values: &[ir::Value]| {
        values.iter().map(|&value| dfg.value_type(value).to_string()).collect::<Vec<_>>().join(" ")
    };
    let (from, to) = (types(dfg.inst_args(inst)), types(dfg.inst_results(inst)));
    let mut words =
        vec![format!("{}({from}) {to}", dfg.insts[inst].opcode()), immediates(function, inst)];
    let roots = dfg.user_stack_map_entries(inst).into_iter().flatten();
    words.extend(roots.map(|&UserStackMapEntry { ty, slot: home, offset }| {
        format!("[{ty} @ {} + {offset}]", slot(function, home))
    }));
    words.extend(function.debug_tags.get(inst).iter().map(|tag| match *tag {
        DebugTag::User(number) => format!("<{number}>"),
        DebugTag::StackSlot(tagged) => format!("<{}>", slot(function, tagged)),
    }));
    words.join(" ")
}
