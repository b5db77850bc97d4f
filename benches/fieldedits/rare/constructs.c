// Small functions and globals with constructs that the corpus has seldom or never.
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <string.h>

void consume(void *);
int produce(int);

// Atomics and volatile accesses.
int load_acquire(atomic_int *p) { return atomic_load_explicit(p, memory_order_acquire); }
long load_relaxed(atomic_long *p) { return atomic_load_explicit(p, memory_order_relaxed); }
void store_release(atomic_int *p, int x) { atomic_store_explicit(p, x, memory_order_release); }
void store_sequential(atomic_long *p, long x) { *p = x; }
int fetch_add(atomic_int *p, int x) { return atomic_fetch_add(p, x); }
int fetch_max(int *p, int x) { return __atomic_fetch_max(p, x, __ATOMIC_ACQ_REL); }
int exchange(atomic_int *p, int x) { return atomic_exchange_explicit(p, x, memory_order_acquire); }
int swap_strong(atomic_int *p, int *old, int x) { return atomic_compare_exchange_strong(p, old, x); }
int swap_weak(atomic_long *p, long old, long x) { return atomic_compare_exchange_weak(p, &old, x); }
void publish(int *data, atomic_int *flag) {
    *data = 1;
    atomic_thread_fence(memory_order_release);
    atomic_store_explicit(flag, 1, memory_order_relaxed);
}
int signal_fence(int *p) {
    atomic_signal_fence(memory_order_seq_cst);
    return *p;
}
int device(volatile int *port, int x) {
    port[1] = x;
    return port[0] + port[2];
}
void stream(int *p, int x) { __builtin_nontemporal_store(x, p); }

// Inline assembly.
__asm__(".globl from_module_asm\nfrom_module_asm: ret");
int asm_value(int x) {
    __asm__("rol $3, %0" : "+r"(x));
    return x;
}
void asm_barrier(int *p) {
    *p = 1;
    __asm__ volatile("mfence" ::: "memory");
    *p = 2;
}
void asm_memory(int *p) { __asm__ volatile("incl %0" : "+m"(*p)); }
int asm_goto(int x) {
    __asm__ goto("test %0, %0; jz %l1" ::"r"(x)::zero);
    return produce(x);
zero:
    return 7;
}

// Calls and the stack.
int first_variadic(int count, ...) {
    va_list list;
    va_start(list, count);
    consume(&list);
    va_end(list);
    return count;
}
int call_variadic(double x, char *p) { return first_variadic(2, x, p); }
int must_tail(int x) { __attribute__((musttail)) return produce(x + 1); }
__attribute__((not_tail_called)) int kept_on_stack(int);
int no_tail(int x) { return kept_on_stack(x); }
int jump_back(jmp_buf buffer) { return setjmp(buffer) ? 1 : produce(0); }
void variable_array(unsigned n) {
    long array[n];
    consume(array);
}
void fixed_array(void) {
    _Alignas(32) int array[8];
    consume(array);
}
struct big {
    long field[5];
};
struct big transform(struct big);
long by_value(struct big x) { return transform(x).field[2]; }
void copy_big(struct big *to, struct big *from) { *to = *from; }
void copy_some(char *to, char *from, size_t n) { memmove(to, from, n); }
struct pair {
    long first, second;
};
struct pair split(long);
long second_of(long x) { return split(x).second; }
struct pair swapped(long x, long y) { return (struct pair){y, x}; }
short narrow(signed char x, unsigned short y, short (*f)(signed char)) { return f(x) + y; }
int checked_sum(int x, int y, int *sum) { return __builtin_add_overflow(x, y, sum); }
long assumed(long *p) { return *(long *)__builtin_assume_aligned(p, 64); }
int *from_address(unsigned long address) { return (int *)(address + 8); }
int recursive(int *p, int n) { return n ? produce(recursive(p + 1, n - 1)) : *p; }
void chase(int **p) {
    while (1) {
        if (!(p = (int **)*p))
            return;
    }
}
int computed_goto(int x) {
    static void *const labels[] = {&&one, &&two, &&three};
    goto *labels[x];
one:
    return produce(1);
two:
    consume(0);
three:
    return 3;
}
void dispatch(int x, void *p) {
    switch (x) {
    case 1: consume(p); break;
    case 5: produce(2); break;
    case 90: kept_on_stack(3); break;
    }
}

// Operations that may take a flag.
unsigned either(unsigned x, unsigned y) { return x | y; }
unsigned quotient(unsigned x, unsigned y) { return x / y + (x >> 3); }
long *element(long *p, long i) { return p + i; }

// Vectors and floating point.
typedef int ints __attribute__((vector_size(16)));
typedef float floats __attribute__((vector_size(16)));
ints reverse(ints x) { return __builtin_shufflevector(x, x, 3, 2, 1, 0); }
ints interleave(ints x, ints y) { return __builtin_shufflevector(x, y, 0, 4, 1, 5); }
floats blend(floats x, floats y) { return __builtin_shufflevector(x + y, x * y, 0, 5, 2, 7); }
ints lanes(ints x, ints y) { return (x + y) * x << 3; }
double polynomial(double x, double y) { return (x * x - y) / (x + y); }
float choose(int c, float x, float y) { return c ? x : -y; }
double smaller(double x, double y) { return x < y ? x : y; }
double merge(int c, double x, double *p) { return c ? x : *p; }
double convert(float x, unsigned n) { return __builtin_fabs(x) + n; }
float root(double x) { return __builtin_sqrt(x); }
double fast(double x, double y, double z) {
#pragma float_control(precise, off)
    return x / y + z;
}
double strict(double x, double y) {
#pragma STDC FENV_ACCESS ON
    return x + y;
}

// Alias scopes, from inlining, and access groups.
static void move(int *restrict to, int *restrict from) { to[0] = from[0], to[1] = from[1]; }
void inlined_restrict(int *to, int *from) { move(to, from); }
int overlapping(int *p, int *q) {
    *p = 1;
    return *q;
}
void parallel(int *to, int *from, int n) {
#pragma omp simd
    for (int i = 0; i < n; i++)
        to[i] = from[i] + 1;
}
void sequential(int *to, int *from, int n) {
    for (int i = 0; i < n; i++)
        to[i] = from[i] + 1;
}

// Globals.
int counter = 3, other_counter = 4;
const int table[4] = {1, 2, 3, 5};
_Thread_local int per_thread = 1;
__attribute__((weak)) int replaceable = 9;
__attribute__((used, section("records"))) static int record = 5;
__attribute__((used)) static int other_record = 6;
extern int elsewhere;
int *pointers[2] = {&counter, &other_counter};
extern int counter_alias __attribute__((alias("counter")));
int use_globals(int i) { return counter++ + table[i] + per_thread + replaceable + elsewhere; }
int use_alias(void) { return counter_alias + other_counter + *pointers[1]; }
int version_one(int x) { return x + 1; }
int version_two(int x) { return x + 2; }
int function_alias(int) __attribute__((alias("version_one")));
void *resolve_one(void) { return elsewhere ? version_one : produce; }
void *resolve_two(void) { return elsewhere ? version_two : produce; }
int resolved(int) __attribute__((ifunc("resolve_one")));
int other_resolved(int) __attribute__((ifunc("resolve_two")));
int use_indirect(int x) { return resolved(x) + other_resolved(x) + function_alias(x) + version_two(x); }
__attribute__((constructor(200))) static void start_early(void) { produce(1); }
__attribute__((constructor(300))) static void start_late(void) { produce(2); }
__attribute__((destructor(200))) static void stop_late(void) { produce(3); }
__attribute__((destructor(300))) static void stop_early(void) { produce(4); }
