//! Loads with `aligned`, which may give a wrong result if the address is misaligned.
//!
//! That is not undefined behaviour, so the target here does not refine the source:
//!
//! ```text
//! source:  v1 = load.i32 aligned v0; v2 = load.i32 v0; return v2
//! target:  v1 = load.i32 aligned v0; return v1
//! ```
//!
//! In a proof, an *inexact* load gives an unknown function of its address and of the value in memory. Each such load
//! of the target is inexact. The source's may also give the right result, so any set of them may be taken as inexact:
//! a bad guess only loses the proof.

use cranelift_codegen::ir::{Function, Inst};
use rustc_hash::FxHashSet;

use crate::access::Access;

pub type Loads = FxHashSet<Inst>;

fn insts(function: &Function) -> impl Iterator<Item = Inst> {
    function.layout.blocks().flat_map(|block| function.layout.block_insts(block))
}

/// The loads that may give a wrong result. A pure one is left out, since it is an unknown function already.
pub fn all(function: &Function) -> Loads {
    let may_be_wrong = |access: Access| access.may_be_wrong(function) && !access.is_pure();
    insts(function).filter(|&inst| Access::of(function, inst).is_some_and(may_be_wrong)).collect()
}

/// Two guesses at the loads of the source that the target still makes with `aligned`. The first takes those that look
/// like one of the target's and do not read what was just stored, and the second takes all.
pub fn guesses(source: &Function, target: &Function) -> [Loads; 2] {
    let access =
        |function, inst| Some(Access::of(function, inst)?.with_constants_in_offset(function));
    let kept = all(target).into_iter().filter_map(|inst| access(target, inst));
    let kept: FxHashSet<_> = kept.map(|load| (load.ty, load.offset)).collect();
    if kept.is_empty() {
        return Default::default();
    }
    let (every, mut likely, mut stored) = (all(source), Loads::default(), FxHashSet::default());
    for inst in insts(source) {
        if source.dfg.insts[inst].opcode().is_call() {
            stored.clear();
        }
        let Some(Access { address, offset, ty, stored: value, .. }) = access(source, inst) else {
            continue;
        };
        let place = (address, offset, ty);
        if value.is_some() {
            stored.insert(place);
        } else if every.contains(&inst) && kept.contains(&(ty, offset)) && !stored.contains(&place)
        {
            likely.insert(inst);
        }
    }
    [likely, every]
}
