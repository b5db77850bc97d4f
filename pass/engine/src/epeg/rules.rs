//! Axioms, indexed for matching.

use std::borrow::Cow;

use pegopt_axioms::{Axiom, Condition, Declared, Form, Rule, Term, Theory};
use pegopt_peg::{Cfg, Facts, Kind, Loop, Op, Unit};
use rustc_hash::FxHashMap;

/// The name for all transformations other than by axioms, the search included.
const RESHAPING: &str = "reshaping";

/// A set of axioms, ready to be applied to any number of functions.
#[derive(Clone, Debug, Default)]
pub struct Rules {
    by_root: FxHashMap<Op, Vec<Prepared>>,
    /// The transformations that are switched off.
    disabled: Vec<String>,
    /// The functions that the axioms call.
    pub(crate) functions: Vec<Declared>,
    /// The calls of those that may not be added.
    barred: Vec<Op>,
    /// Whether a change may branch on a value that the source uses only as data.
    pub(crate) allows_data_branches: bool,
}

/// What an axiom rests on, in the order in which a step without a proof admits them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    /// Its author's word.
    Trusted,
    /// The test suite, or the search that found it.
    BuiltIn,
    /// A user's, with a proof about bits. Only the self-check covers the rest, such as provenance.
    User,
}

#[derive(Clone, Debug)]
pub(crate) struct Prepared {
    pub name: std::sync::Arc<str>,
    pub rule: Rule,
    /// The kinds of operator that the root's first two operands must have among their nodes.
    pub operand_kinds: [u64; 2],
    /// The variables that the left side reads more than once.
    pub repeated_left: Vec<usize>,
    /// The variables that the right side reads more than once.
    pub repeated_right: Vec<usize>,
    /// Whether it can add more nodes than it matches.
    pub grows: bool,
    pub standing: Standing,
}

/// The operator with the loop label that patterns have.
pub(crate) fn unlabelled(op: Op) -> (Op, Option<Loop>) {
    let any = Loop::from_u32(0);
    match op {
        Op::Theta(label) => (Op::Theta(any), Some(label)),
        Op::Eval(label) => (Op::Eval(any), Some(label)),
        Op::Pass(label) => (Op::Pass(any), Some(label)),
        _ => (op, None),
    }
}

/// A bit for the operators of one kind; the last is for those that no pattern tells apart.
pub(crate) fn kind(op: Op) -> u64 {
    1 << match op {
        Op::Int(_) => 32,
        Op::Cmp(_) => 33,
        Op::Phi => 34,
        Op::Theta(_) => 35,
        Op::Eval(_) => 36,
        Op::Gep => 37,
        Op::Load => 38,
        Op::Store => 39,
        _ if op.is_integer() => Op::INTEGER.partition_point(|&(other, ..)| other < op),
        _ => 63,
    }
}

impl Rules {
    /// Indexes every direction of the axioms, which the caller has checked.
    pub fn new(axioms: impl IntoIterator<Item = Axiom>) -> Rules {
        Rules::default().with(axioms)
    }

    /// The same, with more axioms.
    pub(crate) fn with(&self, axioms: impl IntoIterator<Item = Axiom>) -> Rules {
        self.clone().with_standing(axioms, Standing::BuiltIn)
    }

    fn with_standing(mut self, axioms: impl IntoIterator<Item = Axiom>, proved: Standing) -> Rules {
        for axiom in axioms {
            let standing = if axiom.trusted { Standing::Trusted } else { proved };
            for rule in axiom.rules {
                let root = rule.from.op().expect("a pattern has an operator at its root");
                self.by_root.entry(root).or_default().push(Prepared::new(
                    &axiom.name,
                    standing,
                    rule,
                ));
            }
        }
        self
    }

    /// The same, with the functions that the axioms call. Those have the first numbers among a unit's kinds.
    pub fn with_functions(self, functions: &[Declared]) -> Rules {
        Rules { functions: functions.into(), ..self }
    }

    /// The same, with a user's axioms and functions.
    pub fn with_theory(self, theory: &Theory) -> Rules {
        self.with_standing(theory.axioms.iter().cloned(), Standing::User)
            .with_functions(&theory.functions)
    }

    /// The rules for one function, in which some of the declared ones may get no new call.
    pub(crate) fn within(&self, unit: &Unit) -> Cow<'_, Rules> {
        let kinds = self.functions.iter().zip(&unit.kinds).enumerate();
        let barred =
            kinds.filter(|(_, (_, kind))| kind.is_barred).map(|(index, (f, _))| f.op(index));
        let barred: Vec<Op> = barred.collect();
        if barred.is_empty() {
            Cow::Borrowed(self)
        } else {
            Cow::Owned(Rules { barred, ..self.clone() })
        }
    }

    /// The function with its calls of declared functions as they were declared.
    pub(crate) fn declare(&self, unit: &Unit, cfg: &Cfg) -> Cfg {
        let mut cfg = cfg.clone();
        for def in cfg.values.values_mut() {
            if let Some(Kind { declared: Some(op), call_facts, .. }) = unit.kind(def) {
                def.args.pop();
                def.op = op;
                def.facts |= call_facts;
                // Calls that were merged kept only the attributes that they shared.
                if !def.twins.is_empty() {
                    def.facts -= Facts::STRICT;
                }
            } else if let Op::Effect(id) = def.op
                && let Some(function) = self.functions.get(id as usize)
            {
                def.op = function.op(id as usize);
            }
        }
        cfg
    }

    /// Makes the declared calls effects, of which rules without functions assume nothing.
    pub(crate) fn conceal(&self, mut cfg: Cfg) -> Cfg {
        for def in cfg.values.values_mut().filter(|def| self.is_declared(def.op)) {
            if let Op::Pure(id) | Op::Read(id) = def.op {
                def.op = Op::Effect(id);
            }
        }
        cfg
    }

    /// The declared functions that either version calls.
    pub(crate) fn called(&self, versions: [&Cfg; 2]) -> Vec<&Declared> {
        let calls = |op: Op| versions.iter().any(|cfg| cfg.values.values().any(|def| def.op == op));
        let all = self.functions.iter().enumerate();
        all.filter(|(index, f)| calls(f.op(*index))).map(|(_, f)| f).collect()
    }

    /// Switches off an axiom, a family of axioms or one of the [`TRANSFORMATIONS`](crate::TRANSFORMATIONS).
    /// Returns whether there is one of that name.
    pub fn disable(&mut self, name: &str) -> bool {
        let is_named =
            |rule: &mut Prepared| &*rule.name == name || rule.name.split('/').next() == Some(name);
        let removed: usize =
            self.by_root.values_mut().map(|rules| rules.extract_if(.., is_named).count()).sum();
        self.disabled.push(name.into());
        removed > 0 || name == RESHAPING || crate::TRANSFORMATIONS.contains(&name)
    }

    /// Lets changes add branches, selects and addresses that depend on values which the source uses only as data.
    /// That can make the running time of code depend on a secret, so it is off by default.
    pub fn allow_data_branches(&mut self) {
        self.allows_data_branches = true;
    }

    /// The same, with no other axioms than these. The normal form of polynomials counts as one.
    pub(crate) fn only(&self, names: &[&str]) -> Rules {
        let mut only = self.clone();
        only.by_root
            .values_mut()
            .for_each(|rules| rules.retain(|rule| names.contains(&&*rule.name)));
        only.disabled.extend((!names.contains(&"polynomials")).then(|| "polynomials".into()));
        only
    }

    pub(crate) fn allows(&self, transformation: &str) -> bool {
        let reshapes = !matches!(transformation, "saturation" | "polynomials" | "trust");
        !self.disabled.iter().any(|name| name == transformation || (reshapes && name == RESHAPING))
    }

    pub(crate) fn is_declared(&self, op: Op) -> bool {
        matches!(op, Op::Pure(id) | Op::Read(id) | Op::Effect(id) if (id as usize) < self.functions.len())
    }

    /// Whether an operator is a call of a declared function that may be added.
    pub(crate) fn may_call(&self, op: Op) -> bool {
        self.is_declared(op) && !self.barred.contains(&op)
    }

    pub(crate) fn has(&self, standing: Standing) -> bool {
        self.by_root.values().flatten().any(|rule| rule.standing == standing)
    }

    pub(crate) fn has_trusted(&self) -> bool {
        !self.functions.is_empty() || self.has(Standing::Trusted)
    }

    pub(crate) fn for_root(&self, op: Op) -> &[Prepared] {
        self.by_root.get(&unlabelled(op).0).map_or(&[], |rules| rules)
    }
}

impl Prepared {
    fn new(name: &str, standing: Standing, rule: Rule) -> Prepared {
        let is_constant = |term: &Term| {
            term.walk().iter().all(|part| match part.form {
                Form::Variable(variable) => rule
                    .conditions
                    .iter()
                    .any(|c| matches!(c, Condition::Constant(v) if *v == variable)),
                _ => !matches!(part.form, Form::Itself) && part.op().is_none_or(Op::is_integer),
            })
        };
        let operand_kinds = [0, 1].map(|index| match rule.from.children().get(index) {
            Some(term) if term.op().is_none() && is_constant(term) => kind(Op::int(0)),
            term => term.and_then(Term::op).map_or(0, kind),
        });
        let size = |side: &Term| {
            let nodes =
                side.walk().into_iter().filter(|term| term.op().is_some() && !is_constant(term));
            nodes
                .map(|term| if matches!(term.form, Form::EachArm(_)) { 3 } else { 1 })
                .sum::<usize>()
        };
        let repeated =
            // What is passed to a function is taken not to be undef.
            |side: &Term| (0..rule.variables.len()).filter(|&v| side.reads(v) > 1 && !rule.has_calls()).collect();
        Prepared {
            name: name.into(),
            standing,
            operand_kinds,
            repeated_left: repeated(&rule.from),
            repeated_right: repeated(&rule.to),
            grows: size(&rule.to) >= size(&rule.from),
            rule,
        }
    }
}
