; The source makes each choice for a freeze or an undef once, and the target may not make it twice.
; RUN: %verdicts %s

declare void @use(i32)

; Each iteration may see another value.
define void @sunk(i32 %x) {
e:
  %a = freeze i32 %x
  br label %l
l:
  call void @use(i32 %a)
  br label %l
}

define void @sunk.unproved(i32 %x) {
e:
  br label %l
l:
  %a = freeze i32 %x
  call void @use(i32 %a)
  br label %l
}

; The source has one value for all iterations.
define i32 @accumulated(i32 %x, i32 noundef %n) {
e:
  %f = freeze i32 %x
  br label %l
l:
  %i = phi i32 [0, %e], [%j, %l]
  %s = phi i32 [0, %e], [%t, %l]
  %t = xor i32 %s, %f
  %j = add i32 %i, 1
  %c = icmp ult i32 %j, %n
  br i1 %c, label %l, label %d
d:
  ret i32 %t
}

define i32 @accumulated.refuted(i32 %x, i32 noundef %n) {
e:
  br label %l
l:
  %i = phi i32 [0, %e], [%j, %l]
  %s = phi i32 [0, %e], [%t, %l]
  %f = freeze i32 %x
  %t = xor i32 %s, %f
  %j = add i32 %i, 1
  %c = icmp ult i32 %j, %n
  br i1 %c, label %l, label %d
d:
  ret i32 %t
}

; One test of undef cannot stand for two different tests.
define i8 @used_test(i8 noundef %x, i8 noundef %y) {
  %c = icmp eq i8 undef, 5
  %s = select i1 %c, i32 1, i32 0
  call void @use(i32 %s)
  ret i8 0
}

define i8 @used_test.refuted(i8 noundef %x, i8 noundef %y) {
  %c = icmp eq i8 %x, 5
  %d = icmp eq i8 %y, 5
  %s = select i1 %c, i32 1, i32 0
  %a = select i1 %c, i8 1, i8 0
  %b = select i1 %d, i8 1, i8 0
  call void @use(i32 %s)
  %r = sub i8 %a, %b
  ret i8 %r
}

; Nor can one that is unused.
define i8 @unused_test(i8 noundef %x, i8 noundef %y) {
  %c = icmp ult i8 undef, 5
  %s = select i1 %c, i8 1, i8 0
  ret i8 0
}

define i8 @unused_test.refuted(i8 noundef %x, i8 noundef %y) {
  %c = icmp ult i8 %x, 5
  %d = icmp ult i8 %y, 5
  %a = select i1 %c, i8 1, i8 0
  %b = select i1 %d, i8 1, i8 0
  %r = sub i8 %a, %b
  ret i8 %r
}
