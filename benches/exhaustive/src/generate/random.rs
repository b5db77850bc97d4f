//! Builds random expressions, statements and control flow, from the result downwards.

use fastrand::Rng;

use super::builder::Builder;
use super::rewrites;
use super::template::{self, Variable};
use crate::ir::{Access, BOOL, BYTE, Element, Function, Op, Operand, Promises, Terminator, Type};

const MAX_PARAMETERS: usize = 3;
const MAX_ALLOCAS: usize = 2;

/// The features that one pair draws on. Few are on at once, so that those few meet each other.
#[derive(Clone, Copy)]
pub struct Theme {
    /// The type of most values.
    pub main: Type,
    pub control: bool,
    pub memory: bool,
    pub calls: bool,
    /// Whether pointers are compared, stored, and passed to and from callees.
    pub escapes: bool,
    /// The percentage of constants that are undef or poison.
    pub undefined: u8,
}

impl Theme {
    pub fn random(rng: &mut Rng) -> Theme {
        let width = pick(rng, &[1, 2, 2, 2, 2, 3, 3, 4]);
        let (main, memory) = match rng.u8(..10) {
            0..2 => (Type::Vector(pick(rng, &[1, 1, 1, 2, 2, 2, 2, width])), false),
            2..5 => (Type::Int(width), true),
            _ => (Type::Int(width), false),
        };
        let (control, calls) = (rng.u8(..4) == 0, rng.u8(..5) == 0);
        let escapes = memory && rng.u8(..3) == 0;
        Theme { main, control, memory, calls, escapes, undefined: pick(rng, &[0, 10, 40]) }
    }
}

pub fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

/// Adds, drops or changes one promise about a value.
pub fn change_promises(rng: &mut Rng, promises: &mut Promises, ty: Type) {
    if !ty.is_integral() || rng.bool() {
        promises.noundef ^= true;
    } else if promises.range.is_some() && rng.bool() {
        promises.range = None;
    } else {
        let low = rng.u32(..=ty.mask().min(15)) * rng.u32(..2);
        promises.range = Some((low, (low + rng.u32(1..=ty.mask().min(15))) & ty.mask()));
    }
}

/// Adds, drops or changes one attribute of a function, of its result or of a parameter.
pub fn change_attribute(rng: &mut Rng, function: &mut Function, theme: Theme) {
    let access = pick(rng, &[Access::None, Access::Read, Access::Write, Access::ReadWrite]);
    let index = rng.usize(..=function.parameters.len());
    match function.parameters.get_mut(index) {
        Some(pointer) if pointer.ty == Type::Ptr => match rng.u8(..7) {
            0..2 => pointer.noalias ^= true,
            2..4 => pointer.dereferenceable = rng.i16(0..3),
            4..6 => pointer.access = access,
            _ => pointer.promises.noundef ^= true,
        },
        Some(parameter) => change_promises(rng, &mut parameter.promises, parameter.ty),
        None if theme.memory && rng.u8(..4) > 0 => match rng.u8(..3) {
            0 => function.argument_memory = access,
            1 => function.other_memory = access,
            _ => (function.argument_memory, function.other_memory) = (access, access),
        },
        None => change_promises(rng, &mut function.result_promises, function.result),
    }
}

pub struct Generator {
    pub builder: Builder,
    pub rng: Rng,
    pub theme: Theme,
    /// The results of instructions that may be used at the insertion point.
    pub scope: Vec<Operand>,
    /// Whether the function is still being written, and so may gain parameters and blocks.
    pub is_new: bool,
}

impl Generator {
    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    /// Inserts an instruction with random flags and promises.
    fn emit(&mut self, op: Op, ty: Type, operands: &[Operand]) -> Operand {
        let (instruction, rng) = (self.builder.insert(op, ty, operands), &mut self.rng);
        for &flag in op.flags().iter().filter(|_| rng.u8(..3) == 0) {
            instruction.flags.toggle(flag);
        }
        if let Some(ty) = instruction.promised_type().filter(|_| rng.u8(..7) == 0) {
            change_promises(rng, &mut instruction.promises, ty);
        }
        match op {
            Op::Shuffle => instruction.immediates = vec![rng.usize(..5), rng.usize(..4)],
            Op::ExtractValue => instruction.immediates = vec![usize::from(ty == BOOL)],
            _ => {}
        }
        self.scope.push(instruction.result());
        instruction.result()
    }

    /// Inserts one of some operators, with new operands of the given types.
    fn apply(&mut self, ops: &[Op], ty: Type, operands: &[Type], depth: u8) -> Operand {
        let operands = Vec::from_iter(operands.iter().map(|&operand| {
            let depth = self.rng.u8(..depth.max(1));
            self.value(operand, depth)
        }));
        let op = pick(&mut self.rng, ops);
        self.emit(op, ty, &operands)
    }

    pub fn constant(&mut self, ty: Type) -> Operand {
        let [first, second] = [(); 2].map(|()| match self.rng.u8(..4) {
            _ if ty.width() > 8 => Element::Int(pick(&mut self.rng, &[0, 1, 0x100, 0x101])),
            choice if self.chance(self.theme.undefined) => match choice {
                0 => Element::Poison,
                _ => Element::Undef,
            },
            0 | 1 => Element::Int(pick(&mut self.rng, &[0, 1, ty.mask()])),
            _ => Element::Int(self.rng.u32(..=ty.mask().min(15))),
        });
        let is_splat = ty.lanes() == 1 || self.rng.bool();
        Operand::Constant(ty, [first, if is_splat { first } else { second }])
    }

    /// A stack object, which may be a new one.
    fn alloca(&mut self) -> Operand {
        let allocas = &self.builder.function.allocas;
        if allocas.is_empty() || allocas.len() < MAX_ALLOCAS && self.rng.u8(..4) == 0 {
            return self.builder.alloca(pick(&mut self.rng, &[1, 2, 2, 3]));
        }
        Operand::Register(Type::Ptr, allocas[self.rng.usize(..allocas.len())].register)
    }

    /// An operand that needs no new instruction.
    fn leaf(&mut self, ty: Type) -> Operand {
        let parameters = &self.builder.function.parameters;
        let may_add = self.is_new && parameters.len() < MAX_PARAMETERS && ty.width() <= 4;
        let registers = parameters.iter().map(|it| Operand::Register(it.ty, it.register));
        let known =
            Vec::from_iter(registers.chain(self.scope.iter().copied()).filter(|it| it.ty() == ty));
        match self.rng.u8(..20) {
            0..5 if ty == Type::Ptr => self.alloca(),
            12.. if ty == Type::Ptr && self.theme.escapes => self.alloca(),
            5 if ty == Type::Ptr => {
                pick(&mut self.rng, &[Operand::Global, Operand::ConstantGlobal])
            }
            6 if ty == Type::Ptr => Operand::Global,
            0..5 => self.constant(ty),
            _ if may_add && (known.is_empty() || self.chance(30)) => self.builder.parameter(ty),
            _ if !known.is_empty() => pick(&mut self.rng, &known),
            _ if ty == Type::Ptr => Operand::Global,
            _ => self.constant(ty),
        }
    }

    /// An expression of the given type that is at most about `depth` instructions deep.
    pub fn value(&mut self, ty: Type, depth: u8) -> Operand {
        if depth == 0 {
            return self.leaf(ty);
        }
        match ty {
            Type::Ptr => self.pointer(depth),
            Type::Int(8..) => match self.rng.u8(..2) {
                0 => self.apply(&[Op::Load], ty, &[Type::Ptr], depth),
                _ => self.apply(Op::EXTENSIONS, ty, &[self.theme.main], depth),
            },
            _ => loop {
                if let Some(value) = self.themed(ty, depth).or_else(|| self.arithmetic(ty, depth)) {
                    break value;
                }
            },
        }
    }

    fn pointer(&mut self, depth: u8) -> Operand {
        let ptr = Type::Ptr;
        match self.rng.u8(..10) {
            6.. if self.theme.escapes => self.apply(&[Op::Retrieve, Op::Input], ptr, &[], depth),
            0 => self.apply(&[Op::Freeze], ptr, &[ptr], depth),
            1 | 2 => self.apply(&[Op::Select], ptr, &[BOOL, ptr, ptr], depth),
            3 | 4 => self.apply(&[Op::Gep], ptr, &[ptr, Type::Int(2)], depth),
            _ => {
                let base = self.value(ptr, depth - 1);
                let offset = Operand::int(Type::Int(4), pick(&mut self.rng, &[-1, 0, 1, 1, 1, 2]));
                self.emit(Op::Gep, ptr, &[base, offset])
            }
        }
    }

    /// Tries a random construct that the theme allows. It may not suit the type.
    fn themed(&mut self, ty: Type, depth: u8) -> Option<Operand> {
        let Theme { main, control, memory, calls, escapes, .. } = self.theme;
        let (width, is_vector) = (ty.width(), ty.lanes() == 2);
        let (lane, vector) = (Type::Int(width), Type::Vector(width));
        let index = Type::Int(self.rng.u32(1..3));
        Some(match self.rng.u8(..20) {
            0..3 if control && self.is_new => self.choice(ty, depth),
            3..5 if control && self.is_new => self.counted_loop(ty, depth),
            5 if calls => self.emit(Op::Input, ty, &[]),
            6..13 if memory => {
                let loaded = pick(&mut self.rng, &[BYTE, BYTE, BYTE, BYTE, Type::Int(16)]);
                let load = self.apply(&[Op::Load], loaded, &[Type::Ptr], 2);
                self.emit(Op::Trunc, ty, &[load])
            }
            13 if memory => {
                let alloca = self.alloca();
                self.emit(Op::Load, ty, &[alloca])
            }
            _ if escapes && ty == BOOL => self.apply(&[Op::Eq, Op::Ne], ty, &[Type::Ptr; 2], 2),
            _ if main.lanes() == 1 => return None,
            6..10 if is_vector => self.apply(&[Op::Shuffle], ty, &[ty, ty], depth),
            10..13 if is_vector => self.apply(&[Op::Insert], ty, &[ty, lane, index], depth),
            13..15 if is_vector => self.apply(&[Op::Select], ty, &[BOOL, ty, ty], depth),
            15 if is_vector && width <= 2 => {
                self.apply(&[Op::Bitcast], ty, &[Type::Int(2 * width)], depth)
            }
            _ if is_vector => return None,
            6..10 => self.apply(&[Op::Extract], ty, &[vector, index], depth),
            10..15 => self.apply(Op::REDUCTIONS, ty, &[vector], depth),
            15..18 if width % 2 == 0 => {
                self.apply(&[Op::Bitcast], ty, &[Type::Vector(width / 2)], depth)
            }
            _ => return None,
        })
    }

    /// Tries a random operator that works on integers. It may not suit the type.
    fn arithmetic(&mut self, ty: Type, depth: u8) -> Option<Operand> {
        let width = ty.width();
        let main = ty.with_width(self.theme.main.width());
        let other = ty.with_width(self.rng.u32(1..=if ty.lanes() == 2 { 2 } else { 4 }));
        Some(match self.rng.u8(..30) {
            0..7 if width == 1 => self.apply(Op::COMPARISONS, ty, &[main, main], depth),
            0..12 => self.apply(Op::BINARY, ty, &[ty, ty], depth),
            12..15 => self.apply(Op::BINARY_INTRINSICS, ty, &[ty, ty], depth),
            15..17 => self.apply(Op::UNARY_INTRINSICS, ty, &[ty], depth),
            17 => self.apply(Op::FUNNEL_SHIFTS, ty, &[ty, ty, ty], depth),
            18 if width > 1 => self.apply(Op::THREE_WAY_COMPARISONS, ty, &[other, other], depth),
            19..22 => self.apply(&[Op::Select], ty, &[ty.with_width(1), ty, ty], depth),
            22..26 => self.apply(&[Op::Freeze], ty, &[ty], depth),
            26..29 if other.width() < width => self.apply(Op::EXTENSIONS, ty, &[other], depth),
            26..29 if other.width() > width => self.apply(&[Op::Trunc], ty, &[other], depth),
            29 if ty.lanes() == 1 => {
                let operand = if ty == BOOL { main } else { ty };
                let checked = Type::Checked(operand.width());
                let both = self.apply(Op::OVERFLOW_INTRINSICS, checked, &[operand; 2], depth);
                self.emit(Op::ExtractValue, ty, &[both])
            }
            _ => return None,
        })
    }

    /// Inserts an instruction for its effect, or for the undefined behaviour that it may have.
    pub fn statement(&mut self) {
        let Theme { main, memory, calls, escapes, .. } = self.theme;
        let (void, ptr) = (Type::Void, Type::Ptr);
        match self.rng.u8(..if escapes { 36 } else { 20 }) {
            20..24 => self.emit(Op::Clobber, void, &[]),
            24.. => self.apply(&[Op::Lend, Op::Borrow, Op::Publish], void, &[ptr], 2),
            0..3 if calls && memory => self.emit(Op::Clobber, void, &[]),
            0..7 if calls => self.apply(&[Op::Observe], void, &[main], 2),
            0..11 if memory => {
                let ty = pick(&mut self.rng, &[BYTE, BYTE, BYTE, BYTE, Type::Int(16)]);
                self.apply(&[Op::Store], void, &[ty, ptr], 2)
            }
            11 if memory => {
                let operands = [self.value(main, 0), self.alloca()];
                self.emit(Op::Store, void, &operands)
            }
            12..15 if memory => {
                let op = pick(&mut self.rng, &[Op::Memset, Op::Memcpy, Op::Memcpy, Op::Memmove]);
                let depth = self.rng.u8(..2);
                let to = self.value(ptr, depth);
                let from = self.value(if op == Op::Memset { BYTE } else { ptr }, 1 - depth);
                let length = match self.rng.i64(..).rem_euclid(4) {
                    0 => self.value(Type::Int(2), 0),
                    length => Operand::int(Type::Int(2), length.min(2)),
                };
                self.emit(op, void, &[to, from, length])
            }
            15..18 if memory => {
                let (op, alloca) = (pick(&mut self.rng, Op::MARKERS), self.alloca());
                self.emit(op, void, &[alloca])
            }
            0..8 | 18 => self.apply(&[Op::Assume], void, &[BOOL], 3),
            _ => self.value(main, 1),
        };
    }

    /// An expression, sometimes after a statement, for a block that does not always run.
    fn body(&mut self, ty: Type, depth: u8) -> Operand {
        if (self.theme.memory || self.theme.calls) && self.rng.bool() {
            self.statement();
        }
        self.value(ty, depth)
    }

    /// A branch or switch, whose arms meet again in a phi.
    fn choice(&mut self, ty: Type, depth: u8) -> Operand {
        let count = pick(&mut self.rng, &[2, 2, 3]);
        let width = if count == 2 { 1 } else { self.theme.main.width().max(2) };
        let condition_depth = self.rng.u8(..depth);
        let value = self.value(Type::Int(width), condition_depth);
        let blocks = Vec::from_iter((0..=count).map(|_| self.builder.new_block()));
        let terminator = if count == 2 {
            Terminator::Branch(value, [blocks[0], blocks[1]])
        } else {
            let case = self.rng.u32(..value.ty().mask());
            Terminator::Switch(value, blocks[0], vec![(case, blocks[1]), (case + 1, blocks[2])])
        };
        self.builder.terminate(terminator, blocks[0]);
        let (outer, mut incoming) = (self.scope.len(), Vec::new());
        for &next in &blocks[1..] {
            let arm_depth = self.rng.u8(..depth);
            let value = self.body(ty, arm_depth);
            if !incoming.is_empty() && self.chance(10) {
                self.builder.terminate(Terminator::Unreachable, next);
            } else {
                incoming
                    .push((value, self.builder.terminate(Terminator::Jump(blocks[count]), next)));
            }
            self.scope.truncate(outer);
        }
        let phi = self.builder.phi(&incoming);
        self.scope.push(phi);
        phi
    }

    /// A loop that updates an accumulator while a counter runs up to a limit.
    fn counted_loop(&mut self, ty: Type, depth: u8) -> Operand {
        let counter_type = Type::Int(self.theme.main.width().clamp(2, 3));
        let (initial, limit) = (self.leaf(ty), self.leaf(counter_type));
        let header = self.builder.new_block();
        let entry = self.builder.terminate(Terminator::Jump(header), header);
        let counter = self.builder.phi(&[(Operand::int(counter_type, 0), entry)]);
        let accumulator = self.builder.phi(&[(initial, entry)]);
        self.scope.extend([counter, accumulator]);
        let step = self.body(ty, depth - 1);
        let op = pick(&mut self.rng, &[Op::Add, Op::Xor, Op::And, Op::Or, Op::Mul, Op::UMax]);
        let updated = if self.chance(25) { step } else { self.emit(op, ty, &[accumulator, step]) };
        let next = self.emit(Op::Add, counter_type, &[counter, Operand::int(counter_type, 1)]);
        let predicate = pick(&mut self.rng, &[Op::Ult, Op::Ne]);
        let again = self.emit(predicate, BOOL, &[next, limit]);
        let exit = self.builder.new_block();
        let latch = self.builder.terminate(Terminator::Branch(again, [header, exit]), exit);
        let phis = &mut self.builder.function.blocks[header].instructions;
        for (phi, value) in phis.iter_mut().zip([next, updated]) {
            phi.operands.push(value);
            phi.immediates.push(latch);
        }
        pick(&mut self.rng, &[accumulator, updated])
    }

    /// Picks two members of a family of rewrites, and expands the one on the given side.
    ///
    /// Both sides draw the same random numbers and leave the same scope. So two generators with
    /// one seed build functions that differ only here.
    pub fn rewrite(&mut self, side: usize) -> Operand {
        let main = self.theme.main;
        let table = match self.rng.u8(..10) {
            0..8 if self.theme.escapes => rewrites::ESCAPES,
            _ if self.theme.memory => rewrites::MEMORY,
            0..6 if main.lanes() == 2 => rewrites::VECTORS,
            0..3 => rewrites::CONTROL,
            _ => rewrites::ARITHMETIC,
        };
        let mut members = Vec::from_iter(pick(&mut self.rng, table).split(" = "));
        self.rng.shuffle(&mut members);
        let variables = template::variables(&members[..2], main);
        let bindings = Vec::from_iter(variables.into_iter().map(|(name, variable)| {
            let depth = u8::from(self.chance(25));
            let operand = match variable {
                Variable::Value(BYTE) => self.value(BYTE, 1),
                Variable::Value(ty) => self.value(ty, depth),
                Variable::Constant(ty) => self.constant(ty),
                Variable::Alloca => self.builder.alloca(2),
            };
            (name, operand)
        }));
        let result = template::expand(&mut self.builder, members[side], main, &bindings);
        self.scope.push(result);
        result
    }

    /// Uses a value in one more instruction, or returns it as it is.
    pub fn wrap(&mut self, value: Operand) -> Operand {
        let ty = value.ty();
        match self.rng.u8(..12) {
            0 => self.emit(Op::Freeze, ty, &[value]),
            1 | 2 => {
                let operands = [self.leaf(ty), value];
                let op = pick(&mut self.rng, Op::BINARY);
                self.emit(op, ty, &operands)
            }
            3 if ty.lanes() == 2 => {
                let op = pick(&mut self.rng, Op::REDUCTIONS);
                self.emit(op, Type::Int(ty.width()), &[value])
            }
            _ => value,
        }
    }

    /// Returns `result` from the function, and gives the function some attributes.
    pub fn finish(mut self, result: Operand) -> Function {
        let mut function = self.builder.finish(result);
        // The oracle leaves most escapes undecided in a function with attributes.
        if self.theme.escapes {
            return function;
        }
        // Most rewrites of memory accesses are plausible only with these two attributes.
        for pointer in function.parameters.iter_mut().filter(|it| it.ty == Type::Ptr) {
            pointer.noalias = self.rng.u8(..3) == 0;
            pointer.dereferenceable = pick(&mut self.rng, &[0, 0, 1, 2]);
        }
        for _ in 0..pick(&mut self.rng, &[0, 0, 1, 2]) + u8::from(self.theme.memory) {
            change_attribute(&mut self.rng, &mut function, self.theme);
        }
        function
    }
}
