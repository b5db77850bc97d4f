//! The built-in axioms hold, and false ones are found out.

use pegopt_axioms::{Verdict, built_in, check, parse};

fn verdict(text: &str) -> Verdict {
    check(&parse(text).unwrap()[0])
}

#[test]
fn every_built_in_axiom_holds() {
    let mut faults = Vec::new();
    for axiom in built_in() {
        let expected =
            if axiom.rules[0].is_about_values() { Verdict::Proved } else { Verdict::Tested };
        let verdict = check(&axiom);
        if verdict != expected {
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
