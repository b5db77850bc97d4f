// Thesis figure 2.1: the counter is scaled once and for all, and the loop loses its multiply.
// RUN: %clang -O0 -Xclang -disable-O0-optnone -S -emit-llvm %s -o - | opt -passes=mem2reg -o %t.bc
// RUN: %optimize %t.bc | FileCheck %s --implicit-check-not='= mul' --implicit-check-not='= shl'

// CHECK:     %[[I:.+]] = phi i32 [ 0,
// CHECK:     call void @use(i32 noundef %[[I]])
// CHECK-DAG: add i32 %{{.+}}, 5{{$}}
// CHECK-DAG: add i32 %{{.+}}, {{15|20}}

int more(void), skip(void);
void use(int);

void count(void) {
  int i = 0;
  while (more()) {
    use(i * 5);
    i += 1;
    if (skip())
      i += 3;
  }
}
