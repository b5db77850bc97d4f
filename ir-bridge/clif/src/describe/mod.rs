//! Describes a function for the validator, whose model has poison and undefined behaviour where Cranelift
//! has neither.
//!
//! No operator here makes poison, and every input is `noundef`. A trap is a call that does not return and
//! sees all memory, and an instruction that may trap branches to one first. No loop promises to end.
//! [`memory`] says how addresses without provenance and accesses that trap are described, and [`hoist`]
//! those that can move.

mod hoist;
pub mod inexact;
mod memory;
mod operations;

use cranelift_codegen::ir::{self, Endianness, ExternalName, Inst, Opcode, TrapCode, UserFuncName};
use cranelift_codegen::isa::TargetIsa;
use pegopt_peg::model::{
    self, Attributes, Call, Constant, Contract, FastMath, Layout, Meaning, Scalar, Uses,
};
use pegopt_peg::{Def, Flags, Op, Type, Value};
use rustc_hash::FxHashMap;

use crate::access::Access;
use crate::lift::{Dialect, Lifter};
use crate::opcodes::Class;
use crate::{Unsupported, text};

/// Which verdict a description can be trusted for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose<'a> {
    /// It allows for all that the function may do, and more.
    Proof,
    /// Its runs are runs of the function, but leave out those in which an access traps. A source's
    /// also leave out those in which an access could not move as it promises to.
    Refutation {
        is_source: bool,
        /// The functions whose bodies are known, so that the interpreter may not make up what they do.
        defined: &'a [&'a UserFuncName],
    },
}

struct Describer<'a> {
    purpose: Purpose<'a>,
    inexact: &'a inexact::Loads,
    insts: Vec<model::Inst>,
    symbols: Vec<Vec<Constant>>,
    memory: memory::Memory,
    movable: hoist::Movable,
}

fn defined() -> Attributes {
    Attributes { noundef: true, ..Attributes::default() }
}

fn contract(uses: Uses, abi: String, promises: &[&str]) -> Contract {
    Contract {
        params: Vec::new(),
        result: defined(),
        argument_memory: uses,
        hidden_memory: uses,
        other_memory: uses,
        promises: promises.iter().map(|&promise| promise.into()).collect(),
        abi: [abi].into(),
    }
}

/// A call of something that the interpreter cannot make up.
fn special(contract: Contract, name: Option<String>) -> Call {
    Call { contract, name, is_known: true, is_library: false, is_tail: false }
}

/// A vector is one integer, which only bitwise instructions look into.
fn layout(types: &[ir::Type]) -> Layout {
    let mut layout = Layout::default();
    for ty in types {
        let scalar = if ty.is_float() { Scalar::Float(ty.bits()) } else { Scalar::Int(ty.bits()) };
        layout.lanes.push((scalar, 8 * layout.bytes));
        layout.bytes += u64::from(ty.bytes());
    }
    layout
}

/// Describes a function for a machine. The loads in `inexact` may give wrong results.
pub fn describe(
    function: &ir::Function,
    isa: &dyn TargetIsa,
    purpose: Purpose,
    inexact: &inexact::Loads,
) -> Result<model::Function, Unsupported> {
    let (insts, symbols, memory, movable) = Default::default();
    let mut describer = Describer { purpose, inexact, insts, symbols, memory, movable };
    let mut lifter = Lifter::read(function, isa, &mut describer)?;
    describer.base(&mut lifter);
    let (Lifter { mut cfg, others, sources, .. }, Describer { mut insts, symbols, .. }) =
        (lifter, describer);
    let mut numbers = FxHashMap::default();
    for def in cfg.values.values_mut().filter(|def| def.op.is_integer() || def.op == Op::Phi) {
        def.op = Op::Pure(*numbers.entry(def.op).or_insert_with(|| {
            let (meaning, title) = (Meaning::Integer(def.op, Flags::empty()), def.op.to_string());
            insts.push(model::Inst { meaning, result: None, fast: FastMath::empty(), title });
            insts.len() as u32 - 1
        }));
    }

    let params = function.dfg.block_params(sources[cfg.entry()]);
    let mut contract = contract(Uses::all(), String::new(), &[]);
    contract.params =
        params.iter().map(|_| defined()).chain([Attributes { align: 16, ..defined() }]).collect();
    Ok(model::Function {
        name: function.name.to_string(),
        signature: text::interface(function),
        cfg,
        insts,
        symbols,
        layouts: others.iter().map(|types| layout(types)).collect(),
        contract,
        param_names: params.iter().map(ToString::to_string).chain(["memory".into()]).collect(),
        block_names: sources.values().map(ToString::to_string).collect(),
        big_endian: isa.endianness() == Endianness::Big,
        null_is_valid: true,
        is_local: false,
    })
}

impl Describer<'_> {
    fn push(
        &mut self,
        lifter: &mut Lifter,
        meaning: Meaning,
        ty: Type,
        args: impl IntoIterator<Item = Value>,
    ) -> Value {
        let op = match meaning {
            Meaning::Call(_) | Meaning::Store(_) | Meaning::Fill(_) | Meaning::Alloca { .. } => {
                Op::Effect
            }
            Meaning::Load(_) => Op::Read,
            _ => Op::Pure,
        };
        let result = matches!(meaning, Meaning::Load(_)).then(|| defined().into());
        let dfg = &lifter.function.dfg;
        let title = match dfg.inst_results(lifter.inst).first() {
            Some(result) => format!("{} {result}", dfg.insts[lifter.inst].opcode()),
            None => dfg.insts[lifter.inst].opcode().to_string(),
        };
        self.insts.push(model::Inst { meaning, result, fast: FastMath::empty(), title });
        lifter.push(op(self.insts.len() as u32 - 1), ty, args)
    }

    fn symbol(&mut self, lifter: &mut Lifter, ty: Type, constant: Constant) -> Value {
        self.symbols.push(vec![constant]);
        lifter.cfg.values.push(Def::new(Op::Symbol(self.symbols.len() as u32 - 1), ty, []))
    }

    fn constant(&mut self, lifter: &mut Lifter, ty: Type, bits: u128) -> Value {
        self.symbol(lifter, ty, Constant::Bits(bits))
    }

    /// A result of which nothing is known but that it is computed from the operands.
    ///
    /// The validator lets each run of such an operation choose its result, as floating point chooses a NaN. The
    /// source may copy the target's choice in a proof, and a counterexample must hold whatever the source chooses.
    /// That is sound for an operation that has no choice too. In a proof, one without operands is a named constant,
    /// so that two uses of a slot's address agree.
    fn unknown(&mut self, lifter: &mut Lifter, name: String, ty: Type, args: &[Value]) -> Value {
        if args.is_empty() && self.purpose == Purpose::Proof {
            // The `@` says that the constant is not poison.
            return self.symbol(lifter, ty, Constant::Unknown(format!("@clif {name}")));
        }
        let args = if args.is_empty() { vec![lifter.int(8, 0)] } else { args.into() };
        self.push(lifter, Meaning::Float(format!("clif {name}")), ty, args)
    }

    /// The model's calls end in their callees. Here the name stands for that.
    fn call(
        &mut self,
        lifter: &mut Lifter,
        call: Call,
        ty: Type,
        args: impl IntoIterator<Item = Value>,
    ) -> Value {
        let callee = lifter.int(8, 0);
        self.push(lifter, Meaning::Call(call.into()), ty, args.into_iter().chain([callee]))
    }

    /// Promises something of an address. The target may do so only where the source does.
    fn promise(&mut self, lifter: &mut Lifter, name: String, address: Value) {
        let call = special(contract(Uses::empty(), name, &["nounwind", "willreturn"]), None);
        self.call(lifter, call, Type::Void, [address]);
    }

    /// Whether an instruction calls a function of which nothing is known but its name.
    fn may_make_up(&self, function: &ir::Function, inst: Inst) -> bool {
        let Some(callee) = text::func_ref(function, inst) else { return false };
        let name = &function.dfg.ext_funcs[callee].name;
        match (name, self.purpose) {
            (ExternalName::LibCall(_) | ExternalName::KnownSymbol(_), _) => false,
            (ExternalName::User(_) | ExternalName::TestCase(_), Purpose::Proof) => true,
            (_, Purpose::Refutation { defined, .. }) => {
                !defined.iter().any(|other| text::names(function, name, other))
            }
        }
    }

    /// The results of an instruction without effects that must match.
    fn opaque(&mut self, lifter: &mut Lifter, inst: Inst, name: &str) -> Vec<Value> {
        let (types, args) = (lifter.result_types(inst), lifter.operands(inst));
        let result = |(index, &ty): (usize, &ir::Type)| {
            let ty = lifter.ty(&[ty]);
            self.unknown(lifter, format!("{name} #{index}"), ty, &args)
        };
        types.iter().enumerate().map(result).collect()
    }

    /// A call, or an instruction that has to be taken for one.
    fn effect(&mut self, lifter: &mut Lifter, inst: Inst, types: &[ir::Type]) -> Value {
        let (name, abi) =
            (text::callee(lifter.function, inst), text::instruction(lifter.function, inst));
        let is_known = !self.may_make_up(lifter.function, inst);
        let call = Call { is_known, ..special(contract(Uses::all(), abi, &[]), name) };
        let ty = lifter.ty(types);
        self.call(lifter, call, ty, lifter.operands(inst))
    }

    /// Some of the results of an instruction, from the one at `first` on.
    fn parts(
        &mut self,
        lifter: &mut Lifter,
        whole: Value,
        first: usize,
        types: &[ir::Type],
    ) -> Vec<Value> {
        let part = |(lane, &ty): (u32, &ir::Type)| match lifter.ty(&[ty]) {
            ty if ty == lifter.type_of(whole) => whole,
            ty => self.push(lifter, Meaning::Lanes(vec![Some(lane)]), ty, [whole]),
        };
        (first as u32..).zip(types).map(part).collect()
    }

    fn leave(&mut self, lifter: &mut Lifter, mut results: Vec<Value>) {
        if results.len() > 1 {
            let types: Vec<ir::Type> =
                lifter.function.signature.returns.iter().map(|r| r.value_type).collect();
            let (ty, lanes) = (lifter.ty(&types), (0..results.len() as u32).map(Some).collect());
            results = vec![self.push(lifter, Meaning::Lanes(lanes), ty, results)];
        }
        lifter.push(Op::Return, Type::Void, results);
    }
}

impl Dialect for Describer<'_> {
    fn instruction(&mut self, lifter: &mut Lifter, inst: Inst) -> Vec<Value> {
        let (function, args) = (lifter.function, lifter.operands(inst));
        let opcode = function.dfg.insts[inst].opcode();
        match Class::of(opcode) {
            Class::Modelled | Class::Float => self
                .operation(lifter, inst, &args)
                .unwrap_or_else(|| self.opaque(lifter, inst, &text::instruction(function, inst))),
            Class::Opaque => self.opaque(lifter, inst, &text::instruction(function, inst)),
            Class::FrameAddress => vec![self.frame_address(lifter, inst)],
            Class::SpectreGuard => vec![self.guard(lifter, inst, &args)],
            Class::Trapping => self.operation(lifter, inst, &args).expect("it takes only scalars"),
            Class::Access => {
                let access = Access::of(function, inst).expect("a load or a store");
                self.access(lifter, access).into_iter().collect()
            }
            Class::Control if opcode == Opcode::Return => {
                self.leave(lifter, args);
                Vec::new()
            }
            Class::Effect if opcode.is_return() => {
                let returns: Vec<ir::Type> =
                    function.signature.returns.iter().map(|r| r.value_type).collect();
                let whole = self.effect(lifter, inst, &returns);
                let results = self.parts(lifter, whole, 0, &returns);
                self.leave(lifter, results);
                Vec::new()
            }
            Class::Effect | Class::Site => {
                let types = lifter.result_types(inst);
                let whole = self.effect(lifter, inst, &types);
                self.parts(lifter, whole, 0, &types)
            }
            Class::Nop | Class::Control | Class::Unsupported => {
                unreachable!("the lifter reads or refuses {opcode}")
            }
        }
    }

    fn trap(&mut self, lifter: &mut Lifter, code: TrapCode) {
        let name = format!("trap.{code}");
        let call = special(contract(Uses::all(), name.clone(), &["noreturn"]), Some(name));
        self.call(lifter, Call { is_known: false, ..call }, Type::Void, []);
        lifter.push(Op::Unreachable, Type::Void, []);
    }

    fn try_call(&mut self, lifter: &mut Lifter, inst: Inst) -> Value {
        let types = [true, false].map(|is_normal| lifter.landing_types(is_normal)).concat();
        self.effect(lifter, inst, &types)
    }

    fn landing(&mut self, lifter: &mut Lifter, call: Value, is_normal: bool) -> Vec<Value> {
        let first = if is_normal { 0 } else { lifter.landing_types(true).len() };
        self.parts(lifter, call, first, &lifter.landing_types(is_normal))
    }

    fn begin(&mut self, lifter: &mut Lifter, order: &[ir::Block]) {
        self.memory = memory::Memory::new(lifter.function, order);
        if !matches!(self.purpose, Purpose::Refutation { is_source: false, .. }) {
            self.movable = hoist::Movable::new(lifter.function, order);
            self.hoist(lifter);
        }
    }

    fn defined(&mut self, lifter: &mut Lifter, value: ir::Value) {
        self.movable.release(value);
        self.hoist(lifter);
    }
}
