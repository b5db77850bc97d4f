//! Replaces a call by the callee's blocks, or by a jump to the function's own start.

use cranelift_entity::{EntityRef, SecondaryMap};

use super::{Loose, LooseBlock, Step};
use crate::{Block, Cfg, Def, Op, Type, Value};

impl Loose {
    /// Puts the blocks of a callee in place of a call, whose first operands are its arguments. Where control
    /// would go to a block that is not `kept`, the call is made after all; so those on the way must have no
    /// effect. `adapt` takes each of the callee's definitions to this function. The steps before the call stay in
    /// their block.
    pub fn inline(
        &mut self,
        (block, call): (Block, Value),
        callee: &Cfg,
        kept: &SecondaryMap<Block, bool>,
        mut adapt: impl FnMut(&mut Def),
    ) {
        let position = self.blocks[block].position(call).expect("the call is in its block");
        let (site, caller) = (self.variables[call].clone(), self.blocks[block].data.marks());
        let mut body = Loose::new(callee);
        let (first_variable, first_block) = (self.variables.len(), self.blocks.len());
        let variable = |value: Value| Value::new(first_variable + value.index());
        let slow = Block::new(first_block + body.blocks.len());
        let rest = Block::new(slow.index() + 1);
        let mut import = |def: &mut Def| {
            def.args.iter_mut().for_each(|arg| *arg = variable(*arg));
            def.via = site.origin;
            adapt(def);
        };
        for def in body.variables.values_mut() {
            import(def);
            let is_param = matches!(def.op, Op::Param(_));
            self.variables.push(if is_param {
                Def::new(Op::Join, def.ty, [])
            } else {
                def.clone()
            });
        }

        let (rank, mut misses) = (self.blocks[block].rank, 0.0);
        for (number, mut data) in body.blocks {
            for step in &mut data.steps {
                match step {
                    Step::Compute(result, def) => {
                        *result = variable(*result);
                        import(def);
                    }
                    Step::Assign(moves) => {
                        moves.iter_mut().for_each(|m| *m = (variable(m.0), variable(m.1)))
                    }
                }
            }
            for target in &mut data.data.targets {
                let is_kept = kept[*target] || !callee.blocks.is_valid(*target);
                *target = if is_kept { Block::new(first_block + target.index()) } else { slow };
            }
            if let Some(Step::Compute(end, def)) = data
                .steps
                .pop_if(|step| matches!(step, Step::Compute(_, def) if def.op == Op::Return))
            {
                data.steps.push(Step::Assign(def.args.iter().map(|&arg| (call, arg)).collect()));
                data.steps
                    .push(Step::Compute(end, Def::new(Op::Jump, Type::Void, []).beside(&def)));
                data.data.targets = vec![rest];
            }
            if callee.blocks.is_valid(number) && kept[number] {
                let leaving = callee.blocks[number].targets.iter().filter(|&&to| !kept[to]);
                misses += leaving.map(|&to| callee.edge_frequency(number, to)).sum::<f64>();
            }
            data.data.frequency *= caller.frequency;
            data.data.origin = None;
            self.blocks.push(LooseBlock { rank, ..data });
        }

        assert_eq!([self.split(block, position), self.split(slow, 1)], [slow, rest]);
        self.jump(slow, rest, &site);
        self.blocks[slow].data.frequency *= f64::min(misses, 1.0);
        let arguments = callee.params.iter().map(|&param| variable(param)).zip(site.args.clone());
        self.blocks[block].steps.push(Step::Assign(arguments.collect()));
        self.jump(block, Block::new(first_block), &site);
    }

    /// Replaces calls of the function itself, whose results it returns at once, by jumps to its start.
    pub fn recur(&mut self, calls: &[(Block, Value)]) {
        // A block's own promise is about another loop. The function's is on every block, also those that return.
        let must_progress = self.blocks.values().all(|block| block.data.must_progress);
        let params = self.params.clone();
        let leaves: Vec<Value> = params
            .iter()
            .map(|&param| self.variables.push(self.variables[param].clone()))
            .collect();
        for &param in &params {
            self.variables[param] = Def::new(Op::Join, self.variables[param].ty, []);
        }
        let entry = Block::new(0);
        let (start, near) = (self.split(entry, 0), Def::new(Op::Jump, Type::Void, []));
        let first = params.iter().copied().zip(leaves.iter().copied());
        self.blocks[entry].steps.push(Step::Assign(first.collect()));
        self.jump(entry, start, &near);
        self.params = leaves;
        for &(block, call) in calls {
            let block = if block == entry { start } else { block };
            let position = self.blocks[block].position(call).expect("the call is in its block");
            let site = self.variables[call].clone();
            let arguments = params.iter().copied().zip(site.args.iter().copied());
            self.blocks[block].steps.truncate(position);
            self.blocks[block].steps.push(Step::Assign(arguments.collect()));
            self.jump(block, start, &site);
            self.blocks[block].data.must_progress = must_progress;
        }
    }
}

impl Cfg {
    /// The instructions after which the function does nothing but return their result, if it has one.
    pub fn tail_positions(&self) -> Vec<(Block, Value)> {
        let returns = |(block, data): (Block, &crate::BlockData)| {
            let &[.., call, exit] = &data.insts[..] else { return None };
            let result = match (&self.values[exit], &data.targets[..]) {
                (Def { op: Op::Return, args, .. }, _) => args.first().copied(),
                (Def { op: Op::Jump, .. }, &[next]) => {
                    let (next, end) = (&self.blocks[next], &self.values[self.blocks[next].exit()]);
                    (next.insts.len() == 1 && end.op == Op::Return).then_some(())?;
                    let arm = next.preds.iter().position(|&pred| pred == block)?;
                    let on_edge = |&value: &Value| match next.joins.contains(&value) {
                        true => self.values[value].args[arm],
                        false => value,
                    };
                    end.args.first().map(on_edge)
                }
                _ => return None,
            };
            result.is_none_or(|result| result == call).then_some((block, call))
        };
        self.blocks.iter().filter_map(returns).collect()
    }
}
