// A variable that lives in memory keeps its address.
// RUN: %clang -O0 -g -Xclang -disable-O0-optnone -fno-discard-value-names -S -emit-llvm %s -o %t.ll
// RUN: %verbatim %t.ll
// RUN: %optimize %t.ll | FileCheck %s

// CHECK: %buffer = alloca
// CHECK: #dbg_declare(ptr %buffer, ![[BUFFER:[0-9]+]], !DIExpression()
// CHECK: ![[BUFFER]] = !DILocalVariable(name: "buffer"

void fill(int *);

int first(int bias) {
  int buffer[4];
  fill(buffer);
  return buffer[0] + bias;
}
