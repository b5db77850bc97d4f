//! The contents of a register: the set of values that one use of it may see.

use std::fmt::{self, Display, Formatter};
use std::rc::Rc;

use crate::ir::{Element, Type};

/// The lane that stands for poison. No integer or pointer has this encoding.
pub const POISON: u32 = u32::MAX;

/// The two lanes of a vector, or a scalar followed by a zero.
pub type Value = [u32; 2];

/// A set of values that is never empty. A vector's set is over whole vectors, so it can say that
/// two lanes vary together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Set {
    One(Value),
    /// At least two values, in ascending order.
    Many(Rc<[Value]>),
}

impl Set {
    pub fn scalar(lane: u32) -> Set {
        Set::One([lane, 0])
    }

    pub fn poison(ty: Type) -> Set {
        Set::One([POISON, if ty.lanes() == 2 { POISON } else { 0 }])
    }

    /// Collects values of a type. Poison may be replaced by any value, so it absorbs the others.
    pub fn new(ty: Type, mut values: Vec<Value>) -> Set {
        let poison = Set::poison(ty);
        if values.contains(&poison.values()[0]) {
            return poison;
        }
        values.sort_unstable();
        values.dedup();
        match values[..] {
            [value] => Set::One(value),
            _ => Set::Many(values.into()),
        }
    }

    pub fn constant(ty: Type, elements: [Element; 2]) -> Set {
        let lanes = |element| match element {
            Element::Int(bits) => bits..=bits,
            Element::Undef => 0..=ty.mask(),
            Element::Poison => POISON..=POISON,
        };
        let first = lanes(elements[0]);
        let second = if ty.lanes() == 2 { lanes(elements[1]) } else { 0..=0 };
        if first.start() == first.end() && second.start() == second.end() {
            return Set::One([*first.start(), *second.start()]);
        }
        Set::Many(first.flat_map(|low| second.clone().map(move |high| [low, high])).collect())
    }

    pub fn undef(ty: Type) -> Set {
        Set::constant(ty, [Element::Undef; 2])
    }

    pub fn values(&self) -> &[Value] {
        match self {
            Set::One(value) => std::slice::from_ref(value),
            Set::Many(values) => values,
        }
    }

    /// The only value, if the set is what the reference calls *well defined*.
    pub fn well_defined(&self) -> Option<Value> {
        match self {
            Set::One(value) if !value.contains(&POISON) => Some(*value),
            _ => None,
        }
    }

    /// Whether each value of `target` is in this set, where a poison lane here matches anything.
    pub fn is_refined_by(&self, target: &Set) -> bool {
        target.values().iter().all(|&[low, high]| {
            [[low, high], [POISON, high], [low, POISON], [POISON, POISON]]
                .iter()
                .any(|value| self.values().binary_search(value).is_ok())
        })
    }
}

/// A set together with its type, for printing.
pub struct Typed<'a>(pub Type, pub &'a Set);

impl Display for Typed<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Typed(ty, set) = *self;
        let lane = |bits: u32| if bits == POISON { "poison".into() } else { bits.to_string() };
        let value = |&[low, high]: &Value| match ty.lanes() {
            1 => lane(low),
            _ => format!("<{}, {}>", lane(low), lane(high)),
        };
        match set {
            Set::One(only) => write!(f, "{}", value(only)),
            _ if *set == Set::undef(ty) => write!(f, "undef"),
            Set::Many(all) => write!(f, "{{{}}}", Vec::from_iter(all.iter().map(value)).join(", ")),
        }
    }
}
