//! Brings a loose function into SSA form.
//!
//! A variable with one definition, which dominates its uses, needs nothing. Any other gets a join in each block
//! of its definitions' iterated dominance frontier in which it is live, so the work is that of walking its live
//! range once. A variable that is read before it is set is poison.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use super::{Loose, LooseBlock, Step};
use crate::{Block, Cfg, Def, Dominators, Op, Value};

/// A use of a variable before any step of its block sets it, with the stand-in that it has until it is resolved.
type Exposed = (Block, Value);

struct Builder {
    variables: PrimaryMap<Value, Def>,
    out: Cfg,
    /// Values that only stand for others.
    forwards: SecondaryMap<Value, Option<Value>>,
    /// For each variable, its value at the end of each block that sets it.
    definitions: SecondaryMap<Value, Vec<(Block, Value)>>,
    exposed: SecondaryMap<Value, Vec<Exposed>>,
    /// The leaves so far, and the latest value of each variable with the block that it is of.
    current: SecondaryMap<Value, Option<(Option<Block>, Value)>>,
    leaves: FxHashMap<(Op, crate::Type), Value>,
}

/// What is known of the blocks for the variable whose number is the stamp.
#[derive(Clone, Copy, Default)]
struct Marks {
    at_exit: Option<(Value, Value)>,
    at_entry: Option<(Value, Value)>,
    live: Option<Value>,
}

impl Loose {
    /// The function in SSA form. It keeps every instruction that can be reached, and the order of the layout.
    pub fn tighten(mut self) -> Cfg {
        let arrivals = self.arrivals();
        let mut order: Vec<Block> = self.blocks.keys().filter(|&b| arrivals[b] > 0).collect();
        order.sort_by_key(|&block| (block.index() > 0, self.blocks[block].rank));
        let mut numbers = SecondaryMap::<Block, u32>::new();
        (0..).zip(&order).for_each(|(number, &block)| numbers[block] = number);
        let blocks: Vec<LooseBlock> =
            order.iter().map(|&block| std::mem::take(&mut self.blocks[block])).collect();

        let (forwards, definitions, exposed, current, leaves) = Default::default();
        let (variables, out) = (self.variables, Cfg::default());
        let mut builder =
            Builder { variables, out, forwards, definitions, exposed, current, leaves };
        builder.out.params = self.params.iter().map(|&p| builder.read(p, Block::new(0))).collect();
        blocks.iter().for_each(|block| _ = builder.out.blocks.push(block.data.marks()));
        let edges: Vec<bool> = blocks.iter().map(|b| b.is_edge && b.only_assigns()).collect();
        for (number, block) in blocks.into_iter().enumerate() {
            let targets = block.data.targets.iter().map(|&to| Block::from_u32(numbers[to]));
            builder.out.link(Block::new(number), targets.collect());
            builder.fill(Block::new(number), block.steps);
        }
        builder.connect();
        builder.drop_trivial_joins();

        let assigned = builder.variables.iter().filter_map(|(variable, def)| {
            Some((def.origin.filter(|_| def.via.is_none())?, variable))
        });
        for (origin, variable) in self.stand_ins.into_iter().chain(assigned).collect::<Vec<_>>() {
            let value = match builder.definitions[variable][..] {
                _ if builder.variables[variable].op.is_leaf() => {
                    builder.read(variable, Block::new(0))
                }
                [(_, value)] => builder.resolve(value),
                _ => continue,
            };
            if builder.out.values[value].origin != Some(origin) {
                builder.out.stand_ins.push((origin, value));
            }
        }
        let Builder { mut out, forwards, .. } = builder;
        for def in out.values.values_mut() {
            def.args.iter_mut().for_each(|arg| *arg = forwards[*arg].unwrap_or(*arg));
        }
        dissolve(&mut out, &edges);
        out.compact();
        out
    }
}

impl Builder {
    fn read(&mut self, variable: Value, block: Block) -> Value {
        if let Some((at, value)) = self.current[variable]
            && at.is_none_or(|at| at == block)
        {
            return value;
        }
        let def = &self.variables[variable];
        let value = match def.op.is_leaf() {
            true => {
                let leaf = || self.out.values.push(Def { via: None, ..def.clone() });
                *self.leaves.entry((def.op, def.ty)).or_insert_with(leaf)
            }
            false => {
                let stand_in = self.out.values.push(Def::new(Op::Poison, def.ty, []));
                self.exposed[variable].push((block, stand_in));
                stand_in
            }
        };
        self.current[variable] = Some(((!def.op.is_leaf()).then_some(block), value));
        value
    }

    fn write(&mut self, variable: Value, block: Block, value: Value) {
        self.current[variable] = Some((Some(block), value));
        self.definitions[variable].pop_if(|&mut (at, _)| at == block);
        self.definitions[variable].push((block, value));
    }

    fn fill(&mut self, block: Block, steps: Vec<Step>) {
        for step in steps {
            match step {
                Step::Compute(variable, mut def) => {
                    def.args.iter_mut().for_each(|arg| *arg = self.read(*arg, block));
                    let value = self.out.push(block, def);
                    self.write(variable, block, value);
                }
                Step::Assign(mut moves) => {
                    moves.iter_mut().for_each(|(_, from)| *from = self.read(*from, block));
                    moves.into_iter().for_each(|(to, value)| self.write(to, block, value));
                }
            }
        }
    }

    /// Resolves the exposed uses.
    fn connect(&mut self) {
        let dominators = Dominators::of(&self.out);
        let frontiers = dominators.frontiers(&self.out);
        let mut marks = SecondaryMap::<Block, Marks>::new();
        for variable in self.variables.keys() {
            let uses = std::mem::take(&mut self.exposed[variable]);
            match self.definitions[variable][..] {
                _ if uses.is_empty() => {}
                [(home, value)]
                    if uses.iter().all(|&(at, _)| at != home && dominators.dominates(home, at)) =>
                {
                    uses.iter().for_each(|&(_, stand_in)| self.forwards[stand_in] = Some(value));
                }
                _ => self.join(variable, &uses, &dominators, &frontiers, &mut marks),
            }
        }
    }

    fn join(
        &mut self,
        variable: Value,
        uses: &[Exposed],
        dominators: &Dominators,
        frontiers: &SecondaryMap<Block, Vec<Block>>,
        marks: &mut SecondaryMap<Block, Marks>,
    ) {
        let own = |mark: Option<(Value, Value)>| mark.filter(|m| m.0 == variable).map(|m| m.1);
        let homes = &self.definitions[variable];
        homes.iter().for_each(|&(home, value)| marks[home].at_exit = Some((variable, value)));
        let (mut live, mut pending) = (Vec::new(), uses.iter().map(|u| u.0).collect::<Vec<_>>());
        while let Some(block) = pending.pop() {
            if marks[block].live.replace(variable) != Some(variable) {
                live.push(block);
                let preds = self.out.blocks[block].preds.iter();
                pending.extend(preds.filter(|&&pred| own(marks[pred].at_exit).is_none()));
            }
        }

        let (def, mut joins) = (&self.variables[variable], Vec::new());
        let origin = def.origin.filter(|_| def.op == Op::Join);
        pending.extend(homes.iter().map(|home| home.0));
        while let Some(home) = pending.pop() {
            for &block in &frontiers[home] {
                if marks[block].live == Some(variable) && own(marks[block].at_entry).is_none() {
                    let join = Def { origin, via: def.via, ..Def::new(Op::Join, def.ty, []) };
                    let join = self.out.push(block, join);
                    marks[block].at_entry = Some((variable, join));
                    joins.push((block, join));
                    pending.push(block);
                }
            }
        }

        let at_exit = |marks: Marks| own(marks.at_exit).or(own(marks.at_entry));
        live.sort_unstable_by_key(|&block| dominators.rank(block));
        for &block in &live {
            let inherited = || dominators.parent(block).and_then(|up| at_exit(marks[up]));
            let value = own(marks[block].at_entry).or_else(inherited);
            let value =
                value.unwrap_or_else(|| self.out.values.push(Def::new(Op::Poison, def.ty, [])));
            marks[block].at_entry = Some((variable, value));
        }
        for (block, join) in joins {
            let preds = self.out.blocks[block].preds.iter();
            self.out.values[join].args =
                preds.map(|&pred| at_exit(marks[pred]).expect("it is live there")).collect();
        }
        uses.iter()
            .for_each(|&(block, stand_in)| self.forwards[stand_in] = own(marks[block].at_entry));
    }

    fn resolve(&mut self, value: Value) -> Value {
        let mut end = value;
        while let Some(next) = self.forwards[end] {
            end = next;
        }
        let mut at = value;
        while at != end {
            at = self.forwards[at].replace(end).expect("on the way");
        }
        end
    }

    /// Forwards each join that has one value besides itself, and shortens all forwards.
    fn drop_trivial_joins(&mut self) {
        let mut users = SecondaryMap::<Value, Vec<Value>>::new();
        let mut pending: Vec<Value> =
            self.out.blocks.values().flat_map(|block| &block.joins).copied().collect();
        for &join in &pending {
            for arm in self.out.values[join].args.clone() {
                users[self.resolve(arm)].push(join);
            }
        }
        while let Some(join) = pending.pop() {
            let (mut only, mut index) = (None, 0);
            let is_trivial = self.forwards[join].is_none()
                && loop {
                    let Some(&arm) = self.out.values[join].args.get(index) else { break true };
                    let arm = self.resolve(arm);
                    if arm != join && *only.get_or_insert(arm) != arm {
                        break false;
                    }
                    index += 1;
                };
            if let Some(only) = only.filter(|_| is_trivial) {
                self.forwards[join] = Some(only);
                let affected = std::mem::take(&mut users[join]);
                pending.extend(&affected);
                users[only].extend(affected);
            }
        }
        self.out.values.keys().for_each(|value| _ = self.resolve(value));
        for block in self.out.blocks.values_mut() {
            block.joins.retain(|&join| self.forwards[join].is_none());
        }
    }
}

/// Takes out the blocks that stand for edges, unless two edges between the same blocks would then differ.
fn dissolve(cfg: &mut Cfg, is_edge: &[bool]) {
    for block in cfg.blocks.keys().filter(|block| is_edge[block.index()]) {
        let data = &cfg.blocks[block];
        let (&[from], &[to]) = (&data.preds[..], &data.targets[..]) else { continue };
        let arm = |pred: Block| cfg.blocks[to].preds.iter().position(|&other| other == pred);
        let own = arm(block).expect("a predecessor");
        if let Some(other) = arm(from) {
            let mut joins = cfg.blocks[to].joins.iter().map(|&join| &cfg.values[join].args);
            if joins.any(|arms| arms[own] != arms[other]) {
                continue;
            }
            cfg.blocks[to].preds.remove(own);
            cfg.blocks[to].joins.iter().for_each(|&join| _ = cfg.values[join].args.remove(own));
        } else {
            cfg.blocks[to].preds[own] = from;
        }
        cfg.blocks[from].targets.iter_mut().filter(|t| **t == block).for_each(|t| *t = to);
        cfg.blocks[block] = Default::default();
    }
}
