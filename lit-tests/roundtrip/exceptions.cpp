// Exceptions thrown in a loop run the same destructors and reach the same handlers.
// RUN: clang++ -O1 -S -emit-llvm %s -o %t.ll
// RUN: %roundtrip %t.ll | FileCheck %s
// RUN: %run-alike %t.ll --dlopen=libstdc++.so.6

// CHECK-DAG: invoke
// CHECK-DAG: landingpad
// CHECK-DAG: resume

extern "C" void print(long long);

struct Noisy {
  long long id;
  ~Noisy() { print(id); }
};

[[gnu::noinline]] static long long checked(long long x) {
  if (x % 3 == 2)
    throw x;
  return x * 5;
}

[[gnu::noinline]] static long long guarded(long long x) {
  Noisy noisy{100 + x};
  return checked(x) + checked(x + 1);
}

int main() {
  for (long long i = 0; i < 6; ++i) {
    try {
      print(guarded(i));
    } catch (long long thrown) {
      print(-thrown);
    }
  }
}
