//! A short notation for fragments of IR, used by the table of rewrites and by the oracle's tests.
//!
//! A template is an S-expression such as `(select (ult x 1) (add.nsw x y) poison)`. It is written
//! for a main type, which is an integer or a vector.
//!
//! - An operator has its LLVM name, with `_` for each dot. Flags, `noundef` and immediates follow
//!   after dots, as in `shufflevector.1.0`.
//! - A literal is a number, `undef`, `poison`, `min`, `max` or `top`, which is the width minus one.
//!   `g` and `k` are the mutable and the constant global.
//! - Literals, casts, loads and `input` have the main type, unless a suffix names another: `:8` is
//!   `i8`, `:lane` is the type of one lane, and `:bool` is the type of a comparison.
//! - `(seq A B ...)` runs each part and gives the last. `(let NAME A B)` names the result of `A`
//!   within `B`. `(branch C A B)` runs `A` or `B` in a block of its own.
//! - Any other letter is a variable, of the kind that [`Variable::named`] gives.

use super::builder::Builder;
use crate::ir::{BOOL, BYTE, Element, Op, Operand, Terminator, Type};

/// What a variable of a template stands for.
pub enum Variable {
    Value(Type),
    Constant(Type),
    /// A new stack object of two bytes.
    Alloca,
}

impl Variable {
    fn named(name: &str, main: Type) -> Option<Variable> {
        Some(match name {
            "x" | "y" | "z" => Variable::Value(main),
            "c" | "d" => Variable::Value(main.with_width(1)),
            "s" => Variable::Value(BOOL),
            "e" => Variable::Value(Type::Int(main.width())),
            "b" => Variable::Value(BYTE),
            "p" | "q" => Variable::Value(Type::Ptr),
            "C" | "K" => Variable::Constant(main),
            "a" => Variable::Alloca,
            _ => return None,
        })
    }
}

fn tokens(text: &str) -> impl Iterator<Item = &str> {
    text.split_inclusive(['(', ')', ' '])
        .flat_map(|piece| {
            let word = piece.trim_end_matches(['(', ')', ' ']);
            [word, piece[word.len()..].trim()]
        })
        .filter(|token| !token.is_empty())
}

/// The distinct variables of some templates, in order of first appearance.
pub fn variables<'a>(templates: &[&'a str], main: Type) -> Vec<(&'a str, Variable)> {
    let mut found: Vec<(&str, Variable)> = Vec::new();
    for name in templates.iter().flat_map(|template| tokens(template)) {
        if found.iter().all(|(other, _)| *other != name) {
            found.extend(Variable::named(name, main).map(|variable| (name, variable)));
        }
    }
    found
}

/// Emits a template's instructions and returns its result. Panics if the template is malformed.
pub fn expand<'a>(
    builder: &mut Builder,
    template: &'a str,
    main: Type,
    bindings: &[(&'a str, Operand)],
) -> Operand {
    let mut tokens = Vec::from_iter(tokens(template));
    tokens.reverse();
    Expansion { builder, tokens, main, bindings: bindings.to_vec() }.expression()
}

struct Expansion<'a, 'b> {
    builder: &'b mut Builder,
    /// The tokens that are left, with the next one last.
    tokens: Vec<&'a str>,
    main: Type,
    bindings: Vec<(&'a str, Operand)>,
}

impl<'a> Expansion<'a, '_> {
    /// Takes the next token, and splits off the type that its suffix names.
    fn word(&mut self) -> (&'a str, Type) {
        let token = self.tokens.pop().expect("a complete template");
        match token.split_once(':') {
            None => (token, self.main),
            Some((word, "lane")) => (word, Type::Int(self.main.width())),
            Some((word, "bool")) => (word, self.main.with_width(1)),
            Some((word, width)) => (word, Type::Int(width.parse().expect("a width"))),
        }
    }

    /// Expands expressions up to the closing parenthesis.
    fn rest(&mut self) -> Vec<Operand> {
        let mut operands = Vec::new();
        while self.tokens.pop_if(|token| *token == ")").is_none() {
            operands.push(self.expression());
        }
        operands
    }

    fn expression(&mut self) -> Operand {
        let (word, ty) = self.word();
        match word {
            "(" => self.form(),
            "g" => Operand::Global,
            "k" => Operand::ConstantGlobal,
            "undef" => Operand::Constant(ty, [Element::Undef; 2]),
            "poison" => Operand::Constant(ty, [Element::Poison; 2]),
            "min" => Operand::int(ty, 1 << (ty.width() - 1)),
            "max" => Operand::int(ty, i64::from(ty.mask() >> 1)),
            "top" => Operand::int(ty, i64::from(ty.width() - 1)),
            _ => match self.bindings.iter().rfind(|binding| binding.0 == word) {
                Some(binding) => binding.1,
                None => Operand::int(ty, word.parse().expect("a number")),
            },
        }
    }

    fn form(&mut self) -> Operand {
        let (head, ty) = self.word();
        match head {
            "seq" => self.rest().pop().expect("a result"),
            "let" => {
                let binding = (self.word().0, self.expression());
                self.bindings.push(binding);
                self.rest().pop().expect("a result")
            }
            "branch" => {
                let condition = self.expression();
                let [yes, no, join] = [(); 3].map(|()| self.builder.new_block());
                self.builder.terminate(Terminator::Branch(condition, [yes, no]), yes);
                let incoming = [no, join].map(|next| {
                    (self.expression(), self.builder.terminate(Terminator::Jump(join), next))
                });
                assert!(self.rest().is_empty(), "a branch has two arms");
                self.builder.phi(&incoming)
            }
            _ => self.instruction(head, ty),
        }
    }

    fn instruction(&mut self, head: &str, named_type: Type) -> Operand {
        let mut parts = head.split('.');
        let name = parts.next().unwrap_or_default().replace('_', ".");
        let op = *Op::GROUPS.concat().iter().find(|op| op.name() == name).expect("an operator");
        let operands = self.rest();
        let first = operands.first().map_or(Type::Void, |operand| operand.ty());
        let ty = match op {
            Op::Trunc | Op::ZExt | Op::SExt | Op::Bitcast | Op::Load | Op::Input => named_type,
            Op::Store | Op::Memset | Op::Assume | Op::Observe | Op::Publish => Type::Void,
            Op::Retrieve => Type::Ptr,
            _ if op.is_clobbering_call() => Type::Void,
            Op::Select => operands[1].ty(),
            Op::ExtractValue if head.ends_with(".1") => BOOL,
            Op::ExtractValue | Op::Extract => Type::Int(first.width()),
            _ if Op::REDUCTIONS.contains(&op) => Type::Int(first.width()),
            _ if Op::COPIES.contains(&op) || Op::MARKERS.contains(&op) => Type::Void,
            _ if Op::COMPARISONS.contains(&op) => first.with_width(1),
            _ if Op::OVERFLOW_INTRINSICS.contains(&op) => Type::Checked(first.width()),
            _ => first,
        };
        let instruction = self.builder.insert(op, ty, &operands);
        for part in parts {
            match op.flags().iter().find(|flag| flag.name() == part) {
                Some(&flag) => instruction.flags.toggle(flag),
                None if part == "noundef" => instruction.promises.noundef = true,
                None => instruction.immediates.push(part.parse().expect("an immediate")),
            }
        }
        instruction.result()
    }
}
