//! The PEG of any function means what the function means.

use pegopt_peg::interpret::{Ending, run_cfg, run_peg};
use pegopt_peg::{Block, Cfg, Def, Op, Peg, Scaffold, TooDeep, Type, generate};

#[test]
fn pegs_of_random_functions_refine_them() {
    let (mut returned, mut irreducible) = (0, 0);
    for seed in 0..4000 {
        let cfg = generate::function(seed);
        let scaffold = Scaffold::new(&cfg).unwrap();
        irreducible += scaffold.loops.values().filter(|l| scaffold.is_virtual(l.header)).count();
        let peg = Peg::new(&scaffold);
        for input in 0..4 {
            let args = generate::arguments(&cfg, input);
            let expected = run_cfg(&cfg, &args, input, 60);
            if expected.ending == Ending::Returned {
                returned += 1;
                let actual = run_peg(&peg, &args, input, 1_000_000);
                assert!(actual.refines(&expected), "seed {seed}\n{cfg}\n{peg}\n{actual:?}");
            }
        }
    }
    assert!(returned > 5000 && irreducible > 200, "{returned} runs, {irreducible} irreducible");
}

fn branch(cfg: &mut Cfg, from: Block, targets: [Block; 2]) {
    let test = cfg.params[0];
    cfg.finish(from, Def::new(Op::Branch, Type::Void, [test]), targets);
}

/// `count` blocks in a row, each of which may also go to the block that `other` names.
fn ladder(count: usize, other: impl Fn(usize) -> usize) -> Cfg {
    let mut cfg = Cfg::default();
    cfg.add_param(Type::BOOL);
    let blocks: Vec<Block> = (0..=count).map(|_| cfg.add_block()).collect();
    for index in 0..count {
        branch(&mut cfg, blocks[index], [blocks[other(index)], blocks[index + 1]]);
    }
    cfg.finish(blocks[count], Def::new(Op::Return, Type::Void, []), []);
    cfg
}

#[test]
fn a_loop_that_may_not_end_keeps_the_function_from_returning() {
    let mut cfg = ladder(2, |_| 1);
    let run = |cfg: &Cfg| {
        let args = [Some(pegopt_peg::Word::new(1, 1))];
        run_peg(&Peg::new(&Scaffold::new(cfg).unwrap()), &args, 0, 1000).ending
    };
    assert_eq!(run(&cfg), Ending::Unfinished);
    cfg.blocks.values_mut().for_each(|block| block.must_progress = true);
    assert_eq!(run(&cfg), Ending::Returned);
}

#[test]
fn gating_stays_near_linear() {
    let count = 20_000;
    let shapes: [&dyn Fn(usize) -> usize; 4] = [
        &|_| count,
        &|index| (index + 2).min(count),
        &|index| if index < count / 2 { count - index } else { count },
        &|index| if index < count / 2 { count - 1 - index } else { count / 2 },
    ];
    for other in shapes {
        let cfg = ladder(count, other);
        let nodes = Peg::new(&Scaffold::new(&cfg).unwrap()).nodes.len();
        assert!(nodes < 30 * count, "{nodes} nodes");
    }
}

#[test]
fn loops_may_nest_deep_but_not_without_limit() {
    let nest =
        |depth: usize| ladder(2 * depth + 1, |i| if i > depth { 2 * depth + 1 - i } else { i + 1 });
    let cfg = nest(200);
    assert_eq!(Scaffold::new(&cfg).unwrap().loops.len(), 200);
    assert_eq!(Scaffold::new(&nest(300)).unwrap_err(), TooDeep);
}
