// An inlined instruction has its callee's location, at that of the call. A local callee that is no longer called goes.
// RUN: %clang -O2 -g -Xclang -disable-llvm-passes -emit-llvm -c %s -o %t.bc
// RUN: opt -passes=sroa %t.bc | %optimize - | FileCheck %s --implicit-check-not='@triple('
static int triple(int x) { return x * 3; }

// CHECK:     mul nsw i32 %0, 3, !dbg ![[PRODUCT:[0-9]+]]
// CHECK-DAG: ![[PRODUCT]] = !DILocation(line: 4,{{.*}} inlinedAt: ![[CALL:[0-9]+]])
// CHECK-DAG: ![[CALL]] = distinct !DILocation(line: [[@LINE+1]],
int caller(int x) { return triple(x) ^ x; }
