//! The ways that calls of users' declared functions add.

use egg::Id;
use pegopt_peg::{Op, Place, Type, Value};

use super::Way;
use super::sites::{Builder, MAX_CANDIDATES, Operands};
use crate::epeg::ENode;
use crate::select::Item;

impl Builder<'_> {
    /// The operands of a node, if its witness is that of a value of the source.
    fn operands_after(&mut self, witness: Value, node: &ENode, place: Place) -> Option<Operands> {
        (node.args[0] == self.epeg.class_at(witness, place.block)).then_some(())?;
        let first = self.of_value[witness];
        Some(
            [first]
                .into_iter()
                .chain(node.args[1..].iter().map(|&arg| self.demand(arg, place)))
                .collect(),
        )
    }

    /// A call that reads memory, or a load, can be made where the source makes a declared call in the same state.
    pub(super) fn add_read(&mut self, item: Item, node: &ENode, place: Place) {
        let cfg = &self.scaffold.cfg;
        let Some(&inst) = cfg.blocks[place.block].insts.get((place.index as usize).wrapping_sub(1))
        else {
            return;
        };
        let here = &cfg.values[inst];
        if self.epeg.is_declared(here.op)
            && here.op.takes_witness()
            && let Some(operands) = self.operands_after(here.args[0], node, place)
        {
            self.add_computation(item, Way::New(node.op, node.ty), (node.op, node.ty), &operands);
        }
    }

    /// A declared effect may give way to an earlier witness, or to another effect on one. Those that it passes over
    /// must be declared too, and be needed by nothing else.
    pub(super) fn add_effect_ways(&mut self, item: Item, effect: Value) {
        let (epeg, cfg) = (self.epeg, &self.scaffold.cfg);
        let place = self.out.sites[item].place.expect("no leaf");
        let users =
            |value: Value| cfg.values.iter().filter(move |(_, def)| def.args.contains(&value));
        let result = |effect: Value| {
            users(effect)
                .find(|(value, def)| def.op == Op::Result && users(*value).next().is_some())
        };
        let mut classes: Vec<Id> = epeg.replacements(epeg.class_of(effect)).into();
        for index in 0..MAX_CANDIDATES {
            classes.extend(classes.get(index).map_or(&[][..], |&class| epeg.replacements(class)));
        }
        classes.truncate(MAX_CANDIDATES);
        let mut before = cfg.values[effect].args[0];
        while !classes.is_empty() {
            for &class in &classes {
                if class == epeg.class_at(before, place.block) && result(effect).is_none() {
                    self.add_way(item, Way::Alias, 0, &[self.of_value[before]], &[]);
                }
                let fits = |node: &&ENode| {
                    let is_call = matches!(node.op, Op::Effect(_)) && epeg.may_call(node.op);
                    (is_call || node.op == Op::Store)
                        && result(effect).is_none_or(|_| {
                            is_call && epeg.results_agree(node.op, cfg.values[effect].op)
                        })
                };
                for node in epeg.nodes(class).iter().filter(fits) {
                    if let Some(operands) = self.operands_after(before, node, place) {
                        self.add_computation(
                            item,
                            Way::New(node.op, Type::State),
                            (node.op, Type::State),
                            &operands,
                        );
                    }
                }
            }
            let is_private = users(before).filter(|(_, def)| def.op != Op::Result).count() == 1
                && result(before).is_none();
            let is_here = self.scaffold.place(before).is_some_and(|at| at.block == place.block);
            if !(is_here && epeg.is_declared(cfg.values[before].op) && is_private) {
                break;
            }
            before = cfg.values[before].args[0];
        }
    }
}
