//! Reduces an axiom about a loop to two about values: that it holds in the first iteration, and that it
//! holds in the next if it does in this one.
//!
//! Each theta's value in this iteration becomes a variable, and so does each variable's in the next. The
//! hypothesis is used by substitution: a side that is a theta has the other side as its value. That leaves
//! plain identities, which the polynomial normal form can prove.

use pegopt_peg::Op;

use crate::{Condition, Form, Rule, Term, Variable};

#[derive(Clone, Copy, PartialEq)]
enum When {
    First,
    Now,
    Next,
}

struct Reducer<'a> {
    rule: &'a Rule,
    /// A side that is a theta, and the other side.
    hypothesis: Option<(&'a Term, &'a Term)>,
    /// The rule's own, then each again for the next iteration, then one for each of `thetas`.
    variables: Vec<Variable>,
    thetas: Vec<&'a Term>,
}

fn is_theta(term: &Term) -> bool {
    matches!(term.op(), Some(Op::Theta(_)))
}

/// The base and the step, unless the rule speaks of memory, or of iterations other than by one `eval` of
/// each whole side.
pub(crate) fn obligations(rule: &Rule) -> Option<[Rule; 2]> {
    let sides = match (&rule.from.form, &rule.to.form) {
        (Form::Apply(Op::Eval(_), a), Form::Apply(Op::Eval(_), b))
            if a[1] == b[1] && a[1].op().is_none() =>
        {
            [&a[0], &b[0]]
        }
        _ => [&rule.from, &rule.to],
    };
    let mut ops = sides.into_iter().flat_map(Term::walk).flat_map(Term::op);
    let is_plain = |op: Op| op.is_integer() || matches!(op, Op::Phi | Op::Gep | Op::Theta(_));
    if !ops.all(is_plain) || rule.sorts.contains(&crate::Sort::State) {
        return None;
    }
    let primed = |known: &Variable| Variable { name: format!("{}'", known.name), ..known.clone() };
    let variables = rule.variables.iter().cloned().chain(rule.variables.iter().map(primed));
    let mut pairs = [(sides[0], sides[1]), (sides[1], sides[0])].into_iter();
    let hypothesis = pairs.find(|(side, _)| is_theta(side));
    let mut this = Reducer { rule, hypothesis, variables: variables.collect(), thetas: Vec::new() };
    // A condition on what varies may have been known in one iteration only.
    let mut conditions = rule.conditions.clone();
    conditions.retain(|condition| match condition {
        Condition::Holds(term) => {
            (0..rule.variables.len()).all(|v| rule.is_fixed(v) || !term.mentions(v))
        }
        _ => true,
    });
    Some([When::First, When::Next].map(|when| {
        let [from, to] = sides.map(|side| this.value(side, when, None));
        let (conditions, variables) = (conditions.clone(), this.variables.clone());
        Rule { from, to, conditions, variables, sorts: rule.sorts.clone() }
    }))
}

impl<'a> Reducer<'a> {
    fn value(&mut self, term: &'a Term, when: When, within: Option<&'a Term>) -> Term {
        let form = match &term.form {
            &Form::Variable(variable) if when == When::Next && !self.rule.is_fixed(variable) => {
                Form::Variable(self.rule.variables.len() + variable)
            }
            Form::Itself => return self.state(within.expect("`self` lies in a theta")),
            Form::Apply(Op::Theta(_), args) => {
                return match when {
                    When::First => self.value(&args[0], when, None),
                    When::Now => self.state(term),
                    When::Next => self.value(&args[1], When::Now, Some(term)),
                };
            }
            Form::Apply(op, args) => {
                Form::Apply(*op, args.iter().map(|arg| self.value(arg, when, within)).collect())
            }
            Form::EachArm(parts) => {
                Form::EachArm(Box::new(parts.each_ref().map(|part| self.value(part, when, within))))
            }
            form => form.clone(),
        };
        Term { form, sort: term.sort }
    }

    /// A theta's value in this iteration.
    fn state(&mut self, theta: &'a Term) -> Term {
        if let Some(hypothesis) = self.hypothesis.take_if(|(side, _)| *side == theta) {
            let value = self.value(hypothesis.1, When::Now, None);
            self.hypothesis = Some(hypothesis);
            return value;
        }
        let index = self.thetas.iter().position(|&other| other == theta).unwrap_or_else(|| {
            let name = format!("theta {}", self.thetas.len());
            // Within an arm of a phi, it may differ from arm to arm.
            let starred = |v: usize| self.rule.variables[v].per_arm && theta.mentions(v);
            let per_arm = (0..self.rule.variables.len()).any(starred);
            self.variables.push(Variable { name, sort: theta.sort, per_arm });
            self.thetas.push(theta);
            self.thetas.len() - 1
        });
        Term { form: Form::Variable(2 * self.rule.variables.len() + index), sort: theta.sort }
    }
}
