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
bool pegopt_pass_run(RustPass *Pass, Function *F, FunctionAnalysisManager *Analyses, bool Allowed);
void pegopt_pass_free(RustPass *Pass);
}

namespace {

cl::OptionCategory Category("pegopt options");
cl::opt<bool> Speed("pegopt-speed", cl::desc("Optimize every function for speed"), cl::cat(Category));
cl::opt<bool> Size("pegopt-size", cl::desc("Optimize every function for size"), cl::cat(Category));
cl::opt<bool> Roundtrip("pegopt-roundtrip", cl::desc("Apply no axioms, and emit every function again"),
                        cl::cat(Category));
cl::opt<bool> Unchecked("pegopt-unchecked", cl::desc("Keep changes without proving them"), cl::cat(Category));
cl::opt<std::string> Effort("pegopt-effort", cl::desc("How hard to try"), cl::value_desc("fast|default|max"),
                            cl::cat(Category));
cl::list<std::string> Axioms("pegopt-axioms", cl::desc("Use the axioms of this file too"), cl::value_desc("file"),
                             cl::cat(Category));
cl::opt<std::string> Stats("pegopt-stats", cl::desc("Append a line of JSON for each function"),
                           cl::value_desc("file"), cl::cat(Category));

/// The flags come first, so that the pass's own parameters override them.
std::shared_ptr<RustPass> configure(StringRef Own) {
  std::vector<std::string> Parameters;
  for (cl::opt<bool> *Flag : {&Speed, &Size, &Roundtrip, &Unchecked})
    if (*Flag)
      Parameters.push_back(Flag->ArgStr.substr(strlen("pegopt-")).str());
  if (Effort.getNumOccurrences())
    Parameters.push_back("effort=" + Effort);
  for (const std::string &File : Axioms)
    Parameters.push_back("axioms=" + File);
  for (StringRef Parameter : split(Own, ';'))
    Parameters.push_back(Parameter.str());
  auto Pointers = map_to_vector(Parameters, [](const std::string &P) { return P.c_str(); });
  return {pegopt_pass_new(Pointers.data(), Pointers.size(), Stats.c_str(), usageError), pegopt_pass_free};
}

struct PegoptPass : PassInfoMixin<PegoptPass> {
  std::shared_ptr<RustPass> Pass;
  std::string Text;
  /// Set if this is the pass at the end of a default pipeline, which gives way to one that the user named.
  std::shared_ptr<const bool> Superseded;

  PreservedAnalyses run(Function &F, FunctionAnalysisManager &Analyses) {
    if (Superseded && *Superseded)
      return PreservedAnalyses::all();
    OptPassGate &Gate = F.getContext().getOptPassGate();
    bool Allowed = F.hasOptNone() || !Gate.isEnabled() || Gate.shouldRunPass(name(), F.getName());
    return pegopt_pass_run(Pass.get(), &F, &Analyses, Allowed) ? PreservedAnalyses::none() : PreservedAnalyses::all();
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
          Passes.addPass(createModuleToFunctionPassAdaptor(std::move(*Pass)));
        return Pass.has_value();
      });

  // A build that is only validated is to come out as it would without the plugin.
  if (watchIfAsked(Builder) && !Speed && !Size && !Roundtrip && !Effort.getNumOccurrences())
    return;
  auto AddLast = [=](ModulePassManager &Passes, OptimizationLevel) {
    Passes.addPass(createModuleToFunctionPassAdaptor(PegoptPass{{}, configure(""), "pegopt", Named}));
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
  createModuleToFunctionPassAdaptor(PegoptPass{{}, Borrowed, "pegopt", nullptr}).run(*M, Modules);
}
