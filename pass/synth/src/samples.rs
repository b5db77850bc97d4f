//! Test inputs. Uniform ones miss every equality and edge, so most are drawn near those.

use fastrand::Rng;
use pegopt_peg::Word;
use pegopt_peg::semantics::Domain;

use crate::Fragment;
use crate::program::{Lane, mask};

/// The tests that a search starts with, and the draws that it takes at most.
const TESTS: usize = 64;
const DRAWS: usize = 600;

/// A number that is often an edge case, or close to one of `near` or to a combination of two.
pub(crate) fn number(rng: &mut Rng, width: u32, near: &[u128]) -> u128 {
    let any = |rng: &mut Rng| rng.choice(near).copied().unwrap_or(0);
    let nudge = [0, 0, 1, u128::MAX][rng.usize(..4)];
    let bits = match rng.u8(..14) {
        0 => nudge,
        1 => (1u128 << rng.u32(..width)).wrapping_add(nudge),
        2 => (1u128 << (width - 1)).wrapping_add(nudge),
        3 | 4 => rng.u128(..=u128::from(width)),
        5 => rng.u128(..=u128::from(width)).wrapping_neg(),
        6 | 7 => any(rng).wrapping_add(nudge),
        8 => {
            let (a, b) = (any(rng), any(rng));
            let both = [a.wrapping_add(b), a.wrapping_sub(b), a ^ b, !a, a | rng.u128(..) & !b];
            both[rng.usize(..both.len())].wrapping_add(nudge)
        }
        9 => (rng.u128(..) & mask(width)) >> rng.u32(..width),
        10 => (rng.u128(..) << rng.u32(..width)) ^ rng.u128(..2).wrapping_neg(),
        _ => rng.u128(..),
    };
    bits & mask(width)
}

/// An input on which a fragment is defined.
#[derive(Clone, PartialEq)]
pub(crate) struct Test {
    /// The values of the fragment's leaves.
    pub leaves: Vec<u128>,
    pub output: u128,
    /// A bit for each of the first truth values of the fragment.
    pub path: u64,
    /// A loop runs for too long on it, so the output means nothing.
    pub overruns: bool,
}

impl Test {
    pub fn new(fragment: &Fragment, inputs: &[u128]) -> Option<Test> {
        let lane = |(input, bits): (&crate::fragment::Input, &u128)| Lane {
            bits: Word::new(input.width, bits & !input.known | input.ones),
            poison: Word::new(1, 0),
        };
        let values =
            fragment.program.run(&fragment.inputs.iter().zip(inputs).map(lane).collect::<Vec<_>>());
        let truths = values.iter().filter(|value| value.bits.width() == 1).take(64);
        let overruns = fragment.overruns(&values).unsigned() == 1;
        (overruns || fragment.is_defined(&values).unsigned() == 1).then(|| Test {
            overruns,
            leaves: fragment.leaves.iter().map(|&leaf| values[leaf].bits.unsigned()).collect(),
            output: values[fragment.root].bits.unsigned(),
            path: truths.fold(0, |path, value| path << 1 | value.bits.unsigned() as u64),
        })
    }
}

/// Tests for a fragment, the most telling first, and how often the fragment was run for them. There are
/// none if a loop was seen to overrun.
pub(crate) fn tests(fragment: &Fragment) -> (Vec<Test>, usize) {
    let (mut rng, mut tests, mut runs) = (Rng::with_seed(1), Vec::<Test>::new(), 0);
    let constants: Vec<u128> = fragment.constants().map(Word::unsigned).take(16).collect();
    let (mut draws, count) = (0, fragment.inputs.len());
    // A truth value that was always the same may just be rare.
    let is_flat = |tests: &[Test]| tests.iter().all(|test| test.output == tests[0].output);
    while draws < DRAWS && (draws < 2 * TESTS && tests.len() < TESTS || is_flat(&tests)) {
        let mut near = constants.clone();
        for input in &fragment.inputs {
            let choices = if rng.bool() { &near[..] } else { &near[constants.len()..] };
            let bits =
                if draws < 3 { rng.u128(..) } else { number(&mut rng, input.width, choices) };
            near.push(bits);
        }
        let test = Test::new(fragment, &near[constants.len()..]);
        tests.extend(test.filter(|test| {
            !tests.contains(test) && (tests.len() < TESTS || test.output != tests[0].output)
        }));
        draws += 1;
        if tests.last().is_some_and(|test| test.overruns) {
            return (Vec::new(), draws);
        }
    }
    // Neighbours on different paths pin the bounds of comparisons down.
    for round in
        0..8.min(tests.len()) * usize::from(fragment.program.nodes.len() < 100 && count > 0)
    {
        let (mut low, input) = (tests[rng.usize(..tests.len())].clone(), round % count);
        let differs = |a: &Test, b: &Test| match fragment.width(fragment.root) {
            1 => a.output != b.output,
            _ => a.path != b.path,
        };
        let others = tests.iter().filter(|other| differs(other, &low)).collect::<Vec<_>>();
        let Some(other) = rng.choice(others) else { break };
        let (mut far, mut high, width) = (other.leaves[input], None, fragment.inputs[input].width);
        let (mut close, is_up) = (low.leaves[input], rng.bool());
        loop {
            let gap = if is_up { far.wrapping_sub(close) } else { close.wrapping_sub(far) };
            let half = (gap & mask(width)) / 2;
            let mut inputs = low.leaves[..count].to_vec();
            inputs[input] = if is_up { close.wrapping_add(half) } else { close.wrapping_sub(half) };
            runs += 1;
            match Test::new(fragment, &inputs) {
                _ if half == 0 => break,
                Some(test) if !differs(&test, &low) => (close, low) = (inputs[input], test),
                test => (far, high) = (inputs[input], test),
            }
        }
        for test in [Some(low), high].into_iter().flatten() {
            tests.retain(|other| *other != test);
            tests.insert(tests.len().min(3), test);
        }
    }
    // Each further test with one path and output tells less.
    let mut ranks: Vec<(usize, usize)> = Vec::new();
    for (index, test) in tests.iter().enumerate() {
        let alike = |other: &&Test| (other.path, other.output) == (test.path, test.output);
        ranks.push((tests[..index].iter().filter(alike).count(), index));
    }
    ranks.sort_unstable();
    (ranks.iter().map(|&(_, index)| tests[index].clone()).collect(), runs + draws)
}
