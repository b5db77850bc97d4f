// Two handlers that differ only in the type that they catch each keep their own type.
// RUN: clang++ -Os -fpass-plugin=%plugin -mllvm -pegopt-unchecked %s %S/Inputs/throwers.cpp -o %t
// RUN: timeout 10 %t | FileCheck %s
// CHECK:      {{^1$}}
// CHECK-NEXT: {{^1$}}
struct A {}; struct B {};
void unlock() noexcept; void note(int) noexcept;
struct G { [[gnu::always_inline]] ~G() { unlock(); note(1); note(2); note(3); note(4); } };
void thrower(int); void other(int);
struct H { int n; ~H() { note(n); } };
int run(int which) {
  if (which) {
    try { G g; thrower(1); thrower(2); { H h{7}; thrower(3); } } catch (A &) { return 1; }
  } else {
    try { G g; other(1); other(2); { H h{8}; other(3); } } catch (B &) { return 1; }
  }
  return 0;
}
