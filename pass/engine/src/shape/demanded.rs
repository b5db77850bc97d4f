//! Demanded bits: drops masks that nothing looks through, and picks the cheapest constant for the bits that matter.

use cranelift_entity::SecondaryMap;
use pegopt_peg::semantics::Domain;
use pegopt_peg::{Cfg, Costs, Def, Op, Value, Word};

/// The bits of an operand that some bits of an instruction's result depend on. A flag looks at all of them.
fn needs(cfg: &Cfg, def: &Def, index: usize, bits: u128) -> u128 {
    let other = def.args.get(1).filter(|_| index == 0).and_then(|&arg| cfg.values[arg].op.as_int());
    let amount = other.and_then(|amount| u32::try_from(amount).ok()).filter(|&amount| amount < 128);
    match (def.op, other, amount) {
        _ if !def.flags.is_empty() => u128::MAX,
        (Op::And, Some(mask), _) => bits & mask,
        (Op::Or, Some(mask), _) => bits & !mask,
        (Op::And | Op::Or | Op::Xor | Op::Trunc | Op::Zext, ..) => bits,
        (Op::Add | Op::Sub | Op::Mul, ..) => u128::MAX.unbounded_shr(bits.leading_zeros()),
        (Op::Shl, _, Some(amount)) => bits >> amount,
        (Op::Lshr, _, Some(amount)) => bits << amount,
        (Op::Phi, ..) if index > 0 => bits,
        _ => u128::MAX,
    }
}

pub fn narrow(cfg: &Cfg, costs: &Costs) -> Option<Cfg> {
    let mut demanded = SecondaryMap::<Value, u128>::new();
    for &join in cfg.blocks.values().flat_map(|block| &block.joins) {
        cfg.values[join].args.iter().for_each(|&arm| demanded[arm] = u128::MAX);
    }
    let (mut copies, mut constants) = (SecondaryMap::<Value, Option<Value>>::new(), Vec::new());
    let mut is_changed = false;
    for &value in
        cfg.reverse_postorder().iter().rev().flat_map(|&block| cfg.blocks[block].insts.iter().rev())
    {
        let def = &cfg.values[value];
        let bits =
            def.ty.int_width().map_or(0, |width| Word::new(width, demanded[value]).unsigned());
        let constant = def.args.get(1).and_then(|&arg| cfg.values[arg].constant());
        if let Some(word) = constant.filter(|_| bits != 0 && def.flags.is_empty()) {
            let matter = match def.op {
                Op::And | Op::Or | Op::Xor => bits,
                Op::Add | Op::Mul => u128::MAX >> bits.leading_zeros(),
                _ => u128::MAX,
            };
            let [low, high] =
                [word.unsigned() & matter, word.unsigned() | !matter].map(|b| word.like(b));
            let cheapest = [word, low, high]
                .into_iter()
                .min_by_key(|&word| costs.immediate(word))
                .unwrap_or(word);
            match def.op {
                Op::And if high.signed() == -1 => copies[value] = Some(def.args[0]),
                Op::Or | Op::Xor | Op::Add if low.unsigned() == 0 => {
                    copies[value] = Some(def.args[0])
                }
                _ => constants.extend((cheapest != word).then_some((value, cheapest))),
            }
            is_changed |= copies[value].is_some() || cheapest != word;
        }
        for (index, &arg) in def.args.iter().enumerate() {
            demanded[arg] |= needs(cfg, def, index, bits);
        }
    }
    let mut out = is_changed.then(|| cfg.clone())?;
    for (value, word) in constants {
        out.values[value].args[1] = out.add_int(word.width(), word.unsigned());
    }
    for arg in out.values.values_mut().flat_map(|def| &mut def.args) {
        *arg = std::iter::successors(Some(*arg), |&value| copies[value]).last().unwrap_or(*arg);
    }
    // A value with other bits no longer shows a debugger its variable.
    out.stand_ins.retain(|&(_, value)| demanded[value] == u128::MAX);
    out.sweep();
    Some(out)
}
