; Floating-point instructions keep their fast-math flags, selects and phis included.
; RUN: %verbatim %s
; RUN: %run-alike %s

define i64 @blend(double %x, double %y) {
entry:
  %sum = fadd nnan ninf double %x, %y
  %less = fcmp nsz olt double %x, %y
  %least = select nnan i1 %less, double %x, double %y
  br i1 %less, label %scale, label %join
scale:
  %scaled = fmul fast double %sum, 2.5
  br label %join
join:
  %merged = phi nsz double [ %least, %entry ], [ %scaled, %scale ]
  %negated = fneg double %merged
  %narrow = fptrunc double %negated to float
  %result = fptosi float %narrow to i64
  ret i64 %result
}

declare void @print(i64)

define i32 @main() {
  %r0 = call i64 @blend(double 1.0, double 7.0)
  call void @print(i64 %r0)
  %r1 = call i64 @blend(double 9.0, double -3.0)
  call void @print(i64 %r1)
  ret i32 0
}
