// A loop whose result is not used is proved through deletion.
// RUN: %clang -O2 -Xclang -disable-llvm-passes -fno-discard-value-names -S -emit-llvm %s -o - \
// RUN:   | opt -passes='sroa,simplifycfg,loop(loop-rotate)' -S -o %t.ll
// RUN: opt -passes='loop(loop-deletion)' -S %t.ll | FileCheck %s --check-prefix=SHAPE
// RUN: %pegopt validate --passes 'loop(loop-deletion)' %t.ll | FileCheck %s

// SHAPE-LABEL: @idle(
// SHAPE-NOT:   phi

// CHECK: loop-deletion on idle: proved

int idle(int n) {
  unsigned sum = 0;
  for (int i = 0; i < n; i++)
    sum += i;
  return n;
}
