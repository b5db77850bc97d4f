; A vector variant may stand for the calls of a scalar function.
; RUN: %pegopt validate %s > %t.out || test $? = 3
; RUN: FileCheck %s --implicit-check-not="internal error" < %t.out
; CHECK: {{: (unknown: |proved)}}

declare i32 @s(i32) memory(none) nounwind willreturn
declare <2 x i32> @v(<2 x i32>) memory(none) nounwind willreturn
@llvm.compiler.used = appending global [1 x ptr] [ptr @v], section "llvm.metadata"
attributes #0 = {"vector-function-abi-variant"="_ZGV_LLVM_N2v_s(v)"}

define <2 x i32> @src(<2 x i32> noundef %x) {
  %a = extractelement <2 x i32> %x, i32 0
  %b = extractelement <2 x i32> %x, i32 1
  %c = call i32 @s(i32 %a) #0
  %d = call i32 @s(i32 %b) #0
  %e = insertelement <2 x i32> poison, i32 %c, i32 0
  %f = insertelement <2 x i32> %e, i32 %d, i32 1
  ret <2 x i32> %f
}

define <2 x i32> @tgt(<2 x i32> noundef %x) {
  %f = call <2 x i32> @v(<2 x i32> %x)
  ret <2 x i32> %f
}
