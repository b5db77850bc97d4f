// The size of a function's machine code. src/shim.rs documents it.

#include "llvm/IR/Constants.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/LegacyPassManager.h"
#include "llvm/IR/Module.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Object/ObjectFile.h"
#include "llvm/Target/TargetMachine.h"
#include "llvm/Transforms/Utils/ValueMapper.h"

using namespace llvm;

namespace {

/// Declares each global that a copy mentions, so that it is addressed as the original is.
struct Declarer final : ValueMaterializer {
  Module &Into;

  explicit Declarer(Module &Into) : Into(Into) {}

  Value *materialize(Value *V) override {
    if (isa<BlockAddress>(V))
      return ConstantExpr::getIntToPtr(ConstantInt::get(Type::getInt32Ty(V->getContext()), 1), V->getType());
    auto *Global = dyn_cast<GlobalValue>(V);
    if (!Global)
      return nullptr;
    GlobalValue *Copy;
    if (auto *F = dyn_cast<Function>(Global)) {
      auto *Declaration = Function::Create(F->getFunctionType(), GlobalValue::ExternalLinkage, F->getAddressSpace(), F->getName(), &Into);
      Declaration->setAttributes(F->getAttributes());
      Declaration->setCallingConv(F->getCallingConv());
      Copy = Declaration;
    } else {
      Copy = new GlobalVariable(Into, Type::getInt8Ty(V->getContext()), false, GlobalValue::ExternalLinkage, nullptr,
                                Global->getName(), nullptr, Global->getThreadLocalMode(), Global->getAddressSpace());
      cast<GlobalVariable>(Copy)->setAlignment(Global->getPointerAlignment(Into.getDataLayout()));
    }
    Copy->setDSOLocal(Global->isDSOLocal());
    return Copy;
  }
};

/// A module with only a copy of the function, which has no debug information.
void isolate(const Function &F, Module &Into) {
  const Module &From = *F.getParent();
  Into.setDataLayout(From.getDataLayout());
  Into.setTargetTriple(From.getTargetTriple());
  Into.setPICLevel(From.getPICLevel());
  Into.setPIELevel(From.getPIELevel());
  if (Metadata *ABI = From.getModuleFlag("target-abi"))
    Into.addModuleFlag(Module::Error, "target-abi", ABI);
  Declarer Declare(Into);
  ValueToValueMapTy Map;
  ValueMapper Mapper(Map, RF_NoModuleLevelChanges, nullptr, &Declare);
  auto *Copy = cast<Function>(Mapper.mapConstant(F));
  for (auto [Old, New] : zip(F.args(), Copy->args()))
    Map[&Old] = &New;
  for (const BasicBlock &Block : F) {
    BasicBlock *Own = BasicBlock::Create(F.getContext(), "", Copy);
    Map[&Block] = Own;
    for (const Instruction &I : Block) {
      Instruction *New = I.clone();
      New->insertInto(Own, Own->end());
      New->setDebugLoc(DebugLoc());
      for (const char *Kind : {"DIAssignID", "heapallocsite", "llvm.loop"})
        New->setMetadata(Kind, nullptr);
      Map[&I] = New;
    }
  }
  for (BasicBlock &Block : *Copy)
    for (Instruction &I : Block) {
      for (Use &Operand : I.operands())
        Operand = Mapper.mapValue(*Operand);
      if (auto *Phi = dyn_cast<PHINode>(&I))
        for (unsigned N : seq(Phi->getNumIncomingValues()))
          Phi->setIncomingBlock(N, cast<BasicBlock>(Map[Phi->getIncomingBlock(N)]));
    }
  if (F.hasPersonalityFn())
    Copy->setPersonalityFn(Mapper.mapConstant(*F.getPersonalityFn()));
}

/// Assembly may need the rest of its module, and a diagnostic must not be given twice.
bool compilesAlone(const Function &F) {
  auto IsSpecial = [](const Instruction &I) {
    auto *Call = dyn_cast<CallBase>(&I);
    return Call && (Call->isInlineAsm() || Call->hasFnAttr("dontcall-error") || Call->hasFnAttr("dontcall-warn"));
  };
  return !F.hasGC() && !F.hasFnAttribute("warn-stack-size") &&
         none_of(F, [&](const BasicBlock &Block) { return any_of(Block, IsSpecial); });
}

} // namespace

extern "C" uint64_t pegopt_code_bytes(Function *F) {
  Module &M = *F->getParent();
  std::string Unknown;
  const Target *T = TargetRegistry::lookupTarget(M.getTargetTriple(), Unknown);
  if (!T || !compilesAlone(*F))
    return 0;
  TargetOptions Options;
  Options.MCOptions.ABIName = M.getTargetABIFromMD();
  Reloc::Model Relocation = M.getPICLevel() == PICLevel::NotPIC ? Reloc::Static : Reloc::PIC_;
  std::unique_ptr<TargetMachine> Machine(
      T->createTargetMachine(M.getTargetTriple(), "", "", Options, Relocation, M.getCodeModel()));
  Module Alone("", F->getContext());
  SmallVector<char> Bytes;
  raw_svector_ostream Stream(Bytes);
  legacy::PassManager Passes;
  if (!Machine || !Machine->isCompatibleDataLayout(M.getDataLayout()) ||
      Machine->addPassesToEmitFile(Passes, Stream, nullptr, CodeGenFileType::ObjectFile))
    return 0;
  isolate(*F, Alone);
  Passes.run(Alone);
  auto Object = expectedToOptional(object::ObjectFile::createObjectFile(MemoryBufferRef(Stream.str(), "")));
  uint64_t Total = 0;
  if (Object)
    for (const object::SectionRef &Section : (*Object)->sections())
      Total += Section.isText() ? Section.getSize() : 0;
  return Total;
}
