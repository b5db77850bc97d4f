// A loop is proved through rotation.
// RUN: %clang -O2 -Xclang -disable-llvm-passes -fno-discard-value-names -S -emit-llvm %s -o - \
// RUN:   | opt -passes='sroa,loop-simplify,lcssa' -S -o %t.ll
// RUN: opt -passes='loop(loop-rotate)' -S %t.ll | FileCheck %s --check-prefix=SHAPE
// RUN: %pegopt validate --passes 'loop(loop-rotate)' %t.ll | FileCheck %s

// SHAPE: call void @use
// SHAPE: br i1 %{{.*}}, label %for.body,

// CHECK: loop-rotate on visit: proved

void use(int);

void visit(int n) {
  for (int i = 0; i < n; i++)
    use(i);
}
