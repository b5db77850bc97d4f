; A truncating `ptrtoint` passes on poison that varies with an undef.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i8 @src(i8 %x) {
  %r = and i8 %x,0
  ret i8 %r
}

define i8 @tgt(i8 %x) {
  %w = zext i8 %x to i64
  %s = shl i64 0,%w
  %p = inttoptr i64 %s to ptr
  %a = ptrtoint ptr %p to i8
  %n = icmp ult i8 %x,64
  %r = select i1 %n,i8 %a,i8 0
  ret i8 %r
}
