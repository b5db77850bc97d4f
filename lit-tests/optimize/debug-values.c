// A variable whose instruction is gone is described by that instruction's operand, and new code has a location.
// RUN: %clang -O0 -g -Xclang -disable-O0-optnone -fno-discard-value-names -S -emit-llvm %s -o - \
// RUN:   | opt -passes=mem2reg -o %t.bc
// RUN: %optimize %t.bc | FileCheck %s

// CHECK: #dbg_value(i32 %x, ![[RAISED:[0-9]+]], !DIExpression(DW_OP_plus_uconst, 3, DW_OP_stack_value)
// CHECK: add i32 %x, 7, !dbg ![[AT:[0-9]+]]
// CHECK: ![[RAISED]] = !DILocalVariable(name: "raised"
// CHECK: ![[AT]] = !DILocation(line: [[#@LINE+4]],

unsigned raise_twice(unsigned x) {
  unsigned raised = x + 3;
  return raised + 4;
}
