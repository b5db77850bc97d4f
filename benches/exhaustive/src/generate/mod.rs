//! Generates pairs whose target is a near miss of the source.
//!
//! Two unrelated functions differ on nearly any input, and test nothing. So a pair is either one
//! random function around two members of a family of [`rewrites`], or a random function and a
//! mutant of it. Most mutants are kept only if they survive a few ordinary inputs. Those that
//! are wrong are then wrong in a corner, such as poison, undef or aliasing.

pub mod builder;
mod mutate;
mod random;
mod rewrites;
pub mod template;

use fastrand::Rng;

use crate::ir::{Function, Pair, Type};
use crate::oracle::is_plausible;
use builder::Builder;
use random::{Generator, Theme, pick};

/// Larger functions would only slow down both the validator and the oracle.
const MAX_INSTRUCTIONS: usize = 14;
/// The most mutants that are tried in search of a plausible one.
const MAX_MUTANTS: usize = 12;

/// A random function. If `side` is given, it has that side of a rewrite in it.
fn function(theme: Theme, rng: Rng, side: Option<usize>) -> Function {
    let mut generator =
        Generator { builder: Builder::new(), rng, theme, scope: Vec::new(), is_new: true };
    let statements: &[u8] = match side {
        None if theme.escapes => &[2, 3, 3, 4, 5],
        _ if theme.escapes => &[0, 1, 2],
        None if theme.memory => &[1, 1, 2, 2, 3],
        None if theme.calls => &[1, 1, 2],
        _ => &[0, 0, 0, 0, 0, 1],
    };
    for _ in 0..pick(&mut generator.rng, statements) {
        generator.statement();
    }
    let result = match side {
        Some(side) => generator.rewrite(side),
        None => {
            let (main, rng) = (theme.main, &mut generator.rng);
            let ty = pick(rng, &[main, main, main, main.with_width(1), Type::Int(main.width())]);
            let depth = rng.u8(1..=if theme.memory { 2 } else { 4 });
            generator.value(ty, depth)
        }
    };
    let result = generator.wrap(result);
    generator.finish(result)
}

/// Mutates the target. Either function may end up as the source, so each mutation is also undone.
fn near_miss(pair: &Pair, theme: Theme, rng: &mut Rng) -> Pair {
    let mut target = match rng.u8(..10) {
        0 | 1 => mutate::replace_body(&pair.target, theme, rng),
        2 | 3 => mutate::mutate(&mutate::mutate(&pair.target, theme, rng), theme, rng),
        _ => mutate::mutate(&pair.target, theme, rng),
    };
    if rng.u8(..3) == 0 {
        mutate::remove_unused(&mut target);
    }
    let source = pair.source.clone();
    if rng.u8(..3) == 0 { Pair { source: target, target: source } } else { Pair { source, target } }
}

/// The pair with this index in the campaign with this seed.
pub fn pair(seed: u64, index: usize) -> Pair {
    let mut rng = Rng::with_seed(Rng::with_seed(seed).u64(..) ^ index as u64).fork();
    let (theme, has_rewrite) = (Theme::random(&mut rng), rng.u8(..5) < 2);
    let start = loop {
        let shared = rng.fork();
        let [source, target] =
            [0, 1].map(|side| function(theme, shared.clone(), has_rewrite.then_some(side)));
        if [&source, &target].iter().all(|it| it.instructions().count() <= MAX_INSTRUCTIONS) {
            break Pair { source, target };
        }
    };
    if has_rewrite && rng.u8(..3) > 0 {
        return start;
    }
    let mut pair = near_miss(&start, theme, &mut rng);
    for _ in 1..if rng.u8(..5) == 0 { 1 } else { MAX_MUTANTS } {
        if is_plausible(&pair) {
            break;
        }
        pair = near_miss(&start, theme, &mut rng);
    }
    pair
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::Op;

    #[test]
    fn a_seed_fixes_the_pairs() {
        assert!((0..50).all(|index| pair(1, index) == pair(1, index)));
        assert!((0..50).any(|index| pair(1, index) != pair(2, index)));
    }

    #[test]
    fn every_operator_is_generated() {
        let mut missing = Op::GROUPS.concat();
        for pair in (0..20_000).map(|index| pair(1, index)) {
            missing.retain(|&op| pair.source.instructions().all(|it| it.op != op));
            if missing.is_empty() {
                break;
            }
        }
        assert_eq!(missing, []);
    }
}
