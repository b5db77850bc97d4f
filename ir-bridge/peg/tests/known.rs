//! Known bits never exclude a value that can occur.

use pegopt_peg::semantics::{Domain, bits};
use pegopt_peg::{Known, Op, Predicate, Type, Word, generate};

#[test]
fn known_bits_admit_every_concrete_result() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut ops: Vec<_> = Op::INTEGER.iter().map(|&(op, _, arity)| (op, arity)).collect();
    ops.extend(Predicate::ALL.map(|predicate| (Op::Cmp(predicate), 2)));
    let widths = [1, 3, 8, 16, 64, 128];
    let mut informative = 0;
    for _ in 0..300_000 {
        let (op, arity) = ops[rng.usize(..ops.len())];
        let from = widths[rng.usize(..widths.len())];
        let to = match op {
            Op::Cmp(_) => 1,
            _ if op.is_cast() => widths[rng.usize(..widths.len())],
            _ => from,
        };
        if !op.fits(Type::Int(from), Type::Int(to)) {
            continue;
        }
        let words: Vec<Word> = (0..arity).map(|_| generate::word(&mut rng, from)).collect();
        let blur = |&word: &Word| match rng.bool() {
            true => Known::from(word),
            false => Known::from(word).either(&generate::word(&mut rng, from).into()),
        };
        let blurred: Vec<Known> = words.iter().map(blur).collect();
        let (exact, known) = (bits(op, to, &words), bits(op, to, &blurred));
        assert_eq!(known.width(), to);
        assert!(known.both(&exact.into()).is_some(), "{op} {words:?} {blurred:?}: {known:?}");
        informative += usize::from(known != Known::nothing(to));
    }
    assert!(informative > 150_000);
}
