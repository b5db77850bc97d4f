// A loop is proved through peeling of its first iteration.
// RUN: %clang -O2 -Xclang -disable-llvm-passes -fno-discard-value-names -S -emit-llvm %s -o - \
// RUN:   | opt -passes='sroa,simplifycfg,loop(loop-rotate)' -S -o %t.ll
// RUN: opt -passes='loop-unroll<peeling;no-runtime;no-partial>' -S %t.ll | FileCheck %s --check-prefix=SHAPE
// RUN: %pegopt validate --passes 'loop-unroll<peeling;no-runtime;no-partial>' %t.ll | FileCheck %s

// SHAPE: for.body.peel

// CHECK: loop-unroll on separate: proved

void use(int);

void separate(int n) {
  int separator = 0;
  for (int i = 0; i < n; i++) {
    use(separator);
    separator = ',';
  }
}
