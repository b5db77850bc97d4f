//! What the optimizer's and the validator's readings of a function share: control flow and integers.
//!
//! Cranelift's integer instructions are total, so each becomes neutral operators that cannot make poison:
//! a shift masks its count, and a comparison is a truth value that is then widened. A conditional trap
//! becomes a branch to a block that traps. Any other instruction is left to a [`Dialect`].

use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, BlockArg, Inst, InstructionData, Opcode, TrapCode};
use cranelift_codegen::isa::TargetIsa;
use cranelift_entity::{PrimaryMap, SecondaryMap};
use pegopt_peg::{Block, Cfg, Def, Op, Origin, Predicate, Type, Value, Word};
use rustc_hash::FxHashMap;

use crate::Unsupported;
use crate::opcodes::{Class, are_known};

/// The instructions that are one neutral operator on the same operands.
pub const OPCODES: [(Opcode, Op); 18] = [
    (Opcode::Iadd, Op::Add),
    (Opcode::Isub, Op::Sub),
    (Opcode::Imul, Op::Mul),
    (Opcode::Band, Op::And),
    (Opcode::Bor, Op::Or),
    (Opcode::Bxor, Op::Xor),
    (Opcode::Umin, Op::Umin),
    (Opcode::Umax, Op::Umax),
    (Opcode::Smin, Op::Smin),
    (Opcode::Smax, Op::Smax),
    (Opcode::Iabs, Op::Abs),
    (Opcode::Popcnt, Op::Ctpop),
    (Opcode::Clz, Op::Ctlz),
    (Opcode::Ctz, Op::Cttz),
    (Opcode::Bswap, Op::Bswap),
    (Opcode::Uextend, Op::Zext),
    (Opcode::Sextend, Op::Sext),
    (Opcode::Ireduce, Op::Trunc),
];
/// Those that take their count modulo the width.
pub const SHIFTS: [(Opcode, Op); 5] = [
    (Opcode::Ishl, Op::Shl),
    (Opcode::Ushr, Op::Lshr),
    (Opcode::Sshr, Op::Ashr),
    (Opcode::Rotl, Op::Fshl),
    (Opcode::Rotr, Op::Fshr),
];
/// Those that trap where the operator is undefined.
pub const DIVISIONS: [(Opcode, Op); 4] = [
    (Opcode::Udiv, Op::Udiv),
    (Opcode::Sdiv, Op::Sdiv),
    (Opcode::Urem, Op::Urem),
    (Opcode::Srem, Op::Srem),
];
/// In the order of [`Predicate::ALL`].
pub const CONDITIONS: [IntCC; 10] = [
    IntCC::Equal,
    IntCC::NotEqual,
    IntCC::UnsignedLessThan,
    IntCC::UnsignedLessThanOrEqual,
    IntCC::UnsignedGreaterThan,
    IntCC::UnsignedGreaterThanOrEqual,
    IntCC::SignedLessThan,
    IntCC::SignedLessThanOrEqual,
    IntCC::SignedGreaterThan,
    IntCC::SignedGreaterThanOrEqual,
];

/// An opcode's operator in one of the tables above.
pub fn operator(table: &[(Opcode, Op)], opcode: Opcode) -> Option<Op> {
    table.iter().find(|known| known.0 == opcode).map(|known| known.1)
}

/// How the instructions without a neutral operator are read.
pub trait Dialect {
    /// Appends an instruction that is no branch, and returns its results. A return ends the block.
    fn instruction(&mut self, lifter: &mut Lifter, inst: Inst) -> Vec<Value>;

    /// Ends the block with a trap.
    fn trap(&mut self, lifter: &mut Lifter, code: TrapCode);

    /// Appends a `try_call`, whose targets are yet to come.
    fn try_call(&mut self, lifter: &mut Lifter, inst: Inst) -> Value;

    /// At the start of an edge of a `try_call`, gives its results or else the exception's payload.
    fn landing(&mut self, lifter: &mut Lifter, call: Value, is_normal: bool) -> Vec<Value>;

    /// Called at the start of the entry, with the blocks that can be reached in reverse postorder.
    fn begin(&mut self, lifter: &mut Lifter, order: &[ir::Block]);

    /// Called as soon as a value has been read in its own place.
    fn defined(&mut self, lifter: &mut Lifter, value: ir::Value);
}

/// A function that is being read.
pub struct Lifter<'f> {
    pub function: &'f ir::Function,
    pub isa: &'f dyn TargetIsa,
    pub cfg: Cfg,
    /// For each [`Type::Other`], the type that is no integer, or the types of several results.
    pub others: Vec<Vec<ir::Type>>,
    /// The instruction that each definition is a part of.
    pub origins: PrimaryMap<Origin, Inst>,
    /// The block that each block is a part of, or leads to.
    pub sources: PrimaryMap<Block, ir::Block>,
    /// The block that is being filled.
    pub at: Block,
    /// The instruction that is being read.
    pub inst: Inst,
    values: SecondaryMap<ir::Value, Option<Value>>,
    blocks: SecondaryMap<ir::Block, Option<Block>>,
    integers: FxHashMap<Word, Value>,
}

/// Refuses a function that is invalid, or has anything that the bridge does not read.
pub fn check(function: &ir::Function, isa: &dyn TargetIsa) -> Result<(), Unsupported> {
    function.layout.entry_block().ok_or(Unsupported::Declaration)?;
    cranelift_codegen::verify_function(function, isa)
        .map_err(|errors| Unsupported::Invalid(errors.to_string().trim().into()))?;
    let dfg = &function.dfg;
    let is_odd = |ty: ir::Type| ty.is_dynamic_vector() || ty.bits() > Type::MAX_WIDTH;
    if !function.dynamic_stack_slots.is_empty() || dfg.values().any(|v| is_odd(dfg.value_type(v))) {
        return Err(Unsupported::Vector);
    } else if dfg.num_insts() > pegopt_driver::MAX_INSTRUCTIONS {
        return Err(Unsupported::TooLarge);
    }
    for inst in function.layout.blocks().flat_map(|block| function.layout.block_insts(block)) {
        let data = dfg.insts[inst];
        if Class::of(data.opcode()) == Class::Unsupported {
            return Err(Unsupported::Opcode(data.opcode()));
        } else if !data.memflags_data(dfg).is_none_or(are_known) {
            return Err(Unsupported::MemoryFlag);
        }
    }
    Ok(())
}

/// An instruction's operands, and then the contexts of its exception table.
pub fn operands(function: &ir::Function, inst: Inst) -> impl Iterator<Item = ir::Value> {
    let dfg = &function.dfg;
    let items = dfg.insts[inst].exception_table().map(|table| dfg.exception_tables[table].items());
    let contexts = items.into_iter().flatten().filter_map(|item| match item {
        ir::ExceptionTableItem::Context(value) => Some(value),
        ir::ExceptionTableItem::Tag(..) | ir::ExceptionTableItem::Default(_) => None,
    });
    dfg.inst_args(inst).iter().copied().chain(contexts)
}

impl<'f> Lifter<'f> {
    /// Verifies a function, and reads the blocks that can be reached.
    pub fn read(
        function: &'f ir::Function,
        isa: &'f dyn TargetIsa,
        dialect: &mut impl Dialect,
    ) -> Result<Lifter<'f>, Unsupported> {
        check(function, isa)?;
        let (dfg, layout) = (&function.dfg, &function.layout);
        let tree =
            DominatorTree::with_function(function, &ControlFlowGraph::with_function(function));
        let order: Vec<ir::Block> = tree.cfg_rpo().copied().collect();
        let first = |block| layout.first_inst(block).expect("a block ends in an instruction");
        let (cfg, others, origins, sources, values, blocks, integers) = Default::default();
        let (at, inst) = (Block::from_u32(0), first(order[0]));
        let mut this = Lifter {
            function,
            isa,
            cfg,
            others,
            origins,
            sources,
            at,
            inst,
            values,
            blocks,
            integers,
        };
        for &block in &order {
            (this.at, this.inst) = (this.add_block(block), first(block));
            this.blocks[block] = Some(this.at);
            for &param in dfg.block_params(block) {
                let ty = this.ty(&[dfg.value_type(param)]);
                let is_entry = block == order[0];
                let value =
                    if is_entry { this.cfg.add_param(ty) } else { this.push(Op::Join, ty, []) };
                this.values[param] = Some(value);
            }
        }
        (this.at, this.inst) = (at, inst);
        dialect.begin(&mut this, &order);
        for &block in &order {
            (this.at, this.inst) = (this.blocks[block].expect("declared"), first(block));
            dfg.block_params(block).iter().for_each(|&param| dialect.defined(&mut this, param));
            for inst in layout.block_insts(block) {
                if dfg.inst_results(inst).iter().any(|&result| this.values[result].is_some()) {
                    continue;
                }
                this.inst = inst;
                let results = this.instruction(dialect);
                for (&result, value) in dfg.inst_results(inst).iter().zip(results) {
                    this.values[result] = Some(value);
                    dialect.defined(&mut this, result);
                }
            }
        }
        this.sort_predecessors();
        Ok(this)
    }

    /// Reads the present instruction before its own place, where it is then passed over.
    pub fn read_early(&mut self, dialect: &mut impl Dialect) {
        let results = self.function.dfg.inst_results(self.inst);
        for (&result, value) in results.iter().zip(self.instruction(dialect)) {
            self.define(result, value);
        }
    }

    /// Says what a value is from now on. An instruction whose result is defined so is passed over.
    pub fn define(&mut self, name: ir::Value, value: Value) {
        self.values[self.function.dfg.resolve_aliases(name)] = Some(value);
    }

    /// Blocks are not linked in the order of their numbers, which is the order that a CFG needs.
    fn sort_predecessors(&mut self) {
        for data in self.cfg.blocks.values_mut().filter(|data| !data.preds.is_sorted()) {
            let mut order: Vec<usize> = (0..data.preds.len()).collect();
            order.sort_by_key(|&arm| data.preds[arm]);
            data.preds.sort();
            for &join in &data.joins {
                let args = &mut self.cfg.values[join].args;
                *args = order.iter().map(|&arm| args[arm]).collect();
            }
        }
    }

    fn add_block(&mut self, source: ir::Block) -> Block {
        self.sources.push(source);
        self.cfg.add_block()
    }

    /// The type of so many values taken together.
    pub fn ty(&mut self, types: &[ir::Type]) -> Type {
        let bytes = match types {
            [] => return Type::Void,
            [ty] if ty.is_int() => return Type::Int(ty.bits()),
            [ty] => ty.bytes(),
            _ => 0,
        };
        let id = self.others.iter().position(|known| known == types).unwrap_or_else(|| {
            self.others.push(types.into());
            self.others.len() - 1
        });
        Type::Other { id: id as u32, bytes }
    }

    /// The types of an instruction's results.
    pub fn result_types(&self, inst: Inst) -> Vec<ir::Type> {
        let dfg = &self.function.dfg;
        dfg.inst_results(inst).iter().map(|&result| dfg.value_type(result)).collect()
    }

    /// The types of what a `try_call` gives if it returns, or else if it catches an exception.
    pub fn landing_types(&self, is_normal: bool) -> Vec<ir::Type> {
        let dfg = &self.function.dfg;
        let signature = &dfg.signatures[dfg.call_signature(self.inst).expect("a call")];
        match is_normal {
            true => signature.returns.iter().map(|result| result.value_type).collect(),
            false => signature.call_conv.exception_payload_types(self.isa.pointer_type()).into(),
        }
    }

    pub fn value(&self, value: ir::Value) -> Value {
        self.values[self.function.dfg.resolve_aliases(value)].expect("definitions dominate uses")
    }

    /// What an instruction's [`operands`] have been read as.
    pub fn operands(&self, inst: Inst) -> Vec<Value> {
        operands(self.function, inst).map(|operand| self.value(operand)).collect()
    }

    pub fn type_of(&self, value: Value) -> Type {
        self.cfg.values[value].ty
    }

    pub fn width(&self, value: Value) -> u32 {
        self.type_of(value).int_width().expect("an integer")
    }

    pub fn push(&mut self, op: Op, ty: Type, args: impl IntoIterator<Item = Value>) -> Value {
        let origin = Some(self.origins.push(self.inst));
        self.cfg.push(self.at, Def { origin, ..Def::new(op, ty, args) })
    }

    pub fn int(&mut self, width: u32, bits: u128) -> Value {
        let word = Word::new(width, bits);
        *self.integers.entry(word).or_insert_with(|| self.cfg.add_int(width, bits))
    }

    /// A comparison, or an operator whose result is as wide as its operands.
    pub fn binary(&mut self, op: Op, a: Value, b: Value) -> Value {
        self.push(op, if matches!(op, Op::Cmp(_)) { Type::BOOL } else { self.type_of(a) }, [a, b])
    }

    /// The same with a constant on the right.
    pub fn with(&mut self, op: Op, a: Value, bits: u128) -> Value {
        let b = self.int(self.width(a), bits);
        self.binary(op, a, b)
    }

    pub fn resize(&mut self, value: Value, width: u32, signed: bool) -> Value {
        let op = match self.width(value) {
            from if from == width => return value,
            from if from > width => Op::Trunc,
            _ if signed => Op::Sext,
            _ => Op::Zext,
        };
        self.push(op, Type::Int(width), [value])
    }

    /// Whether an integer is not zero.
    pub fn truth(&mut self, mut value: Value) -> Value {
        while matches!(self.cfg.values[value].op, Op::Zext | Op::Sext) {
            value = self.cfg.values[value].args[0];
        }
        match self.type_of(value) {
            Type::BOOL => value,
            _ => self.with(Op::Cmp(Predicate::Ne), value, 0),
        }
    }

    /// Traps if a truth value is `when`, and goes on in a new block.
    pub fn trap_if(&mut self, dialect: &mut impl Dialect, test: Value, when: bool, code: TrapCode) {
        let [trap, rest] = [(); 2].map(|()| self.add_block(self.sources[self.at]));
        self.push(Op::Branch, Type::Void, [test]);
        self.cfg.link(self.at, if when { vec![trap, rest] } else { vec![rest, trap] });
        self.at = trap;
        dialect.trap(self, code);
        self.at = rest;
    }

    fn instruction(&mut self, dialect: &mut impl Dialect) -> Vec<Value> {
        let (dfg, inst) = (&self.function.dfg, self.inst);
        match dfg.insts[inst] {
            InstructionData::Trap { opcode: _, code } => dialect.trap(self, code),
            InstructionData::CondTrap { opcode, arg, code } => {
                let test = self.truth(self.value(arg));
                self.trap_if(dialect, test, opcode == Opcode::Trapnz, code);
            }
            data if data.opcode().is_branch() => self.branch(dialect),
            data if Class::of(data.opcode()) == Class::Nop => {}
            _ => {
                return self.integer().map_or_else(|| dialect.instruction(self, inst), |v| vec![v]);
            }
        }
        Vec::new()
    }

    fn branch(&mut self, dialect: &mut impl Dialect) {
        let (dfg, data) = (&self.function.dfg, self.function.dfg.insts[self.inst]);
        let calls = data.branch_destination(&dfg.jump_tables, &dfg.exception_tables).iter();
        let argument = |arg: BlockArg| arg.map_value(|value| dfg.resolve_aliases(value));
        let mut edges: Vec<(ir::Block, Vec<BlockArg>)> = calls
            .map(|call| {
                (call.block(&dfg.value_lists), call.args(&dfg.value_lists).map(argument).collect())
            })
            .collect();
        let exit = match data {
            InstructionData::Jump { opcode: _, destination: _ } => {
                self.push(Op::Jump, Type::Void, [])
            }
            InstructionData::Brif { opcode: _, arg, blocks: _ } => {
                let test = self.truth(self.value(arg));
                self.push(Op::Branch, Type::Void, [test])
            }
            InstructionData::BranchTable { opcode: _, arg, table: _ } => {
                let (index, cases) = (self.value(arg), edges.split_off(1));
                let mut args = vec![index];
                for (case, edge) in (0..).zip(cases) {
                    if edge != edges[0] {
                        args.push(self.int(self.width(index), case));
                        edges.push(edge);
                    }
                }
                self.push(Op::Switch, Type::Void, args)
            }
            // The normal return becomes the first target.
            InstructionData::TryCall { .. } | InstructionData::TryCallIndirect { .. } => {
                edges.rotate_right(1);
                dialect.try_call(self, self.inst)
            }
            _ => unreachable!("{} is no branch", data.opcode()),
        };

        // A join has one operand for each predecessor, so an edge that differs from the first to its block
        // gets a block of its own. So does each edge of a call, to hold what the call gives.
        let (from, is_call) = (self.at, data.opcode().is_call());
        let (mut direct, mut split) = (FxHashMap::default(), FxHashMap::default());
        let (mut targets, mut pending) = (Vec::new(), Vec::new());
        for (index, (block, args)) in edges.iter().enumerate() {
            let target = if !is_call && *direct.entry(*block).or_insert(args) == args {
                self.blocks[*block].expect("declared")
            } else {
                *split.entry((block, args, is_call.then_some(index))).or_insert_with(|| {
                    let edge = self.add_block(*block);
                    pending.push((edge, index));
                    edge
                })
            };
            targets.push(target);
        }
        self.cfg.link(from, targets);
        for (block, _) in &edges {
            if let Some(args) = direct.remove(block) {
                self.pass(*block, args, &[]);
            }
        }
        for (edge, index) in pending {
            let (block, args) = &edges[index];
            self.at = edge;
            let lands = args.iter().any(|arg| arg.as_value().is_none());
            let landed = if lands { dialect.landing(self, exit, index == 0) } else { Vec::new() };
            self.push(Op::Jump, Type::Void, []);
            self.cfg.link(edge, vec![self.blocks[*block].expect("declared")]);
            self.pass(*block, args, &landed);
        }
    }

    /// Gives a block's joins the operands of the edge that was linked last.
    fn pass(&mut self, block: ir::Block, args: &[BlockArg], landed: &[Value]) {
        for (position, &arg) in args.iter().enumerate() {
            let value = match arg {
                BlockArg::Value(value) => self.value(value),
                BlockArg::TryCallRet(index) | BlockArg::TryCallExn(index) => landed[index as usize],
            };
            let join = self.cfg.blocks[self.blocks[block].expect("declared")].joins[position];
            self.cfg.values[join].args.push(value);
        }
    }

    /// The present instruction's result, if neutral operators give it.
    fn integer(&mut self) -> Option<Value> {
        let (dfg, inst) = (&self.function.dfg, self.inst);
        let (&[result], data) = (dfg.inst_results(inst), dfg.insts[inst]) else { return None };
        let (ty, args, opcode) =
            (self.ty(&[dfg.value_type(result)]), self.operands(inst), data.opcode());
        if opcode == Opcode::Select {
            let test = self.truth(args[0]);
            return Some(self.push(Op::Phi, ty, [test, args[1], args[2]]));
        }
        let width = ty.int_width()?;
        args.iter().all(|&arg| self.type_of(arg).int_width().is_some()).then_some(())?;
        let constant = args.last().and_then(|&last| self.cfg.values[last].constant());
        if let Some(op) = operator(&OPCODES, opcode) {
            return Some(self.push(op, ty, args));
        } else if let Some(op) = operator(&DIVISIONS, opcode) {
            return constant
                .filter(|by| !matches!(by.signed(), 0 | -1))
                .map(|_| self.push(op, ty, args));
        } else if let Some(op) = operator(&SHIFTS, opcode) {
            let count = match constant {
                Some(count) => self.int(width, count.unsigned() % u128::from(width)),
                None => self.resize(args[1], width, false),
            };
            return Some(match constant {
                _ if !op.is_shift() => self.push(op, ty, [args[0], args[0], count]),
                Some(_) => self.binary(op, args[0], count),
                None => {
                    let count = self.with(Op::And, count, (width - 1).into());
                    self.binary(op, args[0], count)
                }
            });
        }
        Some(match data {
            InstructionData::UnaryImm { opcode: _, imm } => self.int(width, imm.bits() as u128),
            InstructionData::IntCompare { opcode: _, args: _, cond } => {
                let predicate =
                    Predicate::ALL[CONDITIONS.iter().position(|&known| known == cond)?];
                let test = self.binary(Op::Cmp(predicate), args[0], args[1]);
                self.resize(test, width, false)
            }
            _ if opcode == Opcode::Bnot => self.with(Op::Xor, args[0], u128::MAX),
            _ if opcode == Opcode::Ineg => {
                let zero = self.int(width, 0);
                self.binary(Op::Sub, zero, args[0])
            }
            _ if opcode == Opcode::Bmask => {
                let test = self.truth(args[0]);
                self.resize(test, width, true)
            }
            _ => return None,
        })
    }
}
