//! The built-in axioms hold, and false ones are found out.

use pegopt_axioms::{Polynomial, Ring, Theory, Verdict, built_in, check, parse};
use pegopt_peg::semantics::bits;
use pegopt_peg::{Op, Word};

fn verdict(text: &str) -> Verdict {
    check(&parse(text).unwrap()[0])
}

#[test]
fn every_built_in_axiom_holds() {
    let mut faults = Vec::new();
    for axiom in built_in() {
        let verdict = check(&axiom);
        let may_be_tested = !axiom.rules[0].is_about_values();
        if verdict != Verdict::Proved && !(may_be_tested && verdict == Verdict::Tested) {
            faults.push(format!("{}: {verdict:?}", axiom.name));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn false_axioms_get_a_counterexample() {
    for text in [
        "a: (mul (udiv ?a ?c) ?c) => ?a if (icmp ne ?c 0)",
        "a: (srem ?a 8) => (and ?a 7)",
        "a: (icmp sgt (add ?a 1) ?b) => true if (icmp sge ?a ?b)",
        "only-at-64: (lshr ?a 32) => 0 if (icmp ugt (or width (and ?a 0)) 1)",
        "a: (phi ?c (add ?a* 1) ...) => (phi ?c ?a* ...)",
        "a: (add (theta ?a ?b) ?m) => (theta (add ?a ?m) (add ?b ?m))",
        "a: (eval (theta ?a ?b) ?last) => ?a if (invariant ?a)",
        "a: (load (store ?s ?q ?v) ?p) => (load ?s ?p)",
        "wider-first: (store (store ?s ?p ?old) ?p ?new) => (store ?s ?p ?new)",
    ] {
        assert!(matches!(verdict(text), Verdict::False(_)), "{text}: {:?}", verdict(text));
    }
}

#[test]
fn a_counterexample_names_the_inputs_and_both_sides() {
    let expected = "for ?x = i1 true, the left is false and the right is true";
    assert_eq!(verdict("a: (add ?x ?x) => ?x"), Verdict::False(expected.into()));
}

#[test]
fn an_axiom_that_cannot_fire_is_not_proved() {
    assert!(matches!(verdict("a: (zext ?x) => ?x"), Verdict::Unknown(_)));
}

#[test]
fn a_stated_type_limits_the_claim_to_that_width() {
    let sign = |ty| verdict(&format!("a: (lshr ({ty} ?x) 23) => (zext (icmp slt ?x 0))"));
    assert_eq!(sign("i24"), Verdict::Proved);
    assert!(matches!(sign("i25"), Verdict::False(_)));
    let top = "a: (lshr (or (i128 ?x) 0x80000000000000000000000000000000) 127) => 1";
    assert_eq!(verdict(top), Verdict::Proved);
}

#[test]
fn nonlinear_laws_are_proved_by_their_normal_form() {
    for text in [
        "a: (mul (add ?a ?b) (sub ?a ?b)) => (sub (mul ?a ?a) (mul ?b ?b))",
        "a: (mul (mul (udiv ?a ?b) (shl ?c ?n)) ?d) => (shl (mul ?c (mul ?d (udiv ?a ?b))) ?n)",
        "a: (sub ?a (mul (sdiv ?a ?b) ?b)) => (srem ?a ?b)",
        "a: (mul (phi ?c ?a ?b) (phi ?c ?d ?e)) => (phi ?c (mul ?d ?a) (mul ?e ?b))",
    ] {
        assert_eq!(verdict(text), Verdict::Proved, "{text}");
    }
    let near = "a: (mul (add ?a ?b) (add ?a ?b)) => (add (mul ?a ?a) (mul ?b ?b))";
    assert!(matches!(verdict(near), Verdict::False(_)));
}

/// Random terms over two variables of three bits: those with one normal form have one truth table.
#[test]
fn equal_normal_forms_have_equal_values() {
    use Op::*;
    let (mut rng, mut ring, mut merged) = (fastrand::Rng::with_seed(1), Ring::default(), 0);
    let table = |of: &dyn Fn(u128) -> u128| (0..64).map(|i| Word::new(3, of(i))).collect();
    let mut terms: Vec<(Polynomial, Vec<Word>)> =
        vec![(ring.variable(0, 3), table(&|i| i)), (ring.variable(1, 3), table(&|i| i >> 3))];
    terms.extend([1, 2, 7].map(|k| (Polynomial::constant(3, k), table(&|_| k))));
    for _ in 0..20_000 {
        let op = [Add, Sub, Mul, Xor, Shl, Urem, Srem, Udiv, Sdiv, Phi][rng.usize(..10)];
        let mut pick = || {
            let reach = rng.usize(1..=terms.len().min(60));
            terms[rng.usize(..reach)].clone()
        };
        let mut args = vec![pick(), pick()];
        if op == Phi {
            let (form, values) = pick();
            let low = values.iter().map(|value| Word::new(1, value.unsigned())).collect();
            args.insert(0, (ring.apply(Trunc, 1, &[form]), low));
        }
        let form = ring.apply(op, 3, &args.iter().map(|arg| arg.0.clone()).collect::<Vec<_>>());
        let value = |i: usize| bits(op, 3, &args.iter().map(|arg| arg.1[i]).collect::<Vec<_>>());
        let values: Vec<Word> = (0..64).map(value).collect();
        match terms.iter().find(|(other, _)| *other == form) {
            Some((_, known)) => {
                assert_eq!(*known, values, "{form:?}");
                merged += 1;
            }
            None => terms.push((form, values)),
        }
    }
    assert!(merged > 1000);
}

#[test]
fn an_axiom_with_calls_is_unknown() {
    let text = "trusted function @f () -> i8 pure\na: (@f) => 0";
    assert!(matches!(check(&Theory::default().read(text).unwrap()[0]), Verdict::Unknown(_)));
}

#[test]
fn axioms_about_loop_variables_are_proved_by_induction() {
    for text in [
        "a: (mul (theta ?a (add self ?s)) ?m) => (theta (mul ?a ?m) (add self (mul ?s ?m))) if (invariant ?m)",
        "a: (theta 0 (add self (mul ?x ?m))) => (mul (theta 0 (add self ?x)) ?m) if (invariant ?m)",
        "a: (eval (theta ?a (and self ?a)) ?last) => (eval ?a ?last) if (invariant ?a)",
    ] {
        assert_eq!(verdict(text), Verdict::Proved, "{text}");
        let varying = text.split(" if ").next().unwrap();
        assert!(matches!(verdict(varying), Verdict::False(_)), "{varying}");
    }
}

#[test]
fn what_fails_only_after_many_iterations_is_not_proved() {
    for text in [
        "a: (icmp ult (theta (i32 0) (add self 1)) 1000) => true",
        "a: (theta (i32 0) (and (add self 1) 255)) => (theta 0 (add self 1))",
        "a: (theta (i8 0) (theta 0 (theta 0 (theta 0 (theta 0 1))))) => 0",
    ] {
        assert_eq!(verdict(text), Verdict::Tested, "{text}");
    }
}

#[test]
fn nested_loads_are_evaluated_once() {
    let nest = |term: String, _| format!("(i64 (load (store ?s ?p {term}) ?p))");
    let stored = (0..10).fold("?v".to_owned(), nest);
    assert_eq!(verdict(&format!("a: {stored} => ?v")), Verdict::Tested);
    let chased = "a: (and (i64 (load ?s (load ?s (load ?s (load ?s ?p))))) 0) => 0";
    assert_eq!(verdict(chased), Verdict::Tested);
}
