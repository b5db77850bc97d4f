// The target's costs and the blocks' frequencies. src/shim.rs documents these.

#include "llvm/Analysis/BlockFrequencyInfo.h"
#include "llvm/Analysis/TargetTransformInfo.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Intrinsics.h"
#include "llvm/IR/Module.h"

using namespace llvm;

namespace {

struct Target {
  const TargetTransformInfo &Info;
  TTI::TargetCostKind Kind;

  Target(FunctionAnalysisManager *Analyses, Function *F, bool Size)
      : Info(Analyses->getResult<TargetIRAnalysis>(*F)), Kind(Size ? TTI::TCK_CodeSize : TTI::TCK_SizeAndLatency) {}
};

uint32_t plain(InstructionCost Cost) {
  constexpr int64_t Prohibitive = 1000;
  return Cost.isValid() ? std::clamp<int64_t>(Cost.getValue(), 0, Prohibitive) : Prohibitive;
}

} // namespace

extern "C" {

double pegopt_frequency(FunctionAnalysisManager *Analyses, BasicBlock *Block) {
  auto &Info = Analyses->getResult<BlockFrequencyAnalysis>(*Block->getParent());
  return double(Info.getBlockFreq(Block).getFrequency()) / double(Info.getEntryFreq().getFrequency());
}

uint32_t pegopt_instruction_cost(FunctionAnalysisManager *Analyses, Instruction *I, bool Size) {
  Target T(Analyses, I->getFunction(), Size);
  return plain(T.Info.getInstructionCost(I, T.Kind));
}

uint32_t pegopt_operator_cost(FunctionAnalysisManager *Analyses, Function *F, bool Size, const char *Name,
                              unsigned From, unsigned To, bool Constant) {
  Target T(Analyses, F, Size);
  Type *In = IntegerType::get(F->getContext(), From), *Out = IntegerType::get(F->getContext(), To);
  TTI::OperandValueInfo Last{Constant ? TTI::OK_UniformConstantValue : TTI::OK_AnyValue, TTI::OP_None};
  for (unsigned Opcode : seq<unsigned>(Instruction::BinaryOpsBegin, Instruction::OtherOpsEnd)) {
    if (StringRef(Name) != Instruction::getOpcodeName(Opcode))
      continue;
    if (Instruction::isBinaryOp(Opcode))
      return plain(T.Info.getArithmeticInstrCost(Opcode, In, T.Kind, {TTI::OK_AnyValue, TTI::OP_None}, Last));
    if (Instruction::isCast(Opcode))
      return plain(T.Info.getCastInstrCost(Opcode, Out, In, TTI::CastContextHint::None, T.Kind));
    return plain(T.Info.getCmpSelInstrCost(Opcode, In, Out, CmpInst::ICMP_EQ, T.Kind));
  }
  Intrinsic::ID ID = Intrinsic::lookupIntrinsicID((Twine("llvm.") + Name).str());
  auto Parameters = Intrinsic::getType(F->getContext(), ID, In)->params();
  return plain(T.Info.getIntrinsicInstrCost(IntrinsicCostAttributes(ID, Out, Parameters), T.Kind));
}

uint32_t pegopt_short_offset(Function *F) { return F->getParent()->getTargetTriple().isX86() ? 128 : 0; }

uint32_t pegopt_immediate_cost(FunctionAnalysisManager *Analyses, Function *F, bool Size, int64_t Number) {
  Target T(Analyses, F, Size);
  Type *Word = Type::getInt64Ty(F->getContext());
  return plain(T.Info.getIntImmCostInst(Instruction::Xor, 1, APInt(64, Number, true), Word, T.Kind));
}
}
