// clang takes the flags through -mllvm. A validated build comes out as it would without the plugin.
// RUN: rm -rf %t && mkdir %t && cd %t
// DEFINE: %{cc} = %clang -O2 -fpass-plugin=%plugin -fno-crash-diagnostics -c %s
// RUN: %clang -O2 -c %s -o plain.o
// RUN: %{cc} -mllvm -pegopt-validate=records -mllvm -pegopt-fail-on=refuted -mllvm -pegopt-assume-no-undef -o watched.o
// RUN: cmp plain.o watched.o
// RUN: cat records/*.jsonl | FileCheck %s --implicit-check-not='"pass":"pegopt"'

// CHECK: {"function":"mark","verdict":"proved",{{.*}}"pass":"sroa","module":"{{.*}}clang.c"}

// A goal turns the optimizer on as well. Its refuted step is an ordinary error, and leaves no object.
// RUN: %exits 1 %{cc} -mllvm -pegopt-speed -mllvm -pegopt-unchecked -mllvm -pegopt-axioms=%S/../Inputs/false.axioms \
// RUN:   -mllvm -pegopt-fail-on=refuted -o wrong.o | FileCheck %s --check-prefix=WRONG --implicit-check-not='bug report'
// RUN: test ! -e wrong.o

// WRONG: pegopt on mark: refuted
// WRONG: error: pegopt: pegopt is not shown to be right on mark

int mark(int *p, long i, int *q) {
  p[i] = 123456789;
  return *q;
}
