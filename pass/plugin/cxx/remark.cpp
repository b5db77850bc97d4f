// Optimization remarks, which reach -Rpass and the YAML records. Their words are in src/remark.rs.

#include "llvm/Analysis/OptimizationRemarkEmitter.h"

using namespace llvm;

/// `Parts` holds `Count` pairs of a key and a text.
extern "C" void pegopt_remark(Function *F, bool Passed, const char *Name, const char *const *Parts, size_t Count) {
  if (!OptimizationRemarkEmitter::allowExtraAnalysis(*F, "pegopt"))
    return;
  auto Emit = [&](auto Remark) {
    for (size_t Index = 0; Index < Count; ++Index)
      Remark << ore::NV(Parts[2 * Index], StringRef(Parts[2 * Index + 1]));
    OptimizationRemarkEmitter(F).emit(Remark);
  };
  if (Passed)
    Emit(OptimizationRemark("pegopt", Name, F->getSubprogram(), &F->getEntryBlock()));
  else
    Emit(OptimizationRemarkMissed("pegopt", Name, F->getSubprogram(), &F->getEntryBlock()));
}
