// A variadic function reads its arguments in the same order.
// RUN: clang -O1 -S -emit-llvm %s -o %t.ll
// RUN: %run-alike %t.ll

#include <stdarg.h>

void print(long long);

static long long digits(int count, ...) {
  va_list arguments;
  va_start(arguments, count);
  long long number = 0;
  while (count-- > 0)
    number = number * 10 + va_arg(arguments, int);
  va_end(arguments);
  return number;
}

int main(void) {
  print(digits(0));
  print(digits(9, 1, 2, 3, 4, 5, 6, 7, 8, 9));
}
