#include "pair.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/Instructions.h"
#include "llvm/Transforms/Utils/ValueMapper.h"

using namespace llvm;

namespace {

/// Makes a stand-in for each global that a copy mentions.
struct Importer final : ValueMaterializer {
  Module &Into;
  StringMap<GlobalValue *> &Globals;
  const Function &Own;
  /// The constants whose contents are still to be copied.
  SmallVector<std::pair<GlobalVariable *, const GlobalVariable *>> Pending;
  /// Whether a global has changed, since its stand-in was made, in a way that one stand-in for both versions would hide.
  bool Weakened = false;

  Importer(Module &Into, StringMap<GlobalValue *> &Globals, const Function &Own) : Into(Into), Globals(Globals), Own(Own) {}

  Value *materialize(Value *V) override {
    if (auto *Label = dyn_cast<BlockAddress>(V); Label && Label->getFunction() != &Own) {
      unsigned Position = std::distance(Label->getFunction()->begin(), Label->getBasicBlock()->getIterator());
      std::string Name = ("label " + Twine(Position) + " of " + Label->getFunction()->getName()).str();
      return Into.getOrInsertGlobal(Name, Type::getInt8Ty(V->getContext()));
    }
    auto *Global = dyn_cast<GlobalValue>(V);
    if (!Global)
      return nullptr;
    GlobalValue *&Copy = Globals[Global->hasName() ? Global->getName().str() : "." + utohexstr(uintptr_t(Global))];
    if (!Copy || Copy->getValueType() != Global->getValueType())
      Copy = declare(*Global);
    // A pass may raise the alignment of a global, which the source is free to have had all along.
    auto *Variable = dyn_cast<GlobalVariable>(Global);
    if (auto *Known = dyn_cast<GlobalVariable>(Copy); Known && Variable) {
      Weakened |= Known->getAlign().valueOrOne() > Variable->getAlign().valueOrOne() || Known->isConstant() != Variable->isConstant();
      Known->setAlignment(Variable->getAlign());
    }
    return Copy;
  }

  GlobalValue *declare(const GlobalValue &Global) {
    auto Linkage = Global.hasExternalWeakLinkage() || !isa<GlobalObject>(Global) ? GlobalValue::ExternalWeakLinkage
                                                                                 : GlobalValue::ExternalLinkage;
    if (auto *Signature = dyn_cast<FunctionType>(Global.getValueType())) {
      Function *Copy = Function::Create(Signature, Linkage, Global.getAddressSpace(), Global.getName(), &Into);
      if (auto *F = dyn_cast<Function>(&Global)) {
        Copy->setAttributes(F->getAttributes());
        Copy->setCallingConv(F->getCallingConv());
      }
      if (!Global.isDeclaration())
        Copy->addFnAttr("pegopt-has-body");
      return Copy;
    }
    auto *Variable = dyn_cast<GlobalVariable>(&Global);
    auto *Copy = new GlobalVariable(Into, Global.getValueType(), Variable && Variable->isConstant(), Linkage, nullptr,
                                    Global.getName(), nullptr, Global.getThreadLocalMode(), Global.getAddressSpace());
    Copy->setUnnamedAddr(Global.getUnnamedAddr());
    if (Variable && Variable->hasDefinitiveInitializer()) {
      Copy->setLinkage(Variable->hasLocalLinkage() ? GlobalValue::InternalLinkage : Linkage);
      Copy->setInitializer(Constant::getNullValue(Global.getValueType()));
      if (Variable->isConstant())
        Pending.push_back({Copy, Variable});
    }
    return Copy;
  }
};

} // namespace

Pair::Pair(const Function &F) : Copies(F.getName(), F.getContext()) {
  Copies.setDataLayout(F.getDataLayout());
  Copies.setTargetTriple(F.getParent()->getTargetTriple());
  for (const char *Name : {"src", "tgt"})
    Function::Create(F.getFunctionType(), GlobalValue::ExternalLinkage, F.getAddressSpace(), Name, &Copies);
  copy(F, *Copies.getFunction("src"));
}

Module &Pair::complete(const Function &F) {
  copy(F, *Copies.getFunction("tgt"));
  return Copies;
}

void Pair::copy(const Function &F, Function &Into) {
  ValueToValueMapTy Map;
  Importer Import(Copies, Globals, F);
  ValueMapper Mapper(Map, RF_NoModuleLevelChanges, nullptr, &Import);
  Into.setAttributes(F.getAttributes());
  Into.setSection(F.getSection());
  Into.setAlignment(F.getAlign());
  if (F.hasGC())
    Into.setGC(F.getGC());
  SmallVector<std::pair<unsigned, MDNode *>> Attached;
  F.getAllMetadata(Attached);
  for (auto [Kind, Node] : Attached)
    if (Kind != LLVMContext::MD_dbg)
      Into.addMetadata(Kind, *Node);
  Into.setCallingConv(F.getCallingConv());
  for (auto [Old, New] : zip(F.args(), Into.args())) {
    New.setName(Old.getName());
    Map[&Old] = &New;
  }
  for (const BasicBlock &Block : F) {
    BasicBlock *Copy = BasicBlock::Create(F.getContext(), Block.getName(), &Into);
    Map[&Block] = Copy;
    if (BlockAddress *Label = BlockAddress::lookup(&Block))
      Map[Label] = BlockAddress::get(Copy);
    for (const Instruction &I : Block) {
      Instruction *New = I.clone();
      New->insertInto(Copy, Copy->end());
      New->setName(I.getName());
      New->setDebugLoc(DebugLoc());
      for (const char *Kind : {"DIAssignID", "heapallocsite"})
        New->setMetadata(Kind, nullptr);
      updateLoopMetadataDebugLocations(*New, [](Metadata *Part) { return isa<DILocation>(Part) ? nullptr : Part; });
      Map[&I] = New;
    }
  }
  for (BasicBlock &Block : Into)
    for (Instruction &I : Block) {
      for (Use &Operand : I.operands())
        Operand = Mapper.mapValue(*Operand);
      if (auto *Phi = dyn_cast<PHINode>(&I))
        for (unsigned N : seq(Phi->getNumIncomingValues()))
          Phi->setIncomingBlock(N, cast<BasicBlock>(Map[Phi->getIncomingBlock(N)]));
    }
  if (F.hasPersonalityFn())
    Into.setPersonalityFn(Mapper.mapConstant(*F.getPersonalityFn()));
  if (F.hasPrefixData())
    Into.setPrefixData(Mapper.mapConstant(*F.getPrefixData()));
  if (F.hasPrologueData())
    Into.setPrologueData(Mapper.mapConstant(*F.getPrologueData()));
  // The validator knows no such attribute, so it will not accept the pair.
  if (Import.Weakened)
    Into.addFnAttr("pegopt-changed-a-global");
  while (!Import.Pending.empty()) {
    auto [Copy, Variable] = Import.Pending.pop_back_val();
    Copy->setInitializer(Mapper.mapConstant(*Variable->getInitializer()));
  }
}

uint64_t fingerprint(const Function &F) {
  hash_code Hash = hash_combine(F.getAttributes().getRawPointer(), F.getFunctionType(), F.getCallingConv(), F.getSection(),
                                F.hasGC() ? F.getGC() : "", hash_combine_range(F.value_op_begin(), F.value_op_end()));
  SmallVector<std::pair<unsigned, MDNode *>> Attached;
  for (const BasicBlock &Block : F)
    for (const Instruction &I : Block) {
      Hash = hash_combine(Hash, &Block, &I, I.getOpcode(), I.getType(), I.getRawSubclassOptionalData(), I.isVolatile(),
                          hash_combine_range(I.value_op_begin(), I.value_op_end()));
      I.getAllMetadataOtherThanDebugLoc(Attached);
      Hash = hash_combine(Hash, hash_combine_range(Attached));
      if (auto *Call = dyn_cast<CallBase>(&I)) {
        auto *Plain = dyn_cast<CallInst>(&I);
        Hash = hash_combine(Hash, Call->getAttributes().getRawPointer(), Call->getCallingConv(), Plain ? Plain->getTailCallKind() : CallInst::TCK_None);
      } else if (auto *Load = dyn_cast<LoadInst>(&I))
        Hash = hash_combine(Hash, Load->getAlign().value(), Load->getOrdering(), Load->getSyncScopeID());
      else if (auto *Store = dyn_cast<StoreInst>(&I))
        Hash = hash_combine(Hash, Store->getAlign().value(), Store->getOrdering(), Store->getSyncScopeID());
      else if (auto *Fence = dyn_cast<FenceInst>(&I))
        Hash = hash_combine(Hash, Fence->getOrdering(), Fence->getSyncScopeID());
      else if (auto *Update = dyn_cast<AtomicRMWInst>(&I))
        Hash = hash_combine(Hash, Update->getAlign().value(), Update->getOrdering(), Update->getSyncScopeID(), Update->getOperation());
      else if (auto *Swap = dyn_cast<AtomicCmpXchgInst>(&I))
        Hash = hash_combine(Hash, Swap->getAlign().value(), Swap->getSuccessOrdering(), Swap->getFailureOrdering(),
                            Swap->getSyncScopeID(), Swap->isWeak());
      else if (auto *Pad = dyn_cast<LandingPadInst>(&I))
        Hash = hash_combine(Hash, Pad->isCleanup());
      else if (auto *Alloca = dyn_cast<AllocaInst>(&I))
        Hash = hash_combine(Hash, Alloca->getAlign().value(), Alloca->getAllocatedType());
      else if (auto *Compare = dyn_cast<CmpInst>(&I))
        Hash = hash_combine(Hash, Compare->getPredicate());
      else if (auto *Phi = dyn_cast<PHINode>(&I))
        Hash = hash_combine(Hash, hash_combine_range(Phi->blocks()));
      else if (auto *GEP = dyn_cast<GetElementPtrInst>(&I))
        Hash = hash_combine(Hash, GEP->getSourceElementType());
      else if (auto *Shuffle = dyn_cast<ShuffleVectorInst>(&I))
        Hash = hash_combine(Hash, hash_combine_range(Shuffle->getShuffleMask()));
      else if (auto *Switch = dyn_cast<SwitchInst>(&I))
        for (auto Case : Switch->cases())
          Hash = hash_combine(Hash, Case.getCaseValue());
    }
  return Hash;
}
