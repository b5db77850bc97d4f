// The functions that like-handlers.cpp calls, and its main.
#include <cstdio>
struct A {}; struct B {};
void unlock() noexcept {} void note(int) noexcept {}
void thrower(int){ throw A(); } void other(int){ throw B(); }
int run(int);
int main(){ for (int i=0;i<2;i++) { try { printf("%d\n", run(i)); } catch (...) { printf("escaped\n"); } } }
