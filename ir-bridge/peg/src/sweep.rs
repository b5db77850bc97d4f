//! Removes what a function does not need.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use crate::{Block, Cfg, Value};

impl Cfg {
    /// Removes the joins and the instructions without effect that nothing needs.
    pub fn sweep(&mut self) {
        let mut needed = SecondaryMap::<Value, bool>::with_capacity(self.values.len());
        let mut pending: Vec<Value> = Vec::new();
        for block in self.blocks.values() {
            pending.extend(block.insts.iter().filter(|&&inst| self.values[inst].op.is_effect()));
            pending.extend(block.insts.last());
        }
        while let Some(value) = pending.pop() {
            if !std::mem::replace(&mut needed[value], true) {
                pending.extend(&self.values[value].args);
            }
        }
        for block in self.blocks.values_mut() {
            block.joins.retain(|&join| needed[join]);
            block.insts.retain(|&inst| needed[inst]);
        }
        self.compact();
    }

    /// Drops the blocks that were emptied and the values that are in none, and puts predecessors in order.
    pub(crate) fn compact(&mut self) {
        let (mut blocks, mut values) = (PrimaryMap::new(), PrimaryMap::new());
        let mut block_numbers = SecondaryMap::<Block, Option<Block>>::new();
        for (block, data) in self.blocks.iter_mut().filter(|(_, data)| !data.insts.is_empty()) {
            block_numbers[block] = Some(blocks.push(std::mem::take(data)));
        }
        let mut numbers = SecondaryMap::<Value, Option<Value>>::with_capacity(self.values.len());
        let mut old = std::mem::take(&mut self.values);
        let placed = blocks.values().flat_map(|block: &crate::BlockData| block.values());
        let used: Vec<Value> = self.params.iter().copied().chain(placed).collect();
        let operands = used.iter().flat_map(|&value| &old[value].args);
        let stand_ins = self.stand_ins.iter().map(|(_, value)| value);
        let leaves = operands.chain(stand_ins).copied().filter(|&value| old[value].op.is_leaf());
        for value in used.iter().copied().chain(leaves.collect::<Vec<_>>()) {
            numbers[value].get_or_insert_with(|| {
                let hole = crate::Def::new(old[value].op, old[value].ty, []);
                values.push(std::mem::replace(&mut old[value], hole))
            });
        }

        let renumber = |value: &mut Value| *value = numbers[*value].expect("an operand is kept");
        values.values_mut().flat_map(|def| &mut def.args).for_each(renumber);
        self.params.iter_mut().for_each(renumber);
        self.stand_ins.retain_mut(|(_, value)| numbers[*value].map(|new| *value = new).is_some());
        for data in blocks.values_mut() {
            data.joins.iter_mut().chain(&mut data.insts).for_each(renumber);
            for block in data.preds.iter_mut().chain(&mut data.targets) {
                *block = block_numbers[*block].expect("a neighbour is kept");
            }
            if !data.preds.is_sorted() {
                let mut order: Vec<usize> = (0..data.preds.len()).collect();
                order.sort_by_key(|&arm| data.preds[arm]);
                data.preds.sort_unstable();
                for &join in &data.joins {
                    values[join].args = order.iter().map(|&arm| values[join].args[arm]).collect();
                }
            }
        }
        (self.blocks, self.values) = (blocks, values);
    }
}
