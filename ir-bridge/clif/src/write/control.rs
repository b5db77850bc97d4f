//! The ends of blocks. Blocks that only trap or only jump are folded into the branches before them.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    self, BlockArg, BlockCall, ExceptionTableData, ExceptionTableItem, InstBuilder, JumpTableData,
    Opcode, TrapCode, types,
};
use pegopt_peg::{Block, Def, Op, Value};
use rustc_hash::FxHashMap;

use super::{Unwritable, Writer, Written};
use crate::read::Opaque;

/// A table may have so many entries for each case, and so many more. Sparser cases are tested in turn.
const TABLE_SLACK: (u128, u128) = (16, 4096);
/// The code of a trap that no run gets to.
const UNREACHABLE: TrapCode = TrapCode::unwrap_user(1);

impl Writer<'_> {
    pub(super) fn is_cold(&self, block: Block) -> bool {
        let (layout, data) = (&self.lifted.function.layout, &self.cfg.blocks[block]);
        let mut sources =
            data.insts.iter().filter_map(|&value| self.source(self.def(value))).peekable();
        block != self.cfg.entry()
            && sources.peek().is_some()
            && sources
                .all(|inst| layout.inst_block(inst).is_some_and(|block| layout.is_cold(block)))
    }

    /// The instruction that takes what a `try_call` gives, and whether that is its results.
    fn landing(&self, block: Block) -> Option<(Value, bool)> {
        let data = &self.cfg.blocks[block];
        data.insts.iter().filter(|_| data.is_pad).find_map(|&value| {
            match self.opaque(self.def(value)) {
                Some(Opaque::Landing { is_normal }) => Some((value, is_normal)),
                _ => None,
            }
        })
    }

    pub(super) fn home(&mut self, block: Block) -> Written<ir::Block> {
        if let Some(home) = self.homes[block] {
            return Ok(home);
        }
        let (home, landing) = (self.out.func.dfg.make_block(), self.landing(block));
        self.homes[block] = Some(home);
        for &param in
            self.cfg.blocks[block].joins.iter().chain(landing.as_ref().map(|found| &found.0))
        {
            self.add_params(home, param)?;
        }
        Ok(home)
    }

    /// The operands of a block's joins for one of its edges.
    fn arms(&self, from: Block, to: Block) -> Vec<Value> {
        let data = &self.cfg.blocks[to];
        let arm = data.preds.iter().position(|&pred| pred == from).expect("an edge");
        data.joins.iter().map(|&join| self.def(join).args[arm]).collect()
    }

    /// Where a block goes if it is no more than an edge. One of the source's that sets constants is more.
    fn forwards(&self, block: Block) -> Option<Block> {
        let data = &self.cfg.blocks[block];
        let (&[_], &[exit], &[to], []) =
            (&data.preds[..], &data.insts[..], &data.targets[..], &data.joins[..])
        else {
            return None;
        };
        let was_jump = |inst| self.lifted.function.dfg.insts[inst].opcode() == Opcode::Jump;
        let has_work = self.source(self.def(exit)).is_some_and(was_jump)
            && (self.is_cold(block)
                || self.arms(block, to).iter().any(|&arm| self.def(arm).constant().is_some()));
        (self.def(exit).op == Op::Jump && !has_work).then_some(to)
    }

    fn edge(&mut self, mut from: Block, mut to: Block) -> Written<(ir::Block, Vec<BlockArg>)> {
        while let Some(next) = self.forwards(to) {
            (from, to) = (to, next);
        }
        let (home, arms) = (self.home(to)?, self.arms(from, to));
        let mut args: Vec<BlockArg> = self.each(&arms)?.into_iter().map(BlockArg::Value).collect();
        if let Some((landing, is_normal)) = self.landing(to) {
            let taken = if is_normal { BlockArg::TryCallRet } else { BlockArg::TryCallExn };
            args.extend((0..self.values[landing].len() as u32).map(taken));
        }
        Ok((home, args))
    }

    fn call(&mut self, (block, args): &(ir::Block, Vec<BlockArg>)) -> BlockCall {
        self.out.func.dfg.block_call(*block, args)
    }

    /// Goes to a block, or carries on with it here if nothing else goes there.
    fn jump(&mut self, from: Block, to: Block) -> Written<()> {
        let (data, here) = (&self.cfg.blocks[to], self.out.current_block().expect("in a block"));
        if data.preds.len() > 1 || self.is_cold(to) != self.out.func.layout.is_cold(here) {
            let (block, args) = self.edge(from, to)?;
            self.out.ins().jump(block, &args);
            return Ok(());
        }
        self.homes[to] = Some(here);
        for &join in &data.joins {
            self.values[join] = self.all(self.def(join).args[0])?;
        }
        Ok(())
    }

    fn branch(&mut self, block: Block, def: &Def) -> Written<()> {
        let ((test, is_inverted), targets) =
            (self.test(def.args[0])?, &self.cfg.blocks[block].targets);
        let [then, otherwise] =
            [is_inverted, !is_inverted].map(|second| targets[usize::from(second)]);
        for (target, other) in [(then, otherwise), (otherwise, then)] {
            let trap = self.def(self.cfg.blocks[target].insts[0]);
            if let Some(Opaque::Trap(code)) = self.opaque(trap).filter(|_| target != other) {
                self.locate(trap);
                if target == then {
                    self.out.ins().trapnz(test, code)
                } else {
                    self.out.ins().trapz(test, code)
                };
                return self.jump(block, other);
            }
        }
        let (then, otherwise) = (self.edge(block, then)?, self.edge(block, otherwise)?);
        self.out.ins().brif(test, then.0, &then.1, otherwise.0, &otherwise.1);
        Ok(())
    }

    fn switch(&mut self, block: Block, def: &Def) -> Written<()> {
        let (targets, mut edges) = (&self.cfg.blocks[block].targets, FxHashMap::default());
        for &target in targets {
            if let std::collections::hash_map::Entry::Vacant(entry) = edges.entry(target) {
                entry.insert(self.edge(block, target)?);
            }
        }
        let number = |&case: &Value| self.def(case).op.as_int().expect("a constant");
        let cases: Vec<(u128, Block)> =
            def.args[1..].iter().map(number).zip(targets[1..].iter().copied()).collect();
        let (mut index, default) = (self.one(def.args[0])?, &edges[&targets[0]]);
        let (ty, last) =
            (self.out.func.dfg.value_type(index), cases.iter().map(|case| case.0).max());
        let limit = TABLE_SLACK.0 * cases.len() as u128 + TABLE_SLACK.1;
        let Some(last) = last.filter(|&last| last < limit && ty.bits() <= 32) else {
            for (case, target) in cases {
                let (case, next) = (self.int(ty, case), self.out.func.dfg.make_block());
                let test = self.out.ins().icmp(IntCC::Equal, index, case);
                self.out.ins().brif(test, edges[&target].0, &edges[&target].1, next, &[]);
                self.out.func.layout.append_block(next);
                self.out.goto_bottom(next);
            }
            self.out.ins().jump(default.0, &default.1);
            return Ok(());
        };
        let mut table = vec![default; last as usize + 1];
        cases.iter().rev().for_each(|(case, target)| table[*case as usize] = &edges[target]);
        let calls: Vec<BlockCall> = table.into_iter().map(|edge| self.call(edge)).collect();
        let table = JumpTableData::new(self.call(default), &calls);
        if ty != types::I32 {
            index = self.out.ins().uextend(types::I32, index);
        }
        let table = self.out.func.create_jump_table(table);
        self.out.ins().br_table(index, table);
        Ok(())
    }

    fn try_call(
        &mut self,
        block: Block,
        def: &Def,
        inst: ir::Inst,
        table: ir::ExceptionTable,
    ) -> Written<()> {
        let dfg = &self.lifted.function.dfg;
        let edges = self.cfg.blocks[block].targets.iter().map(|&target| self.edge(block, target));
        let edges = edges.collect::<Written<Vec<_>>>()?;
        let mut calls = edges.iter().map(|edge| self.call(edge)).collect::<Vec<_>>().into_iter();
        let mut contexts = self.each(&def.args[dfg.inst_args(inst).len()..])?.into_iter();
        let mut next = || calls.next().expect("a target for each of the source's");
        let (table, normal) = (&dfg.exception_tables[table], next());
        let items = table.items().map(|item| match item {
            ExceptionTableItem::Tag(tag, _) => ExceptionTableItem::Tag(tag, next()),
            ExceptionTableItem::Default(_) => ExceptionTableItem::Default(next()),
            ExceptionTableItem::Context(_) => {
                ExceptionTableItem::Context(contexts.next().expect("an operand"))
            }
        });
        let table = self.out.func.dfg.exception_tables.push(ExceptionTableData::new(
            table.signature(),
            normal,
            items,
        ));
        self.like(def, inst, Some(table)).map(drop)
    }

    pub(super) fn exit(&mut self, block: Block) -> Written<()> {
        let data = &self.cfg.blocks[block];
        let def = self.def(data.exit());
        match (def.op, self.opaque(def)) {
            (Op::Jump, _) => return self.jump(block, data.targets[0]),
            (Op::Branch, _) => return self.branch(block, def),
            (Op::Switch, _) => return self.switch(block, def),
            (_, Some(Opaque::Like(inst)))
                if let Some(table) = self.lifted.function.dfg.insts[inst].exception_table() =>
            {
                return self.try_call(block, def, inst, table);
            }
            (Op::Return, _) => {
                let results = self.each(&def.args)?;
                self.out.ins().return_(&results);
            }
            (Op::Unreachable, _) => _ = self.out.ins().trap(UNREACHABLE),
            (Op::Effect(_), _) => _ = self.instruction(data.exit())?,
            _ => return Err(Unwritable::Operator(def.op, def.ty)),
        }
        Ok(())
    }
}
