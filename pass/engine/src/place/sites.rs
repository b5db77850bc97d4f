//! Enumerates the sites of a function and their ways: first the source's, then, breadth first and
//! within the budget, those that the E-PEG adds.
//!
//! Every way needs sites at its own place or before it, except across a theta's back edge. So a cycle
//! that is no loop lies within one place, and only needs at the same place are *ordered*.

use cranelift_entity::SecondaryMap;
use egg::Id;
use pegopt_peg::{Block, Costs, Loop, Op, Operand, Place, Scaffold, Type, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::homes::Homes;
use super::{Barred, Site, Sites, Way};
use crate::Budget;
use crate::epeg::{ENode, EPeg};
use crate::select::Item;

/// A branch that governs a longer run of blocks than this is always kept.
const MAX_GOVERNED: usize = 64;
/// The blocks with one gate, the nodes of one class and the overwritten stores that a site considers.
pub(super) const MAX_CANDIDATES: usize = 12;

pub(super) type Operands = SmallVec<[Item; 4]>;

pub(super) struct Builder<'a> {
    pub epeg: &'a EPeg<'a>,
    pub scaffold: &'a Scaffold<'a>,
    costs: &'a Costs,
    barred: &'a Barred,
    pub out: Sites,
    pub of_value: SecondaryMap<Value, Item>,
    control: SecondaryMap<Block, Item>,
    /// By class and place; a leaf has no place.
    index: FxHashMap<(Id, Option<Place>), Item>,
    /// The source's values by class, at the first place where each can be used.
    values: Homes<'a, Id, Item>,
    /// The blocks by gate.
    gates: Homes<'a, Id, ()>,
}

pub(super) fn enumerate(epeg: &EPeg, costs: &Costs, budget: Budget, barred: &Barred) -> Sites {
    let scaffold = epeg.scaffold;
    let gate = |block| Some((epeg.gate(block)?.0, Place { block, index: 0 }, ()));
    let mut builder = Builder {
        epeg,
        scaffold,
        costs,
        barred,
        out: Sites::default(),
        of_value: SecondaryMap::new(),
        control: SecondaryMap::new(),
        index: FxHashMap::default(),
        values: Homes::new(scaffold, Vec::new()),
        gates: Homes::new(scaffold, scaffold.cfg.blocks.keys().filter_map(gate).collect()),
    };
    builder.add_source_sites();
    builder.add_control();
    for value in scaffold.cfg.values.keys().filter(|&value| scaffold.place(value).is_some()) {
        builder.add_source_way(value);
    }
    if budget != Budget::ROUNDTRIP {
        let limit = builder.out.sites.len() + budget.room(builder.out.sites.len());
        let mut item = 0;
        while item < builder.out.sites.len().min(limit) {
            builder.add_other_ways(item);
            item += 1;
        }
        builder.add_reuse();
    }
    builder.out
}

impl Builder<'_> {
    fn add_site(&mut self, site: Site) -> Item {
        self.out.sites.push(site);
        self.out.problem.add_item(site.class.is_none() || site.stands_for.is_some())
    }

    pub(super) fn add_way(
        &mut self,
        item: Item,
        way: Way,
        cost: u64,
        operands: &[Item],
        control: &[Item],
    ) {
        let (sites, problem) = (&self.out.sites, &mut self.out.problem);
        let joins = match way {
            Way::Source(value) => self.scaffold.cfg.values[value].op == Op::Join,
            _ => matches!(way, Way::New(Op::Join, _)),
        };
        let ordered = |need: Item| {
            !joins && sites[need].class.is_some() && sites[need].place == sites[item].place
        };
        // The back end has its own say, so where little is gained the source stays.
        let weight =
            sites[item].place.map_or(1, |place| self.costs.weight(&self.scaffold.cfg, place.block));
        let is_leaf = |&other: &Item| sites[other].place.is_none();
        let doubt =
            if way == Way::Alias && operands.iter().all(is_leaf) { 0 } else { self.costs.doubt };
        let penalty = if problem.incumbent(item).is_some() { 1 + weight * doubt } else { 0 };
        let needs = operands.iter().chain(control).map(|&need| (need, ordered(need)));
        problem.add_choice(item, cost + penalty, needs);
        self.out.ways.push((way, operands.len()));
    }

    /// An instruction or a join, which needs its block to run, and a join its predecessors too.
    pub(super) fn add_computation(
        &mut self,
        item: Item,
        way: Way,
        (op, ty): (Op, Type),
        operands: &[Item],
    ) {
        let (cfg, block) = (&self.scaffold.cfg, self.out.sites[item].place.expect("no leaf").block);
        if matches!(way, Way::New(..)) && self.is_barred(item, op) {
            return;
        }
        let operand = |&item: &Item| {
            let knowledge = self.epeg.knowledge(self.out.sites[item].class.expect("a value"));
            Operand {
                ty: knowledge.ty,
                constant: knowledge.constant(),
                is_address: knowledge.is_address(),
            }
        };
        let priced: SmallVec<[Operand; 4]> = operands.iter().map(operand).collect();
        let mut control = Operands::new();
        if op != Op::Join || ty != Type::State {
            control.push(self.control[block]);
        }
        if op == Op::Join && ty != Type::State && operands.len() > 1 {
            for &pred in &cfg.blocks[block].preds {
                let branches = cfg.blocks[pred].targets.len() > 1;
                control.push(if branches {
                    self.of_value[cfg.blocks[pred].exit()]
                } else {
                    self.control[pred]
                });
            }
        }
        // The outcome of a test is in the machine's flags only briefly, and then takes a register.
        let is_kept = |&(&other, operand): &(&Item, &Operand)| {
            operand.ty == Type::BOOL
                && self.out.sites[other].place.is_some_and(|at| at.block != block)
        };
        let kept = if matches!(op, Op::Branch | Op::Join) {
            0
        } else {
            operands.iter().zip(&priced).filter(is_kept).count() as u64
        };
        let cost = self.costs.of(cfg, block, op, ty, &priced)
            + kept * self.costs.doubt * u64::from(Costs::SIMPLE) * self.costs.weight(cfg, block);
        self.add_way(item, way, cost, operands, &control);
    }

    /// Whether an earlier selection leaked data through a new instruction with this operator at this site.
    fn is_barred(&self, item: Item, op: Op) -> bool {
        let place = self.out.sites[item].place.expect("no leaf");
        if self.barred.is_empty() || self.scaffold.is_virtual(place.block) {
            return false;
        }
        // Reversion gives a new instruction the source location of the one at its place.
        let source = self.scaffold.source;
        let at = &source.values
            [source.blocks[place.block].insts[place.index.saturating_sub(1) as usize]];
        self.barred.contains(&(op, at.near.or(at.origin)))
    }

    fn add_source_sites(&mut self) {
        let (scaffold, mut values) = (self.scaffold, Vec::new());
        for (value, def) in &scaffold.cfg.values {
            let place = scaffold.place(value);
            if def.op == Op::Jump || (place.is_none() && !def.op.is_leaf()) {
                continue;
            }
            let class = (def.ty != Type::Void).then(|| self.epeg.class_of(value));
            let item = self.add_site(Site { class, place, stands_for: Some(value) });
            self.of_value[value] = item;
            let Some(class) = class.filter(|_| def.ty != Type::State || place.is_none()) else {
                continue;
            };
            if def.op != Op::Result {
                self.index.entry((class, place)).or_insert(item);
            }
            match place {
                None => self.add_way(item, Way::New(def.op, def.ty), 0, &[], &[]),
                Some(place) => {
                    values.extend(self.usable_from(place).map(|from| (class, from, item)))
                }
            }
        }
        self.values = Homes::new(scaffold, values);
    }

    /// The first place at which a value that is defined here can be used by any instruction.
    fn usable_from(&self, place: Place) -> Option<Place> {
        let blocks = &self.scaffold.cfg.blocks;
        let from = match place.index {
            0 => place,
            _ if place != self.scaffold.end_of(place.block) => {
                Place { index: place.index + 1, ..place }
            }
            // The result of an invoke exists on its first edge only.
            _ => {
                let (&block, others) = blocks[place.block].targets.split_first()?;
                let alone = blocks[block].preds.len() == 1 && !others.contains(&block);
                alone.then_some(Place { block, index: 0 })?
            }
        };
        (!self.scaffold.is_virtual(from.block)).then_some(from)
    }

    /// A block needs the branches that it is control dependent on.
    fn add_control(&mut self) {
        let (scaffold, cfg) = (self.scaffold, &self.scaffold.cfg);
        let post_dominators = scaffold.post_dominators();
        let mut governors = SecondaryMap::<Block, Operands>::new();
        for (block, data) in cfg.blocks.iter().filter(|(_, data)| data.targets.len() > 1) {
            let (branch, end) = (self.of_value[data.exit()], post_dominators.parent(block));
            for &target in &data.targets {
                let chain = std::iter::successors(Some(target), |&at| post_dominators.parent(at));
                let mut governed = chain.take_while(|&at| Some(at) != end);
                governed.by_ref().take(MAX_GOVERNED).for_each(|at| governors[at].push(branch));
                if governed.next().is_some() {
                    self.out.problem.add_root(branch);
                }
            }
        }
        for block in cfg.blocks.keys() {
            let item = self.add_site(Site {
                class: None,
                place: Some(scaffold.end_of(block)),
                stands_for: None,
            });
            self.control[block] = item;
            governors[block].dedup();
            self.add_way(item, Way::Control, 0, &[], &governors[block]);
        }
        self.out.problem.add_root(self.of_value[scaffold.last_witness]);
        scaffold.anchors.iter().for_each(|&block| self.out.problem.add_root(self.control[block]));
    }

    fn add_source_way(&mut self, value: Value) {
        let (scaffold, def) = (self.scaffold, &self.scaffold.cfg.values[value]);
        let place = scaffold.place(value).expect("no leaf");
        if def.op == Op::Jump {
            return;
        }
        let used_at = |index: usize| match def.op {
            Op::Join => scaffold.end_of(scaffold.cfg.blocks[place.block].preds[index]),
            _ => place,
        };
        let operands =
            def.args.iter().enumerate().map(|(index, &arg)| self.use_of(arg, used_at(index)));
        let operands: Operands = operands.collect();
        self.add_computation(self.of_value[value], Way::Source(value), (def.op, def.ty), &operands);
    }

    /// The site of an operand of the source. After a loop that is one of its own, for the eval.
    fn use_of(&mut self, value: Value, place: Place) -> Item {
        let is_witness = self.scaffold.cfg.values[value].ty == Type::State;
        if is_witness || self.scaffold.loops_left(value, place.block).next().is_none() {
            return self.of_value[value];
        }
        let (class, place) = (self.epeg.class_at(value, place.block), Some(self.normal(place)));
        let item = self.add_site(Site { class: Some(class), place, stands_for: Some(value) });
        self.add_way(item, Way::Alias, 0, &[self.of_value[value]], &[]);
        item
    }

    /// A virtual block has one place only.
    fn normal(&self, place: Place) -> Place {
        if self.scaffold.is_virtual(place.block) { Place { index: 0, ..place } } else { place }
    }

    /// The site that provides a class at a place: a leaf, the nearest value of the source, or a new one.
    pub(super) fn demand(&mut self, class: Id, place: Place) -> Item {
        let knowledge = self.epeg.knowledge(class);
        if let Some(&leaf) = self.index.get(&(class, None)) {
            return leaf;
        }
        if let Some(word) = knowledge.constant() {
            let item = self.site(class, None);
            self.add_way(item, Way::New(Op::int(word.unsigned()), knowledge.ty), 0, &[], &[]);
            return item;
        }
        let nearest = self.values.above(class, place).next();
        nearest.map_or_else(|| self.site(class, Some(self.normal(place))), |(_, item)| item)
    }

    fn site(&mut self, class: Id, place: Option<Place>) -> Item {
        if let Some(&item) = self.index.get(&(class, place)) {
            return item;
        }
        let item = self.add_site(Site { class: Some(class), place, stands_for: None });
        self.index.insert((class, place), item);
        item
    }

    fn add_alias(&mut self, item: Item, other: Item) {
        let [here, there] = [item, other].map(|item| self.out.sites[item].place);
        // Keeping a value alive into another block may take a register from something else.
        let cost = match (here, there) {
            (Some(here), Some(there))
                if here.block != there.block && self.out.sites[item].stands_for.is_some() =>
            {
                self.costs.weight(&self.scaffold.cfg, here.block)
            }
            _ => 0,
        };
        if item != other {
            self.add_way(item, Way::Alias, cost, &[other], &[]);
        }
    }

    fn add_other_ways(&mut self, item: Item) {
        let (epeg, site) = (self.epeg, self.out.sites[item]);
        let Some(place) = site.place else { return };
        let class = match (site.class, site.stands_for) {
            (None, None) => return,
            (None, Some(branch)) => return self.add_fold(item, branch, place.block),
            (Some(class), Some(value)) if epeg.knowledge(class).ty == Type::State => {
                let is_call = epeg.is_declared(self.scaffold.cfg.values[value].op);
                return if is_call {
                    self.add_effect_ways(item, value)
                } else {
                    self.add_store_ways(item, value)
                };
            }
            (Some(class), _) => class,
        };
        if epeg.knowledge(class).constant().is_some() || self.index.contains_key(&(class, None)) {
            let leaf = self.demand(class, place);
            return self.add_alias(item, leaf);
        }
        for &replacement in epeg.replacements(class).iter().take(MAX_CANDIDATES) {
            let other = self.demand(replacement, place);
            self.add_alias(item, other);
        }
        for node in epeg.nodes(class).iter().take(MAX_CANDIDATES) {
            match node.op {
                Op::Theta(label) => self.add_theta(item, node, label),
                Op::Eval(label) => self.add_eval(item, node, label),
                Op::Phi => self.add_phi(item, node),
                Op::Read(_) | Op::Load
                    if (node.op == Op::Load || epeg.may_call(node.op))
                        && !self.is_source_node(site, node) =>
                {
                    self.add_read(item, node, place)
                }
                _ => {}
            }
            if self.can_compute(place, node) && !self.is_source_node(site, node) {
                let operands: Operands =
                    node.args.iter().map(|&arg| self.demand(arg, place)).collect();
                self.add_computation(
                    item,
                    Way::New(node.op, node.ty),
                    (node.op, node.ty),
                    &operands,
                );
            }
        }
        if site.stands_for.is_none_or(|value| epeg.is_declared(self.scaffold.cfg.values[value].op))
        {
            self.add_hoist(item, class, place);
        }
    }

    /// Whether the first way of a site is this node already.
    fn is_source_node(&self, site: Site, node: &ENode) -> bool {
        let Some(value) = site.stands_for.filter(|&value| self.scaffold.place(value) == site.place)
        else {
            return false;
        };
        self.epeg.is_node_of(value, node)
            && (self.scaffold.cfg.values[value].op == Op::Join) == matches!(node.op, Op::Theta(_))
    }

    /// Whether a new instruction for this node can stand here, whatever led to this place.
    fn can_compute(&self, place: Place, node: &ENode) -> bool {
        let block = &self.scaffold.cfg.blocks[place.block];
        let constant = |index: usize| self.epeg.knowledge(node.args[index]).constant();
        let harmless = match node.op {
            op if op.is_division() => constant(1).is_some_and(|divisor| divisor.signed() > 0),
            Op::Phi => self.epeg.knowledge(node.args[0]).ty == Type::BOOL,
            Op::Gep => node.args.len() == 2 || (node.args.len() == 4 && constant(3).is_some()),
            op @ Op::Pure(_) => self.epeg.may_call(op),
            op => op.is_integer(),
        };
        harmless && !self.scaffold.is_virtual(place.block) && !(block.is_pad && place.index <= 1)
    }

    /// A join in `block` if the site is there, and else the value of such a join.
    fn add_join(&mut self, item: Item, block: Block, ty: Type, arms: &[Id]) {
        let (site, home) = (self.out.sites[item], Place { block, index: 0 });
        if site.place != Some(home) {
            if !self.scaffold.is_virtual(block) {
                let join = self.site(site.class.expect("a value"), Some(home));
                self.add_alias(item, join);
            }
            return;
        }
        let ends =
            self.scaffold.cfg.blocks[block].preds.iter().map(|&pred| self.scaffold.end_of(pred));
        let ends: Vec<Place> = ends.collect();
        let operands: Operands =
            arms.iter().zip(ends).map(|(&arm, end)| self.demand(arm, end)).collect();
        self.add_computation(item, Way::New(Op::Join, ty), (Op::Join, ty), &operands);
    }

    fn add_phi(&mut self, item: Item, node: &ENode) {
        let site = self.out.sites[item];
        let homes =
            self.gates.above(node.args[0], site.place.expect("no leaf")).take(MAX_CANDIDATES);
        for (home, ()) in homes.collect::<SmallVec<[_; 2]>>() {
            let own = site.stands_for.filter(|&value| self.scaffold.place(value) == Some(home));
            if own.is_some_and(|value| self.epeg.is_node_of(value, node)) {
                continue;
            }
            let mut arms: SmallVec<[Id; 4]> = node.args[1..].into();
            if self.epeg.gate(home.block).is_some_and(|(_, swapped)| swapped) {
                arms.reverse();
            }
            self.add_join(item, home.block, node.ty, &arms);
        }
    }

    fn add_theta(&mut self, item: Item, node: &ENode, label: Loop) {
        let site = self.out.sites[item];
        let within = site.place.and_then(|place| self.scaffold.loop_of(place.block));
        if self.scaffold.nesting.encloses(Some(label), within) && !self.is_source_node(site, node) {
            self.add_join(item, self.scaffold.loops[label].header, node.ty, &node.args);
        }
    }

    /// After a loop, what was computed in a block of it that dominates here is of the last iteration.
    fn add_eval(&mut self, item: Item, node: &ENode, label: Loop) {
        let (scaffold, place) = (self.scaffold, self.out.sites[item].place.expect("no leaf"));
        let inside = |block| scaffold.nesting.encloses(Some(label), scaffold.loop_of(block));
        if inside(place.block) || node.args[1] != self.epeg.pass(label) {
            return;
        }
        let mut above = self.real_dominators(place.block).take(MAX_GOVERNED);
        if let Some(block) = above.find(|&block| inside(block)) {
            drop(above);
            let other = self.demand(node.args[0], scaffold.end_of(block));
            self.add_way(item, Way::Alias, 0, &[other], &[]);
        }
    }

    fn real_dominators(&self, block: Block) -> impl Iterator<Item = Block> {
        let parent = |&block: &Block| self.scaffold.dominators.parent(block);
        std::iter::successors(parent(&block), parent)
            .filter(|&block| !self.scaffold.is_virtual(block))
    }

    /// A new value may be computed before a loop in which it is invariant, or before a virtual block.
    fn add_hoist(&mut self, item: Item, class: Id, place: Place) {
        let scaffold = self.scaffold;
        let below = match scaffold.loop_of(place.block) {
            _ if scaffold.is_virtual(place.block) => place.block,
            Some(label) if self.epeg.is_invariant(class, label) => scaffold.loops[label].header,
            _ => return,
        };
        let block = self.real_dominators(below).next().expect("the entry is real");
        let other = self.demand(class, scaffold.end_of(block));
        self.add_alias(item, other);
    }

    fn add_fold(&mut self, item: Item, branch: Value, block: Block) {
        let (cfg, def) = (&self.scaffold.cfg, &self.scaffold.cfg.values[branch]);
        let test = self.epeg.class_at(def.args[0], block);
        let mut classes = [test].into_iter().chain(self.epeg.replacements(test).iter().copied());
        if let Some(word) = classes.find_map(|class| self.epeg.knowledge(class).constant())
            && !self.scaffold.is_virtual(block)
        {
            self.add_way(
                item,
                Way::Fold(cfg.taken(def, word.unsigned())),
                0,
                &[],
                &[self.control[block]],
            );
        }
    }

    /// A store may go if the state before it replaces the one after. It may take an earlier witness
    /// if that is so for every witness in between, since any of those stores may still be emitted.
    fn add_store_ways(&mut self, item: Item, store: Value) {
        let (epeg, values) = (self.epeg, &self.scaffold.cfg.values);
        let block = self.out.sites[item].place.expect("no leaf").block;
        let &[mut before, address, stored] = &values[store].args[..] else { return };
        if values[store].op != Op::Store {
            return;
        }
        let mut class = epeg.class_of(store);
        if epeg.replacements(class).contains(&epeg.class_at(before, block)) {
            self.add_way(item, Way::Alias, 0, &[self.of_value[before]], &[]);
        }
        let incumbent = self.out.problem.choices(item).next().expect("the source's way");
        let mut operands: Operands = self.out.problem.needs(incumbent)[..3].into();
        for _ in 0..MAX_CANDIDATES {
            if values[before].op != Op::Store || !epeg.overwrites(store, before) {
                break;
            }
            before = values[before].args[0];
            let args = [
                epeg.class_of(before),
                epeg.class_at(address, block),
                epeg.class_at(stored, block),
            ];
            let skipping = epeg.lookup(ENode::new(Op::Store, Type::State, args));
            let Some(skipping) = skipping.filter(|other| epeg.replacements(class).contains(other))
            else {
                break;
            };
            (class, operands[0]) = (skipping, self.of_value[before]);
            self.add_computation(item, Way::Source(store), (Op::Store, Type::State), &operands);
        }
    }

    /// Each site may take the value of the nearest other of its class that dominates it.
    fn add_reuse(&mut self) {
        let mut entries = Vec::new();
        let usable = |site: &Site| {
            site.class.zip(site.place).filter(|&(class, _)| {
                let knowledge = self.epeg.knowledge(class);
                knowledge.ty != Type::State && knowledge.constant().is_none()
            })
        };
        let sites: Vec<(Item, (Id, Place))> = self
            .out
            .sites
            .iter()
            .enumerate()
            .filter_map(|(item, site)| Some((item, usable(site)?)))
            .collect();
        for &(item, (class, place)) in &sites {
            let source =
                self.out.sites[item].stands_for.filter(|&value| self.of_value[value] == item);
            let from = match source {
                Some(_) => self.usable_from(place),
                None => Some(place).filter(|place| !self.scaffold.is_virtual(place.block)),
            };
            entries.extend(from.map(|from| (class, from, item)));
        }
        let homes = Homes::new(self.scaffold, entries);
        for (item, (class, place)) in sites {
            if let Some((_, other)) = homes.above(class, place).find(|&(_, other)| other != item) {
                self.add_alias(item, other);
            }
        }
    }
}
