// In clang, an unknown effort fails the compile with a list of the valid ones.
// RUN: %exits 1 %clang -O2 -fpass-plugin=%plugin -mllvm -pegopt-effort=huge -fno-crash-diagnostics -c %s -o %t.o \
// RUN:   | FileCheck %s

// CHECK: unknown effort `huge`; the valid ones are fast, default and max

int zero(void) { return 0; }
