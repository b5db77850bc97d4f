//! Adds a factored form of each polynomial. Rewriting finds one only after a great many steps of distribution.

use std::collections::BTreeMap;

use egg::Id;
use pegopt_peg::{Op, Type, Value, Word};

use super::{ENode, EPeg, Standing};

/// The most terms of a polynomial, and the most values that it is expanded through.
const MAX_TERMS: usize = 32;
const MAX_STEPS: u32 = 200;

/// The coefficient of each product of classes.
type Polynomial = BTreeMap<Vec<Id>, u128>;

fn plus(mut sum: Polynomial, other: &Polynomial, times: u128) -> Polynomial {
    for (factors, &coefficient) in other {
        let entry = sum.entry(factors.clone()).or_default();
        *entry = entry.wrapping_add(coefficient.wrapping_mul(times));
    }
    sum
}

fn product(a: &Polynomial, b: &Polynomial) -> Polynomial {
    a.iter().fold(Polynomial::new(), |sum, (left, &times)| {
        let term = |(right, &coefficient): (&Vec<Id>, &u128)| {
            let mut factors = [&left[..], right].concat();
            factors.sort_unstable();
            (factors, coefficient)
        };
        plus(sum, &b.iter().map(term).collect(), times)
    })
}

fn is_ring(op: Op) -> bool {
    matches!(op, Op::Add | Op::Sub | Op::Mul)
}

impl EPeg<'_> {
    pub(super) fn factor_polynomials(&mut self) {
        let cfg = &self.scaffold.cfg;
        let is_product = |def: &&pegopt_peg::Def| {
            def.op == Op::Mul && def.args.iter().all(|&a| cfg.values[a].constant().is_none())
        };
        if cfg.values.values().filter(is_product).count() < 2 {
            return;
        }
        let outer = cfg.values.values().filter(|def| !is_ring(def.op)).flat_map(|def| &def.args);
        let mut roots: Vec<Value> =
            outer.copied().filter(|&value| is_ring(cfg.values[value].op)).collect();
        roots.sort_unstable();
        roots.dedup();
        for root in roots {
            let (ty, mut steps, mut products) = (cfg.values[root].ty, 0, 0);
            if let Some(mut polynomial) =
                self.expand(root, root, &mut steps, &mut products).filter(|_| products >= 2)
            {
                polynomial
                    .retain(|_, c| Word::new(ty.int_width().unwrap_or(0), *c).unsigned() != 0);
                let factored = self.horner(polynomial, ty);
                if self.graph.union(self.class_of(root), factored) {
                    self.firings.push(("polynomials".into(), factored, Standing::BuiltIn));
                }
            }
        }
        self.graph.rebuild();
    }

    /// A polynomial reads its variables any number of times, so none of them may be undef.
    fn expand(
        &self,
        root: Value,
        value: Value,
        steps: &mut u32,
        products: &mut u32,
    ) -> Option<Polynomial> {
        let (scaffold, def) = (self.scaffold, &self.scaffold.cfg.values[value]);
        *steps = Some(*steps + 1).filter(|&steps| steps < MAX_STEPS)?;
        let home = scaffold.place(root)?.block;
        let shift =
            (def.op == Op::Shl).then(|| scaffold.cfg.values[def.args[1]].op.as_int()).flatten();
        let shift = shift.filter(|&amount| Some(amount) < def.ty.int_width().map(u128::from));
        if let Some(word) = def.constant() {
            return Some([(Vec::new(), word.unsigned())].into());
        } else if !(is_ring(def.op) || shift.is_some())
            || scaffold.loops_left(value, home).next().is_some()
        {
            (scaffold.loops_left(value, home).next().is_none()
                && self.knowledge(self.class_of(value)).definite)
                .then_some(())?;
            return Some([(vec![self.class_of(value)], 1)].into());
        }
        let [a, b] = [
            self.expand(root, def.args[0], steps, products)?,
            self.expand(root, def.args[1], steps, products)?,
        ];
        *products += u32::from(
            def.op == Op::Mul && [&a, &b].iter().all(|p| p.keys().any(|f| !f.is_empty())),
        );
        let result = match (def.op, shift) {
            (Op::Mul, _) => product(&a, &b),
            (_, Some(amount)) => plus(Polynomial::new(), &a, 1 << amount),
            (op, _) => plus(a, &b, if op == Op::Add { 1 } else { u128::MAX }),
        };
        (result.len() <= MAX_TERMS && result.keys().all(|factors| factors.len() <= MAX_TERMS))
            .then_some(result)
    }

    /// Takes out the variable that is in the most terms, and so on within what is left.
    fn horner(&mut self, polynomial: Polynomial, ty: Type) -> Id {
        let count =
            |class: &&Id| polynomial.keys().filter(|factors| factors.contains(class)).count();
        let Some(&variable) = polynomial.keys().flatten().max_by_key(count) else {
            let constant = polynomial.values().next().copied().unwrap_or(0);
            return self.add(ENode::new(
                Op::int(Word::new(ty.int_width().unwrap_or(0), constant).unsigned()),
                ty,
                [],
            ));
        };
        let (mut with, mut without) = (Polynomial::new(), Polynomial::new());
        for (mut factors, coefficient) in polynomial {
            let position = factors.iter().position(|&factor| factor == variable);
            position.inspect(|&position| _ = factors.remove(position));
            if position.is_some() { &mut with } else { &mut without }.insert(factors, coefficient);
        }
        let (with, is_all) = (self.horner(with, ty), without.is_empty());
        let is_one = self.knowledge(with).constant().is_some_and(|word| word.unsigned() == 1);
        let term =
            if is_one { variable } else { self.add(ENode::new(Op::Mul, ty, [with, variable])) };
        if is_all {
            return term;
        }
        let rest = self.horner(without, ty);
        self.add(ENode::new(Op::Add, ty, [term, rest]))
    }
}
