// Thesis figure 4.1: a multiply after a loop moves into it, where it folds into the step.
// RUN: %clang -O0 -Xclang -disable-O0-optnone -S -emit-llvm %s -o - | opt -passes=mem2reg -o %t.bc
// RUN: %optimize %t.bc | FileCheck %s --implicit-check-not='= mul'

// CHECK: %[[X:.+]] = phi i32 [ 0,
// CHECK: add i32 %[[X]], 5
// CHECK: ret i32 %[[X]]

int more(void);

int count(void) {
  int x = 0;
  while (more())
    x += 1;
  return 5 * x;
}
