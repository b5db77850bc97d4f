//! An interpreter that finds every behaviour of a function on one input.

use super::Stop;
use super::inputs::{Inputs, Key};
use super::memory::{Contents, Memory, Pointer};
use super::operators::evaluate;
use super::set::{POISON, Set, Value};
use crate::ir::{Flag, Function, Instruction, Op, Operand, Promises, Terminator, Type, signed};

/// The most combinations of operand values that one instruction is evaluated on.
const MAX_COMBINATIONS: usize = 4096;
/// The most runs of a function on one input.
const MAX_RUNS: usize = 512;
/// The most blocks that one run may enter.
const MAX_BLOCKS: usize = 40;

/// A call of an external function, with what the callee can see.
pub enum Call {
    Observe(Type, Set),
    Input(Type),
    /// The callee, its argument, and the memory that it can reach.
    Clobber(Op, Option<Set>, Contents),
}

/// What can be seen of one run from outside.
pub struct Behaviour {
    pub calls: Vec<Call>,
    /// The result and the final memory, or `None` if the run ends in undefined behaviour.
    pub end: Option<(Set, Contents)>,
}

/// Applies a function to each combination of values from up to three sets.
pub fn map(
    ty: Type,
    sets: &[Set],
    inputs: &mut Inputs,
    mut function: impl FnMut([Value; 3], &mut Inputs) -> Result<Value, Stop>,
) -> Result<Set, Stop> {
    let [a, b, c] = [0, 1, 2].map(|index| sets.get(index).map_or(&[[0; 2]][..], Set::values));
    let count = a.len() * b.len() * c.len();
    if count > MAX_COMBINATIONS {
        return Err(Stop::Undecided);
    }
    inputs.steps += count;
    if count == 1 {
        return function([a[0], b[0], c[0]], inputs).map(Set::One);
    }
    let mut results = Vec::with_capacity(count);
    for &a in a {
        for &b in b {
            for &c in c {
                results.push(function([a, b, c], inputs)?);
            }
        }
    }
    Ok(Set::new(ty, results))
}

/// Runs a function once for each way in which its `freeze` instructions can choose.
pub fn behaviours(function: &Function, inputs: &mut Inputs) -> Result<Vec<Behaviour>, Stop> {
    let (mut behaviours, mut choices) = (Vec::new(), Vec::new());
    while behaviours.len() < MAX_RUNS {
        inputs.steps += 10;
        let mut run = Run {
            function,
            inputs,
            registers: vec![Set::scalar(POISON); function.registers],
            memory: Memory::new(function),
            calls: Vec::new(),
            choices: &mut choices,
            choices_made: 0,
        };
        let end = match run.execute() {
            Ok(result) => Some((result, run.memory.contents)),
            Err(Stop::Undefined) => None,
            Err(Stop::Undecided) => break,
        };
        // Undefined behaviour before any call subsumes all that the other runs could do.
        if end.is_none() && run.calls.is_empty() {
            return Ok(vec![Behaviour { calls: run.calls, end }]);
        }
        behaviours.push(Behaviour { calls: run.calls, end });
        while choices.pop_if(|choice| *choice == 0).is_some() {}
        match choices.last_mut() {
            Some(choice) => *choice -= 1,
            None => return Ok(behaviours),
        }
    }
    Err(Stop::Undecided)
}

struct Run<'a> {
    function: &'a Function,
    inputs: &'a mut Inputs,
    registers: Vec<Set>,
    memory: Memory<'a>,
    calls: Vec<Call>,
    /// The choices to replay. Each counts down to zero over successive runs.
    choices: &'a mut Vec<usize>,
    choices_made: usize,
}

impl Run<'_> {
    fn choose(&mut self, count: usize) -> usize {
        if self.choices_made == self.choices.len() {
            self.choices.push(count - 1);
        }
        self.choices_made += 1;
        self.choices[self.choices_made - 1]
    }

    fn get(&self, operand: Operand) -> Set {
        match operand {
            Operand::Register(_, register) => self.registers[register].clone(),
            Operand::Constant(ty, elements) => Set::constant(ty, elements),
            Operand::Global => Set::scalar(Pointer::GLOBAL.encode()),
            Operand::ConstantGlobal => Set::scalar(Pointer::CONSTANT.encode()),
        }
    }

    /// Reads a scalar operand that must be well defined, such as the condition of a branch.
    fn defined(&self, operand: Operand) -> Result<u32, Stop> {
        Ok(self.get(operand).well_defined().ok_or(Stop::Undefined)?[0])
    }

    /// Reads the pointer operand of an access.
    fn address(&self, operand: Operand) -> Result<Pointer, Stop> {
        if let Set::Many(values) = self.get(operand) {
            // It is unspecified whether a pointer is well defined if only its provenance varies.
            let location = |value: &Value| Pointer::decode(value[0]).location;
            if values.iter().all(|value| location(value) == location(&values[0])) {
                return Err(Stop::Undecided);
            }
        }
        self.defined(operand).map(Pointer::decode)
    }

    /// Makes values outside a promised range poison, and then checks a promised `noundef`.
    fn promise(&mut self, promises: Promises, ty: Type, mut set: Set) -> Result<Set, Stop> {
        if let Some((low, high)) = promises.range {
            let distance = |lane: u32| lane.wrapping_sub(low) & ty.mask();
            set = map(ty, &[set], self.inputs, |[mut value, ..], _| {
                for lane in &mut value[..ty.lanes()] {
                    if distance(*lane) >= distance(high) {
                        *lane = POISON;
                    }
                }
                Ok(value)
            })?;
        }
        if promises.noundef && set.well_defined().is_none() {
            return Err(Stop::Undefined);
        }
        Ok(set)
    }

    fn enter(&mut self) -> Result<(), Stop> {
        for (index, parameter) in self.function.parameters.iter().enumerate() {
            let mut set = self.inputs.set(Key::Parameter(index, parameter.ty), parameter.ty);
            if let (Type::Ptr, Some([lane, _])) = (parameter.ty, set.well_defined()) {
                let pointer = Pointer { parameter: Some(index as u8), ..Pointer::decode(lane) };
                set = Set::scalar(pointer.encode());
            }
            self.registers[parameter.register] =
                self.promise(parameter.promises, parameter.ty, set)?;
            for offset in 0..parameter.dereferenceable {
                let pointer = self.address(Operand::Register(Type::Ptr, parameter.register))?;
                if !self.memory.is_allocated(pointer.plus(offset).location, self.inputs) {
                    return Err(Stop::Undefined);
                }
            }
        }
        for (index, alloca) in self.function.allocas.iter().enumerate() {
            self.registers[alloca.register] = Set::scalar(Pointer::alloca(index).encode());
        }
        Ok(())
    }

    fn execute(&mut self) -> Result<Set, Stop> {
        self.enter()?;
        let function = self.function;
        let (mut previous, mut current) = (0, 0);
        for _ in 0..MAX_BLOCKS {
            let block = &function.blocks[current];
            // The phis of a block all read their operands before any of them is assigned.
            let phis = block.instructions.iter().take_while(|phi| phi.op == Op::Phi);
            let incoming = Vec::from_iter(phis.map(|phi| {
                let edge = phi.immediates.iter().position(|&block| block == previous);
                (phi.register, self.get(phi.operands[edge.expect("a phi covers each edge")]))
            }));
            let others = &block.instructions[incoming.len()..];
            for (register, set) in incoming {
                self.registers[register] = set;
            }
            for instruction in others {
                self.inputs.steps += 2;
                self.registers[instruction.register] = match instruction.ty {
                    Type::Void => self.perform(instruction).map(|()| Set::scalar(0))?,
                    ty => {
                        let set = self.compute(instruction)?;
                        self.promise(instruction.promises, ty, set)?
                    }
                };
            }
            previous = current;
            current = match &block.terminator {
                Terminator::Return(value) => {
                    return self.promise(
                        function.result_promises,
                        function.result,
                        self.get(*value),
                    );
                }
                Terminator::Unreachable => return Err(Stop::Undefined),
                Terminator::Jump(next) => *next,
                Terminator::Branch(condition, next) => next[1 - self.defined(*condition)? as usize],
                Terminator::Switch(value, default, cases) => {
                    let value = self.defined(*value)?;
                    cases.iter().find(|case| case.0 == value).map_or(*default, |case| case.1)
                }
            };
        }
        Err(Stop::Undecided)
    }

    fn freeze(&mut self, ty: Type, set: &Set) -> Set {
        let mut value = set.values()[self.choose(set.values().len())];
        for lane in value.iter_mut().filter(|lane| **lane == POISON) {
            *lane = match ty {
                // A frozen poison pointer cannot be dereferenced, and nothing else can tell it from null.
                Type::Ptr => Pointer::NULL.encode(),
                _ => self.choose(1 << ty.width()) as u32,
            };
        }
        Set::One(value)
    }

    /// Executes an instruction that has a result.
    fn compute(&mut self, instruction: &Instruction) -> Result<Set, Stop> {
        let Instruction { op, ty, flags, ref operands, .. } = *instruction;
        let sets =
            [0, 1, 2].map(|index| operands.get(index).map_or(Set::scalar(0), |&it| self.get(it)));
        match op {
            Op::Freeze => Ok(self.freeze(ty, &sets[0])),
            Op::Load => self.memory.load(self.address(operands[0])?, ty, self.inputs),
            Op::Input => {
                self.calls.push(Call::Input(ty));
                let key = Key::CallResult(self.calls.len() - 1, ty);
                if ty != Type::Ptr {
                    return Ok(self.inputs.set(key, ty));
                }
                self.memory.require_unrestricted()?;
                Ok(self.memory.contents.escapes.incoming(key, self.calls.len(), self.inputs))
            }
            Op::Retrieve => {
                self.memory.require_unrestricted()?;
                Ok(self.memory.contents.load_slot(self.inputs))
            }
            _ if Op::COMPARISONS.contains(&op) && operands[0].ty() == Type::Ptr => {
                map(ty, &sets, self.inputs, |[[a, _], [b, _], _], inputs| {
                    if a == POISON || b == POISON {
                        return Ok([POISON, 0]);
                    } else if !matches!(op, Op::Eq | Op::Ne) || flags.has(Flag::SameSign) {
                        return Err(Stop::Undecided);
                    }
                    let is_equal = self.memory.is_equal([a, b].map(Pointer::decode), inputs)?;
                    Ok([u32::from(is_equal == (op == Op::Eq)), 0])
                })
            }
            Op::Gep => map(ty, &sets, self.inputs, |[[base, _], [index, _], _], inputs| {
                if base == POISON || index == POISON {
                    return Ok([POISON, 0]);
                }
                let start = Pointer::decode(base);
                let end = start.plus(signed(index, operands[1].ty().width()) as i16);
                let is_poison = flags.has(Flag::Inbounds)
                    && index != 0
                    && !(self.memory.is_in_bounds(start, inputs)
                        && self.memory.is_in_bounds(end, inputs));
                Ok([if is_poison { POISON } else { end.encode() }, 0])
            }),
            Op::Shuffle if instruction.immediates[0] == instruction.immediates[1] => {
                let splat = map(ty, &sets, self.inputs, |values, _| evaluate(instruction, values))?;
                self.inputs.has_varying_splat |= splat.values().len() > 1;
                if !self.inputs.splat_picks_twice {
                    return Ok(splat);
                }
                map(ty, &[splat.clone(), splat], self.inputs, |[a, b, _], _| Ok([a[0], b[1]]))
            }
            _ => map(ty, &sets, self.inputs, |values, _| evaluate(instruction, values)),
        }
    }

    /// Executes an instruction that has no result.
    fn perform(&mut self, instruction: &Instruction) -> Result<(), Stop> {
        let Instruction { op, promises, ref operands, .. } = *instruction;
        match op {
            Op::Assume if self.defined(operands[0])? == 1 => {}
            Op::Assume => return Err(Stop::Undefined),
            Op::Store => {
                let (value, to) = (operands[0], self.address(operands[1])?);
                self.memory.store(to, value.ty(), self.get(value), self.inputs)?;
            }
            Op::Memset | Op::Memcpy | Op::Memmove => match self.defined(operands[2])? as i16 {
                0 => {}
                length if op == Op::Memset => {
                    let (to, byte) = (self.address(operands[0])?, self.get(operands[1]));
                    self.memory.fill(to, &byte, length, self.inputs)?;
                }
                length => {
                    let pointers = [self.address(operands[0])?, self.address(operands[1])?];
                    self.memory.copy(op, pointers, length, self.inputs)?;
                }
            },
            Op::LifetimeStart | Op::LifetimeEnd => {
                self.memory.set_dead(self.address(operands[0])?, op == Op::LifetimeEnd)
            }
            Op::Observe => {
                let ty = operands[0].ty();
                let set = self.promise(promises, ty, self.get(operands[0]))?;
                self.calls.push(Call::Observe(ty, set));
            }
            Op::Publish => {
                self.memory.require_unrestricted()?;
                self.memory.contents.escapes.slot = Some(self.get(operands[0]));
            }
            Op::Clobber | Op::Lend | Op::Borrow => {
                let argument = operands.first().map(|&pointer| self.get(pointer));
                let seen = self.memory.clobber(self.calls.len() + 1, argument.as_ref())?;
                if let (Op::Lend, Some(pointer)) = (op, &argument) {
                    self.memory.contents.escapes.expose(pointer);
                }
                self.calls.push(Call::Clobber(op, argument, seen));
            }
            _ => unreachable!("{op:?} has a result"),
        }
        Ok(())
    }
}
