//! The flags and metadata of phis, branches and returns, for which the neutral CFG has no place of its own.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use pegopt_peg::model::{Attributes, FastMath, Function, Inst, Meaning};
use pegopt_peg::{Def, Flags, Op, Type, Value};

use super::classes::Class;
use super::{Describer, shim};
use crate::Lifted;

/// Adds an instruction to a function's values, but to no block yet.
fn add(function: &mut Function, inst: Inst, ty: Type, args: &[Value]) -> Value {
    function.insts.push(inst);
    let op = Op::Pure(function.insts.len() as u32 - 1);
    function.cfg.values.push(Def::new(op, ty, args.iter().copied()))
}

impl Describer<'_> {
    /// Moves the fast-math flags of each phi to a copy of it at the start of its block, and the promises of each
    /// branch to an instruction just before it. Any other metadata on either must match, by the block's position.
    pub(super) fn add_control(&mut self, lifted: &Lifted, function: &mut Function) {
        let (mut copies, count) =
            (SecondaryMap::<Value, Option<Value>>::new(), function.cfg.values.len());
        for block in lifted.blocks.keys() {
            let data = &function.cfg.blocks[block];
            let (joins, exit) = (data.joins.clone(), data.exit());
            for value in joins.into_iter().chain([exit]) {
                let Def { op, ty, origin, .. } = function.cfg.values[value];
                let raw = lifted.sources[origin.expect("it was read")].inst;
                let mut promises =
                    if value == exit { self.parallel_accesses(raw) } else { BTreeSet::new() };
                if !matches!(op, Op::Effect(_)) {
                    promises.extend(self.metadata_of(raw, Class::Promise));
                    let mut fixed = self.metadata_of(raw, Class::MustMatch);
                    fixed.extend(
                        self.metadata_of(raw, Class::Modelled)
                            .into_iter()
                            .filter(|text| !text.starts_with("!llvm.loop ")),
                    );
                    // Which phi or branch has it is known by its place alone.
                    function
                        .contract
                        .abi
                        .extend(fixed.iter().map(|text| format!("{text} on {value} in {block}")));
                }
                if !promises.is_empty() {
                    let result = Some(Attributes { promises, ..Attributes::default() }.into());
                    let inst =
                        Inst { result, title: "branch".into(), ..Inst::plain(Meaning::Nothing) };
                    let marker = add(function, inst, Type::Void, &[]);
                    let insts = &mut function.cfg.blocks[block].insts;
                    insts.insert(insts.len() - 1, marker);
                }
                let fast = FastMath::from_bits_retain(unsafe { shim::pegopt_fast_math(raw) } as u8);
                if op == Op::Join && !fast.is_empty() {
                    let lanes = (0..function.layout(ty).lanes.len() as u32).map(Some).collect();
                    let inst =
                        Inst { fast, title: "phi".into(), ..Inst::plain(Meaning::Lanes(lanes)) };
                    let copy = add(function, inst, ty, &[value]);
                    function.cfg.blocks[block].insts.insert(0, copy);
                    function.cfg.values[value].flags = Flags::empty();
                    copies[value] = Some(copy);
                }
            }
        }
        for arg in function.cfg.values.values_mut().take(count).flat_map(|def| &mut def.args) {
            *arg = copies[*arg].unwrap_or(*arg);
        }
    }
}
