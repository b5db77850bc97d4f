// Details of instructions and constants for the validator. src/describe/shim.rs documents these.

#include "llvm-c/Core.h"
#include "llvm/Analysis/ConstantFolding.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/Operator.h"
#include "llvm/Transforms/Utils/BuildLibCalls.h"

using namespace llvm;

namespace {

/// A type's structure. The names of structs differ between two modules of one context.
void printType(raw_ostream &Out, Type *T) {
  if (!isa<StructType, ArrayType, FunctionType>(T))
    return T->print(Out);
  if (auto *Array = dyn_cast<ArrayType>(T))
    Out << Array->getNumElements() << " x ";
  bool Packed = T->isStructTy() && cast<StructType>(T)->isPacked();
  Out << (T->isFunctionTy() ? "(" : Packed ? "<{" : "{");
  interleaveComma(T->subtypes(), Out, [&](Type *Part) { printType(Out, Part); });
  Out << (!T->isFunctionTy() ? "}" : T->isFunctionVarArg() ? ", ...)" : ")");
}

template <typename Write> char *message(Write write) {
  std::string Text;
  raw_string_ostream Out(Text);
  write(Out);
  return LLVMCreateMessage(Text.c_str());
}

/// A model has three classes of memory, and two of them hold several of LLVM's locations. Where a location
/// may be used less than its class, that is a promise. It begins with `!` if the module can name the memory.
void printNarrowerLocations(raw_ostream &Out, MemoryEffects All) {
  using L = IRMemLocation;
  auto Print = [&](const char *Name, std::initializer_list<IRMemLocation> Class) {
    ModRefInfo Widest = ModRefInfo::NoModRef;
    for (IRMemLocation Location : Class)
      Widest |= All.getModRef(Location);
    for (IRMemLocation Location : Class)
      for (ModRefInfo Use : {ModRefInfo::Ref, ModRefInfo::Mod})
        if ((Widest & Use) != (All.getModRef(Location) & Use))
          Out << Name << "(no " << Use << " of location " << unsigned(Location) << ")\n";
  };
  Print("!memory", {L::ErrnoMem, L::Other});
  Print("hiddenmemory", {L::InaccessibleMem, L::TargetMem0, L::TargetMem1});
}

} // namespace

extern "C" {

char *pegopt_type_text(Type *T) {
  return message([&](raw_ostream &Out) { printType(Out, T); });
}

char *pegopt_opcode_name(const Instruction *I) { return LLVMCreateMessage(I->getOpcodeName()); }

char *pegopt_attributes(const Value *V, unsigned Index) {
  return message([&](raw_ostream &Out) {
    auto *Call = dyn_cast<CallBase>(V);
    const Function *F = Call ? Call->getFunction() : cast<Function>(V);
    for (Attribute A : (Call ? Call->getAttributes() : F->getAttributes()).getAttributes(Index)) {
      if (A.isTypeAttribute()) {
        Type *T = A.getValueAsType();
        Out << Attribute::getNameFromAttrKind(A.getKindAsEnum()) << '('
            << (T->isSized() ? F->getDataLayout().getTypeAllocSize(T).getKnownMinValue() : 0) << ", ";
        printType(Out, T);
        Out << ")\n";
      } else if (A.hasAttribute(Attribute::Memory)) {
        printNarrowerLocations(Out, A.getMemoryEffects());
      } else if (!A.isStringAttribute() || A.getKindAsString().contains("-math")) {
        Out << A.getAsString() << '\n';
      }
    }
  });
}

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

Function *pegopt_library_twin(const CallBase *Call, Module **Scratch) {
  thread_local std::optional<std::pair<Triple, TargetLibraryInfoImpl>> Known;
  const Triple &Target = Call->getModule()->getTargetTriple();
  if (!Known || Known->first != Target)
    Known.emplace(Target, TargetLibraryInfoImpl(Target));
  TargetLibraryInfo Info(Known->second, Call->getFunction());
  LibFunc Which;
  if (!Info.getLibFunc(*Call, Which) || !Info.has(Which) || !Call->getCalledFunction()->isDeclaration())
    return nullptr;
  if (!*Scratch) {
    *Scratch = new Module("", Call->getContext());
    (*Scratch)->setDataLayout(Call->getDataLayout());
    (*Scratch)->setTargetTriple(Target);
  }
  StringRef Name = Call->getCalledFunction()->getName();
  auto *Twin = cast<Function>((*Scratch)->getOrInsertFunction(Name, Call->getFunctionType()).getCallee());
  inferNonMandatoryLibFuncAttrs(*Twin, Info);
  return Twin;
}

char *pegopt_operation_text(const Instruction *I) {
  return message([&](raw_ostream &Out) {
    auto *Call = dyn_cast<CallBase>(I);
    Out << (Call && !isa<CallBrInst>(I) ? "call" : I->getOpcodeName()) << ' ';
    printType(Out, Call ? Call->getFunctionType() : I->getType());
    for (const Use &Operand : I->operands()) {
      if (auto *Wrapped = dyn_cast<MetadataAsValue>(Operand))
        Wrapped->getMetadata()->print(Out << ' ');
      else if (!isa<BasicBlock>(Operand))
        printType(Out << ' ', Operand->getType());
    }
    if (Call) {
      Out << " cc" << Call->getCallingConv();
      if (Call->isMustTailCall() && Call->getFunction()->isVarArg())
        Out << " forwards its variable arguments";
      for (const CallBase::BundleOpInfo &Bundle : Call->bundle_op_infos())
        Out << " [" << Bundle.Tag->getKey() << ' ' << Bundle.End - Bundle.Begin << ']';
      return;
    }
    Out << " flags " << I->getRawSubclassOptionalData() << (I->isVolatile() ? " volatile" : "");
    if (std::optional<SyncScope::ID> Scope = getAtomicSyncScopeID(I))
      Out << " scope " << I->getContext().getSyncScopeName(*Scope).value_or("");
    if (auto *Load = dyn_cast<LoadInst>(I))
      Out << ' ' << toIRString(Load->getOrdering()) << ' ' << Load->getAlign().value();
    else if (auto *Store = dyn_cast<StoreInst>(I))
      Out << ' ' << toIRString(Store->getOrdering()) << ' ' << Store->getAlign().value();
    else if (auto *Fence = dyn_cast<FenceInst>(I))
      Out << ' ' << toIRString(Fence->getOrdering());
    else if (auto *Update = dyn_cast<AtomicRMWInst>(I))
      Out << ' ' << toIRString(Update->getOrdering()) << ' ' << Update->getAlign().value() << ' '
          << AtomicRMWInst::getOperationName(Update->getOperation());
    else if (auto *Swap = dyn_cast<AtomicCmpXchgInst>(I))
      Out << ' ' << toIRString(Swap->getSuccessOrdering()) << ' ' << toIRString(Swap->getFailureOrdering()) << ' '
          << Swap->getAlign().value() << ' ' << Swap->isWeak();
    else if (auto *Pad = dyn_cast<LandingPadInst>(I))
      Out << ' ' << Pad->isCleanup();
    else if (auto *Alloca = dyn_cast<AllocaInst>(I))
      printType(Out << ' ' << Alloca->getAlign().value() << ' ', Alloca->getAllocatedType());
    else if (auto *GEP = dyn_cast<GetElementPtrInst>(I))
      printType(Out << ' ', GEP->getSourceElementType());
    else if (auto *Compare = dyn_cast<CmpInst>(I))
      Out << ' ' << Compare->getPredicate();
    else if (auto *Shuffle = dyn_cast<ShuffleVectorInst>(I))
      interleaveComma(Shuffle->getShuffleMask(), Out << ' ');
    else if (auto *Extract = dyn_cast<ExtractValueInst>(I))
      interleaveComma(Extract->getIndices(), Out << ' ');
    else if (auto *Insert = dyn_cast<InsertValueInst>(I))
      interleaveComma(Insert->getIndices(), Out << ' ');
  });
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
  return Size && Size->isFixed() && Alloca->isStaticAlloca() && !Alloca->isSwiftError();
}

unsigned pegopt_label_number(const BasicBlock *Block) {
  auto IsLabel = [](const BasicBlock &B) {
    return B.hasAddressTaken() || any_of(B.users(), [](const User *U) { return isa<IndirectBrInst>(U); });
  };
  unsigned Number = 0;
  for (const BasicBlock &Other : *Block->getParent()) {
    if (&Other == Block)
      break;
    Number += IsLabel(Other);
  }
  return Number;
}

Constant *pegopt_fold_constant(const Module *M, Constant *C) { return ConstantFoldConstant(C, M->getDataLayout()); }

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
    if (!GEP->accumulateConstantOffset(DL, Sum))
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
  return Object && !Object->hasExternalWeakLinkage() && !isa<GlobalIFunc>(Object) ? Object : nullptr;
}

uint64_t pegopt_global_align(const GlobalObject *Object) { return Object->getPointerAlignment(Object->getDataLayout()).value(); }

bool pegopt_is_final(const GlobalVariable *Variable) { return Variable->hasDefinitiveInitializer(); }
}
