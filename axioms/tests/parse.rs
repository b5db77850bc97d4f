//! The rule language's syntax and its messages.

use pegopt_axioms::{BUILT_IN, Sort, Theory, parse};
use pegopt_peg::{Op, Type};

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
        (
            "a: (store ?s ?p (store ?s ?p ?v)) => ?s",
            "1:17: this term has the wrong type for its place",
        ),
        ("a: (store ?s ?p ?s) => ?s", "1:17: this term has the wrong type for its place"),
        ("a: (store ?s ?p (pass ?c)) => ?s", "1:17: this term has the wrong type for its place"),
        ("a: (load (load ?s ?p) ?p) => 0", "1:10: this term has the wrong type for its place"),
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

const FUNCTIONS: &str = "trusted function @sqrt (double) -> double pure cost 20
trusted function @length (ptr) -> i64 reads
function @push (ptr i24) -> ptr effect
function @clear (ptr) -> void effect";

#[test]
fn calls_are_numbered_across_files() {
    let mut theory = Theory::default();
    theory.read(FUNCTIONS).unwrap();
    let text = "function @clear (ptr) -> void effect
a: (@length (@clear ?s ?p) ?p) => 0
b: (icmp eq (result (@push ?s ?p 1)) ?p) => true
c: (@sqrt (phi ?c ?a ?b)) = (phi ?c (@sqrt ?a) (@sqrt ?b))";
    let ops: Vec<Vec<Op>> = (theory.read(text).unwrap().iter())
        .map(|axiom| axiom.rules[0].from.walk().iter().flat_map(|term| term.op()).collect())
        .collect();
    assert_eq!(ops[0], [Op::Read(1), Op::Effect(3)]);
    assert_eq!(ops[1][1..], [Op::Result, Op::Effect(2)]);
    assert_eq!(ops[2], [Op::Pure(0), Op::Phi]);
    assert_eq!((theory.functions.len(), theory.functions[0].cost), (4, Some(20)));
    assert!(theory.axioms[2].rules[0].sorts.contains(&Sort::DOUBLE));
}

#[test]
fn faults_of_declarations_and_types_are_located() {
    for (text, message) in [
        ("function @f (i8) -> i8 pure", "1:24: `pure` cannot be checked; write `trusted` before"),
        ("function @clear (ptr) -> i8 effect", "1:10: the function `@clear` was declared differ"),
        ("function @f (int) -> i8 effect", "1:14: expected a type"),
        ("function @f (i8) -> i8 effect cost", "1:31: expected a cost"),
        ("function", "1:1: expected `@name`"),
        ("trusted function @f () -> void pure", "1:27: a function without an effect needs"),
        ("a: (@g ?x) => ?x", "1:5: the function `@g` is not declared"),
        ("a: (@length ?p) => 0", "1:4: `@length` takes 2 operands"),
        ("a: (@sqrt 1) => 1", "1:11: this term has the wrong type"),
        ("a: (result (@clear ?s ?p)) => 0", "1:4: `result` takes one call"),
        ("a: (icmp eq (@sqrt ?x) ?x) => true", "1:13: this term has the wrong type"),
        ("a: (add (i129 ?x) 0) => ?x", "1:10: expected a width from 1 to 128"),
        ("a: (add (i8 ?x) (i16 ?y)) => ?x", "1:17: this term has the wrong type"),
        ("a: (i8 ?x) => ?x", "1:4: expected an operator at the root"),
    ] {
        let mut theory = Theory::default();
        theory.read(FUNCTIONS).unwrap();
        let error = theory.read(text).unwrap_err().to_string();
        assert!(error.starts_with(message), "{text}: {error}");
        assert_eq!((theory.functions.len(), theory.axioms.len()), (4, 0));
    }
}

#[test]
fn a_term_matches_only_the_types_at_which_it_is_proved() {
    let admits = |text, ty| {
        let rule = &parse(text).unwrap()[0].rules[0];
        rule.sorts[rule.variables[0].sort].admits(ty)
    };
    let pointer = Type::Ptr { space: 0, bits: 64 };
    assert!(admits("a: (add (i24 ?x) 0) => ?x", Type::Int(24)));
    assert!(!admits("a: (add (i24 ?x) 0) => ?x", Type::Int(32)));
    assert!(!admits("a: (add ?x 0) => ?x", Type::Int(24)));
    assert!(!admits("a: (icmp eq ?x ?x) => true", pointer));
    assert!(admits("a: (icmp eq (ptr ?x) ?x) => true", pointer));
}
