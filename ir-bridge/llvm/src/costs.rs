//! Asks the target for costs, and LLVM for block frequencies.

use std::ffi::{CString, c_void};

use cranelift_entity::PrimaryMap;
use inkwell::attributes::AttributeLoc;
use inkwell::llvm_sys::prelude::LLVMBasicBlockRef;
use inkwell::values::{AsValueRef, FunctionValue};
use pegopt_peg::{Block, Cfg, Costs, Goal, Kind, Op, Predicate, Type};
use rustc_hash::FxHashMap;

use crate::{Lifted, shim};

/// The sizes of the immediates that the common instruction sets have.
const IMMEDIATE_BITS: [u32; 6] = [8, 12, 16, 32, 64, Type::MAX_WIDTH];

/// The instructions that a call takes beside itself and its arguments: the return, the callee's frame, and the moves
/// to and from the registers that it saves.
const CALL: u32 = 9;

/// The analyses of the pass manager that is running.
#[derive(Clone, Copy)]
pub struct Analyses(*mut c_void);

impl Analyses {
    /// # Safety
    /// This is a `FunctionAnalysisManager` that outlives the result and serves the functions that the
    /// result is used with.
    pub unsafe fn new(manager: *mut c_void) -> Analyses {
        Analyses(manager)
    }

    pub(crate) fn raw(self) -> *mut c_void {
        self.0
    }

    pub(crate) fn fill_frequencies(
        self,
        cfg: &mut Cfg,
        blocks: &PrimaryMap<Block, LLVMBasicBlockRef>,
    ) {
        for (block, data) in &mut cfg.blocks {
            // SAFETY: the blocks are those of an unchanged function.
            data.frequency = unsafe { shim::pegopt_frequency(self.0, blocks[block]) };
        }
    }
}

/// The costs of the operators, for each goal and processor met so far in one module.
#[derive(Default)]
pub struct CostTables(FxHashMap<(Goal, [Vec<u8>; 3]), Costs>);

impl CostTables {
    /// The costs for a function. For speed, this also fills in the frequencies of its blocks.
    pub fn costs(&mut self, lifted: &mut Lifted, analyses: Analyses, goal: Goal) -> Costs {
        let function = lifted.function;
        let processor = ["target-cpu", "target-features", "tune-cpu"].map(|name| {
            let attribute = function.get_string_attribute(AttributeLoc::Function, name);
            attribute.map_or(Vec::new(), |attribute| attribute.get_string_value().to_bytes().into())
        });
        let table =
            self.0.entry((goal, processor)).or_insert_with(|| table(function, analyses, goal));
        if goal == Goal::Speed {
            analyses.fill_frequencies(&mut lifted.unit.cfg, &lifted.blocks);
        }
        let kinds = &lifted.kinds;
        let cost = |(id, kind): (u32, &Kind)| {
            let declared = kinds
                .declared
                .iter()
                .enumerate()
                .find(|&(i, f)| i == id as usize || Some(f.op(i)) == kind.declared);
            let usual = |instructions: u32| {
                instructions + if kind.is_call && goal == Goal::Speed { CALL } else { 0 }
            };
            Costs::SIMPLE
                * match (declared, kinds.example(id)) {
                    (Some((_, function)), _) => function
                        .cost
                        .filter(|_| goal == Goal::Speed)
                        .unwrap_or(usual(1 + function.params.len() as u32)),
                    // SAFETY: the instruction is of an unchanged function.
                    (_, inst) => usual(unsafe {
                        shim::pegopt_instruction_cost(
                            analyses.0,
                            inst.expect("read"),
                            goal == Goal::Size,
                        )
                    }),
                }
        };
        Costs { opaque: (0..).zip(&kinds.kinds).map(cost).collect(), ..table.clone() }
    }
}

fn table(function: FunctionValue, analyses: Analyses, goal: Goal) -> Costs {
    let (function, size, mut costs) =
        (function.as_value_ref(), goal == Goal::Size, Costs::uniform(goal));
    costs.doubt = Costs::SIMPLE as u64 / 2;
    costs.counter = if size { Costs::SIMPLE } else { 0 };
    // SAFETY: the function is alive.
    costs.short_offset =
        Some(unsafe { shim::pegopt_short_offset(function) }).filter(|&reach| size && reach > 0);
    let named = Op::INTEGER.into_iter().map(|(op, name, _)| (op, name));
    for (op, name) in named.chain(Predicate::ALL.map(|predicate| (Op::Cmp(predicate), "icmp"))) {
        let name = CString::new(name).expect("a word");
        let pairs = Costs::WIDTHS.into_iter().flat_map(|from| Costs::WIDTHS.map(|to| (from, to)));
        let exists = |&(from, to): &(u32, u32)| {
            op.fits(Type::Int(from), Type::Int(to))
                && (op.is_cast() || to == if matches!(op, Op::Cmp(_)) { 1 } else { from })
        };
        for ((from, to), constant) in
            pairs.filter(exists).flat_map(|pair| [(pair, false), (pair, true)])
        {
            // SAFETY: the name is that of an operator which exists at these widths.
            let cost = unsafe {
                shim::pegopt_operator_cost(
                    analyses.0,
                    function,
                    size,
                    name.as_ptr(),
                    from,
                    to,
                    constant,
                )
            };
            // Even a free cast may take a copy.
            costs.operators.insert((op, from, to, constant), (Costs::SIMPLE * cost).max(1));
        }
    }
    for bits in IMMEDIATE_BITS {
        // Not a run of ones, which some targets encode cheaply at any length.
        let typical = 0x5a5b_5c5d_5e5f_5152 >> (64 - bits.min(64));
        // SAFETY: the function is alive.
        let cost = unsafe { shim::pegopt_immediate_cost(analyses.0, function, size, typical) };
        costs.immediates.push((bits, Costs::SIMPLE * cost + u32::from(size && bits > 8)));
    }
    costs
}
