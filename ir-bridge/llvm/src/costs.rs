//! Asks the target for costs, and LLVM for block frequencies.

use std::ffi::{CString, c_void};

use inkwell::attributes::AttributeLoc;
use inkwell::values::{AsValueRef, FunctionValue};
use pegopt_peg::{Costs, Goal, Op, Predicate, Type};
use rustc_hash::FxHashMap;

use crate::{Lifted, shim};

/// The sizes of the immediates that the common instruction sets have.
const IMMEDIATE_BITS: [u32; 6] = [8, 12, 16, 32, 64, Type::MAX_WIDTH];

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
        // SAFETY: the instructions and blocks are those of the unchanged function.
        unsafe {
            let cost = |&inst| {
                Costs::SIMPLE * shim::pegopt_instruction_cost(analyses.0, inst, goal == Goal::Size)
            };
            for (block, data) in lifted.cfg.blocks.iter_mut().filter(|_| goal == Goal::Speed) {
                data.frequency = shim::pegopt_frequency(analyses.0, lifted.blocks[block]);
            }
            Costs { opaque: lifted.opaque.iter().map(cost).collect(), ..table.clone() }
        }
    }
}

fn table(function: FunctionValue, analyses: Analyses, goal: Goal) -> Costs {
    let (function, size, mut costs) =
        (function.as_value_ref(), goal == Goal::Size, Costs::uniform(goal));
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
