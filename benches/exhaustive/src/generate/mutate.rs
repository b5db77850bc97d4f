//! Makes one small change to a function, with no regard for whether the change is correct.

use fastrand::Rng;

use super::builder::Builder;
use super::random::{Generator, Theme, change_attribute, change_promises, pick};
use crate::ir::{Block, Element, Flags, Function, Instruction, Op, Operand, Terminator, Type};

/// A block, and a position in it. The position after the last instruction is the terminator's.
type Place = (usize, usize);

/// For each block, the set of blocks that dominate it, as a bit mask.
fn dominators(function: &Function) -> Vec<u128> {
    let mut dominators = vec![u128::MAX; function.blocks.len()];
    dominators[0] = 1;
    loop {
        let before = dominators.clone();
        for (index, block) in function.blocks.iter().enumerate() {
            for successor in block.terminator.successors() {
                dominators[successor] &= dominators[index] | 1 << successor;
            }
        }
        if before == dominators {
            return dominators;
        }
    }
}

/// The results of the instructions that dominate a place.
fn scope(function: &Function, dominators: &[u128], (block, position): Place) -> Vec<Operand> {
    let blocks = function.blocks.iter().enumerate();
    blocks
        .filter(|(index, _)| dominators[block] >> index & 1 == 1)
        .flat_map(|(index, other)| {
            other.instructions.iter().take(if index == block { position } else { usize::MAX })
        })
        .map(Instruction::result)
        .collect()
}

/// Each operand in the function, with the place where it is read. A phi reads an operand at the
/// end of the block that it comes from.
fn uses(function: &mut Function) -> Vec<(&mut Operand, Place)> {
    let ends = Vec::from_iter(function.blocks.iter().map(|block| block.instructions.len()));
    let mut uses = Vec::new();
    for (block, Block { instructions, terminator }) in function.blocks.iter_mut().enumerate() {
        for (position, instruction) in instructions.iter_mut().enumerate() {
            for (index, operand) in instruction.operands.iter_mut().enumerate() {
                let from = (instruction.op == Op::Phi).then(|| instruction.immediates[index]);
                uses.push((operand, from.map_or((block, position), |from| (from, ends[from]))));
            }
        }
        uses.extend(terminator.operand_mut().map(|operand| (operand, (block, ends[block]))));
    }
    uses
}

/// Checks the rules of LLVM's verifier that a mutation can break.
fn is_well_formed(function: &Function) -> bool {
    let pointer = |register| Operand::Register(Type::Ptr, register);
    let allocas = Vec::from_iter(function.allocas.iter().map(|alloca| pointer(alloca.register)));
    let parameters = function.parameters.iter().map(|it| Operand::Register(it.ty, it.register));
    let entry = Vec::from_iter(parameters.chain(allocas.iter().copied()));
    let dominators = dominators(function);
    let is_dominated = |(operand, place): (&mut Operand, Place)| {
        !matches!(operand, Operand::Register(..))
            || entry.contains(operand)
            || scope(function, &dominators, place).contains(operand)
    };
    let mut markers = function.instructions().filter(|marker| Op::MARKERS.contains(&marker.op));
    function.blocks.iter().all(|block| block.instructions.is_sorted_by_key(|it| it.op != Op::Phi))
        && markers.all(|marker| allocas.contains(&marker.operands[0]))
        && uses(&mut function.clone()).into_iter().all(is_dominated)
}

/// Removes instructions whose results are unused, even those that may have undefined behaviour.
pub fn remove_unused(function: &mut Function) {
    loop {
        let ends = function.blocks.iter().filter_map(|block| block.terminator.operand());
        let used =
            Vec::from_iter(function.instructions().flat_map(|it| it.operands.clone()).chain(ends));
        let before = function.instructions().count();
        for block in &mut function.blocks {
            block.instructions.retain(|it| {
                it.ty == Type::Void || it.op == Op::Input || used.contains(&it.result())
            });
        }
        if function.instructions().count() == before {
            return;
        }
    }
}

struct Mutation<'a> {
    function: Function,
    rng: &'a mut Rng,
    theme: Theme,
}

impl Mutation<'_> {
    /// The place of a random instruction that passes a test.
    fn find(&mut self, test: impl Fn(&Instruction) -> bool) -> Option<Place> {
        let mut places = Vec::new();
        for (index, block) in self.function.blocks.iter().enumerate() {
            let found = block.instructions.iter().enumerate().filter(|(_, it)| test(it));
            places.extend(found.map(|(position, _)| (index, position)));
        }
        self.rng.choice(places)
    }

    fn any_place(&mut self) -> Place {
        let block = self.rng.usize(..self.function.blocks.len());
        (block, self.rng.usize(..=self.function.blocks[block].instructions.len()))
    }

    /// Lets a generator insert instructions at a place.
    fn generate<T>(&mut self, place: Place, build: impl FnOnce(&mut Generator) -> T) -> T {
        let mut generator = Generator {
            builder: Builder { function: self.function.clone(), block: place.0, position: place.1 },
            rng: self.rng.fork(),
            theme: self.theme,
            scope: scope(&self.function, &dominators(&self.function), place),
            is_new: false,
        };
        let result = build(&mut generator);
        self.function = generator.builder.function;
        result
    }

    /// Replaces one use of a value, or with `is_everywhere` each use, by what `build` makes of it.
    fn replace(
        &mut self,
        is_everywhere: bool,
        build: impl FnOnce(&mut Generator, Operand) -> Option<Operand>,
    ) -> Option<()> {
        // Inserting instructions moves the uses, so the chosen ones are first given a placeholder.
        let placeholder = Operand::Register(Type::Void, usize::MAX);
        let mut all = uses(&mut self.function);
        all.retain(|(operand, _)| !matches!(operand.ty(), Type::Checked(_)));
        let chosen = self.rng.choice(0..all.len())?;
        let (old, place) = (*all[chosen].0, all[chosen].1);
        for (index, (operand, _)) in all.into_iter().enumerate().skip(chosen) {
            if index == chosen || is_everywhere && *operand == old {
                *operand = placeholder;
            }
        }
        let new = self.generate(place, |generator| build(generator, old))?;
        for (operand, _) in uses(&mut self.function) {
            if *operand == placeholder {
                *operand = new;
            }
        }
        Some(())
    }

    /// Changes an instruction in place: its flags, its promises, its operator or its operand order.
    fn edit(&mut self) -> Option<()> {
        let (block, position) = self.find(|_| true)?;
        let (it, rng) = (&mut self.function.blocks[block].instructions[position], &mut *self.rng);
        match rng.u8(..8) {
            0..3 => it.flags.toggle(*rng.choice(it.op.flags())?),
            3 | 4 => {
                let ty = it.promised_type()?;
                change_promises(rng, &mut it.promises, ty);
            }
            5 if it.op == Op::Shuffle => it.immediates[rng.usize(..2)] = rng.usize(..5),
            5 | 6 => {
                let mut groups = Op::GROUPS.iter().filter(|&&group| group != Op::OTHERS);
                it.op = pick(rng, groups.find(|group| group.contains(&it.op))?);
                it.flags = Flags::default();
            }
            _ => {
                let [.., first, second] = &mut it.operands[..] else { return None };
                (first.ty() == second.ty()).then(|| std::mem::swap(first, second))?;
            }
        }
        Some(())
    }

    /// Swaps the arms of a branch, changes a case of a switch, or makes a return unreachable.
    fn edit_terminator(&mut self) -> Option<()> {
        let block = self.any_place().0;
        match &mut self.function.blocks[block].terminator {
            Terminator::Branch(_, blocks) => blocks.reverse(),
            Terminator::Switch(value, _, cases) => {
                let case = self.rng.u32(..=value.ty().mask());
                cases.iter().all(|other| other.0 != case).then(|| cases[0].0 = case)?;
            }
            end @ Terminator::Return(_) => *end = Terminator::Unreachable,
            _ => return None,
        }
        Some(())
    }

    /// Makes a random change. It may fail, change nothing, or leave the function malformed.
    fn attempt(&mut self) -> Option<()> {
        let is_everywhere = self.rng.bool();
        let definition = |generator: &Generator, value| {
            generator.builder.function.instructions().find(|it| it.result() == value).cloned()
        };
        match self.rng.u8(..32) {
            0..8 => self.edit()?,
            8 => self.edit_terminator()?,
            9..11 => change_attribute(self.rng, &mut self.function, self.theme),
            // Freeze a value.
            11..13 => self.replace(is_everywhere, |generator, old| {
                Some(generator.builder.insert(Op::Freeze, old.ty(), &[old]).result())
            })?,
            // Bypass an instruction, which drops a freeze or picks one arm of a select or phi.
            13..17 => self.replace(is_everywhere, |generator, old| {
                let mut operands = definition(generator, old)?.operands;
                operands.retain(|operand| operand.ty() == old.ty());
                generator.rng.choice(operands)
            })?,
            // Repeat an instruction for one of its uses.
            17..20 => self.replace(false, |generator, old| {
                let original = definition(generator, old).filter(|it| it.op != Op::Phi)?;
                let copy = generator.builder.insert(original.op, original.ty, &[]);
                *copy = Instruction { register: copy.register, ..original };
                Some(copy.result())
            })?,
            // Use another value, which also merges uses and forwards stores to loads.
            20..25 => self.replace(is_everywhere, |generator, old| {
                let depth = generator.rng.u8(..2);
                Some(generator.value(old.ty(), depth))
            })?,
            25 => self.replace(false, |generator, old| {
                let element = pick(&mut generator.rng, &[Element::Undef, Element::Poison]);
                let is_small = old.ty().is_integral() && old.ty().width() <= 8;
                is_small.then_some(Operand::Constant(old.ty(), [element; 2]))
            })?,
            26..28 => {
                let place = self.any_place();
                self.generate(place, Generator::statement);
            }
            28 => {
                let (block, position) = self.find(|it| it.ty == Type::Void)?;
                self.function.blocks[block].instructions.remove(position);
            }
            // Add a block that nothing branches to.
            29 if self.theme.memory => {
                self.function.blocks.push(Block::default());
                self.generate((self.function.blocks.len() - 1, 0), Generator::statement);
            }
            // Hoist, sink or reorder an instruction.
            _ => {
                let (block, position) = self.find(|it| it.op != Op::Phi)?;
                let instruction = self.function.blocks[block].instructions.remove(position);
                let (block, position) = self.any_place();
                self.function.blocks[block].instructions.insert(position, instruction);
            }
        }
        Some(())
    }
}

/// A well-formed function that differs from the given one by one change.
pub fn mutate(function: &Function, theme: Theme, rng: &mut Rng) -> Function {
    loop {
        let mut mutation = Mutation { function: function.clone(), rng, theme };
        if mutation.attempt().is_some()
            && mutation.function != *function
            && is_well_formed(&mutation.function)
        {
            return mutation.function;
        }
    }
}

/// A function with the same signature and attributes, whose body is one new small expression.
pub fn replace_body(function: &Function, theme: Theme, rng: &mut Rng) -> Function {
    let function = Function { blocks: vec![Block::default()], ..function.clone() };
    let (ty, depth) = (function.result, rng.u8(..3));
    let builder = Builder { function, block: 0, position: 0 };
    let mut generator =
        Generator { builder, rng: rng.fork(), theme, scope: Vec::new(), is_new: false };
    let result = generator.value(ty, depth);
    generator.builder.finish(result)
}
