// Follows a pipeline, and hands each function that a pass changed to Rust; see src/host.rs.

#include "pair.h"
#include "shell.h"

#include "llvm-c/Core.h"
#include "llvm/Analysis/LazyCallGraph.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Passes/StandardInstrumentations.h"
#include "llvm/Support/CommandLine.h"

using namespace llvm;

struct RustWatcher;

extern "C" {
RustWatcher *pegopt_watcher_new(const char *Folder, const char *FailOn, bool AssumeNoUndef, void (*Fail)(const char *));
bool pegopt_watcher_step(RustWatcher *Watcher, const char *Pass, Function *F, Module *Pair);
void pegopt_watcher_free(RustWatcher *Watcher);
}

namespace {

cl::opt<std::string> Validate("pegopt-validate", cl::ValueOptional, cl::value_desc("folder"),
                              cl::desc("Validate each function after each pass, and keep the records in a folder"));
cl::opt<std::string> FailOn("pegopt-fail-on", cl::value_desc("refuted|unknown"),
                            cl::desc("Fail the compile if a step has this verdict or a worse one"));
cl::opt<bool> AssumeNoUndef("pegopt-assume-no-undef", cl::desc("Validate as if no input were undef"));

/// The functions that a pass may change, and whether it works on one at a time.
struct Scope {
  SmallVector<Function *, 1> Functions;
  bool IsLocal = false;

  explicit Scope(const Any &Unit) {
    if (auto *F = any_cast<const Function *>(&Unit))
      Functions.push_back(const_cast<Function *>(*F));
    else if (auto *L = any_cast<const Loop *>(&Unit))
      Functions.push_back((*L)->getHeader()->getParent());
    IsLocal = !Functions.empty();
    if (auto *Group = any_cast<const LazyCallGraph::SCC *>(&Unit))
      for (const LazyCallGraph::Node &Node : **Group)
        Functions.push_back(&Node.getFunction());
    else if (auto *M = any_cast<const Module *>(&Unit))
      for (Function &F : *const_cast<Module *>(*M))
        Functions.push_back(&F);
    erase_if(Functions, [](Function *F) { return F->isDeclaration(); });
  }
};

class Watch {
public:
  Watch(std::shared_ptr<RustWatcher> Watcher, PassInstrumentationCallbacks &Callbacks) : Watcher(Watcher), Callbacks(Callbacks) {}

  void before(StringRef Pass, const Any &Unit) {
    if (isWrapper(Pass))
      return;
    Scope Now(Unit);
    Step &Next = Steps.emplace_back(Step{Now.IsLocal, {}});
    for (Function *F : Now.Functions)
      Next.Functions.push_back({F, fingerprint(*F)});
    if (Now.IsLocal && (!Before || Copied != std::pair(Now.Functions[0], Next.Functions[0].second))) {
      Before = std::make_unique<Pair>(*Now.Functions[0]);
      Copied = {Now.Functions[0], Next.Functions[0].second};
    }
  }

  void after(StringRef Pass) {
    if (isWrapper(Pass))
      return;
    Step Done = Steps.pop_back_val();
    StringRef Short = Callbacks.getPassNameForClassName(Pass);
    std::string Name = (Short.empty() ? Pass : Short).str();
    for (auto &[Handle, Print] : Done.Functions) {
      auto *F = cast_or_null<Function>(static_cast<Value *>(Handle));
      if (!F || F->isDeclaration() || fingerprint(*F) == Print)
        continue;
      std::unique_ptr<Pair> Both = Done.IsLocal ? std::move(Before) : nullptr;
      if (!pegopt_watcher_step(Watcher.get(), Name.c_str(), F, Both ? &Both->complete(*F) : nullptr))
        F->getContext().emitError("pegopt: " + Name + " is not shown to be right on " + F->getName());
    }
    if (!Done.IsLocal)
      Before.reset();
  }

  /// The copies belong to the module's context, which may not outlive the pipeline.
  void leave() {
    if (Steps.empty())
      Before.reset();
  }

private:
  struct Step {
    bool IsLocal;
    SmallVector<std::pair<WeakVH, uint64_t>, 1> Functions;
  };

  static bool isWrapper(StringRef Pass) {
    return isSpecialPass(Pass, {"PassManager", "PassAdaptor", "DevirtSCCRepeatedPass", "ModuleInlinerWrapperPass"});
  }

  std::shared_ptr<RustWatcher> Watcher;
  PassInstrumentationCallbacks &Callbacks;
  SmallVector<Step> Steps;
  /// A copy of the function at hand, and the fingerprint that it had.
  std::unique_ptr<Pair> Before;
  std::pair<Function *, uint64_t> Copied;
};

void watch(std::shared_ptr<RustWatcher> Watcher, PassInstrumentationCallbacks &Callbacks) {
  auto State = std::make_shared<Watch>(Watcher, Callbacks);
  Callbacks.registerBeforeNonSkippedPassCallback([=](StringRef Pass, Any Unit) { State->before(Pass, Unit); });
  Callbacks.registerAfterPassInvalidatedCallback([=](StringRef Pass, const PreservedAnalyses &) { State->after(Pass); });
  Callbacks.registerAfterPassCallback([=](StringRef Pass, Any Unit, const PreservedAnalyses &) {
    State->after(Pass);
    if (any_cast<const Module *>(&Unit))
      State->leave();
  });
}

} // namespace

bool watchIfAsked(PassBuilder &Builder) {
  PassInstrumentationCallbacks *Callbacks = Builder.getPassInstrumentationCallbacks();
  if (!Callbacks || (!Validate.getNumOccurrences() && !FailOn.getNumOccurrences()))
    return false;
  watch({pegopt_watcher_new(Validate.c_str(), FailOn.c_str(), AssumeNoUndef, usageError), pegopt_watcher_free}, *Callbacks);
  return true;
}

extern "C" char *pegopt_run_pipeline(RustWatcher *Watcher, Module *M, const char *Pipeline) {
  std::unique_ptr<TargetMachine> Machine = machineFor(*M);
  LoopAnalysisManager Loops;
  FunctionAnalysisManager Functions;
  CGSCCAnalysisManager Groups;
  ModuleAnalysisManager Modules;
  PassInstrumentationCallbacks Callbacks;
  // As in opt, passes leave optnone functions alone.
  OptNoneInstrumentation OptNone(false);
  OptNone.registerCallbacks(Callbacks);
  watch({Watcher, [](RustWatcher *) {}}, Callbacks);
  PassBuilder Builder(Machine.get(), PipelineTuningOptions(), std::nullopt, &Callbacks);
  Builder.registerModuleAnalyses(Modules);
  Builder.registerCGSCCAnalyses(Groups);
  Builder.registerFunctionAnalyses(Functions);
  Builder.registerLoopAnalyses(Loops);
  Builder.crossRegisterProxies(Loops, Functions, Groups, Modules);
  ModulePassManager Passes;
  if (Error Failure = Builder.parsePassPipeline(Passes, Pipeline))
    return LLVMCreateMessage(toString(std::move(Failure)).c_str());
  Passes.run(*M, Modules);
  return nullptr;
}
