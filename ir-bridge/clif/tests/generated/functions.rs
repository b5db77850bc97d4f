//! Random functions that always end: any control flow, with integers of every width, floats, vectors, calls,
//! traps and memory.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I8, I16, I32, I32X4, I64, I128};
use cranelift_codegen::ir::{
    AbiParam, AliasRegionData, Block, Endianness, ExtFuncData, ExternalName, FuncRef, Function,
    InstBuilder, JumpTableData, MemFlagsData, Opcode, Signature, StackSlot, StackSlotData,
    StackSlotKind, TrapCode, Type, UserFuncName, Value,
};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use fastrand::Rng;

pub const PARAMS: [Type; 4] = [I32, I32, I64, I8];
const VARIABLES: [Type; 11] = [I32, I32, I64, I8, I32, I32, I64, I16, I8, I128, F64];
const SLOT_BYTES: u32 = 32;

/// A number of the kind at which operators misbehave.
pub fn number(rng: &mut Rng, bits: u32) -> i64 {
    match rng.u8(..8) {
        0..=3 => rng.i64(-2..10),
        4 => (1i64 << rng.u32(..bits.min(64))).wrapping_sub(rng.i64(0..2)),
        5 => i64::MIN >> (64 - bits.min(64)),
        6 => rng.i64(0..130),
        _ => rng.i64(..),
    }
}

/// The function that the others call.
pub fn callee() -> Function {
    let mut signature = Signature::new(CallConv::Fast);
    signature.params.push(AbiParam::new(I32));
    signature.returns.extend([I32, I64].map(AbiParam::new));
    Function::with_name_signature(UserFuncName::testcase("callee"), signature)
}

struct Generator<'a> {
    rng: Rng,
    b: FunctionBuilder<'a>,
    variables: Vec<(Variable, Type)>,
    slots: [StackSlot; 2],
    callee: FuncRef,
    /// Whether each slot is an alias region.
    has_regions: bool,
}

pub fn generate(seed: u64, isa: &dyn TargetIsa) -> Function {
    let mut rng = Rng::with_seed(seed);
    let mut signature = Signature::new(CallConv::Fast);
    signature.params.extend(PARAMS.map(AbiParam::new));
    signature.returns.extend([I32, I64, I8].map(AbiParam::new));
    let mut function =
        Function::with_name_signature(UserFuncName::testcase(format!("f{seed}")), signature);
    let signature = function.import_signature(callee().signature.clone());
    let name = ExternalName::testcase("callee");
    let callee = function.import_function(ExtFuncData {
        name,
        signature,
        colocated: false,
        patchable: false,
    });
    let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, SLOT_BYTES, 4);
    let slots = [(); 2].map(|()| function.create_sized_stack_slot(slot.clone()));
    let mut context = FunctionBuilderContext::new();
    let mut b = FunctionBuilder::new(&mut function, &mut context);
    let variables = VARIABLES.map(|ty| (b.declare_var(ty), ty)).into();
    let mut generator = Generator { has_regions: rng.bool(), rng, b, variables, slots, callee };
    generator.body();
    generator.b.seal_all_blocks();
    generator.b.finalize(isa.frontend_config());
    function
}

/// Cranelift's interpreter starts slots as zeros, but the validator knows that they may hold anything. This
/// stores the zeros, so that both see the same runs.
pub fn with_cleared_slots(mut function: Function) -> Function {
    let (entry, slots) =
        (function.layout.entry_block().unwrap(), function.sized_stack_slots.keys());
    let mut cursor = FuncCursor::new(&mut function).at_first_insertion_point(entry);
    let zero = cursor.ins().iconst(I64, 0);
    for slot in slots {
        let region = cursor.func.dfg.alias_regions.get(slot.as_u32());
        let flags = MemFlagsData::new().with_notrap().with_alias_region(region);
        let address = cursor.ins().stack_addr(I64, slot, 0);
        for offset in (0..SLOT_BYTES as i32).step_by(8) {
            cursor.ins().store(flags, zero, address, offset);
        }
    }
    function
}

impl Generator<'_> {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn int(&mut self, ty: Type, number: i64) -> Value {
        if ty == I128 {
            let low = self.int(I64, number);
            return self.b.ins().sextend(ty, low);
        }
        self.b.ins().iconst(ty, (number as u64 & u64::MAX >> (64 - ty.bits())) as i64)
    }

    fn with(&mut self, opcode: Opcode, a: Value, number: i64) -> Value {
        let b = self.int(self.b.func.dfg.value_type(a), number);
        self.binary(opcode, a, b)
    }

    fn binary(&mut self, opcode: Opcode, a: Value, b: Value) -> Value {
        let ty = self.b.func.dfg.value_type(a);
        let (inst, dfg) = self.b.ins().Binary(opcode, ty, a, b);
        dfg.first_result(inst)
    }

    fn code(&mut self) -> TrapCode {
        TrapCode::unwrap_user(self.rng.u8(1..4))
    }

    fn variable(&mut self, ty: Type) -> Variable {
        let fitting: Vec<_> = self.variables.iter().filter(|v| v.1 == ty).map(|v| v.0).collect();
        self.pick(&fitting)
    }

    fn any_int(&mut self, depth: u32) -> Value {
        let ty = self.pick(&[I8, I16, I32, I32, I32, I64]);
        self.value(ty, depth)
    }

    fn resize(&mut self, value: Value, ty: Type) -> Value {
        match self.b.func.dfg.value_type(value).bits() {
            from if from == ty.bits() => value,
            from if from > ty.bits() => self.b.ins().ireduce(ty, value),
            _ if self.rng.bool() => self.b.ins().uextend(ty, value),
            _ => self.b.ins().sextend(ty, value),
        }
    }

    fn condition(&mut self, depth: u32) -> Value {
        let ty = self.pick(&[I8, I32, I32, I32, I64, I128, F64]);
        let (a, b) = (self.value(ty, depth), self.value(ty, 0));
        if ty == F64 {
            let condition =
                self.pick(&[FloatCC::Equal, FloatCC::LessThan, FloatCC::UnorderedOrGreaterThan]);
            return self.b.ins().fcmp(condition, a, b);
        }
        let condition = self.pick(IntCC::all());
        if self.rng.u8(..8) == 0 { self.any_int(0) } else { self.b.ins().icmp(condition, a, b) }
    }

    /// The flags, address and offset of an access. The last slot ends the interpreter's memory.
    fn place(&mut self, bytes: u32) -> (MemFlagsData, Value, i32) {
        let (slot, mut flags) = (self.rng.usize(..2), MemFlagsData::new());
        let mut address = self.b.ins().stack_addr(I64, self.slots[slot], 0);
        let may_trap = slot == 1 && self.rng.u8(..4) == 0;
        if may_trap || self.rng.u8(..3) == 0 {
            let index = self.value(I64, 0);
            let index = self.with(Opcode::Band, index, if may_trap { 31 } else { 7 });
            address = self.b.ins().iadd(address, index);
        }
        if self.has_regions {
            let region = AliasRegionData { user_id: slot as u32, description: "slot".into() };
            flags.set_alias_region(Some(self.b.func.dfg.alias_regions.insert(region)));
        }
        if !may_trap {
            flags.set_notrap();
        }
        if bytes <= 8 && self.rng.u8(..8) == 0 {
            flags.set_endianness(Endianness::Big);
        }
        (flags, address, self.pick(&[0, 0, 4, 8]))
    }

    fn float(&mut self, depth: u32) -> Value {
        let integer = self.value(I32, depth);
        let (a, b) = (self.value(F64, 0), self.b.ins().fcvt_from_sint(F64, integer));
        let opcode = self.pick(&[Opcode::Fadd, Opcode::Fsub, Opcode::Fmul, Opcode::Fmax]);
        self.binary(opcode, a, b)
    }

    /// The instructions that have several results, trap, or leave the integers.
    fn rare(&mut self, ty: Type, depth: u32) -> Value {
        use Opcode::*;
        let (a, b) = (self.value(I32, depth), self.value(I32, 0));
        let value = match self.rng.u8(..8) {
            0 | 1 => {
                let opcode = self.pick(&[
                    UaddOverflow,
                    SaddOverflow,
                    UsubOverflow,
                    SsubOverflow,
                    UmulOverflow,
                    SmulOverflow,
                ]);
                let (inst, dfg) = self.b.ins().Binary(opcode, I32, a, b);
                dfg.inst_results(inst)[self.rng.usize(..2)]
            }
            2 => {
                let code = self.code();
                self.b.ins().uadd_overflow_trap(a, b, code)
            }
            3 => {
                let float = self.value(F64, depth);
                self.b.ins().fcvt_to_sint(I32, float)
            }
            4 => {
                let [a, b] = [a, b].map(|lane| self.b.ins().splat(I32X4, lane));
                let opcode = self.pick(&[Iadd, Bxor, Imul]);
                let vector = self.binary(opcode, a, b);
                self.b.ins().extractlane(vector, 2)
            }
            5 => {
                let wide = self.value(I128, depth);
                let (low, high) = self.b.ins().isplit(wide);
                self.b.ins().iconcat(high, low)
            }
            6 => {
                let mask = self.value(I32, 0);
                self.b.ins().bitselect(mask, a, b)
            }
            _ => {
                let opcode = self.pick(&[Umulhi, Smulhi]);
                self.binary(opcode, a, b)
            }
        };
        self.resize(value, ty)
    }

    fn value(&mut self, ty: Type, depth: u32) -> Value {
        use Opcode::*;
        let Some(depth) = depth.checked_sub(1).filter(|_| self.rng.u8(..6) > 0) else {
            let (variable, number) = (self.variable(ty), number(&mut self.rng, ty.bits()));
            return if ty == F64 || self.rng.u8(..4) > 0 {
                self.b.use_var(variable)
            } else {
                self.int(ty, number)
            };
        };
        if ty == F64 {
            return self.float(depth);
        }
        let a = self.value(ty, depth);
        match self.rng.u8(..24) {
            0..=8 => {
                let opcode = self.pick(&[
                    Iadd, Iadd, Iadd, Isub, Isub, Imul, Band, Band, Bor, Bxor, Umin, Umax, Smin,
                    Smax,
                ]);
                let b = self.value(ty, depth);
                self.binary(opcode, a, b)
            }
            9..=11 => {
                let (opcode, count) =
                    (self.pick(&[Ishl, Ishl, Ushr, Sshr, Rotl, Rotr]), self.any_int(0));
                self.binary(opcode, a, count)
            }
            12 if ty != I128 => {
                let (opcode, divisor) = (self.pick(&[Udiv, Sdiv, Urem, Srem]), self.value(ty, 0));
                self.binary(opcode, a, divisor)
            }
            12..=14 => {
                let opcode = self
                    .pick(&[Ineg, Bnot, Bnot, Iabs, Popcnt, Clz, Ctz, Cls, Bitrev, Bmask, Bswap]);
                let (inst, dfg) = self.b.ins().Unary(
                    if (opcode, ty) == (Bswap, I8) { Bnot } else { opcode },
                    ty,
                    a,
                );
                dfg.first_result(inst)
            }
            15 | 16 => {
                let (test, b) = (self.condition(depth), self.value(ty, depth));
                if self.rng.u8(..10) > 0 {
                    self.b.ins().select(test, a, b)
                } else {
                    self.b.ins().select_spectre_guard(test, a, b)
                }
            }
            17..=19 => {
                let other =
                    if self.rng.bool() { self.condition(depth) } else { self.any_int(depth) };
                self.resize(other, ty)
            }
            20..=22 => {
                let (flags, address, offset) = self.place(ty.bytes());
                match self.rng.u8(..4) {
                    0 if matches!(ty, I32 | I64) => {
                        self.b.ins().sload16(ty, flags, address, offset)
                    }
                    1 if matches!(ty, I32 | I64) => self.b.ins().uload8(ty, flags, address, offset),
                    _ => self.b.ins().load(ty, flags, address, offset),
                }
            }
            _ => self.rare(ty, depth),
        }
    }

    /// A counted loop whose counter is an ordinary variable that the body only reads.
    fn counted(&mut self) {
        let (head, after, counter) =
            (self.b.create_block(), self.b.create_block(), self.b.declare_var(I32));
        let (start, limit) = (self.int(I32, 0), self.value(I32, 0));
        let limit = self.with(Opcode::Band, limit, 7);
        self.b.def_var(counter, start);
        self.b.ins().jump(head, &[]);
        self.b.switch_to_block(head);
        let (count, copy) = (self.b.use_var(counter), self.variable(I32));
        self.b.def_var(copy, count);
        (0..self.rng.u8(1..4)).for_each(|_| self.statement(false));
        let next = self.with(Opcode::Iadd, count, 1);
        self.b.def_var(counter, next);
        let test = self.b.ins().icmp(IntCC::UnsignedLessThan, next, limit);
        self.b.ins().brif(test, head, &[], after, &[]);
        self.b.switch_to_block(after);
    }

    fn statement(&mut self, may_loop: bool) {
        match self.rng.u8(..16) {
            0 if may_loop => self.counted(),
            1 | 2 => {
                let value = self.any_int(1);
                let (flags, address, offset) = self.place(8);
                match self.b.func.dfg.value_type(value) {
                    I32 | I64 if self.rng.bool() => {
                        self.b.ins().istore16(flags, value, address, offset)
                    }
                    _ => self.b.ins().store(flags, value, address, offset),
                };
            }
            3 => {
                let argument = self.value(I32, 1);
                let call = self.b.ins().call(self.callee, &[argument]);
                let index = self.rng.usize(..2);
                let (variable, result) =
                    (self.variable([I32, I64][index]), self.b.inst_results(call)[index]);
                self.b.def_var(variable, result);
            }
            4 if self.rng.bool() => {
                let (test, code) = (self.condition(1), self.code());
                if self.rng.bool() {
                    self.b.ins().trapz(test, code)
                } else {
                    self.b.ins().trapnz(test, code)
                };
            }
            _ => {
                let (variable, ty) = self.variables[self.rng.usize(..VARIABLES.len())];
                let value = self.value(ty, 3);
                self.b.def_var(variable, value);
            }
        }
    }

    /// Ends a block. An edge that goes back spends fuel, and leads to the last block once that is gone.
    fn exit(&mut self, blocks: &[Block], index: usize, fuel: Variable) {
        let target = |this: &mut Self| blocks[this.rng.usize(index + 1..blocks.len())];
        let (next, other, test) = (blocks[index + 1], target(self), self.condition(1));
        match self.rng.u8(..12) {
            0 => _ = self.b.ins().jump(other, &[]),
            1 | 2 => {
                let (targets, selector) = ([(); 4].map(|()| target(self)), self.value(I32, 1));
                let calls = targets.map(|block| self.b.func.dfg.block_call(block, &[]));
                let table = self.b.create_jump_table(JumpTableData::new(calls[0], &calls[1..]));
                self.b.ins().br_table(selector, table);
            }
            3 => {
                let (trap, code) = (self.b.create_block(), self.code());
                self.b.ins().brif(test, next, &[], trap, &[]);
                self.b.switch_to_block(trap);
                self.b.set_cold_block(trap);
                self.b.ins().trap(code);
            }
            4..=6 => {
                let (edge, back) = (self.b.create_block(), blocks[self.rng.usize(..=index)]);
                self.b.ins().brif(test, edge, &[], next, &[]);
                self.b.switch_to_block(edge);
                let left = self.b.use_var(fuel);
                let left = self.with(Opcode::Isub, left, 1);
                self.b.def_var(fuel, left);
                self.b.ins().brif(left, back, &[], blocks[blocks.len() - 1], &[]);
            }
            _ => _ = self.b.ins().brif(test, next, &[], other, &[]),
        }
    }

    fn body(&mut self) {
        let (entry, fuel) = (self.b.create_block(), self.b.declare_var(I32));
        self.b.append_block_params_for_function_params(entry);
        self.b.switch_to_block(entry);
        for (index, (variable, ty)) in self.variables.clone().into_iter().enumerate() {
            let param = self.b.block_params(entry)[index % PARAMS.len()];
            let value = if ty == F64 { self.b.ins().f64const(1.5) } else { self.resize(param, ty) };
            self.b.def_var(variable, value);
        }
        let enough = self.int(I32, 5);
        self.b.def_var(fuel, enough);
        let blocks: Vec<Block> = (0..self.rng.u8(1..8)).map(|_| self.b.create_block()).collect();
        self.b.ins().jump(blocks[0], &[]);
        for (index, &block) in blocks.iter().enumerate() {
            self.b.switch_to_block(block);
            (0..self.rng.u8(0..4)).for_each(|_| self.statement(true));
            if index + 1 < blocks.len() {
                self.exit(&blocks, index, fuel);
            }
        }
        let results = [I32, I64, I8].map(|ty| self.value(ty, 2));
        self.b.ins().return_(&results);
    }
}
