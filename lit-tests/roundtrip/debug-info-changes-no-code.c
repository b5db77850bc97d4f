// The code that comes out is the same with and without -g.
// DEFINE: %{compile} = %clang -O0 -Xclang -disable-O0-optnone -fno-discard-value-names -S -emit-llvm %s -o -
// DEFINE: %{code} = opt -strip-debug -S | sed -n '/^define/,/^}/ { s/, !llvm.loop.*//; s/ #[0-9]*//; p }'
// RUN: %{compile} | opt -passes=mem2reg -o %t.plain.bc
// RUN: %{compile} -g | opt -passes=mem2reg -o %t.debug.bc
// RUN: %optimize %t.plain.bc | %{code} > %t.plain
// RUN: %optimize %t.debug.bc | %{code} > %t.debug
// RUN: diff %t.plain %t.debug
// RUN: FileCheck %s --input-file %t.debug
// RUN: %roundtrip %t.plain.bc | %{code} > %t.plain
// RUN: %roundtrip %t.debug.bc | %{code} > %t.debug
// RUN: diff %t.plain %t.debug

// CHECK-LABEL: @checksum(
// CHECK-NOT:     = or

unsigned checksum(const unsigned *words, int count, int reversed) {
  unsigned sum = 0, unused = 0;
  for (int i = 0; i < count; i++) {
    int sign;
    if (reversed)
      sign = -1;
    else
      sign = 1;
    unsigned both = sum & words[i], either = sum | words[i];
    unused += both;
    sum = both + either + sign * 3;
  }
  return sum;
}
