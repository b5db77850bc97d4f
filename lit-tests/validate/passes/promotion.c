// A loop is proved through promotion of memory to a register.
// RUN: %clang -O2 -Xclang -disable-llvm-passes -fno-discard-value-names -S -emit-llvm %s -o - \
// RUN:   | opt -passes='sroa,simplifycfg,loop(loop-rotate)' -S -o %t.ll
// RUN: opt -passes='loop-mssa(licm)' -S %t.ll | FileCheck %s --check-prefix=SHAPE
// RUN: %pegopt validate --passes 'loop-mssa(licm)' %t.ll | FileCheck %s

// SHAPE: %total.promoted = load

// CHECK: licm on accumulate: proved

void accumulate(long *total, const int *items, long n) {
  for (long i = 0; i < n; i++)
    *total += items[i];
}
