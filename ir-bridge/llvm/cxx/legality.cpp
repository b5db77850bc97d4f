// What the optimizer may do to an instruction or a function. src/shim.rs documents the exported functions.
//
// Some changes refine every value and effect, and still break the program. Merging the two calls in
//
//     a:  %x = call i32 @llvm.eh.typeid.for(ptr @A)        b:  %y = call i32 @llvm.eh.typeid.for(ptr @B)
//
// into one call on `phi [@A, %a], [@B, %b]` passes LLVM's verifier, but the back end must see the global itself. Nothing
// in the IR says so. Therefore the opcodes, attributes, intrinsics and personalities below are lists of what is known to
// be allowed. Anything else, including whatever a later LLVM adds, stays exactly as the source has it.

#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/Analysis/TargetTransformInfo.h"
#include "llvm/IR/EHPersonalities.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/RuntimeLibcalls.h"
#include "llvm/TargetParser/Triple.h"
#include "llvm/Transforms/Utils/Local.h"

using namespace llvm;

extern "C" bool pegopt_reaches(const char *Name, const Function *Target);

namespace {

/// Whether an attribute lets a call be copied or merged, and a body run in another frame. String attributes have no
/// table to check against; LLVM's own passes copy and merge calls regardless of them.
bool isOrdinaryAttribute(Attribute A) {
  using K = Attribute;
  static constexpr Attribute::AttrKind Known[] = {
      // Promises about values.
      K::Alignment, K::AllocAlign, K::AllocatedPointer, K::Captures, K::DeadOnReturn, K::DeadOnUnwind, K::Dereferenceable,
      K::DereferenceableOrNull, K::Initializes, K::NoAlias, K::NoFPClass, K::NonNull, K::NoUndef, K::Range, K::ReadNone,
      K::ReadOnly, K::Returned, K::Writable, K::WriteOnly,
      // Promises about effects.
      K::AllocKind, K::AllocSize, K::Memory, K::MustProgress, K::NoCallback, K::NoCreateUndefOrPoison,
      K::NoDivergenceSource, K::NoFree, K::NoRecurse, K::NoReturn, K::NoSync, K::NoUnwind, K::Speculatable,
      K::VScaleRange, K::WillReturn,
      // How arguments are passed. Calls are merged only if they agree on these.
      K::ByRef, K::ByVal, K::ElementType, K::ImmArg, K::InReg, K::Nest, K::NoExt, K::SExt, K::StructRet, K::SwiftSelf,
      K::ZExt,
      // Hints.
      K::AlwaysInline, K::Builtin, K::Cold, K::Hot, K::InlineHint, K::MinSize, K::NoBuiltin, K::NoInline, K::NonLazyBind,
      K::OptimizeForDebugging, K::OptimizeForSize, K::OptimizeNone,
      // How the callee's own code is generated. Inlining compares these separately.
      K::DisableSanitizerInstrumentation, K::FnRetThunkExtern, K::NoImplicitFloat, K::NoProfile, K::NoRedZone,
      K::NoSanitizeBounds, K::NoSanitizeCoverage, K::NullPointerIsValid, K::SafeStack, K::SanitizeAddress,
      K::SanitizeHWAddress, K::SanitizeMemory, K::SanitizeMemTag, K::SanitizeThread, K::ShadowCallStack, K::SkipProfile,
      K::SpeculativeLoadHardening, K::StackProtect, K::StackProtectReq, K::StackProtectStrong, K::StrictFP, K::UWTable};
  return A.isStringAttribute() || is_contained(Known, A.getKindAsEnum());
}

bool hasOrdinaryAttributes(AttributeList List) {
  return all_of(List, [](AttributeSet Set) { return all_of(Set, isOrdinaryAttribute); });
}

/// Whether an intrinsic does the same in any function, however often it appears there.
bool isPortable(Intrinsic::ID ID) {
  namespace I = Intrinsic;
  static constexpr Intrinsic::ID Known[] = {
      // Integers and pointers.
      I::abs, I::bitreverse, I::bswap, I::ctlz, I::ctpop, I::cttz, I::fshl, I::fshr, I::ptrmask, I::sadd_sat,
      I::sadd_with_overflow, I::scmp, I::smax, I::smin, I::smul_with_overflow, I::sshl_sat, I::ssub_sat,
      I::ssub_with_overflow, I::uadd_sat, I::uadd_with_overflow, I::ucmp, I::umax, I::umin, I::umul_with_overflow,
      I::ushl_sat, I::usub_sat, I::usub_with_overflow,
      // Floating point, in the default environment.
      I::ceil, I::copysign, I::cos, I::exp, I::exp2, I::fabs, I::floor, I::fma, I::fmuladd, I::fptosi_sat,
      I::fptoui_sat, I::is_fpclass, I::log, I::log10, I::log2, I::maximum, I::maxnum, I::minimum, I::minnum,
      I::nearbyint, I::pow, I::rint, I::round, I::roundeven, I::sin, I::sqrt, I::trunc,
      // Vectors.
      I::vector_reduce_add, I::vector_reduce_and, I::vector_reduce_mul, I::vector_reduce_or, I::vector_reduce_smax,
      I::vector_reduce_smin, I::vector_reduce_umax, I::vector_reduce_umin, I::vector_reduce_xor,
      // Memory.
      I::memcpy, I::memcpy_inline, I::memmove, I::memset, I::memset_inline, I::prefetch,
      // A function changes threads only if it is a coroutine that is not split yet, and those are not read.
      I::threadlocal_address,
      // Hints and traps.
      I::assume, I::expect, I::trap, I::ubsantrap};
  return is_contained(Known, ID);
}

/// Whether an intrinsic may be copied within its function.
bool isCopyable(Intrinsic::ID ID) {
  using namespace Intrinsic;
  return isPortable(ID) || is_contained({eh_typeid_for, lifetime_end, lifetime_start, vacopy, vaend, vastart}, ID);
}

bool mayCopyCall(const CallBase &Call) {
  // The callee's attributes count even if the call has another type, or goes through an alias.
  auto *Callee = dyn_cast<Function>(Call.getCalledOperand()->stripPointerCastsAndAliases());
  if (Callee && (!hasOrdinaryAttributes(Callee->getAttributes()) ||
                 (Callee->isIntrinsic() && !isCopyable(Callee->getIntrinsicID()))))
    return false;
  if (auto *Plain = dyn_cast<CallInst>(&Call); Plain && (Plain->isMustTailCall() || Plain->isNoTailCall()))
    return false;
  return !Call.isInlineAsm() && hasOrdinaryAttributes(Call.getAttributes()) &&
         (!Call.hasOperandBundles() || isa<AssumeInst>(Call));
}

/// Whether an instruction may be copied, or merged with one like it.
bool mayCopy(const Instruction &I) {
  // The back end keeps such values in special places, which a phi would lose.
  auto IsSpecial = [](const Value *V) {
    return V->isSwiftError() || V->getType()->isTokenLikeTy() || V->getType()->isX86_AMXTy();
  };
  if (IsSpecial(&I) || any_of(I.operand_values(), IsSpecial))
    return false;
  if (isa<CallInst, InvokeInst>(I))
    return mayCopyCall(cast<CallBase>(I));
  return isa<UnaryOperator, BinaryOperator, CastInst, CmpInst, SelectInst, PHINode, GetElementPtrInst, LoadInst, StoreInst,
             AtomicRMWInst, AtomicCmpXchgInst, FenceInst, VAArgInst, ExtractElementInst, InsertElementInst,
             ShuffleVectorInst, ExtractValueInst, InsertValueInst, BranchInst, SwitchInst, ReturnInst, ResumeInst,
             UnreachableInst>(I);
}

/// The library functions that LLVM knows. Which of them exist depends on the target and on flags that the back end may
/// not share with this pass, so the names of a full C library count everywhere.
const TargetLibraryInfo &library() {
  static const TargetLibraryInfoImpl Names{Triple("x86_64-unknown-linux-gnu")};
  static const TargetLibraryInfo Library(Names);
  return Library;
}

bool isLibraryFunction(const Function &F) {
  LibFunc Which;
  return library().getLibFunc(F.getName(), Which);
}

/// Whether the back end may turn a call of this function into instructions, or an instruction into a call of it. The
/// body of `fabs` may be just a call of `fabs`, and that of `memcpy` may rely on a short `llvm.memcpy` being expanded.
bool isKnownToBackEnd(const Function &F) {
  StringRef Name = GlobalValue::dropLLVMManglingEscape(F.getName());
  LibFunc Which;
  return !RTLIB::RuntimeLibcallsInfo::lookupLibcallImplName(Name).empty() ||
         (library().getLibFunc(Name, Which) && library().hasOptimizedCodeGen(Which));
}

/// Whether a function may run as part of a routine in its module to which the back end lowers the operations that the
/// optimizer adds or merges. If a helper of `__mulsi3` got a multiplication, it would call itself without end.
bool implementsAnOperation(const Function &F) {
  static const std::vector<std::string> Routines = [] {
    using namespace RTLIB;
    static constexpr std::pair<Libcall, Libcall> Families[] = {
        {MUL_I8, MUL_I128},         {SDIV_I8, SDIV_I128},       {UDIV_I8, UDIV_I128},  {SREM_I8, SREM_I128},
        {UREM_I8, UREM_I128},       {SDIVREM_I8, SDIVREM_I128}, {SHL_I16, SHL_I128},   {SRL_I16, SRL_I128},
        {UDIVREM_I8, UDIVREM_I128}, {CTPOP_I32, CTPOP_I128},    {CTLZ_I32, CTLZ_I128}, {SRA_I16, SRA_I128},
        {MEMCPY, MEMCPY},           {MEMMOVE, MEMMOVE},         {MEMSET, MEMSET},      {AEABI_MEMCLR, AEABI_MEMSET8}};
    std::vector<std::string> Names;
    for (LibcallImpl Routine : libcall_impls())
      for (auto [First, Last] : Families)
        if (Libcall Call = RuntimeLibcallsInfo::getLibcallFromImpl(Routine); First <= Call && Call <= Last)
          Names.push_back(RuntimeLibcallsInfo::getLibcallImplName(Routine).str());
    return Names;
  }();
  return any_of(Routines, [&](const std::string &Name) {
    const GlobalValue *Routine = F.getParent()->getNamedValue(Name);
    return Routine && !Routine->isDeclaration() && pegopt_reaches(Name.c_str(), &F);
  });
}

/// Whether exceptions come only from calls, and are caught only by landing pads.
bool hasOrdinaryExceptions(const Function &F) {
  using P = EHPersonality;
  if (F.getParent()->getModuleFlag("eh-asynch"))
    return false;
  return !F.hasPersonalityFn() ||
         is_contained({P::GNU_C, P::GNU_C_SjLj, P::GNU_CXX, P::GNU_CXX_SjLj, P::GNU_ObjC, P::Rust, P::XL_CXX, P::ZOS_CXX},
                      classifyEHPersonality(F.getPersonalityFn()));
}

/// Why an instruction restricts the code around it, and not only its own copies; or null.
const char *reasonToSkip(const Instruction &I) {
  if (I.getType()->isTokenTy() || isa<CatchSwitchInst, FuncletPadInst>(I))
    return "has tokens or funclets";
  auto *Call = dyn_cast<CallBase>(&I);
  if (!Call)
    return nullptr;
  auto *Callee = dyn_cast<Function>(Call->getCalledOperand()->stripPointerCastsAndAliases());
  auto Has = [&](Attribute::AttrKind Kind) { return Call->hasFnAttr(Kind) || (Callee && Callee->hasFnAttribute(Kind)); };
  // The second return is an edge that the CFG does not show.
  if (Has(Attribute::ReturnsTwice) || Call->getIntrinsicID() == Intrinsic::eh_sjlj_setjmp)
    return "calls a function that returns twice";
  // The answer depends on how an operand is computed, and may guard code that compiles only for a constant.
  if (is_contained({Intrinsic::is_constant, Intrinsic::objectsize}, Call->getIntrinsicID()))
    return "has an llvm.is.constant or llvm.objectsize that is not lowered yet";
  // Any change of control flow may change which threads come to the call together.
  if (Has(Attribute::Convergent))
    return "has a convergent call";
  return nullptr;
}

const char *reasonToSkip(const Function &F) {
  if (F.hasGC())
    return "uses a garbage collector";
  if (!hasOrdinaryExceptions(F))
    return "may have asynchronous exceptions, funclets or an unknown personality";
  if (isKnownToBackEnd(F) || implementsAnOperation(F))
    return "implements a library routine that the back end calls or expands";
  for (const BasicBlock &Block : F)
    for (const Instruction &I : Block)
      if (const char *Reason = reasonToSkip(I))
        return Reason;
  return nullptr;
}

/// Whether an instruction means the same in another frame, or again in its own.
bool needsNoFrame(const Instruction &I) {
  // Two copies of these differ from one, but each activation has a copy of its own anyway.
  if (isa<FreezeInst, NoAliasScopeDeclInst>(I))
    return true;
  auto *Call = dyn_cast<IntrinsicInst>(&I);
  return mayCopy(I) && !isa<InvokeInst, ResumeInst>(I) &&
         (!Call || (isPortable(Call->getIntrinsicID()) && !Call->hasOperandBundles()));
}

} // namespace

extern "C" {

const char *pegopt_reason_to_skip(const Function *F) { return reasonToSkip(*F); }

bool pegopt_is_unique(const Instruction *I) { return !mayCopy(*I); }

bool pegopt_operand_is_fixed(const Instruction *I, unsigned Slot) {
  // Intrinsics do not mark all the operands that the back end must see, so only the addresses of memcpy, memmove and
  // memset may vary. Their lengths stay, since a constant one is expanded in line.
  if (isa<IntrinsicInst>(I))
    return !isa<MemIntrinsic>(I) || Slot > 1 || !I->getOperand(Slot)->getType()->isPointerTy();
  auto *Call = dyn_cast<CallBase>(I);
  return (Call && Call->isCallee(&I->getOperandUse(Slot)) && !Call->isIndirectCall()) || isa<GetElementPtrInst>(I) ||
         !canReplaceOperandWithVariable(I, Slot);
}

Function *pegopt_plain_callee(const Instruction *I) {
  auto *Call = dyn_cast<CallInst>(I);
  Function *Callee = Call ? Call->getCalledFunction() : nullptr;
  bool IsPlain = Callee && mayCopy(*I) && Call->getCallingConv() == Callee->getCallingConv() &&
                 none_of(seq(Call->arg_size()), [&](unsigned N) { return Call->isPassPointeeByValueArgument(N); });
  return IsPlain ? Callee : nullptr;
}

bool pegopt_needs_no_frame(const Function *F) {
  // A call of a library function need not run the body that the module has for it.
  if (F->isDeclaration() || F->isInterposable() || F->hasFnAttribute("loader-replaceable") || isLibraryFunction(*F))
    return false;
  auto IsCopied = [](const Argument &A) { return A.hasPassPointeeByValueCopyAttr(); };
  if (F->isVarArg() || F->hasPrologueData() || any_of(F->args(), IsCopied) || !hasOrdinaryAttributes(F->getAttributes()))
    return false;
  auto IsMovable = [](const BasicBlock &Block) { return !Block.hasAddressTaken() && all_of(Block, needsNoFrame); };
  return all_of(*F, IsMovable) && !reasonToSkip(*F);
}

bool pegopt_can_inline(FunctionAnalysisManager *Analyses, CallInst *Call) {
  Function &Caller = *Call->getFunction(), &Callee = *Call->getCalledFunction();
  auto Agree = [&](StringRef Name) { return Caller.getFnAttribute(Name) == Callee.getFnAttribute(Name); };
  // A string attribute may mean anything, so the two functions must share it unless it is known not to matter. The
  // target compares the processors below.
  auto IsShared = [&](Attribute A) {
    static constexpr StringRef Exempt[] = {"alloc-family", "frame-pointer", "target-cpu", "target-features", "tune-cpu"};
    return !A.isStringAttribute() || is_contained(Exempt, A.getKindAsString()) || Agree(A.getKindAsString());
  };
  auto SharesAll = [&](const Function &F) { return all_of(F.getAttributes().getFnAttrs(), IsShared); };
  auto Has = [](const Function &F) {
    return std::tuple(F.nullPointerIsDefined(), F.hasFnAttribute(Attribute::StrictFP), F.hasFnAttribute(Attribute::SpeculativeLoadHardening),
                      F.hasFnAttribute(Attribute::NoImplicitFloat));
  };
  return &Caller != &Callee && !Callee.isDeclaration() && !Call->isNoInline() && !Callee.hasOptNone() &&
         !Callee.hasFnAttribute(Attribute::Cold) && !Callee.doesNotReturn() && Has(Caller) == Has(Callee) &&
         SharesAll(Caller) && SharesAll(Callee) && Callee.mustProgress() >= Caller.mustProgress() &&
         AttributeFuncs::areInlineCompatible(Caller, Callee) &&
         Analyses->getResult<TargetIRAnalysis>(Caller).areInlineCompatible(&Caller, &Callee);
}
}
