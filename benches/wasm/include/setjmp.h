/* WASI has no setjmp. The modules are compiled and never run, so imports will do. */
typedef long jmp_buf[8];
int setjmp(jmp_buf);
_Noreturn void longjmp(jmp_buf, int);
