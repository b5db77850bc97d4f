; The source may place two equal `unnamed_addr` constants at one address.
; RUN: %pegopt validate %s > %t.out || test $? = 3
; RUN: FileCheck %s --implicit-check-not="internal error" < %t.out
; CHECK: {{: (unknown: |proved)}}

@a=private unnamed_addr constant i8 1
@b=private unnamed_addr constant i8 1

define i1 @src() {
  %c = icmp eq ptr @a, @b
  ret i1 %c
}

define i1 @tgt() {
  %c = icmp eq ptr @a, @b
  ret i1 true
}
