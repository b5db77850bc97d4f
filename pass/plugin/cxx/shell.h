// What the C++ files of the plugin share.

#pragma once

#include "llvm/IR/Module.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Target/TargetMachine.h"

/// Reports bad flags and ends the process.
[[noreturn]] void usageError(const char *Message);

/// The machine for a module's target, if LLVM has one. A module without a layout gets the machine's.
std::unique_ptr<llvm::TargetMachine> machineFor(llvm::Module &M);

/// Has the builder's pipelines validated if the flags ask for that, and returns whether they do.
bool watchIfAsked(llvm::PassBuilder &Builder);
