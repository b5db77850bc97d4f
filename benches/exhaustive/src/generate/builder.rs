//! Adds instructions and blocks to a function. Nothing here is random.

use crate::ir::{
    Access, Alloca, Block, Flags, Function, Instruction, Op, Operand, Parameter, Promises,
    Terminator, Type,
};

pub struct Builder {
    pub function: Function,
    /// The block that receives new instructions.
    pub block: usize,
    /// The position in that block of the next instruction.
    pub position: usize,
}

impl Builder {
    /// Starts a function that has an empty entry block.
    pub fn new() -> Builder {
        let function = Function {
            parameters: Vec::new(),
            result: Type::Void,
            result_promises: Promises::default(),
            argument_memory: Access::ReadWrite,
            other_memory: Access::ReadWrite,
            allocas: Vec::new(),
            blocks: vec![Block::default()],
            registers: 0,
        };
        Builder { function, block: 0, position: 0 }
    }

    pub fn register(&mut self) -> usize {
        self.function.registers += 1;
        self.function.registers - 1
    }

    pub fn parameter(&mut self, ty: Type) -> Operand {
        let register = self.register();
        self.function.parameters.push(Parameter {
            register,
            ty,
            promises: Promises::default(),
            access: Access::ReadWrite,
            noalias: false,
            dereferenceable: 0,
        });
        Operand::Register(ty, register)
    }

    pub fn alloca(&mut self, size: i16) -> Operand {
        let register = self.register();
        self.function.allocas.push(Alloca { register, size });
        Operand::Register(Type::Ptr, register)
    }

    /// Inserts an instruction without flags, immediates or promises, which the caller may then add.
    pub fn insert(&mut self, op: Op, ty: Type, operands: &[Operand]) -> &mut Instruction {
        let instruction = Instruction {
            register: self.register(),
            ty,
            op,
            flags: Flags::default(),
            operands: operands.to_vec(),
            immediates: Vec::new(),
            promises: Promises::default(),
        };
        let instructions = &mut self.function.blocks[self.block].instructions;
        instructions.insert(self.position, instruction);
        self.position += 1;
        &mut instructions[self.position - 1]
    }

    pub fn new_block(&mut self) -> usize {
        self.function.blocks.push(Block::default());
        self.function.blocks.len() - 1
    }

    /// Ends the current block, and returns its index. Building goes on in the empty block `next`.
    pub fn terminate(&mut self, terminator: Terminator, next: usize) -> usize {
        self.function.blocks[self.block].terminator = terminator;
        self.position = 0;
        std::mem::replace(&mut self.block, next)
    }

    /// Inserts a phi with the given values and the blocks that they come from.
    pub fn phi(&mut self, incoming: &[(Operand, usize)]) -> Operand {
        let (operands, blocks): (Vec<_>, _) = incoming.iter().copied().unzip();
        let phi = self.insert(Op::Phi, operands[0].ty(), &operands);
        phi.immediates = blocks;
        phi.result()
    }

    pub fn finish(mut self, result: Operand) -> Function {
        self.function.result = result.ty();
        self.terminate(Terminator::Return(result), 0);
        self.function
    }
}
