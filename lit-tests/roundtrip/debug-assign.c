// A tracked assignment stays linked to its store.
// RUN: %clang -O2 -g -Xclang -fexperimental-assignment-tracking=forced -fno-discard-value-names \
// RUN:   -S -emit-llvm %s -o %t.ll
// RUN: %roundtrip %t.ll | FileCheck %s

// CHECK:      %slot = alloca {{.*}} !DIAssignID ![[ALLOCA:[0-9]+]]
// CHECK-NEXT: #dbg_assign({{.*}}, ![[SLOT:[0-9]+]], !DIExpression(), ![[ALLOCA]], ptr %slot,
// CHECK:      store i32 %x, ptr %slot, {{.*}} !DIAssignID ![[STORE:[0-9]+]]
// CHECK-NEXT: #dbg_assign(i32 %x, ![[SLOT]], !DIExpression(), ![[STORE]], ptr %slot,

void escape(int *);

void publish(int x) {
  int slot = x;
  escape(&slot);
}
