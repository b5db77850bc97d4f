// Which instructions are alike, and what is known of a call. src/shim.rs documents these functions.

#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/Operator.h"
#include "llvm/TargetParser/Triple.h"

using namespace llvm;

namespace {

/// What a call calls, unless that is computed.
const Value *fixedCallee(const Instruction *I) {
  auto *Call = dyn_cast<CallBase>(I);
  return Call && !Call->isIndirectCall() ? Call->getCalledOperand() : nullptr;
}

/// Whether the ABI may want a value of this type extended, in a way that only the source language knows.
bool mayBeExtended(const Type *T, const Triple &Target) {
  bool PassesI32 = Target.isX86() || Target.isAArch64() || Target.isWasm() || Target.isArch32Bit();
  return T->isIntegerTy() && !T->isIntegerTy(64) && !(T->isIntegerTy(32) && PassesI32);
}

} // namespace

extern "C" {

uint64_t pegopt_operation_hash(const Instruction *I) {
  return hash_combine(I->getOpcode(), I->getType(), I->getNumOperands(), fixedCallee(I));
}

unsigned pegopt_likeness(const Instruction *A, const Instruction *B) {
  if (fixedCallee(A) != fixedCallee(B) || !A->isSameOperationAs(B, Instruction::CompareUsingIntersectedAttrs))
    return 0;
  SmallVector<std::pair<unsigned, MDNode *>> Ours, Theirs;
  A->getAllMetadataOtherThanDebugLoc(Ours);
  B->getAllMetadataOtherThanDebugLoc(Theirs);
  // Debug information must not change the code.
  auto IsDebug = [](auto &Entry) { return isa<DINode, DIAssignID>(Entry.second); };
  erase_if(Ours, IsDebug);
  erase_if(Theirs, IsDebug);
  return A->isSameOperationAs(B) && A->hasSameSubclassOptionalData(B) && Ours == Theirs ? 2 : 1;
}

bool pegopt_call_is_strict(const CallInst *Call) {
  return all_of(seq(Call->arg_size()), [&](unsigned N) { return Call->paramHasAttr(N, Attribute::NoUndef); });
}

bool pegopt_call_promises(const CallInst *Call) {
  auto Promises = [](AttributeSet Set) {
    return !Set.hasAttribute(Attribute::NoUndef) &&
           (Set.hasAttribute(Attribute::Range) || Set.hasAttribute(Attribute::NonNull) ||
            Set.hasAttribute(Attribute::Alignment) || Set.hasAttribute(Attribute::NoFPClass));
  };
  AttributeList Own = Call->getAttributes();
  return Promises(Own.getRetAttrs()) || Call->hasPoisonGeneratingMetadata() ||
         (isa<FPMathOperator>(Call) && Call->getFastMathFlags().any()) ||
         any_of(seq(Call->arg_size()), [&](unsigned N) { return Promises(Own.getParamAttrs(N)); });
}

bool pegopt_reaches(const char *Name, const Function *Target) {
  const Module &M = *Target->getParent();
  SmallPtrSet<const Constant *, 32> Seen;
  SmallVector<const Constant *> Pending;
  auto Visit = [&](const Value *V) {
    if (auto *C = dyn_cast_or_null<Constant>(V); C && !isa<ConstantData>(C) && Seen.insert(C).second)
      Pending.push_back(C);
  };
  bool CallsAny = false;
  for (Visit(M.getNamedValue(Name)); !Pending.empty() && !Seen.contains(Target);) {
    const Constant *C = Pending.pop_back_val();
    for_each(C->operand_values(), Visit);
    if (auto *F = dyn_cast<Function>(C))
      for (const BasicBlock &Block : *F)
        for (const Instruction &I : Block) {
          for_each(I.operand_values(), Visit);
          if (auto *Call = dyn_cast<CallBase>(&I); Call && Call->isIndirectCall() && !std::exchange(CallsAny, true))
            for (const Function &Other : M)
              if (Other.hasAddressTaken())
                Visit(&Other);
        }
  }
  return Seen.contains(Target);
}

bool pegopt_is_callable(const char *Name, FunctionType *T, const Function *Caller) {
  const Module &M = *Caller->getParent();
  if (const GlobalValue *Known = M.getNamedValue(Name)) {
    auto *F = dyn_cast<Function>(Known);
    return F && F->getFunctionType() == T &&
           none_of(F->args(), [](const Argument &A) { return A.hasPassPointeeByValueCopyAttr(); });
  }
  return none_of(T->subtypes(), [&](const Type *Part) { return mayBeExtended(Part, M.getTargetTriple()); });
}

bool pegopt_has_scopes(const Function *F) {
  auto IsScoped = [](const Instruction &I) {
    return I.hasMetadata(LLVMContext::MD_alias_scope) || I.hasMetadata(LLVMContext::MD_noalias);
  };
  return any_of(*F, [&](const BasicBlock &Block) { return any_of(Block, IsScoped); });
}
}
