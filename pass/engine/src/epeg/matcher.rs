//! Finds the instances of a rule at a node, and builds their right sides.
//!
//! egg's own patterns fit neither operators at any width nor phis with any number of arms.

use egg::Id;
use pegopt_axioms::{Condition, Form, Rule, Term};
use pegopt_peg::semantics::{self, Domain};
use pegopt_peg::{Known, Loop, Op, Type, Word};
use smallvec::SmallVec;

use super::rules::{kind, unlabelled};
use super::{ENode, EPeg};

/// Wider phis are not matched arm by arm.
const MAX_ARMS: usize = 8;
/// The steps of backtracking for one rule at one node.
const MAX_STEPS: u32 = 256;

/// What a pattern matched. Both lists are undone by truncation.
#[derive(Clone, Default)]
pub struct Bindings {
    /// By variable and arm; a variable that all arms share has arm 0.
    classes: SmallVec<[((u32, u32), Id); 4]>,
    types: SmallVec<[(u32, Type); 3]>,
    label: Option<Loop>,
    arms: usize,
}

/// Where a term of a rule stands.
#[derive(Clone, Copy, Default)]
pub struct Scope {
    arm: usize,
    /// The class of `self`.
    theta: Option<Id>,
}

fn key(rule: &Rule, variable: usize, arm: usize) -> (u32, u32) {
    (variable as u32, if rule.variables[variable].per_arm { arm as u32 } else { 0 })
}

impl Bindings {
    /// The classes of a variable in all arms.
    pub fn all(&self, variable: usize) -> impl Iterator<Item = Id> {
        self.classes
            .iter()
            .filter(move |(key, _)| key.0 as usize == variable)
            .map(|&(_, class)| class)
    }

    fn class(&self, key: (u32, u32)) -> Option<Id> {
        self.classes.iter().find(|&&(other, _)| other == key).map(|&(_, class)| class)
    }

    fn bound_type(&self, sort: usize) -> Option<Type> {
        self.types.iter().find(|&&(other, _)| other as usize == sort).map(|&(_, ty)| ty)
    }

    fn ty(&self, rule: &Rule, sort: usize) -> Type {
        self.bound_type(sort)
            .or(rule.sorts[sort].only_type())
            .expect("the left side binds every sort")
    }

    /// Whether every operator of the rule exists at the types that were bound.
    fn fits(&self, rule: &Rule, term: &Term) -> bool {
        let ty = |term: &Term| self.ty(rule, term.sort);
        let here = match &term.form {
            Form::Apply(Op::Gep, args) => {
                matches!(ty(term), Type::Ptr { bits, .. } if ty(&args[1]) == Type::Int(bits))
            }
            Form::Apply(op, args) => args.first().is_none_or(|first| op.fits(ty(first), ty(term))),
            _ => true,
        };
        here && term.children().iter().all(|child| self.fits(rule, child))
    }
}

fn literal(form: &Form, ty: Type) -> Option<Word> {
    let width = ty.int_width()?;
    match form {
        Form::Literal(number) => Some(Word::new(width, number.cast_unsigned())),
        Form::Width => Some(Word::new(width, width.into())),
        _ => None,
    }
}

struct Search<'a> {
    epeg: &'a EPeg<'a>,
    rule: &'a Rule,
    /// What is still to be matched.
    goals: SmallVec<[(&'a Term, Id, Scope); 8]>,
    bindings: Bindings,
    steps: u32,
    found: &'a mut dyn FnMut(&Bindings),
}

impl<'a> Search<'a> {
    fn proceed(&mut self) {
        let Some((term, class, scope)) = self.goals.pop() else {
            if self.epeg.admits(self.rule, &self.bindings) {
                (self.found)(&self.bindings);
            }
            return;
        };
        if self.steps < MAX_STEPS {
            self.steps += 1;
            let (classes, types) = (self.bindings.classes.len(), self.bindings.types.len());
            self.class(term, class, scope);
            self.bindings.classes.truncate(classes);
            self.bindings.types.truncate(types);
        }
        self.goals.push((term, class, scope));
    }

    fn bind_type(&mut self, sort: usize, ty: Type) -> bool {
        let bound = self.bindings.bound_type(sort);
        if bound.is_none() {
            self.bindings.types.push((sort as u32, ty));
        }
        bound.map_or(self.rule.sorts[sort].admits(ty), |bound| bound == ty)
    }

    fn class(&mut self, term: &'a Term, class: Id, scope: Scope) {
        let members = &self.epeg.graph[class];
        if !self.bind_type(term.sort, members.data.ty) {
            return;
        }
        let matched = match &term.form {
            Form::Variable(variable) => {
                let key = key(self.rule, *variable, scope.arm);
                let bound = self.bindings.class(key);
                self.bindings.classes.extend(bound.is_none().then_some((key, class)));
                bound.is_none_or(|bound| bound == class)
            }
            Form::Literal(_) | Form::Width => {
                members.data.constant() == literal(&term.form, members.data.ty)
            }
            Form::Itself => Some(class) == scope.theta,
            Form::Apply(..) | Form::EachArm(_) => {
                // A constant's other nodes have nothing more to teach.
                let kinds = members.data.kinds;
                if kinds & kind(Op::int(0)) == 0
                    && term.op().is_some_and(|op| kinds & kind(op) != 0)
                {
                    // The nodes are sorted, and a class may have as many as the function.
                    let op = |node: &ENode| Some(unlabelled(node.op).0);
                    let first = members.nodes.partition_point(|node| op(node) < term.op());
                    for node in members.nodes[first..].iter().take_while(|n| op(n) == term.op()) {
                        self.node(term, class, node, scope);
                        if self.steps >= MAX_STEPS {
                            break;
                        }
                    }
                }
                false
            }
        };
        if matched {
            self.proceed();
        }
    }

    fn node(&mut self, term: &'a Term, class: Id, node: &ENode, mut scope: Scope) {
        let (op, label) = unlabelled(node.op);
        let (depth, outer, arms) = (self.goals.len(), self.bindings.label, self.bindings.arms);
        if term.op() != Some(op) || label.zip(outer).is_some_and(|(a, b)| a != b) {
            return;
        }
        self.bindings.label = outer.or(label);
        scope.theta = matches!(op, Op::Theta(_)).then_some(class).or(scope.theta);
        match &term.form {
            Form::Apply(_, patterns) if patterns.len() == node.args.len() => {
                self.goals
                    .extend(patterns.iter().zip(&node.args).rev().map(|(p, &c)| (p, c, scope)));
                self.proceed();
                if op.is_commutative() && node.args[0] != node.args[1] {
                    (self.goals[depth].1, self.goals[depth + 1].1) = (node.args[0], node.args[1]);
                    self.proceed();
                }
            }
            Form::EachArm(parts) if node.args.len() <= MAX_ARMS + 1 => {
                self.bindings.arms = node.args.len() - 1;
                let each = node.args[1..].iter().enumerate().rev();
                self.goals
                    .extend(each.map(|(arm, &class)| (&parts[1], class, Scope { arm, ..scope })));
                self.goals.push((&parts[0], node.args[0], scope));
                self.proceed();
            }
            _ => {}
        }
        self.goals.truncate(depth);
        (self.bindings.label, self.bindings.arms) = (outer, arms);
    }
}

impl EPeg<'_> {
    /// Reports each way in which the rule applies to a node of the class `root`.
    pub(super) fn search(
        &self,
        rule: &Rule,
        root: Id,
        node: &ENode,
        found: &mut dyn FnMut(&Bindings),
    ) {
        let (goals, bindings) = (SmallVec::new(), Bindings::default());
        let mut search = Search { epeg: self, rule, goals, bindings, steps: 0, found };
        if search.bind_type(rule.from.sort, node.ty) {
            search.node(&rule.from, root, node, Scope::default());
        }
    }

    fn admits(&self, rule: &Rule, bindings: &Bindings) -> bool {
        let first = |variable| bindings.all(variable).next().expect("a bound variable");
        let holds = |condition: &Condition| match *condition {
            Condition::Constant(variable) => self.knowledge(first(variable)).constant().is_some(),
            Condition::Invariant(variable) => {
                bindings.label.is_some_and(|label| self.is_invariant(first(variable), label))
            }
            Condition::Disjoint(accesses) => {
                let [p, q] =
                    accesses.map(|(variable, sort)| (first(variable), bindings.ty(rule, sort)));
                self.disjoint(p, q)
            }
            Condition::Holds(ref term) => {
                bindings.fits(rule, term)
                    && self.known(rule, term, bindings) == Known::constant(1, 1)
            }
        };
        rule.conditions.iter().all(holds) && bindings.fits(rule, &rule.to)
    }

    fn known(&self, rule: &Rule, term: &Term, bindings: &Bindings) -> Known {
        let ty = bindings.ty(rule, term.sort);
        let known = match &term.form {
            Form::Variable(variable) => bindings
                .class(key(rule, *variable, 0))
                .and_then(|class| self.knowledge(class).known),
            Form::Apply(op, args) => {
                let args: SmallVec<[Known; 3]> =
                    args.iter().map(|arg| self.known(rule, arg, bindings)).collect();
                ty.int_width().map(|width| semantics::bits(*op, width, &args))
            }
            form => literal(form, ty).map(Known::from),
        };
        known.expect("a condition is about integers")
    }

    /// Adds a theta that speaks of itself, once for each set of operands.
    fn build_cycle(&mut self, rule: &Rule, term: &Term, bindings: &Bindings, scope: Scope) -> Id {
        let (ty, label) =
            (bindings.ty(rule, term.sort), bindings.label.expect("the left side names a loop"));
        let variables = (0..rule.variables.len()).filter(|&variable| term.mentions(variable));
        let classes = variables.flat_map(|variable| bindings.class(key(rule, variable, scope.arm)));
        let key = (
            std::ptr::from_ref(term).addr(),
            label,
            classes.map(|class| self.find(class)).collect::<Vec<_>>(),
        );
        if let Some(&known) = self.cycles.get(&key).filter(|&&known| self.knowledge(known).ty == ty)
        {
            return known;
        }
        let definite = key.2.iter().all(|&class| self.knowledge(class).definite);
        let leaf = self.graph.analysis.add_placeholder(
            self.peg.nodes.len() + self.graph.nodes().len(),
            label,
            definite,
        );
        let itself = self.add(ENode::new(leaf, ty, []));
        let scope = Scope { theta: Some(itself), ..scope };
        let args = [0, 1].map(|index| self.build(rule, &term.children()[index], bindings, scope));
        let theta = self.add(ENode::new(Op::Theta(label), ty, args));
        self.graph.union(itself, theta);
        self.cycles.insert(key, itself);
        itself
    }

    /// Adds an instance of a term of the right side.
    pub(super) fn build(
        &mut self,
        rule: &Rule,
        term: &Term,
        bindings: &Bindings,
        scope: Scope,
    ) -> Id {
        if term.is_cyclic() {
            return self.build_cycle(rule, term, bindings, scope);
        }
        let arm = scope.arm;
        let ty = bindings.ty(rule, term.sort);
        let mut build = |term, arm| self.build(rule, term, bindings, Scope { arm, ..scope });
        let (op, args): (Op, SmallVec<[Id; 4]>) = match &term.form {
            Form::Variable(variable) => {
                return bindings.class(key(rule, *variable, arm)).expect("a bound variable");
            }
            Form::Itself => return scope.theta.expect("`self` lies in a theta"),
            Form::Apply(op, args) => (*op, args.iter().map(|arg| build(arg, arm)).collect()),
            Form::EachArm(parts) => {
                let each = (0..bindings.arms).map(|arm| (&parts[1], arm));
                (
                    Op::Phi,
                    [(&parts[0], 0)]
                        .into_iter()
                        .chain(each)
                        .map(|(t, arm)| build(t, arm))
                        .collect(),
                )
            }
            form => (Op::int(literal(form, ty).expect("a number").unsigned()), SmallVec::new()),
        };
        let op = match (op, bindings.label) {
            (Op::Theta(_), Some(label)) => Op::Theta(label),
            (Op::Eval(_), Some(label)) => Op::Eval(label),
            (Op::Pass(_), Some(label)) => Op::Pass(label),
            _ => op,
        };
        let constants = args.iter().map(|&arg| self.knowledge(arg).constant());
        match (constants.collect::<Option<SmallVec<[Word; 3]>>>(), ty) {
            (Some(words), Type::Int(width)) if op.is_integer() => {
                self.add(ENode::new(Op::int(semantics::bits(op, width, &words).unsigned()), ty, []))
            }
            _ => self.add(ENode { op, ty, args }),
        }
    }
}
