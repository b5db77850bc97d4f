//! What the normal form ignores, and what it must not.

use pegopt_snapshot::{Error, Options, optimized};

const NAMED: &str = r#"source_filename = "a.c"
@.str = private constant [2 x i8] c"a\00"
declare i32 @puts(ptr) #7
define i32 @f(i1 %bb1, i32 %call0) {
entry:
  br i1 %bb1, label %arg0, label %"the end"
arg0:
  %"; odd" = call i32 @puts(ptr @.str), !note !5
  br label %"the end"
"the end":
  %r = phi i32 [ %"; odd", %arg0 ], [ %call0, %entry ]
  ret i32 %r
}
attributes #7 = { nounwind }
!llvm.ident = !{!0}
!0 = !{!"one compiler"}
!5 = !{!"kept"}
"#;

const NUMBERED: &str = r#"
@0 = private constant [2 x i8] c"a\00"
declare i32 @puts(ptr) #0
define i32 @f(i1 %0, i32 %1) {
  br i1 %0, label %10, label %20
10:
  %11 = call i32 @puts(ptr @0), !note !0
  br label %20
20:
  %21 = phi i32 [ %11, %10 ], [ %1, %2 ]
  ret i32 %21
}
attributes #0 = { nounwind }
!0 = !{!"kept"}
"#;

fn snapshot(ir: &str) -> String {
    optimized(ir, &Options::default()).unwrap()
}

#[test]
fn names_and_numbers_do_not_show() {
    assert_eq!(snapshot(NAMED), snapshot(NUMBERED));
}

#[test]
fn the_normal_form_is_a_module_with_the_same_normal_form() {
    assert_eq!(snapshot(&snapshot(NAMED)), snapshot(NAMED));
}

#[test]
fn meaning_shows() {
    for (old, new) in [("a\\00", "b\\00"), ("nounwind", "cold"), ("@f", "@g"), ("kept", "other")] {
        assert_ne!(snapshot(&NAMED.replace(old, new)), snapshot(NAMED), "{old}");
    }
}

#[test]
fn a_bad_module_is_an_error() {
    assert!(matches!(optimized("define", &Options::default()), Err(Error::Input(_))));
}
