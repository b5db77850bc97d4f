use pegopt_peg::Predicate;

use super::*;

const WORD: Type = Type::Int(32);

/// `f(x, y, mode) { if (x & 1) …; if (mode) { if (y == 0) … } return x }`, with the values that the tests use.
struct Example {
    unit: Unit,
    x: Value,
    is_odd: Value,
    y_is_zero: Value,
    /// The blocks before the test of `x`, under `mode`, and at the end.
    blocks: [Block; 3],
}

fn example() -> Example {
    let mut cfg = Cfg::default();
    let [entry, odd, middle, guarded, zero_case, end] = [(); 6].map(|()| cfg.add_block());
    let [x, y, mode] = [WORD, WORD, Type::BOOL].map(|ty| cfg.add_param(ty));
    let [zero, one] = [0, 1].map(|bits| cfg.add_int(32, bits));
    let low = cfg.push(entry, Def::new(Op::And, WORD, [x, one]));
    let is_odd = cfg.push(entry, Def::new(Op::Cmp(Predicate::Ne), Type::BOOL, [low, zero]));
    let y_is_zero = cfg.push(entry, Def::new(Op::Cmp(Predicate::Eq), Type::BOOL, [y, zero]));
    let branch = |condition| Def::new(Op::Branch, Type::Void, [condition]);
    cfg.finish(entry, branch(is_odd), [odd, middle]);
    cfg.finish(odd, Def::new(Op::Jump, Type::Void, []), [middle]);
    cfg.finish(middle, branch(mode), [guarded, end]);
    cfg.finish(guarded, branch(y_is_zero), [zero_case, end]);
    cfg.finish(zero_case, Def::new(Op::Jump, Type::Void, []), [end]);
    cfg.finish(end, Def::new(Op::Return, Type::Void, [x]), []);
    let unit = with_origins(&cfg.into()).expect("it has no origins");
    Example { unit, x, is_odd, y_is_zero, blocks: [entry, guarded, end] }
}

impl Example {
    /// Whether it leaks to add an instruction before the end of a block.
    fn leaks(&self, block: Block, op: Op, ty: Type, args: &[Value]) -> bool {
        let mut cfg = self.unit.cfg.clone();
        let def = Def::new(op, ty, args.iter().copied());
        let inst = cfg.values.push(def.beside(&cfg.values[cfg.blocks[block].exit()]));
        let insts = &mut cfg.blocks[block].insts;
        insts.insert(insts.len() - 1, inst);
        assert_eq!(LeakCheck::new(&self.unit, false).version(&cfg).leaks().count(), 0);
        let leaks: Vec<Value> = LeakCheck::new(&self.unit, true).version(&cfg).leaks().collect();
        assert!(leaks.iter().all(|&leak| leak == inst), "the source's own sinks are accepted");
        !leaks.is_empty()
    }
}

#[test]
fn a_condition_that_every_run_branches_on_is_public() {
    let f = example();
    for block in f.blocks {
        assert!(!f.leaks(block, Op::Phi, WORD, &[f.is_odd, f.x, f.x]));
    }
}

#[test]
fn a_branch_on_one_bit_does_not_reveal_the_word() {
    let f = example();
    let end = f.blocks[2];
    assert!(f.leaks(end, Op::Trunc, Type::BOOL, &[f.x]));
    assert!(f.leaks(end, Op::Load, WORD, &[f.x]));
    for op in [Op::Umin, Op::Smax, Op::Udiv, Op::Cttz] {
        assert!(f.leaks(end, op, WORD, &[f.x, f.x][..if op == Op::Cttz { 1 } else { 2 }]), "{op}");
    }
    assert!(!f.leaks(end, Op::Xor, WORD, &[f.x, f.x]));
}

#[test]
fn a_guarded_branch_reveals_its_condition_only_under_the_guard() {
    let f = example();
    let leaks = f.blocks.map(|block| f.leaks(block, Op::Phi, WORD, &[f.y_is_zero, f.x, f.x]));
    assert_eq!(leaks, [true, false, true]);
}
