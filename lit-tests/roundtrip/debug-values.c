// Variables' values, labels and source locations stay where they were.
// RUN: %clang -O0 -g -Xclang -disable-O0-optnone -fno-discard-value-names -S -emit-llvm %s -o - \
// RUN:   | opt -passes=mem2reg -S -o %t.ll
// RUN: %roundtrip %t.ll | FileCheck %s

// CHECK-LABEL: define {{.*}} @settle(
// CHECK:         #dbg_value(i32 %start, ![[START:[0-9]+]], !DIExpression()
// CHECK:         %[[PHI:.+]] = phi i32
// CHECK-NEXT:    #dbg_value(i32 %[[PHI]], ![[LEVEL:[0-9]+]], !DIExpression()
// CHECK-NEXT:    #dbg_label(![[RETRY:[0-9]+]],
// CHECK-NEXT:    %call = call i32 @probe(i32 noundef %[[PHI]]), !dbg ![[CALL:[0-9]+]]
// CHECK-NEXT:    #dbg_value(i32 %call, ![[LEVEL]], !DIExpression()
// CHECK-DAG:   ![[START]] = !DILocalVariable(name: "start"
// CHECK-DAG:   ![[LEVEL]] = !DILocalVariable(name: "level"
// CHECK-DAG:   ![[RETRY]] = !DILabel({{.*}}name: "retry"
// CHECK-DAG:   ![[CALL]] = !DILocation(line: [[#@LINE+7]],

int probe(int);

int settle(int start) {
  int level = start;
retry:
  level = probe(level);
  if (level > 0)
    goto retry;
  return level;
}
