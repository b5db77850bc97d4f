// A loop is proved through widening of its counter and rewriting of its exit test.
// RUN: %clang -O2 -Xclang -disable-llvm-passes -fno-discard-value-names -S -emit-llvm %s -o - \
// RUN:   | opt -passes='sroa,simplifycfg,loop(loop-rotate)' -S -o %t.ll
// RUN: opt -passes='loop(indvars)' -S %t.ll | FileCheck %s --check-prefix=SHAPE
// RUN: %pegopt validate --passes 'loop(indvars)' %t.ll | FileCheck %s

// SHAPE: %indvars.iv = phi i64
// SHAPE: %exitcond = icmp ne i64

// CHECK: indvars on number: proved

void number(int *items, int n) {
  for (int i = 0; i < n; i++)
    items[i] = i;
}
