// Details of instructions and constants for the validator. src/describe/shim.rs documents these.

#include "llvm/Analysis/ConstantFolding.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/EHPersonalities.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/Operator.h"
#include "llvm/Transforms/Utils/BuildLibCalls.h"
#include "llvm/Transforms/Utils/GlobalStatus.h"

using namespace llvm;

namespace {

TargetLibraryInfo libraryInfo(const Function &F) {
  thread_local std::optional<std::pair<Triple, TargetLibraryInfoImpl>> Known;
  const Triple &Target = F.getParent()->getTargetTriple();
  if (!Known || Known->first != Target)
    Known.emplace(Target, TargetLibraryInfoImpl(Target));
  return TargetLibraryInfo(Known->second, &F);
}

/// Whether no part of a constant is undef or poison, or has a flag that could make it poison.
bool isTotal(const Constant *C) {
  return isa<GlobalValue, BlockAddress>(C) ||
         (!isa<UndefValue>(C) && !C->getRawSubclassOptionalData() &&
          all_of(C->operand_values(), [](const Value *Part) { return isTotal(cast<Constant>(Part)); }));
}

} // namespace

extern "C" {

unsigned pegopt_memory_uses(const Value *V) {
  MemoryEffects All = (isa<CallBase>(V) ? cast<CallBase>(V)->getAttributes() : cast<Function>(V)->getAttributes()).getMemoryEffects();
  ModRefInfo Other = All.getModRef(IRMemLocation::Other) | All.getModRef(IRMemLocation::ErrnoMem);
  ModRefInfo Hidden = All.getWithoutLoc(IRMemLocation::ArgMem)
                          .getWithoutLoc(IRMemLocation::Other)
                          .getWithoutLoc(IRMemLocation::ErrnoMem)
                          .getModRef();
  return unsigned(All.getModRef(IRMemLocation::ArgMem)) | unsigned(Hidden) << 2 | unsigned(Other) << 4;
}

bool pegopt_has_body(const Function *F) {
  return !F->isDeclaration() || F->isIntrinsic() || F->hasFnAttribute("pegopt-has-body");
}

Function *pegopt_library_twin(const Value *V, Module **Scratch) {
  auto *Call = dyn_cast<CallBase>(V);
  const Function *Callee = Call ? Call->getCalledFunction() : cast<Function>(V);
  if (!Callee || pegopt_has_body(Callee) || Callee->hasExternalWeakLinkage() ||
      Callee->hasFnAttribute(Attribute::NoBuiltin))
    return nullptr;
  TargetLibraryInfo Info = libraryInfo(Call ? *Call->getFunction() : *Callee);
  LibFunc Which;
  if (!(Call ? Info.getLibFunc(*Call, Which) : Info.getLibFunc(*Callee, Which)) || !Info.has(Which))
    return nullptr;
  if (!*Scratch) {
    *Scratch = new Module("", V->getContext());
    (*Scratch)->setDataLayout(Callee->getDataLayout());
    (*Scratch)->setTargetTriple(Callee->getParent()->getTargetTriple());
  }
  auto *Twin = cast<Function>((*Scratch)->getOrInsertFunction(Callee->getName(), Callee->getFunctionType()).getCallee());
  inferNonMandatoryLibFuncAttrs(*Twin, Info);
  return Twin;
}

// Whether the linker may take another module's definition, which need not be an equal one, along with its comdat.
static bool mayLoseComdat(const GlobalObject *Object) { return Object->hasComdat() && Object->hasExternalLinkage(); }

bool pegopt_is_exact(const Function *F) { return F->hasExactDefinition() && !mayLoseComdat(F); }

bool pegopt_has_library_name(const Function *F) {
  LibFunc Which;
  return libraryInfo(*F).getLibFunc(F->getName(), Which);
}

bool pegopt_is_in_library(const Function *F) {
  TargetLibraryInfo Info = libraryInfo(*F);
  LibFunc Which;
  return Info.getLibFunc(*F, Which) && Info.has(Which);
}

bool pegopt_agrees_with_callee(const CallBase *Call, const Function *Callee) {
  using A = Attribute;
  static const A::AttrKind Conventions[] = {A::ByRef, A::ByVal,          A::InAlloca,  A::InReg,      A::Nest,
                                            A::NoExt, A::Preallocated,   A::SExt,      A::StructRet,  A::SwiftAsync,
                                            A::ZExt,  A::StackAlignment, A::SwiftSelf, A::SwiftError};
  auto Agree = [](AttributeSet Ours, AttributeSet Theirs) {
    bool IsInMemory = Ours.getByValType() || Ours.getByRefType() || Ours.getInAllocaType() || Ours.getPreallocatedType();
    auto Same = [&](A::AttrKind Kind) { return Ours.getAttribute(Kind) == Theirs.getAttribute(Kind); };
    return Ours == Theirs || (all_of(Conventions, Same) && (!IsInMemory || Same(A::Alignment)));
  };
  AttributeList Ours = Call->getAttributes(), Theirs = Callee->getAttributes();
  return Call->getCallingConv() == Callee->getCallingConv() && Call->getFunctionType() == Callee->getFunctionType() &&
         Agree(Ours.getRetAttrs(), Theirs.getRetAttrs()) &&
         all_of(seq<unsigned>(Callee->arg_size()), [&](unsigned N) { return Agree(Ours.getParamAttrs(N), Theirs.getParamAttrs(N)); });
}

bool pegopt_leaves_despite_nounwind(const Instruction *I) {
  const Function *F = I->getFunction();
  return isa<CallBrInst>(I) || (isa<InvokeInst>(I) && (isAsynchronousEHPersonality(classifyEHPersonality(F->getPersonalityFn())) ||
                                                       F->getParent()->getModuleFlag("eh-asynch")));
}

bool pegopt_is_guaranteed_tail(const CallBase *Call) {
  CallingConv::ID Convention = Call->getCallingConv();
  return Call->isMustTailCall() || (Call->isTailCall() && (Convention == CallingConv::Tail || Convention == CallingConv::SwiftTail));
}

unsigned pegopt_node_kind(const MetadataAsValue *Wrapped) {
  const Metadata *Node = Wrapped->getMetadata();
  if (auto *Tuple = dyn_cast<MDTuple>(Node))
    return Tuple->isDistinct();
  return isa<MDString>(Node) ? 2 : isa<DILocation>(Node) ? 3 : 4;
}

unsigned pegopt_global_number(const GlobalValue *Global) {
  unsigned Number = 0;
  const Module &M = *Global->getParent();
  auto HasBody = [](const GlobalValue &G) { return isa<Function>(G) && !G.isDeclaration(); };
  for (const GlobalValue &Other : concat<const GlobalValue>(M.globals(), M.aliases(), M.ifuncs(), M.functions())) {
    if (&Other == Global)
      break;
    Number += !Other.hasName() && HasBody(Other) == HasBody(*Global);
  }
  return Number;
}

bool pegopt_address_is_unobserved(const GlobalValue *Global) {
  GlobalStatus Status;
  return !GlobalStatus::analyzeGlobal(Global, Status) && !Status.IsCompared;
}

unsigned pegopt_fast_math(const Instruction *I) {
  if (!isa<FPMathOperator>(I))
    return 0;
  FastMathFlags F = I->getFastMathFlags();
  return F.noNaNs() | F.noInfs() << 1 | F.noSignedZeros() << 2 | F.allowReciprocal() << 3 | F.allowContract() << 4 |
         F.approxFunc() << 5 | F.allowReassoc() << 6;
}

bool pegopt_static_size(const AllocaInst *Alloca, uint64_t *Bytes) {
  std::optional<TypeSize> Size = Alloca->getAllocationSize(Alloca->getDataLayout());
  *Bytes = Size ? Size->getKnownMinValue() : 0;
  // `llvm.stackrestore` frees whatever comes after the `llvm.stacksave`, even in the entry block.
  auto IsEarlier = [&](const User *U) {
    auto *Call = dyn_cast<Instruction>(U);
    return Call && Call->getParent() == Alloca->getParent() && Call->comesBefore(Alloca);
  };
  const Function *Save = Alloca->getModule()->getFunction("llvm.stacksave.p0");
  return Size && Size->isFixed() && Alloca->isStaticAlloca() && !Alloca->isSwiftError() && Alloca->getAddressSpace() == 0 &&
         !(Save && any_of(Save->users(), IsEarlier));
}

unsigned pegopt_label_number(const BasicBlock *Block) {
  auto IsLabel = [](const BasicBlock &B) {
    return B.hasAddressTaken() || any_of(B.users(), [](const User *U) { return isa<IndirectBrInst, CallBrInst>(U); });
  };
  unsigned Number = 0;
  for (const BasicBlock &Other : *Block->getParent()) {
    if (&Other == Block)
      break;
    Number += IsLabel(Other);
  }
  return Number;
}

Constant *pegopt_fold_constant(const Module *M, Constant *C) {
  return isTotal(C) ? ConstantFoldConstant(C, M->getDataLayout()) : C;
}

bool pegopt_constant_bits(const Constant *C, uint64_t Words[2]) {
  if (!isa<ConstantInt, ConstantFP>(C) || C->getType()->isVectorTy())
    return false;
  APInt Bits = isa<ConstantInt>(C) ? cast<ConstantInt>(C)->getValue() : cast<ConstantFP>(C)->getValueAPF().bitcastToAPInt();
  if (Bits.getBitWidth() > 128)
    return false;
  Words[0] = Bits.zext(128).extractBitsAsZExtValue(64, 0);
  Words[1] = Bits.zext(128).extractBitsAsZExtValue(64, 64);
  return true;
}

const Value *pegopt_constant_base(const Module *M, const Constant *C, int64_t *Offset) {
  const DataLayout &DL = M->getDataLayout();
  if (auto *Cast = dyn_cast<PtrToIntOperator>(C))
    if (C->getType() == DL.getIntPtrType(Cast->getPointerOperandType()))
      C = cast<Constant>(Cast->getPointerOperand());
  if (!C->getType()->isPointerTy() || DL.getIndexTypeSizeInBits(C->getType()) > 64)
    return nullptr;
  APInt Sum(DL.getIndexTypeSizeInBits(C->getType()), 0);
  bool Promises = false, Forwards = true;
  const Value *Base = C;
  while (auto *GEP = dyn_cast<GEPOperator>(Base)) {
    if (GEP->getInRange() || !GEP->accumulateConstantOffset(DL, Sum))
      return nullptr;
    Promises |= GEP->getNoWrapFlags() != GEPNoWrapFlags::none();
    Forwards &= all_of(GEP->indices(), [](const Use &Index) {
      auto *Number = dyn_cast<ConstantInt>(Index);
      return Number && !Number->isNegative() && Number->getValue().getActiveBits() < 32;
    });
    Base = GEP->getPointerOperand();
  }
  // A promise is left out only where it plainly holds.
  auto *Variable = dyn_cast<GlobalVariable>(Base);
  bool Inside = Forwards && Variable && Variable->getValueType()->isSized() &&
                Sum.ule(DL.getTypeAllocSize(Variable->getValueType()).getKnownMinValue());
  if (Promises && !Inside)
    return nullptr;
  *Offset = Sum.getSExtValue();
  auto *Object = dyn_cast<GlobalObject>(Base);
  bool IsModelled = Object && Object->getAddressSpace() == 0 && !Object->hasExternalWeakLinkage() && !isa<GlobalIFunc>(Object) &&
                    !Object->isAbsoluteSymbolRef();
  return IsModelled ? Object : nullptr;
}

uint64_t pegopt_global_align(const GlobalObject *Object) { return Object->getPointerAlignment(Object->getDataLayout()).value(); }

bool pegopt_is_final(const GlobalVariable *Variable) {
  return Variable->hasDefinitiveInitializer() && !Variable->hasAppendingLinkage() && !mayLoseComdat(Variable);
}

bool pegopt_may_realign(const GlobalVariable *Variable) { return Variable->canIncreaseAlignment(); }

bool pegopt_has_poison_metadata(const Instruction *I) { return I->hasPoisonGeneratingMetadata(); }

bool pegopt_is_address_taken(const Function *F) { return F->hasAddressTaken(); }
}
