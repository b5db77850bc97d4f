//! Loads and stores of one value, whatever their opcodes.

use cranelift_codegen::ir::{
    self, Endianness, Inst, InstructionData, MemFlagsData, Opcode, StackSlot, types,
};
use cranelift_codegen::isa::TargetIsa;
use pegopt_peg::Value;

use crate::lift::Lifter;

/// For each narrow type, the loads that extend it with zeros and with the sign, and the store.
pub const NARROW: [(ir::Type, [Opcode; 3]); 3] = [
    (types::I8, [Opcode::Uload8, Opcode::Sload8, Opcode::Istore8]),
    (types::I16, [Opcode::Uload16, Opcode::Sload16, Opcode::Istore16]),
    (types::I32, [Opcode::Uload32, Opcode::Sload32, Opcode::Istore32]),
];

#[derive(Clone, Copy)]
pub struct Access {
    pub flags: MemFlagsData,
    pub address: ir::Value,
    pub offset: i32,
    /// The type in memory.
    pub ty: ir::Type,
    pub stored: Option<ir::Value>,
    /// The type of the result or of the stored operand, which may be wider.
    pub wide: ir::Type,
    is_signed: bool,
}

/// The address of any instruction that touches memory and has `can_move`, be it an [`Access`] or not.
pub fn movable_address(function: &ir::Function, inst: Inst) -> Option<ir::Value> {
    let (dfg, data) = (&function.dfg, function.dfg.insts[inst]);
    let touches = data.opcode().can_load() || data.opcode().can_store();
    data.memflags_data(dfg).filter(|flags| touches && flags.can_move())?;
    let is_store =
        matches!(data, InstructionData::Store { .. } | InstructionData::StoreNoOffset { .. });
    Some(dfg.inst_args(inst)[usize::from(is_store)])
}

impl Access {
    /// `None` for any other instruction. Atomic accesses and loads that widen lanes are among those.
    pub fn of(function: &ir::Function, inst: Inst) -> Option<Access> {
        let (dfg, data) = (&function.dfg, function.dfg.insts[inst]);
        let (address, stored, flags, offset) = match data {
            InstructionData::Load { opcode: _, arg, flags, offset } => (arg, None, flags, offset),
            InstructionData::Store { opcode: _, args: [value, address], flags, offset } => {
                (address, Some(value), flags, offset)
            }
            _ => return None,
        };
        let (opcode, wide) =
            (data.opcode(), dfg.value_type(stored.unwrap_or_else(|| dfg.first_result(inst))));
        let (ty, is_signed) = match opcode {
            Opcode::Load | Opcode::Store => (wide, false),
            _ => NARROW
                .iter()
                .find(|row| row.1.contains(&opcode))
                .map(|row| (row.0, row.1[1] == opcode))?,
        };
        Some(Access {
            flags: dfg.mem_flags[flags],
            address: dfg.resolve_aliases(address),
            offset: offset.into(),
            ty,
            stored,
            wide,
            is_signed,
        })
    }

    /// The same access, with a constant that is added to its address in its offset instead. The back end
    /// does that too, so the addition costs nothing and is not worth sharing.
    pub fn with_constants_in_offset(self, function: &ir::Function) -> Access {
        let dfg = &function.dfg;
        let source =
            |value| dfg.value_def(dfg.resolve_aliases(value)).inst().map(|inst| dfg.insts[inst]);
        if !self.flags.can_move()
            && let Some(InstructionData::Binary { opcode: Opcode::Iadd, args }) =
                source(self.address)
            && let Some(InstructionData::UnaryImm { imm, .. }) = source(args[1])
            && let Some(offset) =
                i32::try_from(imm.bits()).ok().and_then(|more| more.checked_add(self.offset))
        {
            return Access { address: dfg.resolve_aliases(args[0]), offset, ..self };
        }
        self
    }

    /// Whether the bytes are in another order than the machine's.
    pub fn is_swapped(&self, isa: &dyn TargetIsa) -> bool {
        let native: Endianness = isa.endianness();
        self.ty.bytes() > 1 && self.flags.endianness(native) != native
    }

    /// Whether this is a load that depends on its address alone, and may run wherever that is at hand.
    pub fn is_pure(&self) -> bool {
        self.stored.is_none()
            && self.ty == self.wide
            && self.flags.readonly()
            && self.flags.notrap()
            && self.flags.can_move()
    }

    /// Whether this is a load with `aligned` whose address may be misaligned, so that it may give a wrong result.
    pub fn may_be_wrong(&self, function: &ir::Function) -> bool {
        let bytes = self.ty.bytes();
        let is_aligned = bytes == 1
            || self.slot(function).is_some_and(|(slot, offset)| {
                u32::from(function.sized_stack_slots[slot].align_shift) >= bytes.ilog2()
                    && offset.is_multiple_of(bytes)
            });
        self.stored.is_none() && self.flags.aligned() && !is_aligned
    }

    /// The stack slot that all of the bytes plainly lie in, and their offset there.
    pub fn slot(&self, function: &ir::Function) -> Option<(StackSlot, u32)> {
        let address = function.dfg.value_def(self.address).inst()?;
        let InstructionData::StackAddr { stack_slot, offset, .. } = function.dfg.insts[address]
        else {
            return None;
        };
        let start = u32::try_from(i32::from(offset).checked_add(self.offset)?).ok()?;
        (start + self.ty.bytes() <= function.sized_stack_slots[stack_slot].size)
            .then_some((stack_slot, start))
    }

    /// For a store, the value with the type in memory.
    pub fn narrowed(&self, lifter: &mut Lifter) -> Option<Value> {
        let value = lifter.value(self.stored?);
        Some(if self.ty == self.wide { value } else { lifter.resize(value, self.ty.bits(), false) })
    }

    /// For a load, the result, given the value in memory.
    pub fn widened(&self, lifter: &mut Lifter, value: Value) -> Value {
        if self.ty == self.wide {
            value
        } else {
            lifter.resize(value, self.wide.bits(), self.is_signed)
        }
    }
}
