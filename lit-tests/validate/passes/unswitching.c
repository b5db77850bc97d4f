// A loop is proved through unswitching into two.
// RUN: %clang -O2 -Xclang -disable-llvm-passes -fno-discard-value-names -S -emit-llvm %s -o - \
// RUN:   | opt -passes='sroa,simplifycfg,loop(loop-rotate)' -S -o %t.ll
// RUN: opt -passes='loop-mssa(simple-loop-unswitch<nontrivial>)' -S %t.ll | FileCheck %s --check-prefix=SHAPE
// RUN: %pegopt validate --passes 'loop-mssa(simple-loop-unswitch<nontrivial>)' %t.ll | FileCheck %s

// SHAPE: for.body.us

// CHECK: simple-loop-unswitch on either: proved

void left(int), right(int);

void either(int n, _Bool which) {
  for (int i = 0; i < n; i++) {
    if (which)
      left(i);
    else
      right(i);
  }
}
