// The pass as LLVM's pass manager sees it. All decisions are made in Rust; see src/host.rs.

#include "shell.h"

#include "llvm/ADT/SmallVectorExtras.h"
#include "llvm/IR/OptBisect.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/Signals.h"

using namespace llvm;

struct RustPass;

extern "C" {
RustPass *pegopt_pass_new(const char *const *Parameters, size_t Count, const char *Stats,
                          void (*Fail)(const char *Message));
void pegopt_pass_run(RustPass *Pass, Function *const *Functions, bool *Flags, size_t Count, FunctionAnalysisManager *Analyses);
void pegopt_pass_free(RustPass *Pass);
}

namespace {

cl::OptionCategory Category("pegopt options");
cl::opt<bool> Speed("pegopt-speed", cl::desc("Optimize every function for speed"), cl::cat(Category));
cl::opt<bool> Size("pegopt-size", cl::desc("Optimize every function for size"), cl::cat(Category));
cl::opt<bool> Roundtrip("pegopt-roundtrip", cl::desc("Apply no axioms, and emit every function again"),
                        cl::cat(Category));
cl::opt<bool> Unchecked("pegopt-unchecked", cl::desc("Keep changes without proving them"), cl::cat(Category));
cl::opt<bool> DataBranches("pegopt-data-branches", cl::desc("Allow new branches on values that are only data"),
                           cl::cat(Category));
cl::opt<std::string> Effort("pegopt-effort", cl::desc("How hard to try"), cl::value_desc("fast|default|max"),
                            cl::cat(Category));
cl::opt<std::string> Threads("pegopt-threads", cl::desc("The most threads that work at once"), cl::value_desc("number"),
                             cl::cat(Category));
cl::list<std::string> Axioms("pegopt-axioms", cl::desc("Use the axioms of this file too"), cl::value_desc("file"),
                             cl::cat(Category));
cl::list<std::string> Disable("pegopt-disable", cl::desc("Switch off an axiom or a transformation"),
                              cl::value_desc("name"), cl::cat(Category));
cl::list<std::string> Only("pegopt-only", cl::desc("Optimize only the functions with these names"),
                           cl::value_desc("function"), cl::cat(Category));
cl::opt<std::string> Limit("pegopt-limit", cl::desc("Optimize only so many functions, and name the last of them"),
                           cl::value_desc("number"), cl::cat(Category));
cl::opt<bool> Listings("pegopt-listings", cl::desc("Put each improved function's code in the statistics"),
                       cl::cat(Category));
cl::opt<std::string> Stats("pegopt-stats", cl::desc("Append a line of JSON for each function"),
                           cl::value_desc("file"), cl::cat(Category));

/// The flags come first, so that the pass's own parameters override them.
std::shared_ptr<RustPass> configure(StringRef Own) {
  std::vector<std::string> Parameters;
  auto Name = [](cl::Option *Flag) { return Flag->ArgStr.substr(strlen("pegopt-")).str(); };
  for (cl::opt<bool> *Flag : {&Speed, &Size, &Roundtrip, &Unchecked, &DataBranches, &Listings})
    if (*Flag)
      Parameters.push_back(Name(Flag));
  for (cl::opt<std::string> *Flag : {&Effort, &Threads, &Limit})
    if (Flag->getNumOccurrences())
      Parameters.push_back(Name(Flag) + "=" + *Flag);
  for (cl::list<std::string> *Flag : {std::addressof(Axioms), std::addressof(Disable), std::addressof(Only)})
    for (const std::string &Value : *Flag)
      Parameters.push_back(Name(Flag) + "=" + Value);
  for (StringRef Parameter : split(Own, ';'))
    Parameters.push_back(Parameter.str());
  auto Pointers = map_to_vector(Parameters, [](const std::string &P) { return P.c_str(); });
  return {pegopt_pass_new(Pointers.data(), Pointers.size(), Stats.c_str(), usageError), pegopt_pass_free};
}

/// Whether metadata such as `!associated` refers to a function, which `use_empty` does not show. The location of a
/// variable does not count, since it may be dropped and should not change the code.
bool isNamedByMetadata(Function &F) {
  ValueAsMetadata *Named = ValueAsMetadata::getIfExists(&F);
  // The uses are counted in a private base, which only a C-style cast reaches.
  return Named && ((ReplaceableMetadataImpl *)Named)->getNumUses() >
                      Named->getAllDbgVariableRecordUsers().size() + Named->getAllArgListUsers().size();
}

struct PegoptPass : PassInfoMixin<PegoptPass> {
  std::shared_ptr<RustPass> Pass;
  std::string Text;
  /// Set if this is the pass at the end of a default pipeline, which gives way to one that the user named.
  std::shared_ptr<const bool> Superseded;

  /// Returns whether any of the functions has been touched.
  bool runOn(ArrayRef<Function *> Functions, FunctionAnalysisManager &Analyses) {
    if (Superseded && *Superseded)
      return false;
    auto Flags = map_to_vector(Functions, [](Function *F) {
      OptPassGate &Gate = F->getContext().getOptPassGate();
      return F->hasOptNone() || !Gate.isEnabled() || Gate.shouldRunPass(name(), F->getName());
    });
    pegopt_pass_run(Pass.get(), Functions.data(), Flags.data(), Flags.size(), &Analyses);
    for (auto [F, Touched] : zip(Functions, Flags))
      if (Touched)
        Analyses.invalidate(*F, PreservedAnalyses::none());
    return is_contained(Flags, true);
  }

  PreservedAnalyses run(Function &F, FunctionAnalysisManager &Analyses) {
    return runOn(&F, Analyses) ? PreservedAnalyses::none() : PreservedAnalyses::all();
  }

  PreservedAnalyses run(Module &M, ModuleAnalysisManager &Modules) {
    // The functions of a batch are in memory together, and are shared out among the threads.
    constexpr size_t BatchInstructions = 60000;
    auto &Analyses = Modules.getResult<FunctionAnalysisManagerModuleProxy>(M).getManager();
    SmallVector<Function *> All, Local;
    for (Function &F : M)
      if (!F.isDeclaration()) {
        All.push_back(&F);
        if (F.hasLocalLinkage() && !F.hasComdat() && !F.use_empty())
          Local.push_back(&F);
      }
    if (!All.empty() && all_of(All, [](Function *F) { return F->hasOptNone(); }) && !(Superseded && *Superseded))
      errs() << "pegopt: note: nothing is optimized in " << M.getSourceFileName()
             << ", since every function is optnone; clang makes them so at -O0, which is its default\n";
    bool Touched = false;
    for (ArrayRef<Function *> Left = All; !Left.empty();) {
      size_t Count = 0;
      for (size_t Size = 0; Count < Left.size() && Size < BatchInstructions; ++Count)
        Size += Left[Count]->getInstructionCount();
      Touched |= runOn(Left.take_front(Count), Analyses);
      Left = Left.drop_front(Count);
    }
    // These have lost their last call.
    for (Function *F : Local)
      if (F->use_empty() && !isNamedByMetadata(*F)) {
        Analyses.clear(*F, F->getName());
        F->eraseFromParent();
      }
    return Touched ? PreservedAnalyses::none() : PreservedAnalyses::all();
  }

  static StringRef name() { return "pegopt"; }
  void printPipeline(raw_ostream &Out, function_ref<StringRef(StringRef)>) { Out << Text; }
  /// The pass itself honours optnone and the bisection limit, so that its statistics can say so.
  static bool isRequired() { return true; }
};

} // namespace

// Not through LLVM's handler of fatal errors, which in clang asks for a bug report.
void usageError(const char *Message) {
  errs() << Message << '\n';
  sys::RunInterruptHandlers();
  std::_Exit(1);
}

std::unique_ptr<TargetMachine> machineFor(Module &M) {
  std::string Unknown;
  const Target *T = TargetRegistry::lookupTarget(M.getTargetTriple(), Unknown);
  std::unique_ptr<TargetMachine> Machine(
      T ? T->createTargetMachine(M.getTargetTriple(), "", "", TargetOptions(), std::nullopt) : nullptr);
  if (Machine && M.getDataLayoutStr().empty())
    M.setDataLayout(Machine->createDataLayout());
  return Machine;
}

extern "C" void pegopt_register(PassBuilder &Builder) {
  auto Named = std::make_shared<bool>(false);
  // A watcher checks the steps of a pass that takes one function at a time.
  bool IsWatched = watchIfAsked(Builder);
  auto Add = [=](ModulePassManager &Passes, PegoptPass Pass) {
    if (IsWatched)
      Passes.addPass(createModuleToFunctionPassAdaptor(std::move(Pass)));
    else
      Passes.addPass(std::move(Pass));
  };
  // The builder asks about one name several times.
  auto Configured = std::make_shared<StringMap<std::shared_ptr<RustPass>>>();
  auto Parse = [=](StringRef Text) -> std::optional<PegoptPass> {
    StringRef Own = Text;
    if (!Own.consume_front("pegopt") || !(Own.empty() || (Own.consume_front("<") && Own.consume_back(">"))))
      return std::nullopt;
    *Named = true;
    std::shared_ptr<RustPass> &Pass = (*Configured)[Own];
    Pass = Pass ? Pass : configure(Own);
    return PegoptPass{{}, Pass, Text.str(), nullptr};
  };
  Builder.registerPipelineParsingCallback(
      [=](StringRef Text, FunctionPassManager &Passes, ArrayRef<PassBuilder::PipelineElement> Inner) {
        std::optional<PegoptPass> Pass = Inner.empty() ? Parse(Text) : std::nullopt;
        if (Pass)
          Passes.addPass(std::move(*Pass));
        return Pass.has_value();
      });
  Builder.registerPipelineParsingCallback(
      [=](StringRef Text, ModulePassManager &Passes, ArrayRef<PassBuilder::PipelineElement> Inner) {
        std::optional<PegoptPass> Pass = Inner.empty() ? Parse(Text) : std::nullopt;
        if (Pass)
          Add(Passes, std::move(*Pass));
        return Pass.has_value();
      });

  // A build that is only validated is to come out as it would without the plugin.
  if (IsWatched && !Speed && !Size && !Roundtrip && !Effort.getNumOccurrences())
    return;
  auto AddLast = [=](ModulePassManager &Passes, OptimizationLevel) {
    Add(Passes, PegoptPass{{}, configure(""), "pegopt", Named});
  };
  Builder.registerOptimizerLastEPCallback(
      [=](ModulePassManager &Passes, OptimizationLevel Level, ThinOrFullLTOPhase) { AddLast(Passes, Level); });
  Builder.registerFullLinkTimeOptimizationLastEPCallback(AddLast);
}

extern "C" void pegopt_run_on_module(RustPass *Pass, Module *M) {
  std::unique_ptr<TargetMachine> Machine = machineFor(*M);
  FunctionAnalysisManager Functions;
  ModuleAnalysisManager Modules;
  PassBuilder Builder(Machine.get());
  Builder.registerFunctionAnalyses(Functions);
  Builder.registerModuleAnalyses(Modules);
  Modules.registerPass([&] { return FunctionAnalysisManagerModuleProxy(Functions); });
  Functions.registerPass([&] { return ModuleAnalysisManagerFunctionProxy(Modules); });
  std::shared_ptr<RustPass> Borrowed(Pass, [](RustPass *) {});
  PegoptPass{{}, Borrowed, "pegopt", nullptr}.run(*M, Modules);
}
