//! What the pass did to a function, in detail.

use inkwell::module::Module;
use pegopt_driver::Improved;
use pegopt_driver::Record;
use pegopt_engine::Saturation;
use pegopt_llvm::Lifted;

use crate::Pass;

/// What the pass did to one function.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Explanation {
    /// The function's name.
    pub function: String,
    /// Its outcome as in the statistics, with the reason if there is one.
    pub outcome: String,
    /// Its cost before any step.
    pub cost: u64,
    /// The steps that were kept, each with what it used and the cost after it.
    pub steps: Vec<(&'static str, Vec<String>, u64)>,
    /// The saturations that were tried.
    pub saturations: Vec<Saturation>,
    /// A line `OPERATOR: TEXT` for each symbol and opaque instruction in the graphs.
    pub legend: String,
}

impl Explanation {
    pub(crate) fn new(record: &Record, found: Option<(&Lifted, &Improved)>) -> Explanation {
        let mut outcome = format!("{:?}", record.outcome).to_lowercase();
        outcome.extend(record.reason.iter().map(|reason| format!(": {reason}")));
        let (legend, steps, saturations) = found
            .map_or_else(Default::default, |(lifted, found)| {
                (lifted.legend(), found.steps.clone(), found.saturations.clone())
            });
        let (function, cost) = (record.function.clone(), record.cost_before.unwrap_or(0));
        Explanation { function, outcome, cost, steps, saturations, legend }
    }
}

impl Pass {
    /// Like [`Pass::run`], with an account of each function. That takes many more saturations.
    pub fn explain(&mut self, module: &Module) -> Vec<Explanation> {
        self.explanations = Some(Vec::new());
        self.run(module);
        self.explanations.take().unwrap_or_default()
    }
}
