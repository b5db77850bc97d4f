//! Writes a neutral CFG as a new Cranelift function, with the tables of the one that was read.

mod control;
mod integers;
mod opaque;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{self, InstBuilder, types};
use cranelift_entity::SecondaryMap;
use pegopt_peg::{Block, Cfg, Def, Op, Type, Value, Word};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::opcodes::has_effect;
use crate::read::{Lifted, Opaque};

/// Why a CFG was not written.
#[derive(Debug, thiserror::Error)]
pub enum Unwritable {
    #[error("Cranelift has no {0} of type {1:?}")]
    Operator(Op, Type),
    #[error("a branch might decide a Spectre guard, or the address of an access that can move")]
    Guard,
    #[error("what a try_call gives is apart from the call")]
    Landing,
    #[error("Cranelift's verifier says: {0}")]
    Invalid(String),
}

type Written<T> = Result<T, Unwritable>;
/// The results of one instruction.
type Values = SmallVec<[ir::Value; 1]>;

struct Writer<'a> {
    lifted: &'a Lifted<'a>,
    cfg: &'a Cfg,
    pointer: ir::Type,
    out: FuncCursor<'a>,
    users: SecondaryMap<Value, SmallVec<[Value; 4]>>,
    values: SecondaryMap<Value, Values>,
    /// Where each block's instructions go, once something leads there. Blocks in a row share one.
    homes: SecondaryMap<Block, Option<ir::Block>>,
    /// The leaves that each block has made for itself.
    leaves: FxHashMap<(ir::Block, Op, Type), ir::Value>,
}

/// A function with the declarations of another, and no blocks.
fn shell(source: &ir::Function) -> ir::Function {
    let mut function =
        ir::Function::with_name_signature(source.name.clone(), source.signature.clone());
    function.params = source.params.clone();
    function.sized_stack_slots = source.sized_stack_slots.clone();
    function.global_values = source.global_values.clone();
    function.stack_limit = source.stack_limit;
    let (dfg, from) = (&mut function.dfg, &source.dfg);
    dfg.signatures = from.signatures.clone();
    dfg.ext_funcs = from.ext_funcs.clone();
    dfg.constants = from.constants.clone();
    dfg.immediates = from.immediates.clone();
    dfg.mem_flags = from.mem_flags.clone();
    dfg.alias_regions = from.alias_regions.clone();
    dfg.values_labels = from.values_labels.clone();
    function
}

/// Removes what was written and then folded into its users. Definitions precede their uses in the layout.
fn sweep(function: &mut ir::Function) {
    let mut used = SecondaryMap::<ir::Value, bool>::new();
    let layout = &function.layout;
    let insts: Vec<ir::Inst> =
        layout.blocks().flat_map(|block| layout.block_insts(block)).collect();
    for &inst in insts.iter().rev() {
        let dfg = &function.dfg;
        if has_effect(dfg.insts[inst].opcode())
            || dfg.inst_results(inst).iter().any(|&result| used[result])
        {
            dfg.inst_values(inst).for_each(|value| used[value] = true);
        } else {
            function.layout.remove_inst(inst);
        }
    }
}

impl Lifted<'_> {
    /// Writes a version of the function. Cranelift's verifier has accepted the result.
    pub fn write(&self, cfg: &Cfg) -> Written<ir::Function> {
        let (mut function, isa) = (shell(self.function), self.isa);
        let (values, homes, leaves) = Default::default();
        let (pointer, out, users) =
            (isa.pointer_type(), FuncCursor::new(&mut function), cfg.users());
        let mut writer = Writer { lifted: self, cfg, pointer, out, users, values, homes, leaves };
        let entry = writer.home(cfg.entry())?;
        for &param in &cfg.params {
            writer.add_params(entry, param)?;
        }
        cfg.reverse_postorder().into_iter().try_for_each(|block| writer.block(block))?;
        sweep(&mut function);
        cranelift_codegen::verify_function(&function, isa)
            .map_err(|errors| Unwritable::Invalid(errors.to_string().trim().into()))?;
        Ok(function)
    }
}

impl<'a> Writer<'a> {
    fn def(&self, value: Value) -> &'a Def {
        &self.cfg.values[value]
    }

    fn opaque(&self, def: &Def) -> Option<Opaque> {
        match def.op {
            Op::Pure(id) | Op::Read(id) | Op::Effect(id) => Some(self.lifted.opaque[id as usize]),
            _ => None,
        }
    }

    /// The instruction of the source that a definition stands for, or else stands near.
    fn source(&self, def: &Def) -> Option<ir::Inst> {
        def.origin.or(def.near).map(|origin| self.lifted.origins[origin])
    }

    /// A truth value is a byte that is 0 or 1, and a pointer is an integer.
    fn types(&self, def: &Def) -> Written<SmallVec<[ir::Type; 1]>> {
        let ty = match def.ty {
            Type::Void => return Ok(SmallVec::new()),
            Type::Other { id, .. } => return Ok(self.lifted.others[id as usize][..].into()),
            Type::BOOL => Some(types::I8),
            Type::Int(width) => ir::Type::int(width as u16),
            Type::Ptr { .. } => Some(self.pointer),
            Type::State | Type::Index => None,
        };
        ty.map(|ty| [ty].into()).ok_or(Unwritable::Operator(def.op, def.ty))
    }

    fn add_params(&mut self, block: ir::Block, value: Value) -> Written<()> {
        let types = self.types(self.def(value))?.into_iter();
        self.values[value] =
            types.map(|ty| self.out.func.dfg.append_block_param(block, ty)).collect();
        Ok(())
    }

    fn int(&mut self, ty: ir::Type, bits: u128) -> ir::Value {
        if ty != types::I128 {
            return self.out.ins().iconst(ty, Word::new(ty.bits(), bits).unsigned() as i64);
        }
        let [low, high] = [bits, bits >> 64].map(|half| self.int(types::I64, half));
        if bits >> 64 == 0 {
            self.out.ins().uextend(ty, low)
        } else {
            self.out.ins().iconcat(low, high)
        }
    }

    fn all(&mut self, value: Value) -> Written<Values> {
        let def = self.def(value);
        if !def.op.is_leaf() || matches!(def.op, Op::Param(_)) {
            return Ok(self.values[value].clone());
        }
        let key = (self.out.current_block().expect("in a block"), def.op, def.ty);
        if let Some(&known) = self.leaves.get(&key) {
            return Ok([known].into());
        }
        let made = match (def.op, &self.types(def)?[..]) {
            (Op::Int(bits), &[ty]) => self.int(ty, bits.get()),
            (Op::Symbol(slot), &[ty]) => {
                self.out.ins().stack_addr(ty, ir::StackSlot::from_u32(slot), 0)
            }
            // These stand where no run uses them, so any value will do.
            (_, types) => return Ok(types.iter().map(|&ty| self.zero(ty)).collect()),
        };
        self.leaves.insert(key, made);
        Ok([made].into())
    }

    fn zero(&mut self, ty: ir::Type) -> ir::Value {
        let zero = self.int(ir::Type::int(ty.bits() as u16).expect("at most 128 bits"), 0);
        let flags = ir::MemFlagsData::new().with_endianness(ir::Endianness::Little);
        if ty.is_int() { zero } else { self.out.ins().bitcast(ty, flags, zero) }
    }

    fn one(&mut self, value: Value) -> Written<ir::Value> {
        Ok(self.all(value)?[0])
    }

    fn each(&mut self, values: &[Value]) -> Written<Vec<ir::Value>> {
        let mut all = Vec::with_capacity(values.len());
        values.iter().try_for_each(|&value| self.all(value).map(|some| all.extend(some)))?;
        Ok(all)
    }

    /// Gives what is written next the source location of a definition.
    fn locate(&mut self, def: &Def) {
        let source = self.source(def).map(|inst| self.lifted.function.srcloc(inst));
        self.out.set_srcloc(source.unwrap_or_default());
    }

    fn block(&mut self, block: Block) -> Written<()> {
        // A block without a home has been folded into the branches that lead to it.
        let Some(home) = self.homes[block] else { return Ok(()) };
        if !self.out.func.layout.is_block_inserted(home) {
            self.out.func.layout.append_block(home);
            if self.is_cold(block) {
                self.out.func.layout.set_cold(home);
            }
        }
        self.out.goto_bottom(home);
        let (&exit, inner) = self.cfg.blocks[block].insts.split_last().expect("an exit");
        for &value in inner {
            let def = self.def(value);
            // It is a parameter of the block, or part of a load.
            if !self.values[value].is_empty() {
                continue;
            }
            self.locate(def);
            self.values[value] = match def.op {
                Op::Load | Op::Store | Op::Pure(_) | Op::Read(_) | Op::Effect(_) => {
                    self.instruction(value)?
                }
                Op::Freeze(_) => self.all(def.args[0])?,
                Op::Phi => self.select(def)?,
                _ => [self.integer(def)?].into(),
            };
        }
        self.locate(self.def(exit));
        self.exit(block)
    }
}
