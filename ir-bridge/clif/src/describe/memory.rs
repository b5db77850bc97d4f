//! Memory without provenance.
//!
//! Every address is an offset from one more parameter, `memory`. So all accesses are to one object, and only
//! their addresses and alias regions tell them apart. An object of the model has no holes, so each access
//! also promises that its very bytes are mapped: the target may touch only what the source does.
//!
//! An access that may trap comes after a *check*, which is a call that may not return and sees all memory.
//! A check that has passed will pass again until the next real call, which could unmap the bytes.
//!
//! A misaligned access with `aligned` may trap or give a wrong result, but nothing else goes wrong. So a proof
//! learns nothing about the low bits of an address from the flag. The target may only repeat it.
//! [`inexact`](super::inexact) says how the wrong result is described.

use std::sync::Arc;

use cranelift_codegen::ir::{self, Inst, InstructionData, Opcode, StackSlot};
use pegopt_peg::model::{self, Meaning, TypeTag, Uses};
use pegopt_peg::{Flags, Op, Type, Value};
use rustc_hash::FxHashMap;

use super::{Describer, Purpose, contract, special};
use crate::access::Access;
use crate::lift::Lifter;
use crate::text;

#[derive(Default)]
pub struct Memory {
    base: Option<Value>,
    objects: FxHashMap<StackSlot, Value>,
    /// Whether some store has an alias region. Cranelift hides such a store from accesses without one, so
    /// having none is then a promise too.
    stores_in_regions: bool,
}

impl Memory {
    pub fn new(function: &ir::Function, order: &[ir::Block]) -> Memory {
        let insts = order.iter().flat_map(|&block| function.layout.block_insts(block));
        let stores_in_regions = insts
            .filter_map(|inst| Access::of(function, inst))
            .any(|access| access.stored.is_some() && access.flags.alias_region().is_some());
        Memory { stores_in_regions, ..Memory::default() }
    }
}

/// A number that no alias region has.
const NO_REGION: u64 = 1 << 32;

/// Two members of one family do not overlap. Those of different families may.
fn tag(family: u64, member: u64) -> Arc<TypeTag> {
    let path = [member + 2, 1, 0].map(|number| (family << 40 | number, 0));
    Arc::new(TypeTag { path: path.into(), accessed: 0 })
}

impl Describer<'_> {
    /// No object of the model takes up more than half of its address space, so a source that accesses two distant
    /// addresses would be undefined. For a proof, the model's addresses are therefore wider than the machine's.
    fn pointer_type(&self, lifter: &Lifter) -> Type {
        let spare = if self.purpose == Purpose::Proof { 8 } else { 0 };
        Type::Ptr { space: 0, bits: u32::from(lifter.isa.pointer_bits()) + spare }
    }

    /// The parameter that all addresses count from.
    pub(super) fn base(&mut self, lifter: &mut Lifter) -> Value {
        let ty = self.pointer_type(lifter);
        *self.memory.base.get_or_insert_with(|| lifter.cfg.add_param(ty))
    }

    /// An address in the frame, or the return address. Those within one slot differ by their offsets. Cranelift
    /// requires a `stack_addr` to stay within its slot but does not verify that, so one that does not must match.
    pub(super) fn frame_address(&mut self, lifter: &mut Lifter, inst: Inst) -> Value {
        let function = lifter.function;
        if let InstructionData::StackAddr { opcode: _, stack_slot, offset } =
            function.dfg.insts[inst]
            && let Ok(offset) = u32::try_from(i32::from(offset))
            && (offset == 0 || offset < function.sized_stack_slots[stack_slot].size)
        {
            let start = self.opaque(lifter, inst, &text::slot(function, stack_slot))[0];
            return lifter.with(Op::Add, start, offset.into());
        }
        self.opaque(lifter, inst, &text::instruction(function, inst))[0]
    }

    /// A slot as an object of its own. It may hold anything at first. In the target we may choose zeros, but
    /// the source may hold whatever makes the target right, so its run is given up if it reads such a byte.
    fn object(&mut self, lifter: &mut Lifter, slot: StackSlot) -> Value {
        if let Some(&known) = self.memory.objects.get(&slot) {
            return known;
        }
        let (bytes, entry) = (lifter.function.sized_stack_slots[slot].size, lifter.cfg.entry());
        let at = std::mem::replace(&mut lifter.at, entry);
        let object = self.push(
            lifter,
            Meaning::Alloca { bytes: bytes.into(), align: 16 },
            self.pointer_type(lifter),
            [],
        );
        lifter.cfg.blocks[entry].insts.rotate_right(1);
        if let Purpose::Refutation { is_source: false, .. } = self.purpose {
            let args = [object, lifter.int(8, 0), lifter.int(32, bytes.into())];
            let fill = Meaning::Fill(model::Access { align: 1, ..Default::default() });
            self.push(lifter, fill, Type::Void, args);
            lifter.cfg.blocks[entry].insts[1..].rotate_right(1);
        }
        lifter.at = at;
        self.memory.objects.insert(slot, object);
        object
    }

    /// An address as an object and an offset. The interpreter needs numbers, and no slot has one for its
    /// address, so there an address that is plainly a slot's counts from that slot.
    pub(super) fn place(&mut self, lifter: &mut Lifter, access: &Access) -> (Value, Value) {
        let (dfg, address) = (&lifter.function.dfg, access.address);
        let source =
            |value| dfg.value_def(dfg.resolve_aliases(value)).inst().map(|inst| dfg.insts[inst]);
        let (start, index) = match source(address) {
            Some(InstructionData::Binary { opcode: Opcode::Iadd, args }) => {
                (args[0], Some(args[1]))
            }
            _ => (address, None),
        };
        let (base, offset) = match source(start).filter(|_| self.purpose != Purpose::Proof) {
            Some(InstructionData::StackAddr { stack_slot, offset, .. }) => {
                let zero = lifter.int(lifter.isa.pointer_bits().into(), 0);
                let index = index.map_or(zero, |index| lifter.value(index));
                (
                    self.object(lifter, stack_slot),
                    lifter.with(Op::Add, index, i32::from(offset) as u128),
                )
            }
            _ => (self.base(lifter), lifter.value(address)),
        };
        match access.offset {
            0 => (base, offset),
            more => (base, lifter.with(Op::Add, offset, more as u128)),
        }
    }

    fn check(&mut self, lifter: &mut Lifter, access: &Access, address: Value) {
        let Some(code) = access.flags.trap_code() else { return };
        // A misaligned access may fail to trap, so the promise cannot wait for the check.
        if access.flags.aligned() && access.ty.bytes() > 1 {
            self.promise(lifter, format!("aligned to {}", access.ty.bytes()), address);
        }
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
    pub(super) fn access(&mut self, lifter: &mut Lifter, access: Access) -> Option<Value> {
        let (function, flags, slot) = (lifter.function, access.flags, access.slot(lifter.function));
        let (base, offset) = self.place(lifter, &access);
        let region = flags.alias_region().map(|region| function.dfg.alias_regions[region].user_id);
        let is_outside = self.memory.stores_in_regions && region.is_none();
        let mut promised = model::Access {
            align: 1,
            tag: region.map(|region| tag(1, region.into())),
            ..model::Access::default()
        };
        promised.promises.extend(flags.readonly().then(|| model::READONLY.into()));
        let is_aligned = flags.aligned() && access.ty.bytes() > 1;
        if self.purpose == Purpose::Proof {
            self.check(lifter, &access, offset);
            promised.tag = promised.tag.or(slot.map(|(slot, _)| tag(2, slot.as_u32().into())));
            promised.promises.insert("mapped".into());
            promised.promises.extend(is_aligned.then(|| "aligned".into()));
            promised.promises.extend(flags.can_move().then(|| "can_move".into()));
            promised.promises.extend(is_outside.then(|| "in no region".into()));
        } else {
            promised.align = if is_aligned { access.ty.bytes().into() } else { 1 };
            promised.tag = promised.tag.or(is_outside.then(|| tag(1, NO_REGION)));
            promised.promises.extend((!flags.notrap()).then(|| model::MAY_TRAP.into()));
        }
        let gep = Meaning::Gep { steps: vec![(1, false)], inbounds: false, flags: Flags::empty() };
        let ty = self.pointer_type(lifter);
        let Type::Ptr { bits, .. } = ty else { unreachable!("it is a pointer") };
        let wide = lifter.resize(offset, bits, false);
        let pointer = self.push(lifter, gep, ty, [base, wide]);
        if let Some(stored) = access.narrowed(lifter) {
            let stored = self.swapped(lifter, &access, stored);
            self.push(lifter, Meaning::Store(promised), Type::Void, [stored, pointer]);
            return None;
        }
        let ty = lifter.ty(&[access.ty]);
        let mut loaded = self.push(lifter, Meaning::Load(promised), ty, [pointer]);
        if self.inexact.contains(&lifter.inst) {
            let name = format!("aligned load of {}", access.ty);
            let promises = ["nounwind", "willreturn", "speculatable", model::DETERMINISTIC];
            let call = special(contract(Uses::empty(), name, &promises), None);
            loaded = self.call(lifter, call, ty, [offset, loaded]);
        }
        let loaded = self.swapped(lifter, &access, loaded);
        Some(access.widened(lifter, loaded))
    }
}
