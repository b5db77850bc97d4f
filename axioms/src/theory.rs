//! Users' own functions, and the axioms that speak of them.

use pegopt_peg::{Op, Type};

use crate::syntax::{self, Expr};
use crate::{Axiom, Cause, ParseError, Sort, elaborate};

/// What a call may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Behaviour {
    /// Its value depends on its arguments alone.
    Pure,
    /// It reads memory and has no effect.
    Reads,
    /// Anything.
    Effect,
}

/// A function that axioms may call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declared {
    /// Its symbol, without the `@`.
    pub name: String,
    /// The types of its parameters.
    pub params: Vec<Sort>,
    /// The type of its value, unless that is `void`.
    pub result: Option<Sort>,
    /// What a call may do.
    pub behaviour: Behaviour,
    /// The cost of a call, in simple instructions.
    pub cost: Option<u32>,
}

impl Declared {
    /// The operator of its calls, given its index in [`Theory::functions`].
    pub fn op(&self, index: usize) -> Op {
        match self.behaviour {
            Behaviour::Pure => Op::Pure(index as u32),
            Behaviour::Reads => Op::Read(index as u32),
            Behaviour::Effect => Op::Effect(index as u32),
        }
    }
}

/// The declarations and axioms of any number of files.
#[derive(Clone, Debug, Default)]
pub struct Theory {
    /// The functions. The number in a rule's `Pure`, `Read` or `Effect` is an index here.
    pub functions: Vec<Declared>,
    /// The axioms, in the order of their files.
    pub axioms: Vec<Axiom>,
}

impl Theory {
    /// Reads one more file, and returns the axioms that it added. The file may call the functions of
    /// earlier ones, and repeat their declarations. After an error the theory is as it was.
    pub fn read(&mut self, text: &str) -> Result<&[Axiom], ParseError> {
        let (file, mut functions) = (syntax::file(text)?, self.functions.clone());
        for items in &file.declarations {
            let (declared, name) = declaration(items)?;
            match functions.iter().find(|other| other.name == declared.name) {
                Some(other) if *other == declared => {}
                Some(_) => return Err(name.error(Cause::Redeclared(name.word.clone()))),
                None => functions.push(declared),
            }
        }
        let axioms = file.statements.iter().map(|each| elaborate::axiom(each, &functions));
        let (axioms, known) = (axioms.collect::<Result<Vec<_>, _>>()?, self.axioms.len());
        self.functions = functions;
        self.axioms.extend(axioms);
        Ok(&self.axioms[known..])
    }
}

/// The sort that a word such as `i32` names; `None` if it is not shaped like a type.
pub(crate) fn named_sort(word: &Expr) -> Option<Result<Sort, ParseError>> {
    Some(Ok(match word.word.as_str() {
        "i1" => Sort::Bool,
        "ptr" => Sort::Ptr,
        "float" => Sort::FLOAT,
        "double" => Sort::DOUBLE,
        other => {
            let digits = other.strip_prefix('i').filter(|digits| !digits.is_empty())?;
            digits.bytes().all(|byte| byte.is_ascii_digit()).then_some(())?;
            match digits.parse() {
                Ok(width @ 2..=Type::MAX_WIDTH) => Sort::Exactly(Type::Int(width)),
                _ => return Some(Err(word.error(Cause::Expected("a width from 1 to 128")))),
            }
        }
    }))
}

/// `[trusted] function @name (TYPE...) -> TYPE pure|reads|effect [cost N]`, and its name.
fn declaration(items: &[Expr]) -> Result<(Declared, &Expr), ParseError> {
    let trusted = items[0].word == "trusted";
    let body = &items[1 + usize::from(trusted)..];
    let at = |index: usize| body.get(index).unwrap_or(&items[items.len() - 1]);
    let word = |index: usize| body.get(index).map(|item| item.word.as_str());
    let expected = |index: usize, what| at(index).error(Cause::Expected(what));
    let sort = |ty: &Expr| {
        let what = "a type: `iN`, `ptr`, `float` or `double`";
        named_sort(ty).unwrap_or_else(|| Err(ty.error(Cause::Expected(what))))
    };
    let name = word(0).and_then(|name| name.strip_prefix('@')).filter(|name| !name.is_empty());
    let name = name.ok_or_else(|| expected(0, "`@name` after `function`"))?.into();
    if word(1) != Some("") {
        return Err(expected(1, "the types of the parameters, in parentheses"));
    }
    let params = body[1].items.iter().map(sort).collect::<Result<_, _>>()?;
    let result = match (word(2), word(3)) {
        (Some("->"), Some("void")) => None,
        (Some("->"), Some(_)) => Some(sort(&body[3])?),
        _ => return Err(expected(2, "`->` and the type of the result")),
    };
    let behaviour = match word(4) {
        Some("pure") => Behaviour::Pure,
        Some("reads") => Behaviour::Reads,
        Some("effect") => Behaviour::Effect,
        _ => return Err(expected(4, "`pure`, `reads` or `effect`")),
    };
    if behaviour != Behaviour::Effect && result.is_none() {
        return Err(at(3).error(Cause::Misplaced("a function without an effect needs a value")));
    }
    if behaviour != Behaviour::Effect && !trusted {
        return Err(at(4).error(Cause::Untrusted(at(4).word.clone())));
    }
    let cost = match (word(5), word(6).and_then(|cost| cost.parse::<u16>().ok()), word(7)) {
        (None, ..) => None,
        (Some("cost"), Some(cost), None) => Some(cost.into()),
        (Some("cost"), None, _) => return Err(expected(6, "a cost from 0 to 65535")),
        (Some("cost"), ..) => return Err(expected(7, "the end of the declaration")),
        _ => return Err(expected(5, "`cost N`, or the end of the declaration")),
    };
    Ok((Declared { name, params, result, behaviour, cost }, &body[0]))
}
