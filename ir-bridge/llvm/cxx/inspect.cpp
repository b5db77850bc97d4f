// Questions about instructions that the C API cannot ask. src/shim.rs documents them.

#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/GetElementPtrTypeIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/Operator.h"


using namespace llvm;

extern "C" {

bool pegopt_is_effect(const Instruction *I) {
  return I->isTerminator() || I->isEHPad() || isa<AllocaInst>(I) || I->mayHaveSideEffects() ||
         I->isAtomic() || I->isVolatile() ||
         (isa<CallBase>(I) && (cast<CallBase>(I)->isConvergent() || cast<CallBase>(I)->isMustTailCall()));
}

bool pegopt_reads_memory(const Instruction *I) { return I->mayReadFromMemory(); }

bool pegopt_is_pad(const Instruction *I) { return I->isEHPad(); }

bool pegopt_is_label(const BasicBlock *Block) { return Block->hasAddressTaken(); }

bool pegopt_is_plain(const Instruction *I) {
  if (auto *Call = dyn_cast<CallInst>(I))
    return !Call->hasOperandBundles() && !Call->isMustTailCall() &&
           none_of(seq(Call->arg_size()), [&](unsigned N) { return Call->paramHasAttr(N, Attribute::Range); });
  if (isa<FPMathOperator>(I))
    return !I->getFastMathFlags().any();
  return !I->isAtomic() && !I->isVolatile();
}

bool pegopt_has_other_promises(const Instruction *I) {
  return I->hasPoisonGeneratingReturnAttributes() || I->hasPoisonGeneratingMetadata() ||
         (isa<GetElementPtrInst>(I) && I->hasPoisonGeneratingFlags()) ||
         (isa<FPMathOperator>(I) && I->getFastMathFlags().any());
}

bool pegopt_is_defined(const Value *V) {
  if (auto *Call = dyn_cast<CallBase>(V))
    return Call->hasRetAttr(Attribute::NoUndef);
  if (isa<Instruction>(V))
    return isa<FreezeInst, AllocaInst>(V);
  return isa<Argument, Constant>(V) && isGuaranteedNotToBeUndefOrPoison(V);
}

bool pegopt_may_stop(const Instruction *I) {
  auto *Call = dyn_cast<CallBase>(I);
  return Call && !(Call->willReturn() && Call->doesNotThrow());
}

bool pegopt_must_progress(const Instruction *Exit) {
  const Function *F = Exit->getFunction();
  MDNode *Loop = Exit->getNumSuccessors() ? Exit->getMetadata(LLVMContext::MD_loop) : nullptr;
  return F->mustProgress() || (Loop && findOptionMDForLoopID(Loop, "llvm.loop.mustprogress"));
}

unsigned pegopt_address_bits(const Module *M, unsigned Space) {
  const DataLayout &DL = M->getDataLayout();
  unsigned Bits = DL.getPointerSizeInBits(Space);
  return Bits == DL.getIndexSizeInBits(Space) && !DL.isNonIntegralAddressSpace(Space) ? Bits : 0;
}

uint64_t pegopt_store_bytes(const Module *M, Type *T) {
  return T->isSized() && !T->isScalableTy() ? M->getDataLayout().getTypeStoreSize(T).getFixedValue() : 0;
}

bool pegopt_gep_step(const GetElementPtrInst *GEP, unsigned Operand, uint64_t *Bytes, bool *IsField) {
  const DataLayout &DL = GEP->getDataLayout();
  auto Step = std::next(gep_type_begin(GEP), Operand - 1);
  *IsField = Step.isStruct();
  TypeSize Size = *IsField ? DL.getStructLayout(Step.getStructType())
                                 ->getElementOffset(cast<Constant>(Step.getOperand())->getUniqueInteger().getZExtValue())
                           : Step.getSequentialElementStride(DL);
  *Bytes = Size.getKnownMinValue();
  return !Size.isScalable();
}

void pegopt_int_words(const ConstantInt *C, uint64_t Words[2]) {
  APInt Bits = C->getValue().zext(128);
  Words[0] = Bits.extractBitsAsZExtValue(64, 0);
  Words[1] = Bits.extractBitsAsZExtValue(64, 64);
}
}
