//! Accesses to memory, and the instructions that the optimizer does not look into.

use cranelift_codegen::ir::InstInserterBase;
use cranelift_codegen::ir::{self, InstBuilder, InstructionData, MemFlagsData, Opcode, ValueList};
use pegopt_peg::{Def, Op, Type, Value};

use super::{Unwritable, Values, Writer, Written};
use crate::access::{Access, NARROW};
use crate::read::Opaque;

impl Writer<'_> {
    pub(super) fn instruction(&mut self, value: Value) -> Written<Values> {
        let def = self.def(value);
        match self.opaque(def) {
            Some(Opaque::Like(inst)) => self.like(def, inst, None),
            Some(Opaque::Access(access)) => {
                self.access(value, access.flags, def.args[0], access.offset)
            }
            Some(Opaque::Part(index)) => Ok([self.all(def.args[0])?[index]].into()),
            Some(Opaque::Pointer) => self.all(def.args[0]),
            Some(Opaque::Trap(code)) => {
                self.out.ins().trap(code);
                Ok(Values::new())
            }
            Some(Opaque::Landing { .. }) => Err(Unwritable::Landing),
            None => {
                let own = def.origin.filter(|_| def.twins.is_empty()).and_then(|origin| {
                    Access::of(self.lifted.function, self.lifted.origins[origin])
                });
                let flags = own.map_or(MemFlagsData::new().with_notrap(), |access| access.flags);
                let address = self.def(def.args[0]);
                let offset = match address.args[..] {
                    [_, offset] if address.op == Op::Gep => self.def(offset).constant(),
                    _ => None,
                };
                match offset.and_then(|offset| i32::try_from(offset.signed()).ok()) {
                    Some(offset) => self.access(value, flags, address.args[0], offset),
                    None => self.access(value, flags, def.args[0], 0),
                }
            }
        }
    }

    /// A load takes in the extension that is its only use, and a store the truncation of its operand.
    fn access(
        &mut self,
        value: Value,
        flags: MemFlagsData,
        address: Value,
        offset: i32,
    ) -> Written<Values> {
        let (def, address) = (self.def(value), self.one(address)?);
        let flags = self
            .out
            .func
            .dfg
            .mem_flags
            .insert(flags)
            .map_err(|_| Unwritable::Operator(def.op, def.ty))?;
        let narrow =
            |ty: Type| NARROW.iter().find(|row| Type::Int(row.0.bits()) == ty).map(|row| row.1);
        let is_word = |ty: Type| matches!(ty, Type::Int(16..=64));
        if let Some(&stored) = def.args.get(1) {
            let cast = self.def(stored);
            let (opcode, stored) = match narrow(cast.ty) {
                Some([.., opcode])
                    if cast.op == Op::Trunc && is_word(self.def(cast.args[0]).ty) =>
                {
                    (opcode, cast.args[0])
                }
                _ => (Opcode::Store, stored),
            };
            let stored = self.one(stored)?;
            let ty = self.out.func.dfg.value_type(stored);
            self.out.ins().Store(opcode, ty, flags, offset.into(), stored, address);
            return Ok(Values::new());
        }
        let is_pure = matches!(def.op, Op::Pure(_));
        let (opcode, result) = match (&self.users[value][..], narrow(def.ty)) {
            (&[user], Some([unsigned, signed, _])) if !is_pure && is_word(self.def(user).ty) => {
                match self.def(user).op {
                    Op::Zext => (unsigned, user),
                    Op::Sext => (signed, user),
                    _ => (Opcode::Load, value),
                }
            }
            _ => (Opcode::Load, value),
        };
        let ty = self.types(self.def(result))?[0];
        let (inst, dfg) = self.out.ins().Load(opcode, ty, flags, offset.into(), address);
        self.values[result] = [dfg.first_result(inst)].into();
        Ok(self.values[value].clone())
    }

    /// Refuses a guard, or an instruction of the kept slice, that has a constant where the source's has none,
    /// or one operand twice where the source's has two.
    fn keep_guard(&self, def: &Def, inst: ir::Inst) -> Written<()> {
        let (function, kept) = (self.lifted.function, &self.lifted.kept);
        let (dfg, is_constant) = (&function.dfg, |new: Value| self.def(new).constant().is_some());
        let is_decided = |own: ir::Inst| {
            let deciding = match dfg.insts[own].opcode() {
                _ if kept.insts.contains(&own) => dfg.inst_args(own),
                Opcode::SelectSpectreGuard => &dfg.inst_args(own)[..1],
                _ => return false,
            };
            let old: Vec<_> = deciding.iter().map(|&arg| kept.source(function, arg)).collect();
            let was_constant = |old: ir::Value| {
                let source = dfg.value_def(old).inst();
                source.is_some_and(|source| dfg.insts[source].opcode() == Opcode::Iconst)
            };
            old.iter().zip(&def.args).enumerate().any(|(index, (&was, &new))| {
                match is_constant(new) {
                    true => !was_constant(was),
                    false => (0..index).any(|other| def.args[other] == new && old[other] != was),
                }
            })
        };
        let own = def.origin.map_or(inst, |origin| self.lifted.origins[origin]);
        let mut all = def.twins.iter().map(|&twin| self.lifted.origins[twin]).chain([own]);
        if all.any(is_decided) { Err(Unwritable::Guard) } else { Ok(()) }
    }

    /// Copies an instruction of the source. A `try_call` takes its new exception table.
    pub(super) fn like(
        &mut self,
        def: &Def,
        inst: ir::Inst,
        table: Option<ir::ExceptionTable>,
    ) -> Written<Values> {
        self.keep_guard(def, inst)?;
        let source = self.lifted.function;
        let operands = self.each(&def.args[..source.dfg.inst_args(inst).len()])?;
        let (mut data, dfg) = (source.dfg.insts[inst], &mut self.out.func.dfg);
        match &mut data {
            InstructionData::Call { args, .. }
            | InstructionData::CallIndirect { args, .. }
            | InstructionData::MultiAry { args, .. } => {
                *args = ValueList::from_slice(&operands, &mut dfg.value_lists)
            }
            InstructionData::TryCall { args, exception, .. }
            | InstructionData::TryCallIndirect { args, exception, .. } => {
                *args = ValueList::from_slice(&operands, &mut dfg.value_lists);
                *exception = table.ok_or(Unwritable::Landing)?;
            }
            fixed => fixed.arguments_mut(&mut dfg.value_lists).copy_from_slice(&operands),
        }
        let copy = dfg.make_inst(data);
        dfg.make_inst_results(copy, source.dfg.ctrl_typevar(inst));
        for root in source.dfg.user_stack_map_entries(inst).into_iter().flatten() {
            dfg.append_user_stack_map_entry(copy, root.clone());
        }
        if source.debug_tags.has(inst) {
            self.out.func.debug_tags.set(copy, source.debug_tags.get(inst).iter().cloned());
        }
        Ok((&mut self.out).insert_built_inst(copy).inst_results(copy).into())
    }
}
