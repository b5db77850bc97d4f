//! The rule language's syntax and its messages.

use pegopt_axioms::{BUILT_IN, parse};

#[test]
fn faults_have_a_line_a_column_and_a_cause() {
    for (text, message) in [
        ("(add ?x 0) = ?x", "1:1: expected `name:`"),
        ("a: (add ?x 0 = ?x", "1:4: this parenthesis is never closed"),
        ("a: (add ?x 0)", "1:4: expected `=` or `=>` after the left side"),
        ("\n# note\na: (plus ?x 0) = ?x", "3:5: unknown operator `plus`"),
        ("a: (add ?x) = ?x", "1:4: `add` takes 2 operands"),
        ("a: (add ?x 0)\n  = ?y", "2:5: `?y` does not occur on the left side"),
        ("a: ?x = (add ?x 0)", "1:4: expected an operator at the root of the left side"),
        (
            "a: (add ?x 0) = (trunc (zext ?x))",
            "1:17: the left side does not determine the type of this term",
        ),
        ("a: (add (gep ?p 1) 0) = ?p", "1:9: this term has the wrong type for its place"),
        ("a: (add ?x* 0) = ?x*", "1:9: a starred variable belongs before `...`"),
        ("a: (add ?x 0) = (theta ?x ?x)", "1:4: the left side names no loop"),
        (
            "a: (icmp less ?x 0) = true",
            "1:5: expected a predicate such as `eq` or `ult` after `icmp`",
        ),
    ] {
        assert_eq!(parse(text).unwrap_err().to_string(), message, "{text}");
    }
}

#[test]
fn an_equality_runs_backwards_only_where_its_variables_allow() {
    let directions = |text| parse(text).unwrap()[0].rules.len();
    assert_eq!(directions("a: (xor ?x -1) = (sub -1 ?x)"), 2);
    assert_eq!(directions("a: (xor ?x -1) => (sub -1 ?x)"), 1);
    assert_eq!(directions("a: (sub (add ?x ?y) ?y) = (add ?x 0)"), 1);
    assert_eq!(directions("a: (add ?x 0) = ?x"), 1);
}

#[test]
fn a_family_has_an_axiom_for_each_word() {
    let axioms =
        parse("\u{feff}same: ($op ?x ?x) => ?x\r\n  for $op in and or ; note\r\n").unwrap();
    assert_eq!(
        axioms.iter().map(|axiom| &axiom.name[..]).collect::<Vec<_>>(),
        ["same/and", "same/or"]
    );
}

#[test]
fn damaged_files_parse_or_fail_within_the_file() {
    let mut rng = fastrand::Rng::with_seed(1);
    let lines: Vec<&str> = BUILT_IN.iter().flat_map(|(_, text)| text.lines()).collect();
    let spaced = lines.join(" ").replace('(', "( ").replace(')', " )");
    let words: Vec<&str> = spaced.split(' ').collect();
    for _ in 0..50_000 {
        let line = lines[rng.usize(..lines.len())].replace('(', "( ").replace(')', " )");
        let mut tokens: Vec<&str> = line.split(' ').collect();
        let at = rng.usize(..tokens.len());
        tokens[at] = words[rng.usize(..words.len())];
        let text = tokens.join(" ");
        if let Err(error) = parse(&text) {
            assert!(error.line == 1 && error.column <= text.len(), "{text}: {error}");
        }
    }
}
