//! Writes a reverted function into LLVM.
//!
//! An instruction with an origin is a copy of that one with new operands, so its name, flags, attributes
//! and metadata survive. Every `unsafe` block here passes LLVM only values of the old body, which the
//! draft keeps alive, or of the new one.

use std::ffi::{CStr, c_void};

use cranelift_entity::{PrimaryMap, SecondaryMap};
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::{LLVMBasicBlockRef, LLVMBuilderRef, LLVMValueRef};
use inkwell::values::AsValueRef;
use pegopt_peg::{Block, Cfg, Def, Op, Origin, Type, Value};

use crate::read::OPCODES;
use crate::types::write_predicate;
use crate::{Lifted, declared, shim};

const UNNAMED: &CStr = c"";

/// LLVM's verifier rejected a new body.
#[derive(Clone, Debug, thiserror::Error)]
#[error("the new body is invalid: {0}")]
pub struct Invalid(String);

/// A new body, which is the function's for as long as this lives. Dropping it puts the old body back.
pub struct Draft<'a> {
    pub(crate) lifted: &'a Lifted<'a>,
    pub(crate) cfg: &'a Cfg,
    pub(crate) raw: *mut c_void,
    builder: LLVMBuilderRef,
    pub(crate) blocks: PrimaryMap<Block, LLVMBasicBlockRef>,
    values: SecondaryMap<Value, Option<LLVMValueRef>>,
    keep: bool,
}

impl<'a> Lifted<'a> {
    /// Writes and verifies another body for this function.
    pub fn draft(&'a self, cfg: &'a Cfg) -> Result<Draft<'a>, Invalid> {
        let function = self.function.as_value_ref();
        let context = unsafe { LLVMGetTypeContext(LLVMTypeOf(function)) };
        let mut draft = Draft {
            lifted: self,
            cfg,
            raw: unsafe { shim::pegopt_draft_begin(function) },
            builder: unsafe { LLVMCreateBuilderInContext(context) },
            blocks: PrimaryMap::new(),
            values: SecondaryMap::new(),
            keep: false,
        };
        for data in cfg.blocks.values() {
            let name = data
                .origin
                .map_or(UNNAMED.as_ptr(), |old| unsafe { LLVMGetBasicBlockName(self.blocks[old]) });
            draft.blocks.push(unsafe { LLVMAppendBasicBlockInContext(context, function, name) });
        }
        draft.write_instructions();
        draft.copy_records();
        match unsafe { shim::pegopt_draft_finish(draft.raw) } {
            faults if faults.is_null() => Ok(draft),
            faults => Err(Invalid(unsafe { shim::message(faults) })),
        }
    }
}

impl Draft<'_> {
    /// Makes the new body final. The [`Lifted`] function that it came from is of no more use.
    pub fn commit(mut self) {
        for (block, &new) in &self.blocks {
            if let Some(old) =
                self.cfg.blocks[block].origin.filter(|_| self.cfg.blocks[block].is_label)
            {
                unsafe { shim::pegopt_draft_take_address(self.lifted.blocks[old], new) };
            }
        }
        let edges = |cfg: &Cfg| cfg.blocks.values().map(|block| block.targets.len()).sum::<usize>();
        let (function, lost_edges) =
            (self.lifted.function, edges(self.cfg) < edges(&self.lifted.unit.cfg));
        self.keep = true;
        drop(self);
        if lost_edges {
            unsafe { shim::pegopt_merge_blocks(function.as_value_ref()) };
        }
    }

    pub(crate) fn value(&self, value: Value) -> LLVMValueRef {
        let (def, lifted) = (&self.cfg.values[value], self.lifted);
        unsafe {
            match def.op {
                Op::Int(bits) => {
                    let words = [bits.get() as u64, (bits.get() >> 64) as u64];
                    LLVMConstIntOfArbitraryPrecision(lifted.types.write(def.ty), 2, words.as_ptr())
                }
                Op::Poison => LLVMGetPoison(lifted.types.write(def.ty)),
                Op::Undef => LLVMGetUndef(lifted.types.write(def.ty)),
                Op::Symbol(id) => lifted.symbols[id as usize],
                Op::Param(index) => LLVMGetParam(lifted.function.as_value_ref(), index),
                _ => self.values[value].expect("an operand is written before its user"),
            }
        }
    }

    /// The blocks, each after its dominators.
    fn preorder(&self) -> Vec<Block> {
        let (mut seen, mut order) = (SecondaryMap::<Block, bool>::new(), Vec::new());
        let mut pending = vec![self.cfg.entry()];
        while let Some(block) = pending.pop() {
            if !std::mem::replace(&mut seen[block], true) {
                order.push(block);
                pending.extend(self.cfg.blocks[block].targets.iter().rev());
            }
        }
        order
    }

    fn write_instructions(&mut self) {
        let cfg = self.cfg;
        for block in self.preorder() {
            unsafe { LLVMPositionBuilderAtEnd(self.builder, self.blocks[block]) };
            for value in cfg.blocks[block].values() {
                self.values[value] = Some(self.write(block, value));
            }
        }
        for (block, data) in &cfg.blocks {
            let exit = self.value(data.exit());
            for (index, &target) in (0..).zip(&data.targets) {
                unsafe { LLVMSetSuccessor(exit, index, self.blocks[target]) };
                // LLVM wants an operand for each edge, even from the same block.
                let arm = cfg.blocks[target]
                    .preds
                    .binary_search(&block)
                    .expect("predecessors are in order");
                for &join in &cfg.blocks[target].joins {
                    let (mut operand, mut from) =
                        (self.value(cfg.values[join].args[arm]), self.blocks[block]);
                    unsafe {
                        LLVMAddIncoming(self.value(join), &raw mut operand, &raw mut from, 1)
                    };
                }
            }
        }
    }

    fn write(&self, block: Block, value: Value) -> LLVMValueRef {
        let (def, sources) = (&self.cfg.values[value], &self.lifted.sources);
        let Some(source) = def.origin.map(|origin| &sources[origin]) else {
            let new = self.build(block, def);
            // The builder folds operations on constants, and may return an operand or a constant.
            if let Some(near) = def.near.filter(|_| def.op != Op::Join)
                && new == unsafe { LLVMGetLastInstruction(self.blocks[block]) }
            {
                unsafe { shim::pegopt_draft_locate(new, sources[near].inst) };
                if let Some(old) = self.same_test(def) {
                    unsafe { shim::pegopt_draft_weigh(new, sources[old].inst) };
                }
                def.via.inspect(|&call| unsafe {
                    shim::pegopt_draft_inline(self.raw, new, sources[call].inst)
                });
            }
            return new;
        };
        let copy = unsafe {
            shim::pegopt_draft_copy(source.inst, self.blocks[block], def.flags != source.flags)
        };
        for (&arg, slot) in def.args.iter().zip(&source.slots) {
            slot.inspect(|&slot| unsafe { LLVMSetOperand(copy, slot, self.value(arg)) });
        }
        def.twins
            .iter()
            .for_each(|&twin| unsafe { shim::pegopt_draft_merge(copy, sources[twin].inst) });
        def.via.inspect(|&call| unsafe {
            shim::pegopt_draft_inline(self.raw, copy, sources[call].inst)
        });
        copy
    }

    /// For a select, one of the source's selects or branches on the same condition.
    fn same_test(&self, select: &Def) -> Option<Origin> {
        let (old, condition) =
            (&self.lifted.unit.cfg.values, &self.cfg.values[*select.args.first()?]);
        (select.op == Op::Phi && (condition.origin.is_some() || condition.op.is_leaf()))
            .then_some(())?;
        let tests = old.values().filter(|def| matches!(def.op, Op::Phi | Op::Branch));
        let is_same = |def: &&Def| {
            (old[def.args[0]].op, old[def.args[0]].origin) == (condition.op, condition.origin)
        };
        tests.filter(is_same).find_map(|def| def.origin)
    }

    /// A new instruction, which makes no promises.
    fn build(&self, block: Block, def: &Def) -> LLVMValueRef {
        let (builder, name, types) = (self.builder, UNNAMED.as_ptr(), &self.lifted.types);
        let arg = |index: usize| self.value(def.args[index]);
        // LLVM's canonical form has the constant last.
        let is_constant = |&first: &Value| self.cfg.values[first].constant().is_some();
        let swap = def.args.first().is_some_and(is_constant)
            && (def.op.is_commutative() || matches!(def.op, Op::Cmp(_)));
        let (a, b) = (usize::from(swap), usize::from(!swap));
        unsafe {
            match (def.op, OPCODES.iter().find(|known| known.1 == def.op)) {
                (op, Some(&(code, _))) if op.is_cast() => {
                    LLVMBuildCast(builder, code, arg(0), types.write(def.ty), name)
                }
                (_, Some(&(code, _))) => LLVMBuildBinOp(builder, code, arg(a), arg(b), name),
                (Op::Cmp(predicate), _) => {
                    let predicate =
                        write_predicate(if swap { predicate.swapped() } else { predicate });
                    LLVMBuildICmp(builder, predicate, arg(a), arg(b), name)
                }
                (Op::Phi, _) => LLVMBuildSelect(builder, arg(0), arg(1), arg(2), name),
                (Op::Join, _) => LLVMBuildPhi(builder, types.write(def.ty), name),
                (Op::Jump, _) => {
                    LLVMBuildBr(builder, self.blocks[self.cfg.blocks[block].targets[0]])
                }
                (Op::Branch, _) => {
                    let target = |index: usize| self.blocks[self.cfg.blocks[block].targets[index]];
                    LLVMBuildCondBr(builder, arg(0), target(0), target(1))
                }
                (Op::Freeze(_), _) => LLVMBuildFreeze(builder, arg(0), name),
                (Op::Load | Op::Store, _) => {
                    let access = match def.op {
                        Op::Load => LLVMBuildLoad2(builder, types.write(def.ty), arg(0), name),
                        _ => LLVMBuildStore(builder, arg(1), arg(0)),
                    };
                    LLVMSetAlignment(access, 1);
                    access
                }
                (Op::Pure(id) | Op::Read(id) | Op::Effect(id), _) => {
                    let (callee, caller) =
                        (&self.lifted.kinds.declared[id as usize], self.lifted.function);
                    let args = (0..def.args.len()).map(arg).collect();
                    declared::build_call(builder, callee, caller.as_value_ref(), args)
                }
                (Op::Gep, _) => self.build_gep(def),
                (op, _) => {
                    let mut args: Vec<LLVMValueRef> = (0..def.args.len()).map(arg).collect();
                    args.rotate_left(a);
                    self.build_intrinsic(op, def.ty, args)
                }
            }
        }
    }

    fn build_gep(&self, def: &Def) -> LLVMValueRef {
        let constant = |value: Value| self.cfg.values[value].op.as_int();
        let terms = def.args[2..]
            .chunks(2)
            .map(|term| (term[0], constant(term[1]).expect("a constant scale")));
        let offset = Some((def.args[1], 1)).filter(|&(offset, _)| constant(offset) != Some(0));
        terms.chain(offset).fold(self.value(def.args[0]), |base, (index, scale)| unsafe {
            let (byte, mut index) = (self.lifted.types.write(Type::Int(8)), self.value(index));
            let element = if scale == 1 { byte } else { LLVMArrayType2(byte, scale as u64) };
            LLVMBuildGEP2(self.builder, element, base, &raw mut index, 1, UNNAMED.as_ptr())
        })
    }

    fn build_intrinsic(&self, op: Op, ty: Type, mut args: Vec<LLVMValueRef>) -> LLVMValueRef {
        let (name, types) = (format!("llvm.{op}"), &self.lifted.types);
        unsafe {
            if matches!(op, Op::Abs | Op::Ctlz | Op::Cttz) {
                args.push(LLVMConstNull(types.write(Type::BOOL)));
            }
            let id = LLVMLookupIntrinsicID(name.as_ptr().cast(), name.len());
            assert_ne!(id, 0, "{op} is an intrinsic");
            let (module, mut ty) =
                (LLVMGetGlobalParent(self.lifted.function.as_value_ref()), types.write(ty));
            let callee = LLVMGetIntrinsicDeclaration(module, id, &raw mut ty, 1);
            let (signature, count) = (LLVMGlobalGetValueType(callee), args.len() as u32);
            LLVMBuildCall2(
                self.builder,
                signature,
                callee,
                args.as_mut_ptr(),
                count,
                UNNAMED.as_ptr(),
            )
        }
    }
}

impl Drop for Draft<'_> {
    fn drop(&mut self) {
        unsafe {
            LLVMDisposeBuilder(self.builder);
            shim::pegopt_draft_end(self.raw, self.keep);
        }
    }
}
