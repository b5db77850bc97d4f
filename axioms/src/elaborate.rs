//! Turns statements into rules: resolves operators and variables, and infers sorts by unification.

use pegopt_peg::{Loop, Op, Predicate, Type};

use crate::syntax::{Expr, Statement};
use crate::theory::named_sort;
use crate::{
    Axiom, Behaviour, Cause, Condition, Declared, Form, ParseError, Rule, Sort, Term, Variable,
};

type Result<T> = std::result::Result<T, ParseError>;

#[derive(Default)]
struct Elaborator<'a> {
    functions: &'a [Declared],
    /// The sort that every `ptr` of the declarations has.
    pointer: Option<usize>,
    /// The operands of `eq` and `ne`: integers, unless something else makes them pointers.
    compared: Vec<(usize, &'a Expr)>,
    /// What is loaded or stored, which must turn out to be a value.
    accessed: Vec<(usize, &'a Expr)>,
    variables: Vec<Variable>,
    /// A union-find forest; `sorts` is current at its roots.
    parents: Vec<usize>,
    sorts: Vec<Sort>,
    /// Where each sort first arose.
    sources: Vec<&'a Expr>,
    /// The gate that all phis with `...` share.
    gate: Option<&'a str>,
    in_arm: bool,
    /// The sort of `self`, where that may stand.
    theta: Option<usize>,
}

pub(crate) fn axiom(statement: &Statement, functions: &[Declared]) -> Result<Axiom> {
    let Statement { left, right, conditions, .. } = statement;
    let mut rules = vec![rule(left, right, conditions, functions)?];
    if statement.both_ways {
        rules.extend(rule(right, left, conditions, functions));
    }
    let (name, line, trusted) = (statement.name.clone(), statement.line, statement.trusted);
    Ok(Axiom { name, line, trusted, rules })
}

fn rule(left: &Expr, right: &Expr, conditions: &[Expr], functions: &[Declared]) -> Result<Rule> {
    let mut this = Elaborator { functions, ..Elaborator::default() };
    let from = this.side(left)?;
    let (bound, typed) = (this.variables.len(), this.sorts.len());
    let has_gate = this.gate.is_some();
    let to = this.term(right)?;
    this.unify(from.sort, to.sort, right)?;
    let conditions = conditions.iter().filter_map(|expr| this.condition(expr, &from).transpose());
    let conditions = conditions.collect::<Result<Vec<_>>>()?;
    for (sort, at) in std::mem::take(&mut this.compared) {
        if this.sorts[this.root(sort)] != Sort::Ptr {
            let integer = this.fresh(Sort::Int, at);
            this.unify(sort, integer, at)?;
        }
    }
    for &(sort, at) in &this.accessed {
        if matches!(this.sorts[this.root(sort)], Sort::State | Sort::Iteration) {
            return Err(at.error(Cause::Mistyped));
        }
    }

    if let Some(variable) = this.variables.get(bound) {
        return Err(this.sources[variable.sort].error(Cause::Unbound(variable.name.clone())));
    }
    // A sort's root is its oldest member, so one that the left side binds has a root below `typed`.
    let free = |&sort: &usize| this.parents[sort] == sort && this.sorts[sort].only_type().is_none();
    if let Some(sort) = (typed..this.sorts.len()).find(free) {
        return Err(this.sources[sort].error(Cause::Untyped));
    }
    let loops = |term: &Term| {
        let mut ops = term.walk().into_iter().flat_map(Term::op);
        ops.any(|op| matches!(op, Op::Theta(_) | Op::Eval(_) | Op::Pass(_)))
    };
    let invariant = |condition: &Condition| matches!(condition, Condition::Invariant(_));
    if !loops(&from) && (loops(&to) || conditions.iter().any(invariant)) {
        return Err(left.error(Cause::Misplaced("the left side names no loop")));
    }
    if !has_gate && this.gate.is_some() {
        return Err(right.error(Cause::Misplaced("the left side has no phi with `...`")));
    }
    Ok(this.finish(from, to, conditions))
}

/// The sorts of an operator's result and operands; equal letters are one sort.
fn signature(op: Op, arity: usize) -> Vec<(char, Sort)> {
    use Sort::*;
    match op {
        Op::Cmp(Predicate::Eq | Predicate::Ne) => vec![('r', Bool), ('a', Any), ('a', Any)],
        Op::Cmp(_) => vec![('r', Bool), ('a', Int), ('a', Int)],
        Op::Phi => vec![('a', Any), ('c', Bool), ('a', Any), ('a', Any)],
        Op::Theta(_) => vec![('a', Any); 3],
        Op::Eval(_) => vec![('a', Any), ('a', Any), ('i', Iteration)],
        Op::Pass(_) => vec![('i', Iteration), ('c', Bool)],
        Op::Gep => [('p', Ptr), ('p', Ptr), ('o', Int), ('i', Int), ('o', Int)][..=arity].to_vec(),
        Op::Load => vec![('v', Any), ('s', State), ('p', Ptr)],
        Op::Store => vec![('s', State), ('s', State), ('p', Ptr), ('v', Any)],
        _ if op.is_cast() => vec![('r', Int), ('a', Int)],
        _ => vec![('a', Int); arity + 1],
    }
}

/// The operator at the head of a list, its arity, and the operands.
fn operator(list: &Expr) -> Result<(Op, usize, &[Expr])> {
    let (head, args) =
        list.items.split_first().ok_or(list.error(Cause::Expected("an operator")))?;
    let label = Loop::from_u32(0);
    let (op, arity) = match head.word.as_str() {
        "icmp" => {
            let named = |p: &Predicate| args.first().is_some_and(|word| word.word == p.name());
            let predicate = Predicate::ALL.into_iter().find(named);
            let expected = Cause::Expected("a predicate such as `eq` or `ult` after `icmp`");
            return Ok((Op::Cmp(predicate.ok_or(head.error(expected))?), 2, &args[1..]));
        }
        "phi" | "select" => (Op::Phi, 3),
        "theta" => (Op::Theta(label), 2),
        "eval" => (Op::Eval(label), 2),
        "pass" => (Op::Pass(label), 1),
        "gep" | "getelementptr" => (Op::Gep, if args.len() == 4 { 4 } else { 2 }),
        "load" => (Op::Load, 2),
        "store" => (Op::Store, 3),
        "" => return Err(head.error(Cause::Expected("an operator"))),
        word => match Op::INTEGER.iter().find(|&&(_, name, _)| name == word) {
            Some(&(op, _, arity)) => (op, arity),
            None => return Err(head.error(Cause::UnknownOperator(word.into()))),
        },
    };
    Ok((op, arity, args))
}

fn number(word: &str) -> Option<i128> {
    let (sign, digits) = word.strip_prefix('-').map_or((1, word), |digits| (-1, digits));
    let (radix, digits) = digits.strip_prefix("0x").map_or((10, digits), |digits| (16, digits));
    u128::from_str_radix(digits, radix).ok().map(|size| size.cast_signed().wrapping_mul(sign))
}

impl<'a> Elaborator<'a> {
    fn fresh(&mut self, sort: Sort, source: &'a Expr) -> usize {
        self.parents.push(self.sorts.len());
        self.sorts.push(sort);
        self.sources.push(source);
        self.sorts.len() - 1
    }

    fn root(&self, mut sort: usize) -> usize {
        while self.parents[sort] != sort {
            sort = self.parents[sort];
        }
        sort
    }

    fn unify(&mut self, a: usize, b: usize, at: &Expr) -> Result<()> {
        let (a, b) = (self.root(a), self.root(b));
        let meet = |x, y| match (x, y) {
            _ if x == y => Some(x),
            (Sort::Any, _) | (Sort::Int, Sort::Bool | Sort::Exactly(Type::Int(_))) => Some(y),
            _ => None,
        };
        let (x, y) = (self.sorts[a], self.sorts[b]);
        self.sorts[a.min(b)] = meet(x, y).or(meet(y, x)).ok_or(at.error(Cause::Mistyped))?;
        self.parents[a.max(b)] = a.min(b);
        Ok(())
    }

    fn require(&mut self, term: &Term, sort: Sort, at: &'a Expr) -> Result<()> {
        let required = self.fresh(sort, at);
        self.unify(term.sort, required, at)
    }

    /// The side that is matched.
    fn side(&mut self, expr: &'a Expr) -> Result<Term> {
        let term = if expr.word.is_empty() { Some(self.term(expr)?) } else { None };
        let expected = Cause::Expected("an operator at the root of the left side");
        term.filter(|term| term.op().is_some()).ok_or(expr.error(expected))
    }

    fn term(&mut self, expr: &'a Expr) -> Result<Term> {
        let (form, sort) = match expr.word.as_str() {
            "" => return self.application(expr),
            "true" => (Form::Literal(1), Sort::Bool),
            "false" => (Form::Literal(0), Sort::Bool),
            "width" => (Form::Width, Sort::Int),
            "self" => {
                let cause = Cause::Misplaced("`self` belongs in the second operand of a theta");
                return Ok(Term { form: Form::Itself, sort: self.theta.ok_or(expr.error(cause))? });
            }
            name if name.starts_with('?') => {
                let index = self.variable(expr)?;
                return Ok(Term { form: Form::Variable(index), sort: self.variables[index].sort });
            }
            word => {
                let expected = Cause::Expected("a `?variable`, a number or `(`");
                (Form::Literal(number(word).ok_or(expr.error(expected))?), Sort::Int)
            }
        };
        Ok(Term { form, sort: self.fresh(sort, expr) })
    }

    fn variable(&mut self, expr: &'a Expr) -> Result<usize> {
        let per_arm = expr.word.ends_with('*');
        if !expr.word.starts_with('?') {
            return Err(expr.error(Cause::Expected("a `?variable`")));
        }
        if per_arm && !self.in_arm {
            return Err(expr.error(Cause::Misplaced("a starred variable belongs before `...`")));
        }
        if let Some(index) = self.variables.iter().position(|known| known.name == expr.word) {
            return Ok(index);
        }
        let sort = self.fresh(Sort::Any, expr);
        self.variables.push(Variable { name: expr.word.clone(), sort, per_arm });
        Ok(self.variables.len() - 1)
    }

    /// `(TYPE term)`.
    fn annotated(&mut self, list: &'a Expr, sort: Sort) -> Result<Term> {
        let [_, inner] = &list.items[..] else {
            return Err(list.error(Cause::Expected("one term after a type")));
        };
        let term = self.term(inner)?;
        self.require(&term, sort, inner)?;
        Ok(term)
    }

    fn declared_sort(&mut self, sort: Sort, at: &'a Expr) -> usize {
        let number = self.pointer.filter(|_| sort == Sort::Ptr);
        let number = number.unwrap_or_else(|| self.fresh(sort, at));
        self.pointer = self.pointer.or((sort == Sort::Ptr).then_some(number));
        number
    }

    /// `(@name operands…)`, and the function.
    fn call(&mut self, list: &'a Expr) -> Result<(Term, &'a Declared)> {
        let (head, args) = (&list.items[0], &list.items[1..]);
        let index = self.functions.iter().position(|function| function.name == head.word[1..]);
        let index = index.ok_or(head.error(Cause::Undeclared(head.word.clone())))?;
        let function = &self.functions[index];
        let state = (function.behaviour != Behaviour::Pure).then_some(Sort::State);
        let params: Vec<Sort> = state.iter().chain(&function.params).copied().collect();
        if args.len() != params.len() {
            return Err(list.error(Cause::Arity(head.word.clone(), params.len())));
        }
        let result = function.result.filter(|_| function.behaviour != Behaviour::Effect);
        let (sort, mut terms) = (self.declared_sort(result.unwrap_or(Sort::State), list), vec![]);
        for (arg, param) in args.iter().zip(params) {
            let (term, param) = (self.term(arg)?, self.declared_sort(param, arg));
            self.unify(term.sort, param, arg)?;
            terms.push(term);
        }
        Ok((Term { form: Form::Apply(function.op(index), terms), sort }, function))
    }

    /// `(result (@name operands…))`.
    fn result(&mut self, list: &'a Expr) -> Result<Term> {
        let cause = "`result` takes one call of an `effect` function that has a value";
        let misplaced = list.error(Cause::Misplaced(cause));
        let is_call = |expr: &Expr| expr.items.first().is_some_and(|f| f.word.starts_with('@'));
        let (call, function) = match &list.items[..] {
            [_, call] if is_call(call) => self.call(call)?,
            _ => return Err(misplaced),
        };
        let sort = function.result.filter(|_| function.behaviour == Behaviour::Effect);
        let sort = self.declared_sort(sort.ok_or(misplaced)?, list);
        Ok(Term { form: Form::Apply(Op::Result, vec![call]), sort })
    }

    fn application(&mut self, list: &'a Expr) -> Result<Term> {
        match list.items.first().map(|head| (head.word.as_str(), named_sort(head))) {
            Some((_, Some(sort))) => return self.annotated(list, sort?),
            Some(("result", _)) => return self.result(list),
            Some((word, _)) if word.starts_with('@') => return Ok(self.call(list)?.0),
            _ => {}
        }
        let (mut op, arity, args) = operator(list)?;
        if args.len() != arity {
            return Err(list.error(Cause::Arity(list.items[0].word.clone(), arity)));
        }
        if op == Op::Phi && args[2].word == "..." {
            return self.each_arm(&args[0], &args[1]);
        }
        let mut sorts: Vec<(char, usize)> = Vec::new();
        for (letter, sort) in signature(op, arity) {
            let earlier = sorts.iter().find(|&&(other, _)| other == letter).map(|&(_, sort)| sort);
            sorts.push((letter, earlier.unwrap_or_else(|| self.fresh(sort, list))));
        }
        let (mut terms, outer) = (Vec::new(), self.theta);
        for (arg, &(_, sort)) in args.iter().zip(&sorts[1..]) {
            // A theta's next value depends on this iteration alone.
            self.theta = match op {
                Op::Theta(_) => (terms.len() == 1).then_some(sort),
                Op::Eval(_) | Op::Pass(_) => None,
                _ => outer,
            };
            let term = self.term(arg)?;
            self.theta = outer;
            self.unify(term.sort, sort, arg)?;
            terms.push(term);
        }
        match op {
            Op::Cmp(Predicate::Eq | Predicate::Ne) => self.compared.push((sorts[1].1, &args[0])),
            Op::Load => self.accessed.push((sorts[0].1, list)),
            Op::Store => self.accessed.push((sorts[3].1, &args[2])),
            _ => {}
        }
        if let Op::Cmp(predicate) = op
            && predicate.is_greater()
        {
            op = Op::Cmp(predicate.swapped());
            terms.reverse();
        }
        Ok(Term { form: Form::Apply(op, terms), sort: sorts[0].1 })
    }

    fn each_arm(&mut self, gate: &'a Expr, arm: &'a Expr) -> Result<Term> {
        let variable = self.variable(gate)?;
        if self.in_arm || *self.gate.get_or_insert(&gate.word) != gate.word {
            let cause = "phis with `...` share one gate and do not nest";
            return Err(gate.error(Cause::Misplaced(cause)));
        }
        let gate_term =
            Term { form: Form::Variable(variable), sort: self.variables[variable].sort };
        self.require(&gate_term, Sort::Gate, gate)?;
        let outer = self.theta.take();
        self.in_arm = true;
        let arm = self.term(arm)?;
        (self.in_arm, self.theta) = (false, outer);
        Ok(Term { sort: arm.sort, form: Form::EachArm(Box::new([gate_term, arm])) })
    }

    /// `None` for a condition that the sorts enforce.
    fn condition(&mut self, expr: &'a Expr, from: &Term) -> Result<Option<Condition>> {
        let head = expr.items.first().map_or("", |head| &head.word);
        match (head, expr.items.get(1..).unwrap_or_default()) {
            ("const", [variable]) => {
                let term = self.term(variable)?;
                self.require(&term, Sort::Int, variable)?;
                Ok(Some(Condition::Constant(self.variable(variable)?)))
            }
            ("invariant", [variable]) => Ok(Some(Condition::Invariant(self.variable(variable)?))),
            ("alike", [a, b]) => {
                let (a, b) = (self.term(a)?, self.term(b)?);
                self.unify(a.sort, b.sort, expr)?;
                Ok(None)
            }
            ("disjoint", [p, q]) => {
                Ok(Some(Condition::Disjoint([self.access(p, from)?, self.access(q, from)?])))
            }
            _ => {
                let term = self.term(expr)?;
                self.require(&term, Sort::Bool, expr)?;
                for part in term.walk() {
                    self.require(part, Sort::Int, expr)?;
                    if part.op().is_some_and(|op| !op.is_integer() && op != Op::Phi) {
                        return Err(expr.error(Cause::Misplaced("a condition is about integers")));
                    }
                }
                Ok(Some(Condition::Holds(term)))
            }
        }
    }

    fn access(&mut self, address: &'a Expr, from: &Term) -> Result<(usize, usize)> {
        let variable = self.variable(address)?;
        let accessed = |term: &Term| match &term.form {
            Form::Apply(Op::Load | Op::Store, args) => {
                let here = matches!(args[1].form, Form::Variable(v) if v == variable);
                here.then(|| args.get(2).unwrap_or(term).sort)
            }
            _ => None,
        };
        let sort = from.walk().into_iter().find_map(accessed);
        let cause = Cause::Misplaced("`disjoint` takes the addresses of loads or stores");
        Ok((variable, sort.ok_or(address.error(cause))?))
    }

    /// Numbers the sorts that remain after unification from 0.
    fn finish(self, mut from: Term, mut to: Term, mut conditions: Vec<Condition>) -> Rule {
        let roots: Vec<usize> = (0..self.sorts.len()).filter(|&s| self.parents[s] == s).collect();
        let number = |sort: &mut usize| *sort = roots.partition_point(|&r| r < self.root(*sort));
        let mut terms = vec![&mut from, &mut to];
        for condition in &mut conditions {
            match condition {
                Condition::Holds(term) => terms.push(term),
                Condition::Disjoint(pair) => pair.iter_mut().for_each(|(_, sort)| number(sort)),
                Condition::Constant(_) | Condition::Invariant(_) => {}
            }
        }
        while let Some(term) = terms.pop() {
            number(&mut term.sort);
            match &mut term.form {
                Form::Apply(_, args) => terms.extend(args),
                Form::EachArm(parts) => terms.extend(parts.iter_mut()),
                _ => {}
            }
        }
        let mut variables = self.variables.clone();
        variables.iter_mut().for_each(|variable| number(&mut variable.sort));
        let sorts = roots.iter().map(|&root| self.sorts[root]).collect();
        Rule { from, to, conditions, variables, sorts }
    }
}
