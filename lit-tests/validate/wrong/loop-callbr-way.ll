; A callbr may go another way in each iteration.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @use(i8)
declare i32 @pers(...)
declare noundef i1 @more()

define void @src() personality ptr @pers {
e:
  br label %h
h:
  %i = phi i8 [0,%e],[%i1,%j]
  callbr void asm sideeffect "", "!i"() to label %a [label %b]
a:
  br label %j
b:
  br label %j
j:
  %w = phi i8 [1,%a],[0,%b]
  %p = mul i8 %i, %w
  call void @use(i8 %p)
  %i1 = add i8 %i, 1
  %m = call i1 @more()
  br i1 %m, label %h, label %x
x:
  ret void
}
define void @tgt() personality ptr @pers {
e:
  br label %h
h:
  %s = phi i8 [0,%e],[%s1,%j]
  callbr void asm sideeffect "", "!i"() to label %a [label %b]
a:
  br label %j
b:
  br label %j
j:
  %w = phi i8 [1,%a],[0,%b]
  call void @use(i8 %s)
  %s1 = add i8 %s, %w
  %m = call i1 @more()
  br i1 %m, label %h, label %x
x:
  ret void
}
