//! Puts replacements in the place of their fragments.

use cranelift_entity::SecondaryMap;
use pegopt_peg::{Block, BlockData, Cfg, Def, Op, Type, Value};

use super::{Region, Site, Source};
use crate::Replacement;

/// The changes to a function so far.
pub(crate) struct Editor<'a> {
    source: &'a Source<'a>,
    cfg: Option<Cfg>,
    /// The value that takes the place of each root.
    successors: SecondaryMap<Value, Option<Value>>,
}

impl<'a> Editor<'a> {
    pub fn new(source: &'a Source<'a>) -> Editor<'a> {
        Editor { source, cfg: None, successors: SecondaryMap::new() }
    }

    fn cfg(&mut self) -> &mut Cfg {
        self.cfg.get_or_insert_with(|| self.source.cfg.clone())
    }

    /// Writes a replacement before an instruction, and returns its result.
    fn write(
        &mut self,
        site: &Site,
        replacement: &Replacement,
        block: Block,
        before: Value,
    ) -> Value {
        let (cfg, mut values, mut insts) = (self.cfg(), Vec::<Value>::new(), Vec::new());
        for node in &replacement.program.nodes {
            let def =
                Def::new(node.op, Type::Int(node.width), node.args.iter().map(|&arg| values[arg]));
            values.push(match node.op {
                Op::Param(leaf) => site.leaves[leaf as usize],
                Op::Int(_) => cfg.values.push(def),
                _ => {
                    insts.push(cfg.values.push(def.beside(&cfg.values[before])));
                    insts[insts.len() - 1]
                }
            });
        }
        let list = &mut cfg.blocks[block].insts;
        let at = list.iter().position(|&inst| inst == before).expect("it is in its block");
        list.splice(at..at, insts);
        values[values.len() - 1]
    }

    pub fn replace_cone(&mut self, site: &Site, replacement: &Replacement) {
        let block = self.source.homes[site.root].expect("an instruction");
        self.successors[site.root] = Some(self.write(site, replacement, block, site.root));
    }

    pub fn replace_region(&mut self, region: &Region, replacements: &[Replacement]) {
        let (exit, mut returned) = (self.source.cfg.blocks[region.before].exit(), None);
        for (site, replacement) in region.sites.iter().zip(replacements) {
            let result = Some(self.write(site, replacement, region.before, exit));
            *(if site.root == exit { &mut returned } else { &mut self.successors[site.root] }) =
                result;
        }
        let cfg = self.cfg();
        let op = if returned.is_some() { Op::Return } else { Op::Jump };
        // A return keeps its origin, from which it is copied.
        let mut exits = region.blocks.iter().map(|&block| &cfg.values[cfg.blocks[block].exit()]);
        let model = exits.find(|def| def.op == Op::Return).cloned();
        let model = model.unwrap_or_else(|| Def::new(op, Type::Void, []).beside(&cfg.values[exit]));
        cfg.values[exit] = Def { args: returned.into_iter().collect(), ..model };
        cfg.blocks[region.before].targets = region.after.into_iter().collect();
        region.blocks.iter().for_each(|&block| cfg.blocks[block] = BlockData::default());
        if let Some(after) = region.after {
            (cfg.blocks[after].preds, cfg.blocks[after].joins) = (vec![region.before], Vec::new());
        }
    }

    /// The function, if anything was replaced.
    pub fn finish(self) -> Option<Cfg> {
        let mut cfg = self.cfg?;
        let latest = |value| {
            std::iter::successors(Some(value), |&v| self.successors[v]).last().unwrap_or(value)
        };
        let replaced = self.successors.iter().filter(|(_, new)| new.is_some());
        let stand_ins: Vec<_> =
            replaced.filter_map(|(old, _)| Some((cfg.values[old].origin?, old))).collect();
        cfg.stand_ins.extend(stand_ins);
        let uses = cfg.values.values_mut().flat_map(|def| &mut def.args);
        uses.chain(cfg.stand_ins.iter_mut().map(|(_, value)| value))
            .for_each(|value| *value = latest(*value));
        cfg.sweep();
        Some(cfg)
    }
}
