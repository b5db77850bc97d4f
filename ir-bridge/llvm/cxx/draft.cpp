// A function's new body beside its old one, until one of them is dropped. src/shim.rs documents these.

#include "llvm-c/Core.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/Operator.h"
#include "llvm/IR/Verifier.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/Local.h"

using namespace llvm;

struct Draft {
  Function *F;
  /// Holds the old blocks.
  Function *Old;
  /// What stands for the old instructions.
  DenseMap<Value *, Value *> StandIns;
  /// The two bodies may not share the identities of assignments.
  DenseMap<DIAssignID *, DIAssignID *> Assignments;
  /// For each call that is inlined, the location that stands for it and the chains of locations that lead there.
  DenseMap<const CallInst *, std::pair<DILocation *, DenseMap<const MDNode *, MDNode *>>> Calls;

  Value *standIn(Value *V) const { return isa_and_present<Instruction>(V) ? StandIns.lookup(V) : V; }

  /// Points a variable's location at the new body, through the operands of what is gone if need be.
  void relocate(DbgVariableRecord &Record) const {
    constexpr unsigned MaxSteps = 8;
    for (unsigned N = 0; N < Record.getNumVariableLocationOps(); ++N) {
      Value *V = Record.getVariableLocationOp(N);
      Type *T = V->getType();
      for (unsigned Step = 0; V && !standIn(V) && Step < MaxSteps; ++Step) {
        SmallVector<uint64_t> Operations;
        SmallVector<Value *> More;
        V = salvageDebugInfoImpl(*cast<Instruction>(V), Record.getExpression()->getNumLocationOperands(), Operations,
                                 More);
        if (!V || !More.empty()) {
          V = nullptr;
          break;
        }
        Record.setExpression(
            DIExpression::appendOpsToArg(Record.getExpression(), Operations, N, !Record.isAddressOfVariable()));
      }
      Record.replaceVariableLocationOp(N, standIn(V) ? standIn(V) : PoisonValue::get(T));
    }
    if (Record.isDbgAssign() && Record.getAddress()) {
      Value *Address = standIn(Record.getAddress());
      Record.setAddress(Address ? Address : PoisonValue::get(Record.getAddress()->getType()));
    }
  }
};

extern "C" {

Draft *pegopt_draft_begin(Function *F) {
  Function *Old = Function::Create(F->getFunctionType(), GlobalValue::PrivateLinkage, F->getAddressSpace(), "", F->getParent());
  Old->splice(Old->end(), F);
  auto *D = new Draft;
  D->F = F;
  D->Old = Old;
  return D;
}

Instruction *pegopt_draft_copy(Instruction *Source, BasicBlock *Block, bool Strip) {
  Instruction *Copy = Source->clone();
  if (auto *Phi = dyn_cast<PHINode>(Copy))
    while (unsigned Count = Phi->getNumIncomingValues())
      Phi->removeIncomingValue(Count - 1, false);
  Copy->insertInto(Block, Block->end());
  Copy->setName(Source->getName());
  if (Strip) {
    Copy->dropPoisonGeneratingAnnotations();
    if (isa<FPMathOperator>(Copy))
      Copy->copyFastMathFlags(FastMathFlags());
    // The last argument of ctlz, cttz and abs is a flag.
    if (auto *Call = dyn_cast<CallInst>(Copy); Call && Call->paramHasAttr(Call->arg_size() - 1, Attribute::ImmArg))
      Call->setArgOperand(Call->arg_size() - 1, ConstantInt::getFalse(Call->getContext()));
  }
  return Copy;
}

void pegopt_draft_follow_callee(CallInst *Call) {
  const Function *Callee = Call->getCalledFunction();
  Call->setCallingConv(Callee->getCallingConv());
  Call->setAttributes(Callee->getAttributes().removeFnAttributes(Call->getContext()));
}

void pegopt_draft_locate(Instruction *New, const Instruction *Near) {
  New->setDebugLoc(Near->getDebugLoc());
}

void pegopt_draft_merge(Instruction *Copy, const Instruction *Twin) {
  Copy->andIRFlags(Twin);
  Copy->applyMergedLocation(Copy->getDebugLoc(), Twin->getDebugLoc());
  SmallVector<std::pair<unsigned, MDNode *>> Attached;
  Copy->getAllMetadataOtherThanDebugLoc(Attached);
  for (auto [Kind, Node] : Attached)
    if (Twin->getMetadata(Kind) != Node || Kind == LLVMContext::MD_loop)
      Copy->setMetadata(Kind, nullptr);
  if (auto *Load = dyn_cast<LoadInst>(Copy))
    Load->setAlignment(std::min(Load->getAlign(), getLoadStoreAlignment(Twin)));
  if (auto *Store = dyn_cast<StoreInst>(Copy))
    Store->setAlignment(std::min(Store->getAlign(), getLoadStoreAlignment(Twin)));
  if (auto *Call = dyn_cast<CallInst>(Copy); Call && isa<CallInst>(Twin)) {
    Call->tryIntersectAttributes(cast<CallInst>(Twin));
    if (Call->getTailCallKind() == CallInst::TCK_Tail && !cast<CallInst>(Twin)->isTailCall())
      Call->setTailCall(false);
  }
}

void pegopt_draft_inline(Draft *D, Instruction *New, const CallInst *Call) {
  // Scopes and assignments are those of one call, and the caller's stack may now be in use.
  for (unsigned Kind : {LLVMContext::MD_alias_scope, LLVMContext::MD_noalias, LLVMContext::MD_DIAssignID})
    New->setMetadata(Kind, nullptr);
  if (auto *Own = dyn_cast<CallInst>(New); Own && Own->isTailCall() && !Call->isTailCall())
    Own->setTailCall(false);
  DILocation *Site = Call->getDebugLoc();
  auto &[Marker, Chains] = D->Calls[Call];
  if (Site && !Marker)
    Marker = DILocation::getDistinct(Site->getContext(), Site->getLine(), Site->getColumn(), Site->getScope(), Site->getInlinedAt());
  auto Within = [&, Marker = Marker, &Chains = Chains](DILocation *Own) -> DILocation * {
    if (!Site || !Own)
      return Site;
    DebugLoc Chain = DebugLoc::appendInlinedAt(Own, Marker, Site->getContext(), Chains);
    return DILocation::get(Site->getContext(), Own->getLine(), Own->getColumn(), Own->getScope(), Chain.get());
  };
  New->setDebugLoc(Within(New->getDebugLoc()));
  updateLoopMetadataDebugLocations(*New, [&](Metadata *Part) -> Metadata * {
    return isa<DILocation>(Part) ? Within(cast<DILocation>(Part)) : Part;
  });
}

void pegopt_draft_weigh(Instruction *Select, const Instruction *Test) {
  Select->copyMetadata(*Test, {LLVMContext::MD_prof, LLVMContext::MD_unpredictable});
}

void pegopt_draft_stand_in(Draft *D, Instruction *Old, Value *New) {
  D->StandIns[Old] = New;
  if (isa_and_present<Instruction>(New) && !New->hasName())
    New->setName(Old->getName());
}

void pegopt_draft_copy_records(Draft *D, Instruction *From, Instruction *Before) {
  for (DbgRecord &Record : From->getDbgRecordRange()) {
    DbgRecord *Copy = Record.clone();
    Before->getParent()->insertDbgRecordBefore(Copy, Before->getIterator());
    if (auto *Variable = dyn_cast<DbgVariableRecord>(Copy))
      D->relocate(*Variable);
  }
}

char *pegopt_draft_finish(Draft *D) {
  for (BasicBlock &Block : *D->F)
    for (Instruction &I : Block)
      at::remapAssignID(D->Assignments, I);
  std::string Faults;
  raw_string_ostream Stream(Faults);
  return verifyFunction(*D->F, &Stream) ? LLVMCreateMessage(Faults.c_str()) : nullptr;
}

void pegopt_draft_take_address(BasicBlock *Old, BasicBlock *New) {
  if (BlockAddress *Address = BlockAddress::lookup(Old)) {
    Address->replaceAllUsesWith(BlockAddress::get(New));
    Address->destroyConstant();
  }
}

void pegopt_draft_end(Draft *D, bool Keep) {
  if (!Keep) {
    for (BasicBlock &Block : *D->F)
      Block.dropAllReferences();
    D->F->erase(D->F->begin(), D->F->end());
    D->F->splice(D->F->end(), D->Old);
  }
  // What was declared for a draft that is dropped must not outlive it.
  Module &M = *D->Old->getParent();
  for (Function &Declared : make_early_inc_range(make_range(std::next(D->Old->getIterator()), M.end())))
    if (!Keep && Declared.isDeclaration() && Declared.use_empty())
      Declared.eraseFromParent();
  D->Old->eraseFromParent();
  delete D;
}

void pegopt_merge_blocks(Function *F) {
  for (BasicBlock &Block : make_early_inc_range(*F))
    MergeBlockIntoPredecessor(&Block);
}
}
