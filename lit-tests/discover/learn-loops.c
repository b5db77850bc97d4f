// Rules learned from three examples fire on other programs, with other constants and other code around.
// The pass's own ways to the same ends are switched off.
// RUN: rm -f %t.axioms %t.json
// RUN: %pegopt learn %S/../../examples/discovering/counter.ll -o %t.axioms
// RUN: %pegopt learn %S/../../examples/discovering/rows.ll -o %t.axioms
// RUN: %pegopt learn %S/../../examples/discovering/factor.ll -o %t.axioms
// RUN: FileCheck %s --check-prefix=RULES < %t.axioms
// RUN: %clang -O1 -S -emit-llvm %s -o %t.ll
// DEFINE: %{off} = disable=through-theta;disable=loop-factoring;disable=loop-distribution;disable=inter-loop
// RUN: %opt '-passes=pegopt<%{off}>' -S %t.ll | FileCheck %s --check-prefix=WITHOUT
// RUN: %opt '-passes=pegopt<%{off};axioms=%t.axioms>' -S %t.ll -pegopt-stats=%t.json | FileCheck %s
// RUN: cat %t.axioms %t.json | FileCheck %s --check-prefixes=RULES,USED

// RULES:      [[SCALE:learned-[0-9a-f]+]]: (mul (theta ?x (add self ?y)) ?z) => (theta (mul ?x ?z) (add self (mul ?y ?z)))
// RULES-NEXT:   if (invariant ?x) (invariant ?y) (invariant ?z)
// RULES-NOT:  (mul (theta
// RULES:      [[SHIFT:learned-[0-9a-f]+]]: (add ?x (theta ?y (add self ?z))) => (theta (add ?x ?y) (add self ?z))
// RULES:      [[FACTOR:learned-[0-9a-f]+]]: (theta 0 (add self (mul ?x ?y))) => (mul (theta 0 (add self ?x)) ?y)

int poll(unsigned long);
void note(int);

// USED: "function":"ticks"{{.*}}[[SCALE]]
// WITHOUT-LABEL: @ticks(
// WITHOUT: mul
// CHECK-LABEL: @ticks(
// CHECK: phi i64 [ 33, %{{.*}}
// CHECK-NOT: mul
// CHECK: ret
void ticks(int loud) {
        for (unsigned long tick = 3;; tick += 2) {
        note(loud);
        if (!poll(tick * 11)) return;
    }
}

// USED: "function":"frames"{{.*}}[[SCALE]]{{.*}}[[SHIFT]]
// WITHOUT-LABEL: @frames(
// WITHOUT: mul
// CHECK-LABEL: @frames(
// CHECK-NOT: mul
// CHECK: ret
void frames(void) {
    unsigned long frame = 1;
    do {
        unsigned long slot = 0;
        int more;
        do {
            more = poll(frame * 641 + slot);
            slot += 3;
        } while (more);
        frame++;
    } while (poll(0));
}

// USED: "function":"weigh"{{.*}}[[FACTOR]]
// WITHOUT-LABEL: @weigh(
// WITHOUT: mul
// WITHOUT: br i1
// CHECK-LABEL: @weigh(
// CHECK-NOT: mul
// CHECK: br i1
// CHECK: mul i64 %{{.*}}, 1001
unsigned long weigh(const unsigned long *items) {
    unsigned long total = 0;
    do total += (*items ^ 5) * 1001;
    while (poll(*items++));
    return total;
}
