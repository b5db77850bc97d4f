//! What a rule claims, in any [`Domain`], once its sorts have widths.
//!
//! Loops run for [`ITERATIONS`] at most, a phi with `...` has two arms, and memory is flat. For a rule
//! about values only the second matters, and it loses nothing: one arm is taken, whatever their number.

use std::cell::RefCell;

use pegopt_peg::Op;
use pegopt_peg::semantics::{self, Domain, Primitive};
use rustc_hash::FxHashMap;

use crate::{Condition, Form, Rule, Sort, Term, WIDTHS};

/// The iterations that an `Iteration` of two bits can name.
pub(crate) const ITERATIONS: usize = 4;

/// One of the values of a variable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Slot {
    pub variable: usize,
    pub iteration: usize,
    pub arm: usize,
}

pub(crate) struct Meaning<'a, D> {
    pub rule: &'a Rule,
    pub widths: &'a [u32],
    /// The value of a variable or, given an address, a byte of a variable that is a witness.
    pub leaf: &'a dyn Fn(Slot, Option<&D>) -> D,
    /// The value of each load, by iteration and arm. A store's operands are needed for every byte that is observed.
    loads: RefCell<FxHashMap<(*const Term, usize, usize), D>>,
}

/// Every choice of widths for a rule's sorts at which it can fire.
pub(crate) fn instantiations(rule: &Rule) -> Vec<Vec<u32>> {
    let mut all = vec![Vec::new()];
    for sort in &rule.sorts {
        let choices: &[u32] = match sort {
            Sort::Any | Sort::Int | Sort::Ptr => &WIDTHS,
            Sort::Exactly(ty) => &[ty.int_width().or(ty.bytes().map(|n| 8 * n)).unwrap_or(8)],
            Sort::Bool | Sort::Gate => &[1],
            Sort::Iteration => &[2],
            Sort::State => &[8],
        };
        let extend = |prefix: &Vec<u32>| {
            choices.iter().map(|&w| [prefix, &[w][..]].concat()).collect::<Vec<_>>()
        };
        all = all.iter().flat_map(extend).collect();
    }
    let accesses = rule.sorts.contains(&Sort::State);
    all.retain(|widths| {
        rule.terms().all(|term| {
            let ty = |term: &Term| pegopt_peg::Type::Int(widths[term.sort]);
            match &term.form {
                // An access must not wrap round the whole of memory onto itself.
                _ if accesses && rule.sorts[term.sort] == Sort::Ptr && widths[term.sort] == 1 => {
                    false
                }
                Form::Apply(Op::Gep, args) => ty(&args[1]) == ty(term),
                Form::Apply(op, args) => op.fits(ty(&args[0]), ty(term)),
                _ => true,
            }
        })
    });
    all
}

fn offset<D: Domain>(address: &D, bytes: u32) -> D {
    address.apply(Primitive::Add, &address.like(bytes.into()))
}

impl<'a, D: Domain> Meaning<'a, D> {
    pub fn new(rule: &'a Rule, widths: &'a [u32], leaf: &'a dyn Fn(Slot, Option<&D>) -> D) -> Self {
        Meaning { rule, widths, leaf, loads: RefCell::default() }
    }

    /// Whether the conditions hold in an iteration.
    pub fn applies(&self, iteration: usize) -> D {
        let apart = |(p, sort): (usize, usize), (q, _): (usize, usize)| {
            let [p, q] = [p, q].map(|variable| self.variable(variable, iteration, 0, None));
            let bytes = p.like(self.widths[sort].div_ceil(8).into());
            q.apply(Primitive::Sub, &p.resize(q.width(), false))
                .below(&bytes.resize(q.width(), false), false)
                .not()
        };
        self.rule.conditions.iter().fold(D::constant(1, 1), |all, condition| match condition {
            Condition::Holds(term) => all.and(&self.value(term, iteration, 0)),
            &Condition::Disjoint([p, q]) => all.and(&apart(p, q)).and(&apart(q, p)),
            Condition::Constant(_) | Condition::Invariant(_) => all,
        })
    }

    /// The addresses that the rule mentions.
    pub fn addresses(&self, iteration: usize) -> Vec<D> {
        let pointers = self.rule.terms().filter(|term| self.rule.sorts[term.sort] == Sort::Ptr);
        let pointers = pointers.map(|term| self.value(term, iteration, 0));
        pointers.flat_map(|address| (0..16).map(move |bytes| offset(&address, bytes))).collect()
    }

    fn variable(&self, variable: usize, iteration: usize, arm: usize, address: Option<&D>) -> D {
        let (fixed, known) = (self.rule.is_fixed(variable), &self.rule.variables[variable]);
        let (iteration, arm) = (iteration * usize::from(!fixed), arm * usize::from(known.per_arm));
        (self.leaf)(Slot { variable, iteration, arm }, address)
    }

    /// The value of a term that is no witness.
    pub fn value(&self, term: &Term, iteration: usize, arm: usize) -> D {
        self.observe(term, iteration, arm, None)
    }

    /// The value of a term or, given an address, that byte of a witness.
    pub fn observe(&self, term: &Term, iteration: usize, arm: usize, address: Option<&D>) -> D {
        let width = self.widths[term.sort];
        let value = |term| self.value(term, iteration, arm);
        let at = |term, iteration| self.observe(term, iteration, arm, address);
        let (op, args) = match &term.form {
            Form::Variable(variable) => return self.variable(*variable, iteration, arm, address),
            Form::Literal(number) => return D::constant(width, number.cast_unsigned()),
            Form::Width => return D::constant(width, width.into()),
            Form::Itself => {
                // The last theta of a preorder that holds a term is the nearest.
                let holds = |theta: &&Term| {
                    matches!(theta.op(), Some(Op::Theta(_)))
                        && theta.walk().iter().any(|&part| std::ptr::eq(part, term))
                };
                return at(
                    self.rule.terms().filter(holds).last().expect("`self` lies in a theta"),
                    iteration,
                );
            }
            Form::EachArm(parts) => {
                let [first, second] =
                    [0, 1].map(|arm| self.observe(&parts[1], iteration, arm, address));
                return value(&parts[0]).choose(&first, &second);
            }
            Form::Apply(op, args) => (*op, args),
        };
        match op {
            Op::Phi => value(&args[0]).choose(&at(&args[1], iteration), &at(&args[2], iteration)),
            Op::Theta(_) if iteration == 0 => at(&args[0], 0),
            Op::Theta(_) => at(&args[1], iteration - 1),
            Op::Eval(_) => (1..ITERATIONS).fold(at(&args[0], 0), |other, last| {
                value(&args[1])
                    .equals(&D::constant(2, last as u128))
                    .choose(&at(&args[0], last), &other)
            }),
            Op::Pass(_) => (0..ITERATIONS).rev().fold(D::constant(2, 0), |later, first| {
                self.value(&args[0], first, arm).choose(&D::constant(2, first as u128), &later)
            }),
            Op::Load => {
                let key = (std::ptr::from_ref(term), iteration, arm);
                if let Some(known) = self.loads.borrow().get(&key) {
                    return known.clone();
                }
                let start = value(&args[1]);
                let loaded = (0..width.div_ceil(8)).fold(D::constant(width, 0), |loaded, index| {
                    let byte = self.observe(&args[0], iteration, arm, Some(&offset(&start, index)));
                    let shift = D::constant(width, (8 * index).into());
                    loaded.or(&byte.resize(width, false).apply(Primitive::Shl, &shift))
                });
                self.loads.borrow_mut().insert(key, loaded.clone());
                loaded
            }
            Op::Store => {
                let (address, stored) = (address.expect("a witness is observed"), value(&args[2]));
                let start = value(&args[1]);
                (0..stored.width().div_ceil(8)).fold(at(&args[0], iteration), |other, index| {
                    let byte = stored.apply(Primitive::Lshr, &stored.like((8 * index).into()));
                    let here = offset(&start, index).resize(address.width(), false);
                    // LLVM leaves the padding bits unspecified; here they stay as they were.
                    let padding = other.like(0xff << (stored.width() - 8 * index).min(8));
                    here.equals(address)
                        .choose(&byte.resize(8, false).or(&other.and(&padding)), &other)
                })
            }
            _ => semantics::bits(op, width, &args.iter().map(value).collect::<Vec<_>>()),
        }
    }
}
