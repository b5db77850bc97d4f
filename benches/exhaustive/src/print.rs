//! Writes functions as LLVM text.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

use crate::ir::{
    Access, CONSTANT_BYTES, Element, Flag, Function, GLOBAL_SIZE, Instruction, Op, Operand,
    Parameter, Promises, Terminator, Type, signed,
};

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Type::Void => write!(f, "void"),
            Type::Int(width) => write!(f, "i{width}"),
            Type::Vector(width) => write!(f, "<2 x i{width}>"),
            Type::Checked(width) => write!(f, "{{i{width}, i1}}"),
            Type::Ptr => write!(f, "ptr"),
        }
    }
}

impl Display for Element {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Element::Int(bits) => write!(f, "{bits}"),
            Element::Undef => write!(f, "undef"),
            Element::Poison => write!(f, "poison"),
        }
    }
}

/// An operand without its type.
impl Display for Operand {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Operand::Register(_, register) => write!(f, "%v{register}"),
            Operand::Constant(Type::Vector(width), [first, second]) => {
                write!(f, "<i{width} {first}, i{width} {second}>")
            }
            Operand::Constant(_, [element, _]) => write!(f, "{element}"),
            Operand::Global => write!(f, "@g"),
            Operand::ConstantGlobal => write!(f, "@k"),
        }
    }
}

fn typed(operand: Operand) -> String {
    format!("{} {operand}", operand.ty())
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(items).join(", ")
}

/// Promises as attributes, each after a space.
fn attributes(promises: Promises, ty: Type) -> String {
    let range = promises.range.map(|(low, high)| format!(" range(i{} {low}, {high})", ty.width()));
    format!("{}{}", if promises.noundef { " noundef" } else { "" }, range.unwrap_or_default())
}

/// Promises as the metadata of a load.
fn metadata(promises: Promises, ty: Type) -> String {
    let range = promises.range.map(|(low, high)| format!(", !range !{{{ty} {low}, {ty} {high}}}"));
    let noundef = if promises.noundef { ", !noundef !{}" } else { "" };
    format!("{}{noundef}", range.unwrap_or_default())
}

/// The name of an external function. There is one `observe` and one `input` for each type.
fn callee(call: &Instruction) -> String {
    match call.promised_type() {
        Some(Type::Vector(width)) => format!("@{}.v2i{width}", call.op.name()),
        Some(ty) => format!("@{}.{ty}", call.op.name()),
        None => format!("@{}", call.op.name()),
    }
}

fn declaration(call: &Instruction) -> String {
    let captures = if call.op == Op::Borrow { " captures(none)" } else { "" };
    let parameters = list(call.operands.iter().map(|it| format!("{}{captures}", it.ty())));
    let memory =
        if call.op.is_clobbering_call() { "" } else { " memory(inaccessiblemem: readwrite)" };
    format!("declare {} {}({parameters}) nounwind nofree nosync{memory}\n", call.ty, callee(call))
}

impl Display for Instruction {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Instruction { register, ty, op, flags, ref operands, ref immediates, promises } = *self;
        let name = op.name();
        let all = list(operands.iter().copied().map(typed));
        let present = op.flags().iter().filter(|&&flag| flags.has(flag));
        let keywords: String = present.map(|flag| format!(" {}", flag.name())).collect();
        if ty != Type::Void {
            write!(f, "%v{register} = ")?;
        }
        match op {
            Op::Trunc | Op::ZExt | Op::SExt | Op::Bitcast => {
                write!(f, "{name}{keywords} {all} to {ty}")
            }
            Op::Select | Op::Freeze | Op::Extract | Op::Insert => write!(f, "{name} {all}"),
            Op::ExtractValue => write!(f, "{name} {all}, {}", immediates[0]),
            Op::Shuffle => {
                let lane = |&index: &usize| match index {
                    0..4 => format!("i32 {index}"),
                    _ => "i32 poison".into(),
                };
                write!(f, "{name} {all}, <2 x i32> <{}>", list(immediates.iter().map(lane)))
            }
            Op::Phi => {
                let edge = |(operand, block)| format!("[{operand}, %b{block}]");
                write!(f, "phi {ty} {}", list(operands.iter().zip(immediates).map(edge)))
            }
            Op::Gep => match operands[1] {
                Operand::Constant(index, [Element::Int(bits), _]) => {
                    let offset = signed(bits, index.width());
                    write!(f, "{name}{keywords} i8, ptr {}, i64 {offset}", operands[0])
                }
                _ => write!(f, "{name}{keywords} i8, {all}"),
            },
            Op::Load => write!(f, "load {ty}, {all}, align 1{}", metadata(promises, ty)),
            Op::Store => write!(f, "store {all}, align 1"),
            Op::Memset | Op::Memcpy | Op::Memmove => {
                // Lengths are narrow here, but real IR has them as wide as a pointer.
                let length = match operands[2] {
                    Operand::Constant(_, [Element::Int(length), _]) => length.to_string(),
                    length => {
                        write!(f, "%n{register} = zext {} to i64\n  ", typed(length))?;
                        format!("%n{register}")
                    }
                };
                let (to, from) = (typed(operands[0]), typed(operands[1]));
                write!(f, "call void @llvm.{name}({to}, {from}, i64 {length}, i1 false)")
            }
            Op::Observe => {
                let (argument, ty) = (operands[0], operands[0].ty());
                write!(f, "call void {}({ty}{} {argument})", callee(self), attributes(promises, ty))
            }
            Op::Publish => write!(f, "store {all}, ptr @slot"),
            Op::Retrieve => write!(f, "load ptr, ptr @slot"),
            _ if op.is_external_call() => {
                write!(f, "call{} {ty} {}({all})", attributes(promises, ty), callee(self))
            }
            _ if Op::BINARY.contains(&op) => {
                write!(f, "{name}{keywords} {}, {}", typed(operands[0]), operands[1])
            }
            _ if Op::COMPARISONS.contains(&op) => {
                write!(f, "icmp{keywords} {name} {}, {}", typed(operands[0]), operands[1])
            }
            // LLVM's parser declares an intrinsic, and completes its name, from the call.
            _ => {
                write!(f, "call{} {ty} @llvm.{name}({all}", attributes(promises, ty))?;
                if op.flags().contains(&Flag::EdgeIsPoison) {
                    write!(f, ", i1 {}", flags.has(Flag::EdgeIsPoison))?;
                }
                write!(f, ")")
            }
        }
    }
}

impl Display for Terminator {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Terminator::Return(value) => write!(f, "ret {}", typed(*value)),
            Terminator::Jump(block) => write!(f, "br label %b{block}"),
            Terminator::Branch(condition, [yes, no]) => {
                write!(f, "br i1 {condition}, label %b{yes}, label %b{no}")
            }
            Terminator::Switch(value, default, cases) => {
                write!(f, "switch {}, label %b{default} [", typed(*value))?;
                for (case, block) in cases {
                    write!(f, " {} {case}, label %b{block}", value.ty())?;
                }
                write!(f, " ]")
            }
            Terminator::Unreachable => write!(f, "unreachable"),
        }
    }
}

impl Display for Parameter {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let access = [" readnone", " readonly", " writeonly", ""][self.access as usize];
        write!(f, "{}{}{access}", self.ty, attributes(self.promises, self.ty))?;
        if self.noalias {
            write!(f, " noalias")?;
        }
        if self.dereferenceable > 0 {
            write!(f, " dereferenceable({})", self.dereferenceable)?;
        }
        write!(f, " %v{}", self.register)
    }
}

fn definition(name: &str, function: &Function) -> String {
    let promises = attributes(function.result_promises, function.result);
    let parameters = list(function.parameters.iter().map(Parameter::to_string));
    let mut text = format!("define{promises} {} @{name}({parameters})", function.result);
    if function.has_memory_attribute() {
        let kind = |access: Access| ["none", "read", "write", "readwrite"][access as usize];
        let (other, arguments) = (kind(function.other_memory), kind(function.argument_memory));
        // The attribute always allows for `observe` and `input`.
        let has_calls = function.instructions().any(|call| call.op.is_external_call());
        let hidden = if has_calls { ", inaccessiblemem: readwrite" } else { "" };
        text += &format!(" memory({other}, argmem: {arguments}{hidden})");
    }
    text += " {\n";
    for (index, block) in function.blocks.iter().enumerate() {
        text += &format!("b{index}:\n");
        for alloca in function.allocas.iter().filter(|_| index == 0) {
            text += &format!("  %v{} = alloca [{} x i8], align 1\n", alloca.register, alloca.size);
        }
        for instruction in &block.instructions {
            text += &format!("  {instruction}\n");
        }
        text += &format!("  {}\n", block.terminator);
    }
    text + "}\n"
}

/// A module that defines the named functions, with the globals and the declarations that they need.
pub fn module(functions: &[(String, &Function)]) -> String {
    let [first, second] = CONSTANT_BYTES;
    let mut text = format!(
        "@g = global [{GLOBAL_SIZE} x i8] zeroinitializer, align 1\n\
         @k = constant [{GLOBAL_SIZE} x i8] [i8 {first}, i8 {second}], align 1\n\
         @slot = global ptr null\n"
    );
    let instructions = functions.iter().flat_map(|(_, function)| function.instructions());
    let calls = instructions.filter(|call| call.op.is_external_call());
    text.extend(calls.map(declaration).collect::<BTreeSet<_>>());
    text.extend(functions.iter().map(|(name, function)| definition(name, function)));
    text
}
