// Each transformation for size fires, passes the self-check, and keeps the debug information valid.
// RUN: %clang -Oz -g -S -emit-llvm %s -o %t.ll
// RUN: rm -f %t.jsonl
// RUN: %opt -passes='pegopt<size>' -pegopt-stats=%t.jsonl -S %t.ll | FileCheck %s --check-prefix=IR
// RUN: FileCheck %s --implicit-check-not='"rejected":true' < %t.jsonl
void report(int code, const char *text);
int next(void);

// CHECK:      "function":"like_calls"{{.*}}"used":[{{.*}}"merging"
// IR-LABEL: @like_calls(
// IR:         call void @report(i32 noundef 7,
// IR-NOT:     call void @report(i32 noundef 7,
// IR:         ret
void like_calls(int kind, int *p, int *q) {
    if (kind) {
        next();
        p[1] += next(), report(7, "done"), p[2] ^= next(), report(8, "again");
        if (p[3])
            next();
    } else {
        report(1, 0);
        p[1] += next(), report(7, "done"), p[2] ^= next(), report(8, "again");
        if (p[3])
            next();
    }
}

// CHECK:      "function":"far_fields"{{.*}}"used":[{{.*}}"rebasing"
// IR-LABEL: @far_fields(
// IR:         freeze ptr
void far_fields(int *p) {
    while (next())
        p[100] = next(), p[101] = next(), p[102] = next(), p[103] = next(), p[104] = next(), p[105] = next(),
        p[106] = next(), p[107] = next(), p[108] = next(), p[109] = next();
}

// CHECK:      "function":"three_arrays"{{.*}}"used":[{{.*}}"pinning"
// IR-LABEL: @three_arrays(
// IR:         freeze i64
void three_arrays(long count, struct { int a[3]; } *p, struct { int a[5]; } *q) {
    for (long i = 0; i < count; i++)
        p[i].a[0] = q[i].a[1] + next();
}
