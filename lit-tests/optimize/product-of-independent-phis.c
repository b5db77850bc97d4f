// Thesis figure 4.2, with two conditions: the branches nest, and each leaf is a constant.
// RUN: %clang -O0 -Xclang -disable-O0-optnone -S -emit-llvm %s -o - | opt -passes=mem2reg -o %t.bc
// RUN: %optimize %t.bc | FileCheck %s --implicit-check-not='= mul'

// CHECK-DAG: {{(phi|select) .*}} 10,
// CHECK-DAG: {{ 14(,|$)}}
// CHECK-DAG: {{ 15,}}
// CHECK-DAG: {{ 21(,|$)}}

int product(int c, int d) {
  int a, b;
  if (c)
    a = 2;
  else
    a = 3;
  if (d)
    b = 5;
  else
    b = 7;
  return a * b;
}
