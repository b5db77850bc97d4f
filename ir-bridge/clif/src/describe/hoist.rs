//! Accesses with `can_move`.
//!
//! Such an access promises that it could run wherever its address can be computed, and Cranelift does move
//! the whole computation. So the promise is made as soon as the roots of the address's slice are defined,
//! whatever traps and branches come between. A target that moves the access still makes it in that place,
//! and one that has learnt the address from a branch makes another.

use cranelift_codegen::ir::{self, Inst};
use pegopt_peg::model::{DETERMINISTIC, Uses};
use rustc_hash::FxHashMap;

use super::{Describer, Purpose, contract, special};
use crate::access::{Access, movable_address};
use crate::lift::Lifter;
use crate::slice::{Slice, is_arithmetic};
use crate::text;

/// The accesses that can move and the instructions that give their addresses, until each has been hoisted.
#[derive(Default)]
pub struct Movable {
    slice: Slice,
    /// Those that wait for each value, once for each use.
    waiting: FxHashMap<ir::Value, Vec<Inst>>,
    /// How many operands each still waits for.
    missing: FxHashMap<Inst, usize>,
    ready: Vec<Inst>,
}

/// The operands that an instruction cannot be hoisted without.
fn inputs(function: &ir::Function, inst: Inst) -> Vec<ir::Value> {
    movable_address(function, inst)
        .map_or_else(|| function.dfg.inst_args(inst).into(), |address| vec![address])
}

impl Movable {
    pub fn new(function: &ir::Function, order: &[ir::Block]) -> Movable {
        let insts = || order.iter().flat_map(|&block| function.layout.block_insts(block));
        let movable = |inst| movable_address(function, inst);
        let addresses = insts().filter_map(movable).collect();
        let slice = Slice::of(function, order, addresses, |inst| {
            is_arithmetic(function, inst)
                || Access::of(function, inst).is_some_and(|access| access.is_pure())
        });
        let mut this = Movable::default();
        for inst in insts().filter(|&inst| slice.insts.contains(&inst) || movable(inst).is_some()) {
            let inputs = inputs(function, inst);
            this.missing.insert(inst, inputs.len());
            this.ready.extend(inputs.is_empty().then_some(inst));
            for input in inputs {
                this.waiting.entry(slice.source(function, input)).or_default().push(inst);
            }
        }
        Movable { slice, ..this }
    }

    /// Notes that a value is defined.
    pub fn release(&mut self, value: ir::Value) {
        for inst in self.waiting.remove(&value).into_iter().flatten() {
            let missing = self.missing.get_mut(&inst).expect("it waits");
            *missing -= 1;
            self.ready.extend((*missing == 0).then_some(inst));
        }
    }
}

impl Describer<'_> {
    /// Reads all that no longer waits. The roots of a slice all dominate its end, so the last of them to be
    /// read is dominated by the others.
    pub(super) fn hoist(&mut self, lifter: &mut Lifter) {
        let (function, present, mut loaded) = (lifter.function, lifter.inst, FxHashMap::default());
        while !self.movable.ready.is_empty() {
            let ready = self.movable.ready.drain(..);
            let mut ready: Vec<_> =
                ready.map(|inst| (text::instruction(function, inst), inst)).collect();
            ready.sort();
            for (name, inst) in ready {
                lifter.inst = inst;
                for input in inputs(function, inst) {
                    lifter.define(input, lifter.value(self.movable.slice.source(function, input)));
                }
                let results = function.dfg.inst_results(inst);
                match Access::of(function, inst) {
                    Some(access) if !access.is_pure() => {
                        self.could_run(lifter, access);
                        continue;
                    }
                    Some(access) if self.purpose == Purpose::Proof => {
                        let address = lifter.value(access.address);
                        let value = *loaded.entry((name.clone(), address)).or_insert_with(|| {
                            let promises = ["nounwind", "willreturn", DETERMINISTIC];
                            let pure = contract(Uses::empty(), name, &promises);
                            let ty = lifter.ty(&[access.ty]);
                            self.call(lifter, special(pure, None), ty, [address])
                        });
                        lifter.define(results[0], value);
                    }
                    None if let Some(address) = movable_address(function, inst) => {
                        // The interpreter cannot check this promise, and so gives up the run.
                        self.promise(lifter, name, lifter.value(address));
                        continue;
                    }
                    _ => lifter.read_early(self),
                }
                results.iter().for_each(|&result| self.movable.release(result));
            }
        }
        lifter.inst = present;
    }

    /// The promise of an access that stays where it is, since it depends on more than its address.
    fn could_run(&mut self, lifter: &mut Lifter, mut access: Access) {
        let flags = access.flags;
        if self.purpose == Purpose::Proof {
            let (_, address) = self.place(lifter, &access);
            let usage = if access.stored.is_some() { "write" } else { "read" };
            let claims =
                [("move", true), ("not trap", flags.notrap()), ("be aligned", flags.aligned())];
            for (claim, _) in claims.into_iter().filter(|claim| claim.1) {
                let name = format!("a {usage} of {} bytes can {claim}", access.ty.bytes());
                self.promise(lifter, name, address);
            }
        } else {
            (access.stored, access.wide) = (None, access.ty);
            self.access(lifter, access);
        }
    }
}
