//! Where a pointer can go, judged from a function's text alone.
//!
//! A parameter's `captures` attribute says which components of the pointer may outlive the call: its address, or only
//! whether that is null, and its provenance, for writing or only for reading. [`flow`] follows the pointer through
//! offsets, phis and the like, and lists each use that may let some of these out. The answer errs towards more uses.

use cranelift_entity::SecondaryMap;
use pegopt_peg::model::{Attributes, Call, Constant, Function, Meaning};
use pegopt_peg::{Def, Op, Predicate, Value};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::walk::prepare::{has_callee, inst};

bitflags::bitflags! {
    /// The components of a pointer, as LLVM's `captures` names them.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Components: u8 {
        const ADDRESS_IS_NULL = 1;
        const ADDRESS = 3;
        const READ_PROVENANCE = 4;
        const PROVENANCE = 12;
    }
}

/// What may be captured of a pointer: through the function's result, and in any other way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Captures {
    pub result: Components,
    pub other: Components,
}

impl Captures {
    pub const ALL: Captures = Captures { result: Components::all(), other: Components::all() };

    /// What all of a parameter's `captures` attributes allow.
    pub fn of(attributes: &Attributes) -> Captures {
        let parse = |list: &str| -> Components {
            let names = list.split([',', ' ']).map(str::to_ascii_uppercase);
            names.filter_map(|name| Components::from_name(&name)).collect()
        };
        let lists = attributes
            .promises
            .iter()
            .filter_map(|text| text.strip_prefix("captures(")?.strip_suffix(')'));
        lists.fold(Captures::ALL, |all, list| {
            let (other, result) = list.split_once("ret:").unwrap_or((list, list));
            Captures { result: all.result & parse(result), other: all.other & parse(other) }
        })
    }
}

/// Whether a parameter has the attribute `initializes`.
pub fn initializes(param: &Attributes) -> bool {
    param.promises.iter().any(|promise| promise.starts_with("initializes"))
}

/// The uses of a pointer and of those that are based on it.
#[derive(Default)]
pub struct Flow {
    /// What each use that may capture some of it does capture.
    pub leaks: Vec<Captures>,
    /// Whether the function itself may compare it with another pointer, perhaps after losing sight of it.
    pub is_compared: bool,
    /// Whether the function may load through it, perhaps after losing sight of it.
    pub is_read: bool,
}

pub type Users = SecondaryMap<Value, SmallVec<[Value; 4]>>;

/// The value that an address is an offset from.
pub fn root(function: &Function, mut address: Value) -> Value {
    while let Some(Meaning::Gep { .. }) = inst(function, address).map(|inst| &inst.meaning) {
        address = function.cfg.values[address].args[0];
    }
    address
}

fn is_callee(call: &Call, def: &Def, index: usize) -> bool {
    index + 1 == def.args.len() && has_callee(&call.contract)
}

/// Whether an instruction's result may be based on the operand at an index.
fn passes_on(function: &Function, user: Value, index: usize) -> bool {
    use Meaning::{Bitcast, Call, ExtractElement, Freeze, Gep, InsertElement, Integer, Lanes};
    match inst(function, user).map(|inst| &inst.meaning) {
        None => function.cfg.values[user].op == Op::Join,
        Some(Call(call)) => {
            let is_integer = function.cfg.values[user].ty.int_width().is_some();
            !is_integer
                && !is_callee(call, &function.cfg.values[user], index)
                && call.contract.params.get(index).is_none_or(|param| {
                    !Components::ADDRESS_IS_NULL.contains(Captures::of(param).result)
                })
        }
        Some(meaning) => matches!(
            meaning,
            Gep { .. }
                | Integer(Op::Phi, _)
                | Freeze
                | Bitcast
                | Lanes(_)
                | ExtractElement
                | InsertElement
        ),
    }
}

/// Of the values that may be based on a pointer, those that stay within its object. With `allows_others`, they may
/// also be chosen between it and pointers that have nothing to do with it.
fn within_object(
    function: &Function,
    users: &Users,
    pointer: Value,
    based: &FxHashSet<Value>,
    allows_others: bool,
) -> FxHashSet<Value> {
    let is_plain = |value: Value| {
        let args = &function.cfg.values[value].args;
        let are_based =
            |args: &[Value]| allows_others || args.iter().all(|arg| based.contains(arg));
        match inst(function, value).map(|inst| &inst.meaning) {
            None => are_based(args),
            Some(Meaning::Integer(Op::Phi, _)) => are_based(&args[1..]),
            Some(&Meaning::Gep { inbounds, .. }) => inbounds && !function.null_is_valid,
            _ => false,
        }
    };
    let mut pending: Vec<Value> =
        based.iter().copied().filter(|&value| value != pointer && !is_plain(value)).collect();
    let mut kept = based.clone();
    while let Some(value) = pending.pop() {
        if kept.remove(&value) {
            pending.extend(&users[value]);
        }
    }
    kept
}

pub fn flow(function: &Function, users: &Users, pointer: Value) -> Flow {
    let values = &function.cfg.values;
    let (mut based, mut pending, mut uses) =
        (FxHashSet::from_iter([pointer]), vec![pointer], Vec::new());
    while let Some(value) = pending.pop() {
        // A user is listed once for each of its operands that this is.
        for user in users[value].chunk_by(|a, b| a == b).map(|same| same[0]) {
            for index in
                (0..values[user].args.len()).filter(|&index| values[user].args[index] == value)
            {
                pending.extend(
                    (passes_on(function, user, index) && based.insert(user)).then_some(user),
                );
                uses.push((user, index));
            }
        }
    }
    let is_null = |value: Value| matches!(values[value].op, Op::Symbol(id) if function.symbols[id as usize] == [Constant::Bits(0)]);
    let [inside, inside_or_other] = [false, true].map(|allows_others| {
        let based = &based;
        std::cell::LazyCell::new(move || {
            within_object(function, users, pointer, based, allows_others)
        })
    });
    let (mut flow, nothing) = (Flow::default(), Components::empty());
    for (user, index) in uses {
        let (def, mut result) = (&values[user], nothing);
        let other = match (inst(function, user).map(|inst| &inst.meaning), index) {
            (None, _) if def.op == Op::Return => {
                result = Components::all();
                nothing
            }
            (Some(Meaning::Load(_)), _) | (Some(Meaning::Copy(..)), 1) => {
                flow.is_read = true;
                nothing
            }
            (Some(Meaning::Integer(Op::Cmp(predicate), _)), _) => {
                let (own, other) = (def.args[index], def.args[1 - index]);
                let is_equality = matches!(predicate, Predicate::Eq | Predicate::Ne);
                let is_unsigned = matches!(
                    predicate,
                    Predicate::Ult | Predicate::Ule | Predicate::Ugt | Predicate::Uge
                );
                if (is_equality || is_unsigned) && inside.contains(&own) && inside.contains(&other)
                {
                    nothing
                } else if is_equality && is_null(other) && inside_or_other.contains(&own) {
                    Components::ADDRESS_IS_NULL
                } else {
                    Components::ADDRESS
                }
            }
            (Some(Meaning::Store(_)), 0)
            | (Some(Meaning::PtrToInt | Meaning::IndirectJump(_)), _) => Components::all(),
            // To call a function does not capture its address.
            (Some(Meaning::Call(call)), _) if is_callee(call, def, index) => nothing,
            (Some(Meaning::Call(call)), _) => {
                call.contract.params.get(index).map_or(Captures::ALL, Captures::of).other
            }
            _ => nothing,
        };
        let is_call =
            matches!(inst(function, user).map(|inst| &inst.meaning), Some(Meaning::Call(_)));
        let equates =
            if function.null_is_valid { Components::ADDRESS_IS_NULL } else { Components::ADDRESS };
        flow.is_compared |= other.contains(equates) && !is_call;
        flow.is_read |= other.contains(Components::READ_PROVENANCE);
        flow.leaks.extend((!(result | other).is_empty()).then_some(Captures { result, other }));
    }
    flow
}

#[cfg(test)]
mod tests {
    use super::*;

    fn captures(lists: &[&str]) -> Captures {
        let promises = lists.iter().map(|list| format!("captures({list})")).collect();
        Captures::of(&Attributes { promises, ..Attributes::default() })
    }

    #[test]
    fn captures_is_read_as_the_language_reference_spells_it() {
        let (nothing, all) = (Components::empty(), Components::all());
        assert_eq!(captures(&[]), Captures::ALL);
        assert_eq!(captures(&["none"]), Captures { result: nothing, other: nothing });
        assert_eq!(
            captures(&["ret: address, provenance"]),
            Captures { result: all, other: nothing }
        );
        let other = Components::ADDRESS_IS_NULL;
        assert_eq!(
            captures(&["address_is_null, ret: address, provenance"]),
            Captures { result: all, other }
        );
        assert_eq!(
            captures(&["address, read_provenance", "provenance"]).other,
            Components::READ_PROVENANCE
        );
    }
}
