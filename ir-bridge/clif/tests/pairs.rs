//! Pairs of functions with known verdicts, and functions that must come back whole.

use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable, Flags};
use cranelift_reader::parse_functions;
use pegopt_clif::{
    Budget, Goal, Optimizer, Outcome, Verdict, optimize, validate, validate_in_module,
};

fn host() -> OwnedTargetIsa {
    let mut flags = settings::builder();
    // Tail calls need them.
    flags.enable("preserve_frame_pointers").unwrap();
    flags.enable("enable_pinned_reg").unwrap();
    cranelift_native::builder().unwrap().finish(Flags::new(flags)).unwrap()
}

fn roundtrip() -> Optimizer<'static> {
    Optimizer { budget: Budget::ROUNDTRIP, ..Optimizer::default() }
}

/// A function of two addresses and two integers, which returns `v9`.
fn function(body: &str) -> Function {
    let text = format!(
        "function %f(i64, i64, i32, i32) -> i32 {{
            region0 = 0 \"a\"
            region1 = 1 \"b\"
            ss0 = explicit_slot 8
            ss1 = explicit_slot 8
            fn0 = %g(i64)
        block0(v0: i64, v1: i64, v2: i32, v3: i32):
            v100 = iconst.i32 0
            v101 = iconst.i32 1
            v102 = iconst.i32 -1
            v103 = iconst.i32 32
            {}
            return v9
        }}",
        body.replace("; ", "\n")
    );
    let function =
        parse_functions(&text).unwrap_or_else(|error| panic!("{error} in {text}")).remove(0);
    cranelift_codegen::verify_function(&function, &*host())
        .unwrap_or_else(|error| panic!("{error} in {text}"));
    function
}

/// Each line of the file is a verdict, a source and a target, or a comment.
#[test]
fn pairs_have_their_verdicts() {
    let lines =
        include_str!("pairs.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let wrong = lines.filter_map(|line| {
        let [expected, source, target] = line.split(" | ").collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let verdict = validate(&function(source), &function(target), &*host());
        let is_right = match verdict {
            Verdict::Identical | Verdict::Proved(_) => expected == "proved",
            Verdict::Refuted(_) => expected == "refuted" || expected == "wrong",
            Verdict::Unknown(_) => expected == "wrong" || expected == "right",
        };
        (!is_right).then(|| format!("{line}\n  {verdict:?}"))
    });
    let wrong: Vec<String> = wrong.collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// The opcodes of a function that are neither constants nor jumps, in order of their names.
fn opcodes(function: &Function) -> Vec<String> {
    let insts = function.layout.blocks().flat_map(|block| function.layout.block_insts(block));
    let mut names: Vec<String> =
        insts.map(|inst| function.dfg.insts[inst].opcode().to_string()).collect();
    names.retain(|name| name != "iconst" && name != "jump");
    names.sort();
    names
}

#[test]
fn every_kind_of_instruction_comes_back() {
    for source in parse_functions(include_str!("features.clif")).unwrap() {
        let mut rebuilt = source.clone();
        let record = roundtrip().optimize(&mut rebuilt, &*host());
        assert_eq!(record.outcome, Outcome::Rebuilt, "{record:?}");
        assert_eq!(opcodes(&source), opcodes(&rebuilt), "{source}{rebuilt}");
        for goal in [Goal::Speed, Goal::Size] {
            let record =
                Optimizer { goal, budget: Budget::MAX, compiles: true, ..Optimizer::default() }
                    .optimize(&mut source.clone(), &*host());
            assert!(record.outcome != Outcome::Skipped && !record.rejected, "{record:?}");
        }
    }
}

#[test]
fn marks_survive() {
    let mut function = parse_functions(include_str!("features.clif")).unwrap().remove(0);
    roundtrip().optimize(&mut function, &*host());
    let text = function.to_string();
    for mark in [
        "@0010",
        "cold:",
        "stack_map=[i64 @ ss0+0]",
        "notrap aligned readonly can_move region0",
        "user7",
    ] {
        assert!(text.contains(mark), "no `{mark}` in {text}");
    }
}

#[test]
fn a_trap_stays_though_its_result_is_unused() {
    let mut function =
        function("v4 = udiv v2, v3; v5 = load.i32 v0; v6 = load.i32 notrap v1; v9 = isub v2, v2");
    assert_eq!(optimize(&mut function, &*host()).outcome, Outcome::Improved);
    assert_eq!(opcodes(&function), ["load", "return", "udiv"]);
}

#[test]
fn a_branch_does_not_decide_a_spectre_guard() {
    let mut function = function(
        "v4 = icmp uge v2, v3; trapnz v4, heap_oob; v5 = iconst.i64 0; v6 = select_spectre_guard v4, v5, v0; \
         v7 = load.i32 v6; v8 = iadd v7, v100; v9 = imul v8, v101",
    );
    assert_eq!(optimize(&mut function, &*host()).outcome, Outcome::Improved);
    assert!(
        opcodes(&function)
            .ends_with(&["return", "select_spectre_guard", "trapnz"].map(String::from)),
        "{function}"
    );
    assert_eq!(function.to_string().matches("icmp").count(), 2, "{function}");
}

#[test]
fn a_branch_decides_no_part_of_a_guard_or_of_a_movable_address() {
    for end in [
        "v7 = icmp ugt v6, v1; v8 = select_spectre_guard v7, v1, v0; v10 = load.i32 v8",
        "v7 = iadd v6, v1; v10 = load.i32 notrap readonly can_move v7",
        "v7 = iconst.i64 8; v8 = iadd v6, v7; v10 = uload8.i32 notrap can_move v8",
        "jump block1(v6); block1(v7: i64):; v10 = load.i32 notrap readonly can_move v7",
    ] {
        let mut function = function(&format!(
            "v4 = icmp ult v2, v3; trapnz v4, heap_oob; v6 = select v4, v1, v0; {end}; \
             v11 = iadd v10, v100; v9 = imul v11, v101"
        ));
        let unchecked = Optimizer { checks: false, ..Optimizer::default() };
        assert_eq!(unchecked.optimize(&mut function, &*host()).outcome, Outcome::Improved);
        assert!(opcodes(&function).contains(&"select".into()), "{function}");
    }
}

#[test]
fn a_function_that_calls_itself_may_have_another_name() {
    let calling = |name: &str, callee: &str| {
        let text =
            format!("function {name}() {{\nfn0 = {callee}()\nblock0:\ncall fn0()\nreturn\n}}");
        parse_functions(&text).unwrap().remove(0)
    };
    for [source, target, other] in [["%src", "%tgt", "%g"], ["u0:1", "u0:2", "u0:3"]] {
        let is_proved = |ours, theirs| {
            let verdict = validate(&calling(source, ours), &calling(target, theirs), &*host());
            matches!(verdict, Verdict::Identical | Verdict::Proved(_))
        };
        assert!(
            is_proved(source, target) && is_proved(source, source) && is_proved(target, target)
        );
        assert!(!is_proved(source, other) && !is_proved(other, target));
    }
}

#[test]
fn no_counterexample_makes_up_a_callee_that_is_known() {
    let calling = |callee: &str| {
        let text = format!(
            "function %f(f32) -> f32 {{
                fn0 = {callee}(f32) -> f32
            block0(v0: f32):
                v1 = call fn0(v0)
                return v1
            }}"
        );
        parse_functions(&text).unwrap().remove(0)
    };
    let text = "function %g(f32) -> f32 {\nblock0(v0: f32):\nv1 = ceil v0\nreturn v1\n}";
    let inlined = parse_functions(text).unwrap().remove(0);
    let other = cranelift_codegen::ir::UserFuncName::testcase("other");
    let is_refuted = |callee, defined: &[_]| {
        let verdict =
            validate_in_module(&calling(callee), &inlined, &*host(), Default::default(), defined);
        matches!(verdict, Verdict::Refuted(_))
    };
    assert!(is_refuted("%other", &[]) && is_refuted("%third", &[&other]));
    assert!(!is_refuted("%other", &[&other]));
    for callee in ["%CeilF32", "%f", "%g"] {
        assert!(!is_refuted(callee, &[]), "{callee}");
    }
}

#[test]
fn no_counterexample_takes_the_copy_of_a_struct_for_the_original() {
    let is_refuted = |purpose: &str| {
        let [source, target] = ["store notrap v0, v0", ""].map(|body| {
            let text =
                format!("function %f(i64 {purpose}) {{\nblock0(v0: i64):\n{body}\nreturn\n}}");
            parse_functions(&text).unwrap().remove(0)
        });
        matches!(validate(&source, &target, &*host()), Verdict::Refuted(_))
    };
    assert!(is_refuted("") && !is_refuted("sarg(8)"));
}

#[test]
fn an_invalid_function_is_left_alone() {
    let text = "function %f(i32) -> i64 {\nblock0(v0: i32):\nreturn v0\n}";
    let source = parse_functions(text).unwrap().remove(0);
    let mut function = source.clone();
    let record = optimize(&mut function, &*host());
    assert!(record.reason.unwrap().contains("verifier") && function == source);
    assert!(matches!(validate(&source, &source, &*host()), Verdict::Unknown(_)));
    assert_eq!(optimize(&mut Function::new(), &*host()).outcome, Outcome::Skipped);
}
