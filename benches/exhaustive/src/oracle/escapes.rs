//! Pointers that leave or enter a function: arguments and results of calls, and the global `@slot`.
//!
//! A stack object is *exposed* once a callee may have kept its address. From then on each callee that
//! may touch the program's memory can read and write it, and a pointer from outside may point to it.
//!
//! The two functions of a pair number their stack objects alike. A target that passes another stack
//! object than the source does could still be right, so such an input is undecided.

use super::Stop;
use super::inputs::{Inputs, Key};
use super::memory::{Object, Pointer};
use super::set::{POISON, Set};
use crate::ir::Type;

#[derive(Clone, Default)]
pub struct Escapes {
    /// The stack objects that are exposed, in ascending order.
    pub exposed: Vec<Object>,
    /// The pointer that the function has stored in `@slot` since the last callee could have.
    pub slot: Option<Set>,
}

/// The stack objects that some value of a pointer points to.
pub fn stack_objects(pointers: &Set) -> impl Iterator<Item = Object> {
    let defined = pointers.values().iter().filter(|value| value[0] != POISON);
    defined.map(|value| Pointer::decode(value[0]).object()).filter(|it| it.alloca().is_some())
}

/// Whether the target may let out one pointer where the source lets out another.
pub fn is_refined_by(source: &Set, target: &Set) -> Result<bool, Stop> {
    // The source could choose a poison, varying or frozen pointer to suit the target.
    let ours = Pointer::decode(source.well_defined().ok_or(Stop::Undecided)?[0]);
    let theirs = target.well_defined().map(|value| Pointer::decode(value[0]));
    let is_stack = |pointer: Pointer| pointer.object().alloca().is_some();
    match theirs {
        _ if ours.object() == Pointer::NULL.object() => Err(Stop::Undecided),
        Some(theirs) if ours.location == theirs.location => Ok(true),
        Some(theirs) if is_stack(ours) && is_stack(theirs) => Err(Stop::Undecided),
        _ => Ok(false),
    }
}

impl Escapes {
    pub fn expose(&mut self, pointers: &Set) {
        self.exposed.extend(stack_objects(pointers));
        self.exposed.sort_unstable();
        self.exposed.dedup();
    }

    /// A pointer from outside: to an exposed stack object, or else any that a caller could pass.
    pub fn incoming(&self, key: Key, calls: usize, inputs: &mut Inputs) -> Set {
        match self.exposed.iter().find(|&&object| inputs.holds(Key::PointsTo(calls, object))) {
            Some(&object) => Set::scalar(Pointer::to(object, 0).encode()),
            None => inputs.set(key, Type::Ptr),
        }
    }

    /// What `@slot` holds, if the last callee that could write it was call number `calls`.
    pub fn load_slot(&self, calls: usize, inputs: &mut Inputs) -> Set {
        self.slot.clone().unwrap_or_else(|| self.incoming(Key::Slot(calls), calls, inputs))
    }
}
