// A module of its own for two versions of one function, as @src and @tgt.
//
// The copies use nothing of the module that is being compiled, so they do not change what it becomes.

#pragma once

#include "llvm/ADT/StringMap.h"
#include "llvm/IR/Module.h"

class Pair {
public:
  /// Copies a function as @src.
  explicit Pair(const llvm::Function &F);
  /// Copies the function, as it is now, as @tgt.
  llvm::Module &complete(const llvm::Function &F);

private:
  void copy(const llvm::Function &F, llvm::Function &Into);

  llvm::Module Copies;
  /// The stand-ins of the globals, by the names that those have in their own module.
  llvm::StringMap<llvm::GlobalValue *> Globals;
};

/// A number that changes when anything in a function does, but for names and debug information.
uint64_t fingerprint(const llvm::Function &F);
