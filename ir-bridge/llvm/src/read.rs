//! Reads an LLVM function into a neutral CFG.
//!
//! Every `unsafe` block here passes LLVM only values that it got from the function being read.

use std::fmt::Write;

use cranelift_entity::PrimaryMap;
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::llvm_sys::LLVMOpcode::{self, *};
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::{LLVMBasicBlockRef, LLVMValueRef};
use inkwell::values::{AsValueRef, FunctionValue};
use pegopt_axioms::Declared;
use pegopt_peg::semantics::{Domain, allowed_flags};
use pegopt_peg::{Block, Cfg, Def, Facts, Flags, Op, Origin, Type, Unit, Value, Word};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::declared::{implements, is_callable};
use crate::kinds::Kinds;
use crate::shim::{self, list};
use crate::types::{Types, read_predicate};

/// The operators that are instructions; the other integer operators are intrinsics.
pub(crate) const OPCODES: [(LLVMOpcode, Op); 16] = [
    (LLVMAdd, Op::Add),
    (LLVMSub, Op::Sub),
    (LLVMMul, Op::Mul),
    (LLVMUDiv, Op::Udiv),
    (LLVMSDiv, Op::Sdiv),
    (LLVMURem, Op::Urem),
    (LLVMSRem, Op::Srem),
    (LLVMAnd, Op::And),
    (LLVMOr, Op::Or),
    (LLVMXor, Op::Xor),
    (LLVMShl, Op::Shl),
    (LLVMLShr, Op::Lshr),
    (LLVMAShr, Op::Ashr),
    (LLVMZExt, Op::Zext),
    (LLVMSExt, Op::Sext),
    (LLVMTrunc, Op::Trunc),
];

/// Why a function is not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unsupported {
    /// There is nothing to read.
    #[error("the function has no body")]
    Declaration,
    /// It may use no register or stack that its assembly does not name.
    #[error("the function is naked")]
    Naked,
    /// Values that live across a suspension would change its frame, and it may change threads there.
    #[error("the function is a coroutine that is not split yet")]
    Coroutine,
}

/// An instruction that was read.
pub(crate) struct Source {
    pub inst: LLVMValueRef,
    pub flags: Flags,
    /// For each neutral operand, which of LLVM's it is, if any.
    pub slots: SmallVec<[Option<u32>; 4]>,
}

/// A function as a neutral CFG, with the way back to LLVM's values. It is valid as long as the function
/// is not changed, except through a [`Draft`](crate::Draft) that is dropped.
pub struct Lifted<'ctx> {
    /// The function. Blocks that cannot be reached are left out.
    pub unit: Unit,
    pub(crate) function: FunctionValue<'ctx>,
    pub(crate) detail: Detail,
    pub(crate) types: Types,
    pub(crate) blocks: PrimaryMap<Block, LLVMBasicBlockRef>,
    /// In the order of the layout; those of callees come last.
    pub(crate) sources: PrimaryMap<Origin, Source>,
    pub(crate) symbols: Vec<LLVMValueRef>,
    symbol_numbers: FxHashMap<LLVMValueRef, u32>,
    pub(crate) kinds: Kinds<'ctx>,
    pub(crate) callees: Vec<FunctionValue<'ctx>>,
}

/// What is not opaque.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Detail {
    /// Joins, and the instructions that end a block plainly.
    ControlOnly,
    /// Those, and every [`Op`].
    Operators,
}

struct Reader<'a, 'ctx> {
    out: &'a mut Lifted<'ctx>,
    cfg: Cfg,
    values: FxHashMap<LLVMValueRef, Value>,
    integers: FxHashMap<Word, Value>,
    blocks: FxHashMap<LLVMBasicBlockRef, Block>,
}

/// An operand, and which of LLVM's it is.
type Operands = SmallVec<[(Value, Option<u32>); 4]>;

pub(crate) fn instructions(block: LLVMBasicBlockRef) -> impl Iterator<Item = LLVMValueRef> {
    list(unsafe { LLVMGetFirstInstruction(block) }, |inst| unsafe { LLVMGetNextInstruction(inst) })
}

/// The operands that are neither blocks nor metadata.
pub(crate) fn value_slots(inst: LLVMValueRef) -> impl Iterator<Item = u32> {
    use inkwell::llvm_sys::LLVMValueKind::{LLVMBasicBlockValueKind, LLVMMetadataAsValueValueKind};
    (0..unsafe { LLVMGetNumOperands(inst) } as u32).filter(move |&slot| {
        let kind = unsafe { LLVMGetValueKind(LLVMGetOperand(inst, slot)) };
        !matches!(kind, LLVMBasicBlockValueKind | LLVMMetadataAsValueValueKind)
    })
}

fn successors(block: LLVMBasicBlockRef) -> impl Iterator<Item = LLVMBasicBlockRef> {
    let exit = unsafe { LLVMGetBasicBlockTerminator(block) };
    (0..unsafe { LLVMGetNumSuccessors(exit) })
        .map(move |index| unsafe { LLVMGetSuccessor(exit, index) })
}

/// The blocks that the entry reaches, in the order of the layout.
fn reachable_blocks(function: LLVMValueRef) -> Vec<LLVMBasicBlockRef> {
    let entry = unsafe { LLVMGetFirstBasicBlock(function) };
    let (mut reached, mut pending) = (FxHashSet::default(), vec![entry]);
    while let Some(block) = pending.pop() {
        if reached.insert(block) {
            pending.extend(successors(block));
        }
    }
    let layout = list(entry, |block| unsafe { LLVMGetNextBasicBlock(block) });
    layout.filter(|block| reached.contains(block)).collect()
}

/// Whether a function has an attribute that takes no value.
pub fn has_attribute(function: FunctionValue, name: &str) -> bool {
    let kind = Attribute::get_named_enum_kind_id(name);
    function.get_enum_attribute(AttributeLoc::Function, kind).is_some()
}

impl<'ctx> Lifted<'ctx> {
    /// Reads a function that LLVM's verifier accepts.
    pub fn read(function: FunctionValue<'ctx>) -> Result<Lifted<'ctx>, Unsupported> {
        Lifted::read_declared(function, &[])
    }

    /// The same, and marks the calls of functions that axioms speak of.
    pub fn read_declared(
        function: FunctionValue<'ctx>,
        declared: &'ctx [Declared],
    ) -> Result<Lifted<'ctx>, Unsupported> {
        Lifted::read_with(function, Detail::Operators, declared)
    }

    pub(crate) fn read_with(
        function: FunctionValue<'ctx>,
        detail: Detail,
        declared: &'ctx [Declared],
    ) -> Result<Lifted<'ctx>, Unsupported> {
        let (unit, blocks, sources, symbols, symbol_numbers, callees) = Default::default();
        let raw = function.as_value_ref();
        let (types, is_inside) =
            (Types::new(unsafe { LLVMGetGlobalParent(raw) }), implements(raw, declared));
        let kinds = Kinds::new(declared, |callee| !is_inside && is_callable(callee, raw));
        let mut out = Lifted {
            unit,
            function,
            detail,
            types,
            blocks,
            sources,
            symbols,
            symbol_numbers,
            kinds,
            callees,
        };
        (out.unit.cfg, out.blocks) = out.read_body(function)?;
        out.unit.cfg.blocks.iter_mut().for_each(|(block, data)| data.origin = Some(block));
        out.unit.kinds.clone_from(&out.kinds.kinds);
        Ok(out)
    }

    /// The function that was read.
    pub fn function(&self) -> FunctionValue<'ctx> {
        self.function
    }

    /// The bytes of machine code for the function as it is now, if its target can compile it alone.
    pub fn code_bytes(&self) -> Option<u64> {
        Some(unsafe { shim::pegopt_code_bytes(self.function.as_value_ref()) })
            .filter(|&bytes| bytes > 0)
    }

    /// Reads the function itself or a callee, and returns its blocks too.
    pub(crate) fn read_body(
        &mut self,
        function: FunctionValue,
    ) -> Result<(Cfg, PrimaryMap<Block, LLVMBasicBlockRef>), Unsupported> {
        if function.get_first_basic_block().is_none() {
            return Err(Unsupported::Declaration);
        } else if has_attribute(function, "naked") {
            return Err(Unsupported::Naked);
        } else if has_attribute(function, "presplitcoroutine") {
            return Err(Unsupported::Coroutine);
        }
        let (raw, first) = (function.as_value_ref(), self.sources.len());
        let order: PrimaryMap<Block, _> = reachable_blocks(raw).into_iter().collect();
        let blocks = order.iter().map(|(block, &raw)| (raw, block)).collect();
        let (cfg, values, integers) = Default::default();
        let mut reader = Reader { out: self, cfg, values, integers, blocks };
        reader.declare(raw, &order);
        reader.define(first);
        Ok((reader.cfg, order))
    }

    /// What the numbers of the symbols and the opaque instructions in the text forms stand for.
    pub fn legend(&self) -> String {
        let mut legend = String::new();
        let mut seen = FxHashSet::default();
        for def in self.unit.cfg.values.values().filter(|def| seen.insert(def.op)) {
            let text = match def.op {
                Op::Symbol(id)
                    if unsafe { !LLVMIsAGlobalValue(self.symbols[id as usize]).is_null() } =>
                {
                    format!(
                        "@{}",
                        String::from_utf8_lossy(unsafe { shim::name(self.symbols[id as usize]) })
                    )
                }
                Op::Symbol(id) => unsafe { shim::text(self.symbols[id as usize]) },
                Op::Pure(id) | Op::Read(id) | Op::Effect(id) => unsafe {
                    shim::text(self.kinds.example(id).expect("an instruction"))
                },
                _ => continue,
            };
            let words: Vec<&str> = text.split_whitespace().collect();
            writeln!(legend, "{}: {}", def.op, words.join(" ")).expect("a string takes any text");
        }
        legend
    }
}

fn facts(value: LLVMValueRef) -> Facts {
    let mut facts = Facts::empty();
    unsafe {
        facts.set(Facts::DEFINED, shim::pegopt_is_defined(value));
        facts.set(
            Facts::UNIQUE,
            !LLVMIsAInstruction(value).is_null() && shim::pegopt_is_unique(value),
        );
        facts.set(
            Facts::NULL,
            !LLVMIsAConstantPointerNull(value).is_null()
                && LLVMGetPointerAddressSpace(LLVMTypeOf(value)) == 0,
        );
        facts.set(
            Facts::OBJECT,
            !LLVMIsAAllocaInst(value).is_null() || !LLVMIsAGlobalVariable(value).is_null(),
        );
    }
    facts
}

pub(crate) fn flags(inst: LLVMValueRef, op: Op) -> Flags {
    let is_set = |flag: &Flags| unsafe {
        0 != match *flag {
            Flags::NUW => LLVMGetNUW(inst),
            Flags::NSW => LLVMGetNSW(inst),
            Flags::EXACT => LLVMGetExact(inst),
            Flags::DISJOINT => LLVMGetIsDisjoint(inst),
            Flags::NNEG => LLVMGetNNeg(inst),
            Flags::SAMESIGN => LLVMGetICmpSameSign(inst),
            _ => LLVMConstIntGetZExtValue(LLVMGetOperand(inst, 1)) as i32,
        }
    };
    let mut flags: Flags = allowed_flags(op).iter().filter(is_set).collect();
    let has_value = op.is_integer() || matches!(op, Op::Gep | Op::Load | Op::Phi | Op::Join);
    flags.set(Flags::OTHER, has_value && unsafe { shim::pegopt_has_other_promises(inst) });
    flags
}

/// The integer operator that a call is, with its arity.
fn intrinsic(call: LLVMValueRef) -> Option<(Op, usize)> {
    let callee = unsafe { LLVMIsAFunction(LLVMGetCalledValue(call)) };
    if callee.is_null() || unsafe { LLVMGetIntrinsicID(callee) } == 0 {
        return None;
    }
    match unsafe { shim::name(callee) }.split(|&byte| byte == b'.').collect::<SmallVec<[_; 4]>>()[..]
    {
        [_, name, _] => {
            Op::INTEGER.iter().find(|known| known.1.as_bytes() == name).map(|k| (k.0, k.2))
        }
        _ => None,
    }
}

impl Reader<'_, '_> {
    fn type_of(&mut self, value: LLVMValueRef) -> Type {
        unsafe { self.out.types.read(LLVMTypeOf(value)) }
    }

    /// Numbers the parameters, blocks and instructions, since a use may precede its definition.
    fn declare(&mut self, function: LLVMValueRef, order: &PrimaryMap<Block, LLVMBasicBlockRef>) {
        for raw in
            list(unsafe { LLVMGetFirstParam(function) }, |param| unsafe { LLVMGetNextParam(param) })
        {
            let ty = self.type_of(raw);
            let param = self.cfg.add_param(ty);
            self.cfg.values[param].facts = facts(raw);
            self.values.insert(raw, param);
        }
        self.blocks.iter().for_each(|_| _ = self.cfg.add_block());
        for (block, &raw) in order {
            self.cfg.blocks[block].is_label = unsafe { shim::pegopt_is_label(raw) };
            for inst in instructions(raw) {
                let op =
                    if unsafe { LLVMIsAPHINode(inst) }.is_null() { Op::Jump } else { Op::Join };
                let origin = Some(self.out.sources.push(Source {
                    inst,
                    flags: Flags::empty(),
                    slots: SmallVec::new(),
                }));
                let def = Def { origin, ..Def::new(op, self.type_of(inst), []) };
                self.values.insert(inst, self.cfg.push(block, def));
                self.cfg.blocks[block].is_pad |= unsafe { shim::pegopt_is_pad(inst) };
            }
            self.cfg.blocks[block].must_progress =
                unsafe { shim::pegopt_must_progress(LLVMGetBasicBlockTerminator(raw)) };
            self.cfg.link(block, successors(raw).map(|target| self.blocks[&target]).collect());
        }
    }

    fn define(&mut self, first: usize) {
        for origin in self.out.sources.keys().skip(first) {
            let inst = self.out.sources[origin].inst;
            let value = self.values[&inst];
            let modelled = self.modelled(inst, self.cfg.values[value].ty);
            let facts = if modelled.is_none() { facts(inst) } else { Facts::empty() };
            let (op, operands) = modelled.unwrap_or_else(|| self.opaque(inst));
            let def = &mut self.cfg.values[value];
            (def.op, def.flags, def.facts) = (op, flags(inst, op), facts);
            self.out.sources[origin].flags = def.flags;
            (def.args, self.out.sources[origin].slots) = operands.into_iter().unzip();
        }
    }

    fn integer(&mut self, word: Word) -> Value {
        *self
            .integers
            .entry(word)
            .or_insert_with(|| self.cfg.add_int(word.width(), word.unsigned()))
    }

    fn symbol(&mut self, raw: LLVMValueRef, ty: Type) -> Value {
        let number = || (self.out.symbols.len() as u32, self.out.symbols.push(raw)).0;
        let op = Op::Symbol(*self.out.symbol_numbers.entry(raw).or_insert_with(number));
        self.cfg.values.push(Def { facts: facts(raw), ..Def::new(op, ty, []) })
    }

    fn value(&mut self, raw: LLVMValueRef) -> Value {
        if let Some(&value) = self.values.get(&raw) {
            return value;
        }
        let ty = self.type_of(raw);
        let value = match ty {
            Type::Int(width) if unsafe { !LLVMIsAConstantInt(raw).is_null() } => {
                let mut words = [0; 2];
                unsafe { shim::pegopt_int_words(raw, &mut words) };
                self.integer(Word::new(width, u128::from(words[1]) << 64 | u128::from(words[0])))
            }
            _ if self.out.detail == Detail::ControlOnly => self.symbol(raw, ty),
            _ if unsafe { LLVMIsPoison(raw) } != 0 => {
                self.cfg.values.push(Def::new(Op::Poison, ty, []))
            }
            _ if unsafe { LLVMIsUndef(raw) } != 0 => {
                self.cfg.values.push(Def::new(Op::Undef, ty, []))
            }
            _ => self.symbol(raw, ty),
        };
        self.values.insert(raw, value);
        value
    }

    fn operands(&mut self, inst: LLVMValueRef, slots: impl IntoIterator<Item = u32>) -> Operands {
        slots
            .into_iter()
            .map(|slot| (self.value(unsafe { LLVMGetOperand(inst, slot) }), Some(slot)))
            .collect()
    }

    fn opaque(&mut self, inst: LLVMValueRef) -> (Op, Operands) {
        let kind = match unsafe { (shim::pegopt_is_effect(inst), shim::pegopt_reads_memory(inst)) }
        {
            (true, _) => Op::Effect,
            (_, true) => Op::Read,
            _ => Op::Pure,
        };
        let (ty, operands) = (self.type_of(inst), self.operands(inst, value_slots(inst)));
        let types = || {
            [ty].into_iter()
                .chain(operands.iter().map(|&(arg, _)| self.cfg.values[arg].ty))
                .collect()
        };
        let id = match self.out.detail {
            Detail::ControlOnly => self.out.kinds.apart(inst),
            Detail::Operators => self.out.kinds.number(inst, types),
        };
        (kind(id), operands)
    }

    fn modelled(&mut self, inst: LLVMValueRef, ty: Type) -> Option<(Op, Operands)> {
        let (opcode, count) =
            unsafe { (LLVMGetInstructionOpcode(inst), LLVMGetNumOperands(inst) as u32) };
        if opcode == LLVMPHI {
            return Some((Op::Join, self.arms(inst)));
        }
        let is_control = matches!(opcode, LLVMRet | LLVMUnreachable | LLVMBr | LLVMSwitch);
        if !is_control
            && (self.out.detail == Detail::ControlOnly
                || unsafe { !shim::pegopt_is_plain(inst) || shim::pegopt_is_unique(inst) })
        {
            return None;
        }
        let first =
            if count == 0 { Type::Void } else { self.type_of(unsafe { LLVMGetOperand(inst, 0) }) };
        let (op, arity) = match (opcode, first, ty) {
            (LLVMRet, ..) => (Op::Return, count),
            (LLVMUnreachable, ..) => (Op::Unreachable, 0),
            (LLVMBr, Type::BOOL, _) => (Op::Branch, 1),
            (LLVMBr, ..) => (Op::Jump, 0),
            (LLVMSwitch, Type::Int(_), _) => {
                let mut operands = self.operands(inst, [0]);
                let cases = 1..unsafe { LLVMGetNumSuccessors(inst) };
                operands.extend(
                    cases.map(|case| {
                        (self.value(unsafe { LLVMGetSwitchCaseValue(inst, case) }), None)
                    }),
                );
                return Some((Op::Switch, operands));
            }
            (LLVMICmp, Type::Int(_) | Type::Ptr { .. }, _) => {
                (Op::Cmp(read_predicate(unsafe { LLVMGetICmpPredicate(inst) })), 2)
            }
            (LLVMSelect, Type::BOOL, _) => (Op::Phi, 3),
            (LLVMLoad, ..) => (Op::Load, 1),
            (LLVMStore, ..) => return Some((Op::Store, self.operands(inst, [1, 0]))),
            (LLVMGetElementPtr, _, Type::Ptr { bits, .. }) => return self.gep(inst, count, bits),
            (LLVMCall, Type::Int(_), Type::Int(_)) => {
                intrinsic(inst).map(|(op, arity)| (op, arity as u32))?
            }
            (_, Type::Int(_), Type::Int(_)) => {
                (OPCODES.iter().find(|known| known.0 == opcode)?.1, count)
            }
            _ => return None,
        };
        Some((op, self.operands(inst, 0..arity)))
    }

    fn arms(&mut self, phi: LLVMValueRef) -> Operands {
        let incoming = (0..unsafe { LLVMCountIncoming(phi) }).filter_map(|index| {
            let block = self.blocks.get(&unsafe { LLVMGetIncomingBlock(phi, index) })?;
            Some((*block, unsafe { LLVMGetIncomingValue(phi, index) }))
        });
        // Blocks were linked in order, so predecessors are in order too.
        let mut incoming: Vec<(Block, LLVMValueRef)> = incoming.collect();
        incoming.sort_by_key(|&(block, _)| block);
        incoming.dedup();
        incoming.into_iter().map(|(_, arm)| (self.value(arm), None)).collect()
    }

    fn gep(&mut self, inst: LLVMValueRef, count: u32, bits: u32) -> Option<(Op, Operands)> {
        let (mut offset, mut terms) = (0u128, Operands::new());
        for (index, slot) in self.operands(inst, 1..count) {
            let (mut bytes, mut is_field) = (0, false);
            unsafe { shim::pegopt_gep_step(inst, slot?, &mut bytes, &mut is_field) }
                .then_some(())?;
            let def = &self.cfg.values[index];
            def.ty.int_width()?;
            match if is_field { Some(1) } else { def.constant().map(Word::signed) } {
                Some(times) => {
                    offset = offset.wrapping_add(times.wrapping_mul(bytes.into()).cast_unsigned())
                }
                None => terms
                    .extend([(index, slot), (self.integer(Word::new(bits, bytes.into())), None)]),
            }
        }
        let mut operands = self.operands(inst, [0]);
        operands.push((self.integer(Word::new(bits, offset)), None));
        operands.extend(terms);
        Some((Op::Gep, operands))
    }
}
