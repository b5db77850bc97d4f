; An invoke may go another way in each iteration.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @use(i8)
declare void @g()
declare i32 @pers(...)
declare noundef i1 @more()

define void @src() personality ptr @pers {
e:
  br label %h
h:
  %i = phi i8 [0,%e],[-1,%j]
  invoke void @g() to label %a unwind label %b
a:
  br label %j
b:
  %l = landingpad {ptr,i32} catch ptr null
  br label %j
j:
  %w = phi i8 [1,%a],[0,%b]
  %p = and i8 %i, %w
  call void @use(i8 %p)
  %m = call i1 @more()
  br i1 %m, label %h, label %x
x:
  ret void
}
define void @tgt() personality ptr @pers {
e:
  br label %h
h:
  %s = phi i8 [0,%e],[%w,%j]
  invoke void @g() to label %a unwind label %b
a:
  br label %j
b:
  %l = landingpad {ptr,i32} catch ptr null
  br label %j
j:
  %w = phi i8 [1,%a],[0,%b]
  call void @use(i8 %s)
  %m = call i1 @more()
  br i1 %m, label %h, label %x
x:
  ret void
}
