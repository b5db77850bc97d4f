//! The text forms of CFGs and PEGs. Constants and parameters stand in place of a name.

use std::fmt::{self, Display, Formatter};

use cranelift_entity::SecondaryMap;

use crate::{Cfg, NodeId, Op, Peg, Type, Word};

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Type::Void => f.write_str("void"),
            Type::State => f.write_str("state"),
            Type::Index => f.write_str("index"),
            Type::Int(width) => write!(f, "i{width}"),
            Type::Ptr { space: 0, .. } => f.write_str("ptr"),
            Type::Ptr { space, .. } => write!(f, "ptr.{space}"),
            Type::Other { id, .. } => write!(f, "type.{id}"),
        }
    }
}

impl Display for Word {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match crate::semantics::Domain::width(self) {
            1 => write!(f, "{}", self.unsigned() == 1),
            _ => write!(f, "{}", self.signed()),
        }
    }
}

impl Display for Op {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Op::Int(bits) => write!(f, "{}", bits.get()),
            Op::Symbol(id) => write!(f, "const.{id}"),
            Op::Param(index) => write!(f, "arg{index}"),
            Op::Cmp(predicate) => write!(f, "icmp {}", predicate.name()),
            Op::Pure(id) => write!(f, "pure.{id}"),
            Op::Read(id) => write!(f, "read.{id}"),
            Op::Effect(id) => write!(f, "effect.{id}"),
            Op::Freeze(tag) => write!(f, "freeze.{tag}"),
            Op::Taken(index) => write!(f, "taken.{index}"),
            Op::Theta(label) => write!(f, "theta.{}", label.as_u32()),
            Op::Eval(label) => write!(f, "eval.{}", label.as_u32()),
            Op::Pass(label) => write!(f, "pass.{}", label.as_u32()),
            Op::Return => f.write_str("ret"),
            plain => f.write_str(&format!("{plain:?}").to_lowercase()),
        }
    }
}

fn leaf(op: Op, ty: Type) -> Option<String> {
    match (op, ty) {
        (Op::Int(bits), Type::Int(width)) => Some(Word::new(width, bits.get()).to_string()),
        _ => op.is_leaf().then(|| op.to_string()),
    }
}

fn application(op: impl Display, ty: Type, args: impl Iterator<Item = String>) -> String {
    let mut text = op.to_string();
    if !matches!(ty, Type::Void | Type::State | Type::Index) {
        text += &format!(" {ty}");
    }
    for (index, arg) in args.enumerate() {
        text += if index == 0 { " " } else { ", " };
        text += &arg;
    }
    text
}

/// Lists what the root depends on. Operands come first, but for the second of a theta.
impl Display for Peg {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let mut numbers = SecondaryMap::<NodeId, Option<usize>>::new();
        let mut stack = vec![self.root()];
        while let Some(id) = stack.pop() {
            if !self.nodes[id].op.is_leaf() && numbers[id].replace(0).is_none() {
                stack.extend(&self.nodes[id].args);
            }
        }
        for (number, slot) in numbers.values_mut().flatten().enumerate() {
            *slot = number;
        }
        let name = |id: NodeId| match numbers[id] {
            Some(number) => format!("%{number}"),
            None => leaf(self.nodes[id].op, self.nodes[id].ty).unwrap_or_default(),
        };
        for (id, node) in self.nodes.iter().filter(|&(id, _)| numbers[id].is_some()) {
            let args = node.args.iter().map(|&arg| name(arg));
            writeln!(f, "{} = {}", name(id), application(node.op, node.ty, args))?;
        }
        writeln!(f, "root {}", name(self.root()))
    }
}

impl Display for Cfg {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        for (block, data) in &self.blocks {
            writeln!(f, "{block}: from {:?}", data.preds)?;
            for value in data.values() {
                let def = &self.values[value];
                let flags = def.flags.iter_names().map(|(name, _)| name.to_lowercase());
                let op = flags.fold(def.op.to_string(), |op, flag| format!("{op} {flag}"));
                let args = def.args.iter().map(|&arg| {
                    leaf(self.values[arg].op, self.values[arg].ty).unwrap_or(arg.to_string())
                });
                writeln!(f, "  {value} = {}", application(op, def.ty, args))?;
            }
            writeln!(f, "  to {:?}", data.targets)?;
        }
        Ok(())
    }
}

/// The blocks, and then the title of each instruction.
impl Display for crate::model::Function {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{}", self.cfg)?;
        self.insts.iter().enumerate().try_for_each(|(id, inst)| writeln!(f, "{id}: {}", inst.title))
    }
}
