//! Carries the records of debug information over to a new body.
//!
//! A record goes before the first new instruction at the place of the old one that it stood before, or else at the
//! next place that is left of its block. A value that exists several times shows only within its own block. Merged
//! instructions, and those of callees, get no records.

use cranelift_entity::{EntityRef, SecondaryMap};
use inkwell::llvm_sys::core::*;
use inkwell::values::AsValueRef;
use pegopt_peg::{Def, Op, Origin, Value};

use crate::{Draft, shim};

/// Where an instruction is among the function's old ones.
fn place(def: &Def) -> Option<Origin> {
    let is_own = def.via.is_none() && def.twins.is_empty() && def.op != Op::Join;
    if is_own { def.near.or(def.origin) } else { def.via }
}

impl Draft<'_> {
    pub(crate) fn copy_records(&self) {
        let (cfg, old, sources) = (self.cfg, &self.lifted.unit.cfg, &self.lifted.sources);
        // SAFETY: the draft keeps the old instructions alive, and the values are of its new body.
        let stand_in = |origin: Origin, value: Option<Value>| unsafe {
            let new = value.map_or(std::ptr::null_mut(), |value| self.value(value));
            shim::pegopt_draft_stand_in(self.raw, sources[origin].inst, new)
        };
        let (mut copies, mut is_left) =
            (SecondaryMap::<Origin, u32>::new(), SecondaryMap::<Origin, bool>::new());
        let own = cfg
            .blocks
            .values()
            .flat_map(|block| block.values())
            .map(|value| (value, &cfg.values[value]));
        let own: Vec<(Value, &Def)> = own.collect();
        for (_, def) in &own {
            def.origin.inspect(|&origin| copies[origin] += 1);
            place(def).inspect(|&origin| is_left[origin] = true);
        }
        let is_single =
            |def: &Def| def.origin.filter(|&origin| copies[origin] == 1 && def.twins.is_empty());
        cfg.stand_ins
            .iter()
            .filter(|s| copies[s.0] == 0)
            .for_each(|&(origin, value)| stand_in(origin, Some(value)));
        own.iter().for_each(|&(value, def)| {
            is_single(def).into_iter().for_each(|origin| stand_in(origin, Some(value)))
        });
        if unsafe {
            inkwell::llvm_sys::debuginfo::LLVMGetSubprogram(self.lifted.function.as_value_ref())
        }
        .is_null()
        {
            return;
        }

        // For each place that is left, the range of old instructions whose records go before it, and after it.
        let mut groups = SecondaryMap::<Origin, [std::ops::Range<usize>; 2]>::new();
        for block in old.blocks.values() {
            let origins = || block.insts.iter().filter_map(|&inst| old.values[inst].origin);
            let (mut start, end) = (
                origins().next().map_or(0, Origin::index),
                origins().next_back().map_or(0, |o| o.index() + 1),
            );
            for origin in origins().filter(|&origin| is_left[origin]) {
                groups[origin][0] =
                    std::mem::replace(&mut start, origin.index() + 1)..origin.index() + 1;
            }
            origins()
                .rfind(|&origin| is_left[origin])
                .inspect(|&last| groups[last][1] = start..end);
        }
        for (block, data) in &cfg.blocks {
            let (mut previous, mut due) = (None, Vec::new());
            let local = || {
                data.values().filter(|&value| {
                    is_single(&cfg.values[value]).is_none() && cfg.values[value].twins.is_empty()
                })
            };
            local().for_each(|value| {
                cfg.values[value]
                    .origin
                    .into_iter()
                    .for_each(|origin| stand_in(origin, Some(value)))
            });
            for &inst in &data.insts {
                let here = place(&cfg.values[inst]);
                if here != previous {
                    due.extend(
                        previous.into_iter().flat_map(|origin: Origin| groups[origin][1].clone()),
                    );
                    due.extend(here.into_iter().flat_map(|origin| groups[origin][0].clone()));
                }
                previous = here;
                // The builder may have folded the instruction away.
                let new = unsafe { LLVMIsAInstruction(self.value(inst)) };
                if !new.is_null()
                    && unsafe {
                        LLVMGetInstructionParent(new) == self.blocks[block]
                            && LLVMIsAPHINode(new).is_null()
                    }
                {
                    let copy = |index| unsafe {
                        shim::pegopt_draft_copy_records(
                            self.raw,
                            sources[Origin::new(index)].inst,
                            new,
                        )
                    };
                    due.drain(..).for_each(copy);
                }
            }
            local().for_each(|value| {
                cfg.values[value].origin.into_iter().for_each(|origin| stand_in(origin, None))
            });
        }
    }
}
