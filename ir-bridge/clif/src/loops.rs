//! Makes the CFG show how often each instruction will run, which Cranelift does not record.

use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::loop_analysis::LoopAnalysis;
use cranelift_entity::SecondaryMap;
use pegopt_peg::{Block, Dominators, Op};

use crate::read::{Lifted, Opaque};

/// How often a loop is taken to go round.
const TRIPS: f64 = 8.0;
/// How likely a cold block or a trap is, beside another target.
const RARELY: f64 = 1.0 / 1024.0;

impl Lifted<'_> {
    /// Prepares the function to be optimized for speed.
    pub fn weigh(&mut self) {
        let (graph, mut loops) =
            (ControlFlowGraph::with_function(self.function), LoopAnalysis::new());
        loops.compute(self.function, &graph, &DominatorTree::with_function(self.function, &graph));
        self.estimate_frequencies(&loops);
        if loops.loops().next().is_some() {
            self.hoist_invariants(&loops);
        }
    }

    /// Cranelift will take invariant arithmetic out of loops, so doing that is no gain. With it out, the
    /// engine also sees which branches are invariant.
    fn hoist_invariants(&mut self, loops: &LoopAnalysis) {
        let cfg = &mut self.unit.cfg;
        let (dominators, mut homes) = (Dominators::of(cfg), cfg.homes());
        let mut first_parts = SecondaryMap::<_, Option<Block>>::new();
        self.sources
            .iter()
            .for_each(|(block, &source)| _ = first_parts[source].get_or_insert(block));
        for block in cfg.reverse_postorder() {
            for value in std::mem::take(&mut cfg.blocks[block].insts) {
                let (def, mut home) = (&cfg.values[value], block);
                let floats = def.op.is_integer() && !def.op.is_division();
                let mut around = loops.innermost_loop(self.sources[block]).filter(|_| floats);
                while let Some(label) = around {
                    let header = first_parts[loops.loop_header(label)].expect("it was read");
                    let before = dominators.parent(header).expect("the entry is in no loop");
                    let is_ready = |&arg: &_| {
                        homes[arg].is_none_or(|there| dominators.dominates(there, before))
                    };
                    if !def.args.iter().all(is_ready) {
                        break;
                    }
                    (home, around) = (before, loops.loop_parent(label));
                }
                let insts = &mut cfg.blocks[home].insts;
                insts.insert(insts.len() - usize::from(home != block), value);
                homes[value] = Some(home);
            }
        }
    }

    /// Fills in how often each block runs. Edges are equally likely, unless they leave a loop or are cold.
    fn estimate_frequencies(&mut self, loops: &LoopAnalysis) {
        let function = self.function;
        let depth = |block: Block| loops.loop_level(self.sources[block]).level();
        let (order, mut seen) =
            (self.unit.cfg.reverse_postorder(), SecondaryMap::<Block, bool>::new());
        let mut inflow = SecondaryMap::<Block, f64>::new();
        inflow[self.unit.cfg.entry()] = 1.0;
        for block in order {
            let data = &self.unit.cfg.blocks[block];
            let repeats = data.preds.iter().any(|&pred| !seen[pred]);
            let frequency = inflow[block] * if repeats { TRIPS } else { 1.0 };
            let weight = |&target: &Block| {
                let end = self.unit.cfg.values[self.unit.cfg.blocks[target].exit()].op;
                let traps = matches!(end, Op::Effect(id) if matches!(self.opaque[id as usize], Opaque::Trap(_)));
                match traps || function.layout.is_cold(self.sources[target]) {
                    true => RARELY,
                    false if depth(target) < depth(block) => 1.0 / (TRIPS - 1.0),
                    false => 1.0,
                }
            };
            let total: f64 = data.targets.iter().map(weight).sum();
            data.targets
                .iter()
                .for_each(|target| inflow[*target] += frequency * weight(target) / total);
            (seen[block], self.unit.cfg.blocks[block].frequency) = (true, frequency);
        }
    }
}
