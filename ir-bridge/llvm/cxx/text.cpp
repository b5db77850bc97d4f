// Spells out parts of the IR as text that is equal for two modules exactly if the parts are. LLVM's own printer will
// not do, as it uses the names of structs and the numbers of metadata nodes. src/describe/shim.rs documents these.

#include "llvm-c/Core.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Intrinsics.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/Operator.h"

using namespace llvm;

namespace {

/// A type's structure. The names of structs differ between two modules of one context.
void printType(raw_ostream &Out, Type *T) {
  if (auto *Target = dyn_cast<TargetExtType>(T)) {
    (Out << "target ").write_escaped(Target->getName());
    interleaveComma(Target->int_params(), Out << ' ');
  } else if (!isa<StructType, ArrayType, FunctionType>(T)) {
    return T->print(Out);
  }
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
      } else if (A.isStringAttribute()) {
        Out << '"';
        printEscapedString(A.getKindAsString(), Out);
        Out << "\"=";
        printEscapedString(A.getValueAsString(), Out);
        Out << '\n';
      } else {
        Out << A.getAsString() << '\n';
      }
    }
  });
}

char *pegopt_operation_text(const Instruction *I) {
  return message([&](raw_ostream &Out) {
    auto *Call = dyn_cast<CallBase>(I);
    Out << (Call && !isa<CallBrInst>(I) ? "call" : I->getOpcodeName()) << ' ';
    printType(Out, Call ? Call->getFunctionType() : I->getType());
    for (const Use &Operand : I->operands()) {
      if (!isa<BasicBlock>(Operand))
        printType(Out << ' ', Operand->getType());
    }
    if (I->isTerminator() && !isa<InvokeInst>(I))
      Out << " to " << I->getNumSuccessors() << " blocks";
    if (Call) {
      Out << " cc" << Call->getCallingConv();
      for (const CallBase::BundleOpInfo &Bundle : Call->bundle_op_infos())
        (Out << " [").write_escaped(Bundle.Tag->getKey()) << ' ' << Bundle.End - Bundle.Begin << ']';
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
      printType(Out << ' ' << Alloca->getAlign().value() << ' ' << Alloca->isUsedWithInAlloca() << Alloca->isSwiftError() << ' ',
                Alloca->getAllocatedType());
    else if (auto *Catch = dyn_cast<CatchSwitchInst>(I))
      Out << ' ' << Catch->hasUnwindDest();
    else if (auto *Switch = dyn_cast<SwitchInst>(I))
      for (auto Case : Switch->cases())
        Out << ' ' << Case.getCaseValue()->getValue();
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

char *pegopt_constant_head(const Value *V) {
  return message([&](raw_ostream &Out) {
    printType(Out, V->getType());
    if (auto *Expression = dyn_cast<ConstantExpr>(V))
      Out << ' ' << Expression->getOpcodeName() << " flags " << V->getRawSubclassOptionalData();
    else if (isa<ConstantData, InlineAsm>(V))
      V->printAsOperand(Out << ' ', /*PrintType=*/false);
    else
      Out << " kind " << V->getValueID();
    if (auto *GEP = dyn_cast<GEPOperator>(V)) {
      printType(Out << ' ', GEP->getSourceElementType());
      if (std::optional<ConstantRange> Range = GEP->getInRange())
        Out << " inrange " << *Range;
    }
  });
}

char *pegopt_symbol_text(const GlobalValue *Global) {
  return message([&](raw_ostream &Out) {
    Out << "kind " << Global->getValueID();
    // The type of a function with a body is compared with that body.
    if (!isa<Function>(Global) || Global->isDeclaration())
      printType(Out << ' ', Global->getValueType());
    Out << " space " << Global->getAddressSpace() << " linkage " << Global->getLinkage() << " visibility "
        << Global->getVisibility() << " storage " << Global->getDLLStorageClass() << " thread " << Global->getThreadLocalMode()
        << " local " << Global->isDSOLocal();
    (Out << " partition ").write_escaped(Global->getPartition());
    auto *Object = dyn_cast<GlobalObject>(Global);
    if (const Comdat *Group = Object ? Object->getComdat() : nullptr)
      (Out << " comdat " << Group->getSelectionKind() << ' ').write_escaped(Group->getName());
    if (Global->hasSanitizerMetadata()) {
      GlobalValue::SanitizerMetadata Bits = Global->getSanitizerMetadata();
      Out << " sanitizers " << Bits.NoAddress << Bits.NoHWAddress << Bits.Memtag << Bits.IsDynInit;
    }
    if (auto *Variable = dyn_cast<GlobalVariable>(Global)) {
      Out << " constant " << Variable->isConstant() << " initialized outside " << Variable->isExternallyInitialized() << ' '
          << Variable->getAttributes().getAsString();
      if (std::optional<CodeModel::Model> Model = Variable->getCodeModel())
        Out << " code model " << *Model;
      (Out << " section ").write_escaped(Variable->getSection());
    }
  });
}

char *pegopt_module_text(const Module *M) {
  return message([&](raw_ostream &Out) {
    // LLVM's tools give a module without a layout that of its target.
    const Triple &Target = M->getTargetTriple();
    std::string Layout = M->getDataLayoutStr().empty() && !Target.empty() ? Target.computeDataLayout() : M->getDataLayoutStr();
    (Out << Target.str() << ' ' << Layout << ' ').write_escaped(M->getModuleInlineAsm());
  });
}

char *pegopt_metadata_kind(const LLVMContext *Context, unsigned Kind) {
  SmallVector<StringRef, 64> Names;
  Context->getMDKindNames(Names);
  return message([&](raw_ostream &Out) { Out.write_escaped(Kind < Names.size() ? Names[Kind] : ""); });
}

char *pegopt_attribute_name(unsigned Kind) {
  return message([&](raw_ostream &Out) { Out << Attribute::getNameFromAttrKind(Attribute::AttrKind(Kind)); });
}

char *pegopt_intrinsic_name(unsigned ID) {
  return message([&](raw_ostream &Out) { Out << (ID && ID < Intrinsic::num_intrinsics ? Intrinsic::getBaseName(ID) : ""); });
}
}
