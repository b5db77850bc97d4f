// In clang, an unknown effort is an error that lists the valid ones, and no crash report.
// RUN: %exits 1 %clang -O2 -fpass-plugin=%plugin -mllvm -pegopt-effort=huge -fno-crash-diagnostics -c %s -o %t.o \
// RUN:   | FileCheck %s --implicit-check-not='bug report' --implicit-check-not='Stack dump'

// CHECK: unknown effort `huge`; the valid ones are fast, default and max

int zero(void) { return 0; }
