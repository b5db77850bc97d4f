//! Reads a function for the optimizer. What has no neutral operator is opaque, with its true effects.
//!
//! A Spectre guard is there for the runs in which a branch is mispredicted, and an access with `can_move` may
//! be hoisted over any branch. So what the branches say must decide neither the one's condition nor the
//! other's address. Those are computed a second time, by opaque copies of the instructions in their slice.

use cranelift_codegen::ir::{self, Inst, Opcode, StackSlot, TrapCode};
use cranelift_codegen::isa::TargetIsa;
use cranelift_entity::PrimaryMap;
use pegopt_peg::{Block, Def, Facts, Kind, Op, Origin, Type, Unit, Value};
use rustc_hash::FxHashMap;

use crate::access::{Access, movable_address};
use crate::lift::{Dialect, Lifter};
use crate::opcodes::{has_effect, is_duplicable};
use crate::slice::{Slice, is_arithmetic};
use crate::{Unsupported, text};

/// What an opaque instruction is.
#[derive(Clone, Copy)]
pub enum Opaque {
    /// This instruction or one like it, on other operands. Several results make one value.
    Like(Inst),
    /// `(address, value?)`: an access that may trap, or whose flags the neutral operators cannot express.
    Access(Access),
    /// Ends a block.
    Trap(TrapCode),
    /// `(results)`: one of several results.
    Part(usize),
    /// What the `try_call` before this block gives if it returns, or else if it catches an exception.
    Landing { is_normal: bool },
    /// `(integer)`: that address.
    Pointer,
}

/// A function as a neutral CFG, with the way back to Cranelift's entities.
pub struct Lifted<'f> {
    pub function: &'f ir::Function,
    pub isa: &'f dyn TargetIsa,
    pub unit: Unit,
    pub others: Vec<Vec<ir::Type>>,
    pub origins: PrimaryMap<Origin, Inst>,
    pub sources: PrimaryMap<Block, ir::Block>,
    /// Opaque instructions that do the same have one number.
    pub opaque: Vec<Opaque>,
    /// What no branch may decide.
    pub kept: Slice,
}

#[derive(Default)]
struct Reader {
    opaque: Vec<Opaque>,
    numbers: FxHashMap<String, u32>,
    /// The number of a slot's symbol is that of the slot.
    slots: FxHashMap<StackSlot, Value>,
    kept: Slice,
    /// The opaque copy of each result in that slice.
    copies: FxHashMap<ir::Value, Value>,
}

impl<'f> Lifted<'f> {
    pub fn read(
        function: &'f ir::Function,
        isa: &'f dyn TargetIsa,
    ) -> Result<Lifted<'f>, Unsupported> {
        if function.dfg.values_labels.as_ref().is_some_and(|labels| !labels.is_empty()) {
            return Err(Unsupported::ValueLabels);
        }
        let mut reader = Reader::default();
        let Lifter { mut cfg, others, origins, sources, .. } =
            Lifter::read(function, isa, &mut reader)?;
        for def in cfg.values.values_mut() {
            use Op::{Effect, Load, Param, Pure, Read, Symbol};
            if matches!(def.op, Param(_) | Symbol(_) | Load | Pure(_) | Read(_) | Effect(_)) {
                def.facts |= Facts::DEFINED;
            }
        }
        let kind = |(family, opaque): (u32, &Opaque)| {
            let is_call = matches!(*opaque, Opaque::Like(inst) if function.dfg.insts[inst].opcode().is_call());
            let may_stop = match *opaque {
                Opaque::Like(inst) => has_effect(function.dfg.insts[inst].opcode()),
                Opaque::Access(access) => !access.flags.notrap(),
                Opaque::Trap(_) => true,
                Opaque::Part(_) | Opaque::Landing { .. } | Opaque::Pointer => false,
            };
            Kind { family, is_call, may_stop, ..Kind::default() }
        };
        let unit = Unit { kinds: (0..).zip(&reader.opaque).map(kind).collect(), ..cfg.into() };
        let Reader { opaque, kept, .. } = reader;
        Ok(Lifted { function, isa, unit, others, origins, sources, opaque, kept })
    }
}

impl Reader {
    fn number(&mut self, name: String, opaque: Opaque) -> u32 {
        *self.numbers.entry(name).or_insert_with(|| {
            self.opaque.push(opaque);
            self.opaque.len() as u32 - 1
        })
    }

    fn parts(&mut self, lifter: &mut Lifter, whole: Value, types: &[ir::Type]) -> Vec<Value> {
        if types.len() == 1 {
            return vec![whole];
        }
        let part = |(index, &ty): (usize, &ir::Type)| {
            let id = self.number(format!("part {index} of {types:?}"), Opaque::Part(index));
            let ty = lifter.ty(&[ty]);
            lifter.push(Op::Pure(id), ty, [whole])
        };
        types.iter().enumerate().map(part).collect()
    }

    /// A value of the kept slice, as the copies compute it.
    fn copy(&self, lifter: &Lifter, value: ir::Value) -> Value {
        let value = self.kept.source(lifter.function, value);
        self.copies.get(&value).copied().unwrap_or_else(|| lifter.value(value))
    }

    fn like(&mut self, lifter: &mut Lifter, inst: Inst, args: Vec<Value>) -> Value {
        self.named(lifter, text::instruction(lifter.function, inst), inst, args)
    }

    fn named(&mut self, lifter: &mut Lifter, name: String, inst: Inst, args: Vec<Value>) -> Value {
        let (function, id) = (lifter.function, self.number(name, Opaque::Like(inst)));
        let op = if has_effect(function.dfg.insts[inst].opcode()) {
            Op::Effect(id)
        } else {
            Op::Pure(id)
        };
        let ty = lifter.ty(&lifter.result_types(inst));
        let value = lifter.push(op, ty, args);
        lifter.cfg.values[value].facts.set(Facts::UNIQUE, !is_duplicable(function, inst));
        value
    }

    /// The address as a neutral pointer, so that the engine can tell places apart.
    fn pointer(&mut self, lifter: &mut Lifter, access: &Access) -> Value {
        let bits = lifter.isa.pointer_bits().into();
        let ty = Type::Ptr { space: 0, bits };
        let (base, offset) = match access.slot(lifter.function) {
            Some((slot, offset)) => {
                let def =
                    Def { facts: Facts::OBJECT, ..Def::new(Op::Symbol(slot.as_u32()), ty, []) };
                (
                    *self.slots.entry(slot).or_insert_with(|| lifter.cfg.values.push(def)),
                    offset.into(),
                )
            }
            None => {
                let id = self.number("pointer".into(), Opaque::Pointer);
                (
                    lifter.push(Op::Pure(id), ty, [lifter.value(access.address)]),
                    access.offset as u128,
                )
            }
        };
        let distance = lifter.int(bits, offset);
        if offset == 0 { base } else { lifter.push(Op::Gep, ty, [base, distance]) }
    }

    fn access(&mut self, lifter: &mut Lifter, access: Access) -> Vec<Value> {
        let access = access.with_constants_in_offset(lifter.function);
        let (flags, stored) = (access.flags, access.narrowed(lifter));
        let ty = if stored.is_some() { Type::Void } else { lifter.ty(&[access.ty]) };
        let is_plain = flags.notrap()
            && !(flags.readonly() || flags.can_move() || access.is_swapped(lifter.isa))
            && !access.may_be_wrong(lifter.function)
            && flags.alias_region().is_none();
        let (op, address) = if is_plain {
            (if stored.is_some() { Op::Store } else { Op::Load }, self.pointer(lifter, &access))
        } else {
            let words = text::flags(lifter.function, flags);
            let name = format!("access {} {ty:?} {words} {}", access.ty, access.offset);
            let id = self.number(name, Opaque::Access(access));
            let op = match stored {
                None if access.is_pure() => Op::Pure(id),
                None if flags.notrap() => Op::Read(id),
                _ => Op::Effect(id),
            };
            (
                op,
                if flags.can_move() {
                    self.copy(lifter, access.address)
                } else {
                    lifter.value(access.address)
                },
            )
        };
        let value = lifter.push(op, ty, [address].into_iter().chain(stored));
        if stored.is_some() { Vec::new() } else { vec![access.widened(lifter, value)] }
    }
}

impl Dialect for Reader {
    fn instruction(&mut self, lifter: &mut Lifter, inst: Inst) -> Vec<Value> {
        let (dfg, mut args) = (&lifter.function.dfg, lifter.operands(inst));
        if let Some(access) = Access::of(lifter.function, inst) {
            return self.access(lifter, access);
        }
        match dfg.insts[inst].opcode() {
            Opcode::Return => {
                lifter.push(Op::Return, Type::Void, args);
                return Vec::new();
            }
            Opcode::SelectSpectreGuard => args[0] = self.copy(lifter, dfg.inst_args(inst)[0]),
            _ => {}
        }
        let whole = self.like(lifter, inst, args);
        self.parts(lifter, whole, &lifter.result_types(inst))
    }

    fn trap(&mut self, lifter: &mut Lifter, code: TrapCode) {
        let id = self.number(format!("trap {code}"), Opaque::Trap(code));
        lifter.push(Op::Effect(id), Type::Void, []);
    }

    fn try_call(&mut self, lifter: &mut Lifter, inst: Inst) -> Value {
        self.like(lifter, inst, lifter.operands(inst))
    }

    fn landing(&mut self, lifter: &mut Lifter, _: Value, is_normal: bool) -> Vec<Value> {
        let types = lifter.landing_types(is_normal);
        let id =
            self.number(format!("landing {is_normal} {types:?}"), Opaque::Landing { is_normal });
        let ty = lifter.ty(&types);
        let whole = lifter.push(Op::Effect(id), ty, []);
        lifter.cfg.values[whole].facts |= Facts::UNIQUE;
        lifter.cfg.blocks[lifter.at].is_pad = true;
        self.parts(lifter, whole, &types)
    }

    fn begin(&mut self, lifter: &mut Lifter, order: &[ir::Block]) {
        let (function, dfg) = (lifter.function, &lifter.function.dfg);
        let insts = order.iter().flat_map(|&block| function.layout.block_insts(block));
        let ends = insts.filter_map(|inst| match dfg.insts[inst].opcode() {
            Opcode::SelectSpectreGuard => Some(dfg.inst_args(inst)[0]),
            _ => Access::of(function, inst).and(movable_address(function, inst)),
        });
        self.kept = Slice::of(function, order, ends.collect(), |inst| {
            is_arithmetic(function, inst) && !dfg.inst_args(inst).is_empty()
        });
    }

    fn defined(&mut self, lifter: &mut Lifter, value: ir::Value) {
        let (function, inst) = (lifter.function, lifter.inst);
        let results = function.dfg.inst_results(inst);
        if results.last() == Some(&value) && self.kept.insts.contains(&inst) {
            let args =
                function.dfg.inst_args(inst).iter().map(|&arg| self.copy(lifter, arg)).collect();
            let name = format!("copy of {}", text::instruction(function, inst));
            let whole = self.named(lifter, name, inst, args);
            let parts = self.parts(lifter, whole, &lifter.result_types(inst));
            self.copies.extend(results.iter().copied().zip(parts));
        }
    }
}
