//! Examples from the language reference and the manual on undefined behaviour.

use super::{Answer, judge};
use crate::generate::builder::Builder;
use crate::generate::template::{Variable, expand, variables};
use crate::ir::{Access, BYTE, Function, Pair, Type};

const I2: Type = Type::Int(2);
const I4: Type = Type::Int(4);

/// Builds a pair from two templates, whose variables become parameters in order of appearance.
fn pair(main: Type, source: &str, target: &str) -> Pair {
    let [source, target] = [source, target].map(|template| {
        let mut builder = Builder::new();
        let bind = |(name, variable)| match variable {
            Variable::Value(ty) | Variable::Constant(ty) => (name, builder.parameter(ty)),
            Variable::Alloca => (name, builder.alloca(2)),
        };
        let bindings = Vec::from_iter(variables(&[source, target], main).into_iter().map(bind));
        let result = expand(&mut builder, template, main, &bindings);
        builder.finish(result)
    });
    Pair { source, target }
}

/// Checks claims of the form `SOURCE -> TARGET` for a refinement, `-/>` for a wrong rewrite, `<->`
/// for a refinement in both directions, and `-?>` for a rewrite that the reference leaves open.
/// `edit` is applied to both functions.
fn check_with(main: Type, edit: impl Fn(&mut Function), claims: &[&str]) {
    let arrow_for = |source, target| {
        let mut pair = pair(main, source, target);
        edit(&mut pair.source);
        edit(&mut pair.target);
        match judge(&pair, 100_000_000) {
            Answer::Refines => " -> ",
            Answer::Wrong(_) => " -/> ",
            Answer::Undecided => " -?> ",
            Answer::Sampled => panic!("too many inputs for {source}"),
        }
    };
    for claim in claims {
        if let Some((left, right)) = claim.split_once(" <-> ") {
            assert_eq!([arrow_for(left, right), arrow_for(right, left)], [" -> "; 2], "{claim}");
        } else {
            let arrow = [" -> ", " -/> ", " -?> "].into_iter().find(|arrow| claim.contains(arrow));
            let (source, target) = claim.split_once(arrow.unwrap()).unwrap();
            assert_eq!(Some(arrow_for(source, target)), arrow, "{claim}");
        }
    }
}

fn check(main: Type, claims: &[&str]) {
    check_with(main, |_| {}, claims);
}

#[test]
fn arithmetic() {
    check(
        I4,
        &[
            "(ushl_sat 2 1) <-> 4",
            "(ushl_sat 3 3) <-> 15",
            "(sshl_sat 2 2) <-> 7",
            "(sshl_sat -5 1) <-> -8",
            "(sadd_sat -4 -5) <-> -8",
            "(ssub_sat 4 -5) <-> 7",
            "(uadd_sat 8 8) <-> 15",
            "(usub_sat 2 6) <-> 0",
            "(sdiv -7 2) <-> -3",
            "(srem -7 2) <-> -1",
            "(ashr -7 1) <-> -4",
            "(scmp -1 1) <-> -1",
            "(ucmp -1 1) <-> 1",
            "(ctlz 2) <-> 2",
            "(cttz 0) <-> 4",
            "(abs min) <-> min",
            "(extractvalue.1 (smul_with_overflow 4 2)) <-> 1:1",
            "(extractvalue.1 (umul_with_overflow 4 2)) <-> 0:1",
        ],
    );
    check(
        BYTE,
        &[
            "(fshl 255 0 15) <-> 128",
            "(fshl 15 15 11) <-> 120",
            "(fshr 255 0 15) <-> 254",
            "(fshr 15 15 11) <-> 225",
            "(fshr 0 255 8) <-> 255",
            "(bitreverse 182) <-> 109",
        ],
    );
}

#[test]
fn poison() {
    check(
        I4,
        &[
            "(sub.nuw 0 1) <-> poison",
            "(and poison 0) <-> poison",
            "(shl 1 4) <-> poison",
            "(shl.nsw 4 1) <-> poison",
            "(shl.nuw 4 1) <-> 8",
            "(or.disjoint 3 1) <-> poison",
            "(lshr.exact 3 1) <-> poison",
            "(zext.nneg -1:2) <-> poison",
            "(trunc.nsw 8:8) <-> poison",
            "(trunc.nuw 8:8) <-> 8",
            "(ult.samesign 1 -1) <-> poison:1",
            "(ctlz.poison 0) <-> poison",
            "poison -> undef",
            "undef -/> poison",
            "(add.nsw x y) -> (add x y)",
            "(add x y) -/> (add.nsw x y)",
            "(select (ne x 0) (ugt x y) 0:1) -/> (and (ne x 0) (ugt x y))",
            "(select (ugt x y) (ne x 0) 0:1) -> (and (ne x 0) (ugt x y))",
        ],
    );
}

#[test]
fn undef() {
    check(
        I2,
        &[
            "(add x undef) -> undef",
            "(or x undef) -> -1",
            "(or x undef) -> x",
            "(and x undef) -/> undef",
            "(select undef:1 x y) -> x",
            "(select undef:1 x y) -/> undef",
            "(select s y undef) -/> y",
            "(let u (add undef 0) (xor u u)) <-> undef",
            "(mul x 2) -/> (add x x)",
            "(add x x) -> (mul x 2)",
        ],
    );
}

#[test]
fn freeze() {
    check(
        I2,
        &[
            "(let f (freeze undef) (sub f f)) <-> 0",
            "0 -/> (sub (freeze undef) (freeze undef))",
            "x -> (freeze x)",
            "(freeze x) -/> x",
            "(freeze poison) -> 1",
            "(freeze undef) -/> undef",
            "(freeze (and undef 1)) -/> 2",
        ],
    );
}

#[test]
fn undefined_behaviour() {
    check(
        I2,
        &[
            "(seq (sdiv x undef) 0) -> 1",
            "(seq (sdiv min -1) 0) -> 1",
            "(seq (sdiv poison -1) 0) -> 1",
            "(seq (sdiv poison 1) 0) -/> 1",
            "(udiv 0 (or undef 1)) <-> 0",
            "(branch undef:1 0 0) -> 1",
            "(branch (or undef:1 1:1) 0 1) <-> 0",
            "(select s x y) -/> (branch s x y)",
            "(select s x y) -> (branch (freeze s) x y)",
            "(branch s (udiv 3 x) 0) -/> (select s (udiv 3 x) 0)",
            "(seq (assume (eq x 1)) x) -> 1",
        ],
    );
}

#[test]
fn a_callee_need_not_return() {
    check(
        I2,
        &[
            "(seq (observe 1) (udiv 1 x)) -/> (let r (udiv 1 x) (observe 1) r)",
            "(let r (udiv 1 x) (observe 1) r) -> (seq (observe 1) (udiv 1 x))",
            "(seq (observe 1) 0) -/> 0",
            "0 -/> (seq (observe 1) 0)",
            "(seq (observe x) 0) -/> (seq (observe.noundef x) 0)",
            "(let f (freeze undef) (observe f) f) -/> (seq (observe 0) 1)",
        ],
    );
}

#[test]
fn lanes_may_vary_together() {
    check(
        Type::Vector(2),
        &[
            "(shufflevector.0.0 undef poison) -?> undef",
            "(shufflevector.0.0 (and undef 1) poison) -/> undef",
            "(select undef:1 0 1) -/> (select undef:bool 0 1)",
            "(select undef:bool 0 1) -> (select undef:1 0 1)",
            "x -/> (shufflevector.0.3 x x)",
            "(bitcast:4 (insertelement 0 1:lane 1:1)) <-> 4:4",
            "(bitcast:4 (shufflevector.0.4 x x)) <-> poison:4",
            "(extractelement x 2:2) <-> poison:lane",
            "(extractelement (freeze (insertelement 1 poison:lane 0:1)) 1:1) <-> 1:lane",
        ],
    );
}

#[test]
fn promises() {
    let range = |function: &mut Function| function.parameters[0].promises.range = Some((3, 1));
    check_with(I2, range, &["(add x 1) -> (and (add x 1) 1)", "x -/> 0"]);
    let noundef = |function: &mut Function| function.parameters[0].promises.noundef = true;
    check_with(I2, noundef, &["(mul x 2) <-> (add x x)"]);
}

#[test]
fn memory() {
    check(
        BYTE,
        &[
            "(load a) <-> undef",
            "(load (getelementptr k 1:4)) <-> 2",
            "(seq (store 258:16 a) (load a)) <-> 2",
            "(seq (store poison g) (load:16 g)) <-> (seq (store poison g) poison:16)",
            "(seq (store undef g) 0) -/> 0",
            "(seq (store poison g) 0) -> 0",
            "0 -/> (seq (load p) 0)",
            "(load p) -/> (let r (load p) (store r p) r)",
            "(seq (store 1 p) (store 2 q) (load p)) -/> (seq (store 1 p) (store 2 q) 1)",
            "(seq (store 1 g) (clobber) (store 2 g) 0) -/> (seq (clobber) (store 2 g) 0)",
            "(seq (store 1 g) (clobber) (load g)) -/> (seq (store 1 g) (clobber) 1)",
            "(seq (memmove p q 2:2) 0) -/> (seq (memcpy p q 2:2) 0)",
            "(seq (memcpy p q 2:2) 0) -> (seq (memmove p q 2:2) 0)",
            "(seq (memset p 1 0:2) 0) <-> 0",
            "(load (getelementptr (getelementptr k 3:4) -3:4)) <-> 1",
            "(load (getelementptr (getelementptr.inbounds k 2:4) -2:4)) <-> 1",
            "1 -/> (load (getelementptr (getelementptr.inbounds k 3:4) -3:4))",
            "(seq (store 1:2 a) (load a)) -?> 1",
        ],
    );
}

#[test]
fn lifetimes() {
    check(
        I2,
        &[
            "(seq (lifetime_start a) (store 1 a) (lifetime_end a) (load a)) <-> poison",
            "(seq (lifetime_start a) (store 1 a) (lifetime_start a) (load a)) <-> undef",
            "0 -/> (seq (store 1 a) (branch 0:1 (seq (lifetime_start a) 0) 0))",
        ],
    );
}

#[test]
fn memory_attributes() {
    let memory = |access| move |function: &mut Function| function.argument_memory = access;
    check_with(
        BYTE,
        memory(Access::Write),
        &["(seq (store 1 p) (load p)) <-> (seq (store 1 p) 1)", "(seq (load p) 0) -/> (load p)"],
    );
    check_with(BYTE, memory(Access::Read), &["(seq (store 1 p) 0) -> 1"]);
    check_with(BYTE, memory(Access::None), &["(load p) -?> 0"]);
    check_with(BYTE, |function| function.other_memory = Access::None, &["(load k) <-> 1"]);
    check_with(
        BYTE,
        |function| function.parameters[0].dereferenceable = 1,
        &["0 -> (seq (load p) 0)", "0 -/> (seq (load (getelementptr p 1:4)) 0)"],
    );
    check_with(
        BYTE,
        |function| function.parameters[0].noalias = true,
        &[
            "(seq (store 1 p) (store 2 q) (load p)) -> (seq (store 1 p) (store 2 q) 1)",
            "(seq (load g) (store 1 p) 0) -> (seq (store 1 p) 0)",
            "(seq (store 1 p) 0) -/> (seq (store 1 p) (load g) 0)",
        ],
    );
}

#[test]
fn escapes() {
    check(
        BYTE,
        &[
            "(seq (store 1 a) (clobber) (load a)) <-> (seq (clobber) 1)",
            "(seq (borrow a) (store 1 a) (clobber) (load a)) <-> (seq (borrow a) (clobber) 1)",
            "(seq (lend a) (store 1 a) (clobber) (load a)) -/> (seq (lend a) (store 1 a) (clobber) 1)",
            "(seq (publish a) (store 1 a) (clobber) 0) -/> (seq (publish a) (clobber) 0)",
            "(seq (publish a) (publish g) (store 1 a) (clobber) 0) <-> (seq (publish g) (clobber) 0)",
            "(seq (store 1 a) (store 2 (retrieve)) (load a)) <-> (seq (store 2 (retrieve)) 1)",
            "(seq (lend a) (store 1 a) (store 2 (retrieve)) (load a)) -/> (seq (lend a) (store 2 (retrieve)) 1)",
            "(seq (lend a) (clobber) 0) -/> (seq (lend a) (lifetime_end a) (clobber) 0)",
            "(zext (eq a g)) <-> 0",
        ],
    );
}
