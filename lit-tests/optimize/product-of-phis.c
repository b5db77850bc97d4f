// Thesis figure 4.2, with one condition: the product of two phis of constants is a choice of constants.
// RUN: %clang -O0 -Xclang -disable-O0-optnone -S -emit-llvm %s -o - | opt -passes=mem2reg -o %t.bc
// RUN: %optimize %t.bc | FileCheck %s --implicit-check-not='= mul'

// CHECK: %[[PRODUCT:.+]] = {{phi|select}} {{.*}} 10, {{.*}} 21
// CHECK: ret i32 %[[PRODUCT]]

int product(int c) {
  int a, b;
  if (c)
    a = 2, b = 5;
  else
    a = 3, b = 7;
  return a * b;
}
