; The call's result is false on the way round, but not in the next iteration.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare noundef i1 @stop()
declare void @use(i32)
define void @src() {
e:
br label %h
h:
%i = phi i32 [0, %e], [%n, %h]
%r = call i1 @stop()
call void @use(i32 %i)
%n = add i32 %i, 1
br i1 %r, label %o, label %h
o:
ret void
}
define void @tgt() {
e:
br label %h
h:
%i = phi i32 [0, %e], [%n, %h]
%r = call i1 @stop()
%big = icmp ugt i32 %i, 2
%low = and i32 %i, 1
%odd = icmp ne i32 %low, 0
%a = and i1 %r, %big
%b = and i1 %a, %odd
%d = select i1 %b, i32 1, i32 0
%v = add i32 %i, %d
call void @use(i32 %v)
%n = add i32 %i, 1
br i1 %r, label %o, label %h
o:
ret void
}
