//! Memory without provenance.
//!
//! Every address is an offset from one more parameter, `memory`. So all accesses are to one object, and only
//! their addresses and alias regions tell them apart. An object of the model has no holes, so each access
//! also promises that its very bytes are mapped: the target may touch only what the source does.
//!
//! An access that may trap comes after a *check*, which is a call that may not return and sees all memory.
//! A check that has passed will pass again until the next real call, which could unmap the bytes.

use std::sync::Arc;

use cranelift_codegen::ir::{self, Inst, InstructionData, Opcode, StackSlot};
use pegopt_peg::model::{self, Meaning, TypeTag, Uses};
use pegopt_peg::{Flags, Op, Type, Value};
use rustc_hash::FxHashMap;

use super::{Describer, Purpose, contract, special};
use crate::access::Access;
use crate::lift::Lifter;
use crate::text;

pub struct Memory {
    base: Option<Value>,
    /// The loads that depend on an address alone, by that address.
    movable: FxHashMap<ir::Value, Vec<Inst>>,
    /// What each of those gives.
    hoisted: FxHashMap<Inst, Value>,
    objects: FxHashMap<StackSlot, Value>,
}

impl Memory {
    pub fn new(function: &ir::Function) -> Memory {
        let mut movable = FxHashMap::<_, Vec<_>>::default();
        for inst in function.layout.blocks().flat_map(|block| function.layout.block_insts(block)) {
            if let Some(access) = Access::of(function, inst).filter(Access::is_pure) {
                movable.entry(access.address).or_default().push(inst);
            }
        }
        Memory { base: None, movable, hoisted: FxHashMap::default(), objects: FxHashMap::default() }
    }
}

/// Two members of one family do not overlap. Those of different families may.
fn tag(family: u64, member: u32) -> Arc<TypeTag> {
    let path = [u64::from(member) + 2, 1, 0].map(|number| (family << 40 | number, 0));
    Arc::new(TypeTag { path: path.into(), accessed: 0 })
}

fn pointer_type(lifter: &Lifter) -> Type {
    Type::Ptr { space: 0, bits: lifter.isa.pointer_bits().into() }
}

impl Describer {
    /// The parameter that all addresses count from.
    pub(super) fn base(&mut self, lifter: &mut Lifter) -> Value {
        let ty = pointer_type(lifter);
        *self.memory.base.get_or_insert_with(|| lifter.cfg.add_param(ty))
    }

    /// A load with `can_move` promises that it could run as soon as its address is known. So it runs there,
    /// wherever the function has it, and a target that moves it still has it in the same place.
    pub(super) fn hoist(&mut self, lifter: &mut Lifter, address: ir::Value) {
        if self.purpose == Purpose::Refutation {
            return;
        }
        let mut pending = vec![(vec![address], lifter.value(address))];
        while let Some((names, address)) = pending.pop() {
            let loads = names.iter().filter_map(|name| self.memory.movable.remove(name)).flatten();
            let mut loads: Vec<_> =
                loads.map(|inst| (text::instruction(lifter.function, inst), inst)).collect();
            loads.sort();
            for same in loads.chunk_by(|a, b| a.0 == b.0) {
                let call = special(
                    contract(Uses::empty(), same[0].0.clone(), &["nounwind", "willreturn"]),
                    None,
                );
                let ty = lifter.ty(&lifter.result_types(same[0].1));
                let value = self.call(lifter, call, ty, [address]);
                self.memory.hoisted.extend(same.iter().map(|&(_, inst)| (inst, value)));
                let results = same.iter().map(|&(_, inst)| lifter.function.dfg.first_result(inst));
                pending.push((results.collect(), value));
            }
        }
    }

    /// A slot as an object of its own, which starts as zeros.
    fn object(&mut self, lifter: &mut Lifter, slot: StackSlot) -> Value {
        if let Some(&known) = self.memory.objects.get(&slot) {
            return known;
        }
        let (bytes, entry) = (lifter.function.sized_stack_slots[slot].size, lifter.cfg.entry());
        let at = std::mem::replace(&mut lifter.at, entry);
        let object = self.push(
            lifter,
            Meaning::Alloca { bytes: bytes.into(), align: 16 },
            pointer_type(lifter),
            [],
        );
        let args = [object, lifter.int(8, 0), lifter.int(32, bytes.into())];
        self.push(
            lifter,
            Meaning::Fill(model::Access { align: 1, ..Default::default() }),
            Type::Void,
            args,
        );
        lifter.cfg.blocks[entry].insts.rotate_right(2);
        lifter.at = at;
        self.memory.objects.insert(slot, object);
        object
    }

    /// An address as an object and an offset. The interpreter needs numbers, and no slot has one for its
    /// address, so there an address that is plainly a slot's counts from that slot.
    fn place(&mut self, lifter: &mut Lifter, address: ir::Value) -> (Value, Value) {
        let dfg = &lifter.function.dfg;
        let source =
            |value| dfg.value_def(dfg.resolve_aliases(value)).inst().map(|inst| dfg.insts[inst]);
        let (start, index) = match source(address) {
            Some(InstructionData::Binary { opcode: Opcode::Iadd, args }) => {
                (args[0], Some(args[1]))
            }
            _ => (address, None),
        };
        match source(start).filter(|_| self.purpose == Purpose::Refutation) {
            Some(InstructionData::StackAddr { stack_slot, offset, .. }) => {
                let zero = lifter.int(lifter.isa.pointer_bits().into(), 0);
                let index = index.map_or(zero, |index| lifter.value(index));
                (
                    self.object(lifter, stack_slot),
                    lifter.with(Op::Add, index, i32::from(offset) as u128),
                )
            }
            _ => (self.base(lifter), lifter.value(address)),
        }
    }

    fn check(&mut self, lifter: &mut Lifter, access: &Access, address: Value) {
        let Some(code) = access.flags.trap_code() else { return };
        // What can be written can be read, so a store makes both checks.
        for usage in ["read", "write"].into_iter().take(1 + usize::from(access.stored.is_some())) {
            let name = format!("{usage} of {} bytes, or trap {code}", access.ty.bytes());
            let call =
                special(contract(Uses::READ, name.clone(), &[model::IDEMPOTENT]), Some(name));
            self.call(lifter, call, Type::Void, [address]);
        }
    }

    fn swapped(&mut self, lifter: &mut Lifter, access: &Access, value: Value) -> Value {
        let ty = lifter.type_of(value);
        match access.is_swapped(lifter.isa) {
            false => value,
            true if access.ty.is_vector() => {
                self.unknown(lifter, format!("swap {}", access.ty), ty, &[value])
            }
            true => lifter.push(Op::Bswap, ty, [value]),
        }
    }

    /// Returns the result of a load.
    pub(super) fn access(
        &mut self,
        lifter: &mut Lifter,
        inst: Inst,
        access: Access,
    ) -> Option<Value> {
        if let Some(&value) = self.memory.hoisted.get(&inst) {
            return Some(value);
        }
        let (function, flags, slot) = (lifter.function, access.flags, access.slot(lifter.function));
        let (base, mut offset) = self.place(lifter, access.address);
        if access.offset != 0 {
            offset = lifter.with(Op::Add, offset, access.offset as u128);
        }
        let region =
            flags.alias_region().map(|region| tag(1, function.dfg.alias_regions[region].user_id));
        let mut promised = model::Access {
            align: if flags.aligned() { access.ty.bytes().into() } else { 1 },
            tag: region.or(slot.map(|(slot, _)| tag(2, slot.as_u32()))),
            ..model::Access::default()
        };
        promised.promises.extend(flags.readonly().then(|| model::READONLY.into()));
        if self.purpose == Purpose::Proof {
            self.check(lifter, &access, offset);
            promised.promises.insert("mapped".into());
            promised.promises.extend(flags.can_move().then(|| "can_move".into()));
        }
        let gep = Meaning::Gep { steps: vec![(1, false)], inbounds: false, flags: Flags::empty() };
        let pointer = self.push(lifter, gep, pointer_type(lifter), [base, offset]);
        if let Some(stored) = access.narrowed(lifter) {
            let stored = self.swapped(lifter, &access, stored);
            self.push(lifter, Meaning::Store(promised), Type::Void, [stored, pointer]);
            return None;
        }
        let ty = lifter.ty(&[access.ty]);
        let loaded = self.push(lifter, Meaning::Load(promised), ty, [pointer]);
        let loaded = self.swapped(lifter, &access, loaded);
        Some(access.widened(lifter, loaded))
    }
}
