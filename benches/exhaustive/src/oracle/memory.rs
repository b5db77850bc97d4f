//! Objects, pointers and bytes, and the attributes that restrict accesses.
//!
//! There are two globals, the function's own stack objects, and two objects of the caller whose
//! extent and writability are inputs. A byte holds a set of values, as a register does.

use std::fmt::{self, Display, Formatter};

use super::Stop;
use super::escapes::{self, Escapes};
use super::inputs::{Inputs, Key};
use super::set::{POISON, Set};
use crate::ir::{Access, BYTE, CONSTANT_BYTES, Function, GLOBAL_SIZE, Op, Operand, Type};

/// An allocated object. Those from [`Object::STACK`] upwards are the function's `alloca`s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Object(u8);

impl Object {
    /// Stands in for the object of a pointer that has none, such as null.
    const NONE: Object = Object(0);
    const GLOBAL: Object = Object(1);
    const CONSTANT: Object = Object(2);
    const FIRST: Object = Object(3);
    const SECOND: Object = Object(4);
    const STACK: u8 = 5;

    pub fn alloca(self) -> Option<usize> {
        self.0.checked_sub(Object::STACK).map(usize::from)
    }

    fn is_writable(self, inputs: &mut Inputs) -> bool {
        match self {
            Object::FIRST | Object::SECOND => inputs.holds(Key::Writable(self)),
            _ => self != Object::CONSTANT,
        }
    }
}

impl Display for Object {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self.alloca() {
            Some(index) => write!(f, "alloca {index}"),
            None => f.write_str(["null", "@g", "@k", "A", "B"][usize::from(self.0)]),
        }
    }
}

/// An address. Offset 0 is always in bounds, but a caller's object may extend to both sides of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location {
    object: Object,
    offset: i16,
}

impl Display for Location {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{}{:+}", self.object, self.offset)
    }
}

#[derive(Clone, Copy)]
pub struct Pointer {
    pub location: Location,
    /// The parameter that the pointer is *based on*.
    pub parameter: Option<u8>,
}

impl Pointer {
    pub const NULL: Pointer = Pointer::to(Object::NONE, 0);
    pub const GLOBAL: Pointer = Pointer::to(Object::GLOBAL, 0);
    pub const CONSTANT: Pointer = Pointer::to(Object::CONSTANT, 0);
    /// The pointers that a caller may pass.
    pub const ARGUMENTS: &[Pointer] = &[
        Pointer::to(Object::FIRST, 0),
        Pointer::to(Object::SECOND, 0),
        Pointer::to(Object::FIRST, 1),
        Pointer::GLOBAL,
        Pointer::to(Object::FIRST, -1),
        Pointer::to(Object::FIRST, 2),
        Pointer::to(Object::GLOBAL, 1),
        Pointer::to(Object::GLOBAL, -1),
        Pointer::to(Object::GLOBAL, 2),
        Pointer::NULL,
    ];

    pub const fn to(object: Object, offset: i16) -> Pointer {
        Pointer { location: Location { object, offset }, parameter: None }
    }

    pub fn alloca(index: usize) -> Pointer {
        Pointer::to(Object(Object::STACK + index as u8), 0)
    }

    pub fn object(self) -> Object {
        self.location.object
    }

    pub fn plus(mut self, bytes: i16) -> Pointer {
        self.location.offset += bytes;
        self
    }

    /// Packs the pointer into a lane.
    pub fn encode(self) -> u32 {
        let [low, high] = self.location.offset.to_le_bytes();
        let parameter = self.parameter.map_or(0, |index| index + 1);
        u32::from_le_bytes([low, high, self.location.object.0, parameter])
    }

    pub fn decode(lane: u32) -> Pointer {
        let [low, high, object, parameter] = lane.to_le_bytes();
        let location = Location { object: Object(object), offset: i16::from_le_bytes([low, high]) };
        Pointer { location, parameter: parameter.checked_sub(1) }
    }
}

#[derive(Clone, PartialEq, Eq)]
pub enum Byte {
    /// Whatever was at the location after this many external calls. It is not chosen until needed.
    Unknown(usize, Location),
    Uninitialized,
    /// The result of storing an integer of this type, which has at most eight bits.
    Stored(Type, Set),
}

impl Byte {
    fn poison() -> Byte {
        Byte::Stored(BYTE, Set::poison(BYTE))
    }

    /// The result of loading the byte as an integer of at most eight bits.
    fn read(&self, ty: Type, inputs: &mut Inputs) -> Result<Set, Stop> {
        match *self {
            Byte::Uninitialized => Ok(Set::undef(ty)),
            Byte::Stored(stored, ref set) if stored == ty => Ok(set.clone()),
            Byte::Unknown(calls, location) if ty == BYTE => {
                let may_have_changed = calls > 0 && location.object.is_writable(inputs);
                Ok(inputs.set(Key::Byte(if may_have_changed { calls } else { 0 }, location), BYTE))
            }
            // The padding of a narrow store is unspecified, and so is a narrow load of other bytes.
            _ => Err(Stop::Undecided),
        }
    }

    fn is_refined_by(&self, target: &Byte, inputs: &mut Inputs) -> Result<bool, Stop> {
        if self == target || *self == Byte::poison() {
            return Ok(true);
        }
        let ty = if let Byte::Stored(ty, _) = *self { ty } else { BYTE };
        // Whether the padding of a narrow store in the source may stay undef is unspecified.
        if ty != BYTE && *target == Byte::Uninitialized {
            return Err(Stop::Undecided);
        }
        Ok(self.read(ty, inputs)?.is_refined_by(&target.read(ty, inputs)?))
    }
}

/// The bytes of all objects at one moment.
#[derive(Clone, Default)]
pub struct Contents {
    /// The number of external calls up to and including the last that could write memory.
    calls: usize,
    written: Vec<(Pointer, Byte)>,
    pub escapes: Escapes,
    /// At a call, the stack objects that the callee can reach, and whether each is dead.
    shown: Vec<(Object, bool)>,
}

impl Contents {
    fn last_write(&self, location: Location) -> Option<&(Pointer, Byte)> {
        self.written.iter().find(|(pointer, _)| pointer.location == location)
    }

    fn get(&self, location: Location) -> Byte {
        match (self.last_write(location), location.object) {
            (Some((_, byte)), _) => byte.clone(),
            (_, Object::CONSTANT) => {
                Byte::Stored(BYTE, Set::scalar(CONSTANT_BYTES[location.offset as usize]))
            }
            (_, object) if object.alloca().is_some() => Byte::Uninitialized,
            _ => Byte::Unknown(self.calls, location),
        }
    }

    /// Compares the bytes that the caller and the callees can see.
    pub fn is_refined_by(&self, target: &Contents, inputs: &mut Inputs) -> Result<bool, Stop> {
        if self.escapes.slot.is_some() || target.escapes.slot.is_some() {
            let [ours, theirs] = [self, target].map(|it| it.load_slot(inputs));
            if !escapes::is_refined_by(&ours, &theirs)? {
                return Ok(false);
            }
        }
        if self.shown != target.shown {
            // A callee may write to an object that is alive in the source.
            let is_killed = |&(object, is_dead): &(Object, bool)| {
                !is_dead && target.shown.contains(&(object, true))
            };
            return if self.shown.iter().any(is_killed) { Ok(false) } else { Err(Stop::Undecided) };
        }
        for (Pointer { location, .. }, _) in self.written.iter().chain(&target.written) {
            let object = location.object;
            if (object.alloca().is_none() || self.shown.contains(&(object, false)))
                && !self.get(*location).is_refined_by(&target.get(*location), inputs)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn load_slot(&self, inputs: &mut Inputs) -> Set {
        self.escapes.load_slot(self.calls, inputs)
    }
}

/// The state of memory during one run of a function.
pub struct Memory<'a> {
    function: &'a Function,
    pub contents: Contents,
    /// For each `alloca`, whether it is outside its lifetime.
    is_dead: Vec<bool>,
    /// The pointer of each access so far, and whether that access was a write.
    accesses: Vec<(Pointer, bool)>,
}

impl<'a> Memory<'a> {
    pub fn new(function: &'a Function) -> Memory<'a> {
        // An object starts dead if any `lifetime.start` names it, even one that never runs.
        let is_started = |register| {
            let address = [Operand::Register(Type::Ptr, register)];
            function.instructions().any(|it| it.op == Op::LifetimeStart && it.operands == address)
        };
        let is_dead = function.allocas.iter().map(|alloca| is_started(alloca.register)).collect();
        Memory { function, contents: Contents::default(), is_dead, accesses: Vec::new() }
    }

    pub fn is_allocated(&self, Location { object, offset }: Location, inputs: &mut Inputs) -> bool {
        match (object, object.alloca()) {
            (_, Some(index)) => (0..self.function.allocas[index].size).contains(&offset),
            (Object::NONE, _) => false,
            (Object::GLOBAL | Object::CONSTANT, _) => (0..GLOBAL_SIZE).contains(&offset),
            // Objects have no holes, so each byte between offset 0 and this one must exist too.
            _ => (offset.min(0)..(offset + 1).max(0))
                .all(|offset| inputs.holds(Key::Allocated(Location { object, offset }))),
        }
    }

    /// Whether the pointer is into its object or just past the end.
    pub fn is_in_bounds(&self, pointer: Pointer, inputs: &mut Inputs) -> bool {
        match pointer.location.offset {
            0 => true,
            1.. => self.is_allocated(pointer.plus(-1).location, inputs),
            _ => self.is_allocated(pointer.location, inputs),
        }
    }

    fn is_dead(&self, pointer: Pointer) -> bool {
        pointer.location.object.alloca().is_some_and(|index| self.is_dead[index])
    }

    /// What the function's `memory` attribute allows through this pointer, and what the attributes
    /// of its parameter allow.
    fn permissions(&self, pointer: Pointer) -> [Access; 2] {
        let function = self.function;
        match pointer.parameter {
            Some(index) => [function.argument_memory, function.parameters[index as usize].access],
            None if pointer.location.object == Object::GLOBAL => {
                [function.other_memory, Access::ReadWrite]
            }
            None => [Access::ReadWrite; 2],
        }
    }

    /// Checks that a byte exists, and that accessing it breaks no `noalias`.
    fn access(
        &mut self,
        pointer: Pointer,
        is_write: bool,
        inputs: &mut Inputs,
    ) -> Result<(), Stop> {
        let is_noalias = |pointer: &Pointer| {
            pointer.parameter.is_some_and(|index| self.function.parameters[index as usize].noalias)
        };
        self.accesses.push((pointer, is_write));
        let same = || self.accesses.iter().filter(|(other, _)| other.location == pointer.location);
        let breaks_noalias = same().any(|&(_, is_write)| is_write)
            && same().any(|(other, _)| is_noalias(other))
            && same().any(|(other, _)| other.parameter != pointer.parameter);
        if breaks_noalias || !self.is_allocated(pointer.location, inputs) {
            return Err(Stop::Undefined);
        }
        Ok(())
    }

    fn read(&mut self, pointer: Pointer, inputs: &mut Inputs) -> Result<Byte, Stop> {
        self.access(pointer, false, inputs)?;
        match self.permissions(pointer) {
            [_, Access::None] => Err(Stop::Undefined),
            // The reference does not say whether this read is poison or undefined behaviour.
            [Access::None, _] => Err(Stop::Undecided),
            [Access::Write, _] | [_, Access::Write] => {
                match self.contents.last_write(pointer.location) {
                    Some((writer, byte)) if writer.parameter == pointer.parameter => {
                        Ok(byte.clone())
                    }
                    None if pointer.location.object.is_writable(inputs) => Ok(Byte::poison()),
                    // Another pointer wrote the byte, or it may belong to a global constant.
                    _ => Err(Stop::Undecided),
                }
            }
            _ if self.is_dead(pointer) => Ok(Byte::poison()),
            _ => Ok(self.contents.get(pointer.location)),
        }
    }

    fn write(&mut self, pointer: Pointer, byte: Byte, inputs: &mut Inputs) -> Result<(), Stop> {
        self.access(pointer, true, inputs)?;
        let forbids = |access| matches!(access, Access::None | Access::Read);
        if self.permissions(pointer).into_iter().any(forbids)
            || self.is_dead(pointer)
            || !pointer.location.object.is_writable(inputs)
        {
            return Err(Stop::Undefined);
        }
        self.contents.written.retain(|(other, _)| other.location != pointer.location);
        self.contents.written.push((pointer, byte));
        Ok(())
    }

    /// Loads an integer of at most eight bits, or of sixteen.
    pub fn load(&mut self, from: Pointer, ty: Type, inputs: &mut Inputs) -> Result<Set, Stop> {
        let low = self.read(from, inputs)?;
        if ty.width() <= 8 {
            return if self.is_dead(from) { Ok(Set::poison(ty)) } else { low.read(ty, inputs) };
        }
        let high = self.read(from.plus(1), inputs)?;
        let bytes = [low.read(BYTE, inputs)?, high.read(BYTE, inputs)?];
        super::run::map(ty, &bytes, inputs, |[[low, _], [high, _], _], _| {
            Ok([if low == POISON || high == POISON { POISON } else { low | high << 8 }, 0])
        })
    }

    /// Stores an integer of at most eight bits, or of sixteen.
    pub fn store(
        &mut self,
        to: Pointer,
        ty: Type,
        set: Set,
        inputs: &mut Inputs,
    ) -> Result<(), Stop> {
        if ty.width() <= 8 {
            return self.write(to, Byte::Stored(ty, set), inputs);
        }
        let mut combinations = 1;
        for index in 0..2 {
            let byte =
                super::run::map(BYTE, std::slice::from_ref(&set), inputs, |[[x, _], ..], _| {
                    Ok([if x == POISON { POISON } else { x >> (8 * index) & 0xff }, 0])
                })?;
            combinations *= byte.values().len();
            self.write(to.plus(index), Byte::Stored(BYTE, byte), inputs)?;
        }
        // The reference does not say whether two bytes in memory can vary together.
        if combinations == set.values().len() { Ok(()) } else { Err(Stop::Undecided) }
    }

    pub fn fill(
        &mut self,
        to: Pointer,
        set: &Set,
        length: i16,
        inputs: &mut Inputs,
    ) -> Result<(), Stop> {
        for index in 0..length {
            self.write(to.plus(index), Byte::Stored(BYTE, set.clone()), inputs)?;
        }
        // As for a store, it is unspecified whether these bytes vary together.
        if length > 1 && set.values().len() > 1 { Err(Stop::Undecided) } else { Ok(()) }
    }

    /// Carries out `memcpy` or `memmove`.
    pub fn copy(
        &mut self,
        op: Op,
        [to, from]: [Pointer; 2],
        length: i16,
        inputs: &mut Inputs,
    ) -> Result<(), Stop> {
        let distance = (to.location.offset - from.location.offset).abs();
        let overlaps =
            to.location.object == from.location.object && (1..length).contains(&distance);
        if op == Op::Memcpy && overlaps {
            return Err(Stop::Undefined);
        }
        let bytes = (0..length).map(|index| self.read(from.plus(index), inputs));
        for (index, byte) in (0..).zip(bytes.collect::<Result<Vec<_>, _>>()?) {
            self.write(to.plus(index), byte, inputs)?;
        }
        // The reference allows a load of a dead object, and does not say whether a copy is one.
        if self.is_dead(from) { Err(Stop::Undecided) } else { Ok(()) }
    }

    /// Starts or ends the lifetime of a stack object. Either way its contents are lost.
    pub fn set_dead(&mut self, pointer: Pointer, is_dead: bool) {
        let object = pointer.location.object;
        self.is_dead[object.alloca().expect("a marker names an alloca")] = is_dead;
        self.contents.written.retain(|(other, _)| other.location.object != object);
    }

    /// Whether two pointers have the same address, where that does not depend on the layout.
    pub fn is_equal(&self, pointers: [Pointer; 2], inputs: &mut Inputs) -> Result<bool, Stop> {
        let [first, second] = pointers.map(|pointer| pointer.location);
        if first.object == second.object && first.object != Object::NONE {
            return Ok(first == second);
        }
        let is_inside = |it: &Pointer| self.is_allocated(it.location, inputs) && !self.is_dead(*it);
        if pointers.iter().all(is_inside) { Ok(false) } else { Err(Stop::Undecided) }
    }

    /// Leaves a run undecided if an attribute restricts the accesses through a pointer that leaves
    /// or enters the function, as those are not enumerated.
    pub fn require_unrestricted(&self) -> Result<(), Stop> {
        let mut parameters = self.function.parameters.iter();
        let is_restricted = self.function.has_memory_attribute()
            || parameters.any(|it| it.noalias || it.access != Access::ReadWrite);
        if is_restricted { Err(Stop::Undecided) } else { Ok(()) }
    }

    /// Lets a callee overwrite all that it can reach, and returns what it saw. `calls` counts the
    /// external calls, with this one.
    pub fn clobber(&mut self, calls: usize, argument: Option<&Set>) -> Result<Contents, Stop> {
        self.require_unrestricted()?;
        let mut seen = self.contents.clone();
        let Contents { escapes, written, .. } = &mut self.contents;
        if let Some(pointer) = escapes.slot.take() {
            escapes.expose(&pointer);
        }
        let mut reachable = escapes.clone();
        argument.inspect(|pointer| reachable.expose(pointer));
        let stack = |object: &Object| object.alloca().expect("a stack object");
        seen.shown = reachable.exposed.iter().map(|it| (*it, self.is_dead[stack(it)])).collect();
        written.retain(|(pointer, _)| {
            pointer.object().alloca().is_some() && !reachable.exposed.contains(&pointer.object())
        });
        for (object, _) in seen.shown.iter().filter(|(_, is_dead)| !is_dead) {
            written.extend((0..self.function.allocas[stack(object)].size).map(|offset| {
                let pointer = Pointer::to(*object, offset);
                (pointer, Byte::Unknown(calls, pointer.location))
            }));
        }
        self.contents.calls = calls;
        Ok(seen)
    }
}
