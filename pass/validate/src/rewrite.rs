//! Rewrites that the provers cannot find, but whose soundness is easy to check on one function.
//!
//! [`inline`] and [`recur`] give a function that refines their argument, so it can stand for a source. [`split`] gives
//! one that its argument refines, so it can stand for a target. Each returns `None` where that might not hold.
//! `peel` only copies blocks, so it can stand for either.

use cranelift_entity::SecondaryMap;
use pegopt_peg::model::{
    Access, Constant, Function, Inst, MAY_BE_BUILTIN, MISMATCHED, Meaning, USES_FRAME,
};
use pegopt_peg::{Block, Def, Inlined, Loose, Op, Step, Type, Value};
use rustc_hash::FxHashSet;

use crate::lockstep::is_computed;
use crate::walk::prepare::{cycles, has_bundles, inst, must_stay};

/// The most instructions that peeling adds.
const MAX_PEELED: usize = 2000;

/// Whether a function's body means the same in another frame, or again in its own.
fn needs_no_frame(function: &Function) -> bool {
    let is_plain = |inst: &Inst| match &inst.meaning {
        Meaning::Call(call) => {
            !has_bundles(&call.contract)
                && !must_stay(&call.contract)
                && !call.contract.abi.contains(USES_FRAME)
        }
        meaning => !matches!(meaning, Meaning::Alloca { .. } | Meaning::IndirectJump(_)),
    };
    function.insts.iter().all(is_plain)
        && !function.signature.contains("...")
        && !function
            .contract
            .abi
            .iter()
            .any(|text| ["gc ", "prologue "].iter().any(|start| text.starts_with(start)))
        && function.contract.params.iter().all(|param| param.byval.is_none())
}

/// Whether a value is a plain call of a function; and if so, whether it promises to leave the stack alone.
fn call_of(caller: &Function, value: Value, callee: &Function) -> Option<bool> {
    let (def, Meaning::Call(call)) = (&caller.cfg.values[value], &inst(caller, value)?.meaning)
    else {
        return None;
    };
    let (&called, args) = def.args.split_last()?;
    let Op::Symbol(id) = caller.cfg.values[called].op else { return None };
    let name = callee.name.as_bytes().escape_ascii().to_string();
    let fits = |ours: Type, theirs: Type| caller.layout(ours) == callee.layout(theirs);
    let returned = callee.cfg.values.values().filter(|def| def.op == Op::Return);
    (matches!(&caller.symbols[id as usize][..], [Constant::Address(global, 0)] if global.name == name)
        && !call.contract.abi.iter().any(|text| text == MAY_BE_BUILTIN || text.starts_with(MISMATCHED))
        && !must_stay(&call.contract)
        && !has_bundles(&call.contract)
        && args.len() == callee.cfg.params.len()
        && args.iter().zip(&callee.cfg.params).all(|(&a, &p)| fits(caller.cfg.values[a].ty, callee.cfg.values[p].ty))
        && returned.flat_map(|def| &def.args).all(|&result| fits(def.ty, callee.cfg.values[result].ty))
        && call.contract.params.iter().all(|param| param.byval.is_none()))
    .then_some(call.is_tail)
}

/// Whether a block does nothing but compute, load and choose where to go.
fn is_quiet(function: &Function, block: Block) -> bool {
    function.cfg.blocks[block].insts.iter().all(|&value| match inst(function, value) {
        Some(inst) => is_computed(&inst.meaning) || matches!(inst.meaning, Meaning::Load(_)),
        None => matches!(function.cfg.values[value].op, Op::Jump | Op::Branch | Op::Switch),
    })
}

/// Whether the call can still be made wherever control leaves some of a callee's blocks.
fn can_restart(callee: &Function, kept: &SecondaryMap<Block, bool>) -> bool {
    let left = callee.cfg.blocks.iter().filter(|&(block, _)| !kept[block]);
    let (mut pending, mut seen): (Vec<Block>, _) =
        (left.flat_map(|(_, data)| data.preds.clone()).collect(), FxHashSet::default());
    while let Some(block) = pending.pop() {
        if kept[block] && seen.insert(block) {
            pending.extend(&callee.cfg.blocks[block].preds);
        }
    }
    kept[callee.cfg.entry()] && seen.into_iter().all(|block| is_quiet(callee, block))
}

/// An instruction of a callee, without the promises that hold only within one call of it.
fn imported(inst: &Inst, is_tail: bool, never_unwinds: bool) -> Inst {
    let is_lasting = |promise: &String| {
        !promise.starts_with("!alias.scope") && !promise.starts_with("!noalias ")
    };
    let weaken = |access: &mut Access| {
        access.is_tail &= is_tail;
        access.promises.retain(is_lasting);
    };
    let mut inst = inst.clone();
    inst.result.iter_mut().for_each(|result| result.promises.retain(is_lasting));
    match &mut inst.meaning {
        Meaning::Load(access) | Meaning::Store(access) | Meaning::Fill(access) => weaken(access),
        Meaning::Copy(accesses, _) => accesses.iter_mut().for_each(weaken),
        Meaning::Call(call) => {
            call.is_tail &= is_tail;
            call.contract.promises.retain(is_lasting);
            call.contract.promises.extend(never_unwinds.then(|| "nounwind".into()));
        }
        _ => {}
    }
    inst
}

/// The function with some of its calls written out. `callees` gives the bodies that those calls are bound to.
pub fn inline<'a>(
    source: &Function,
    calls: &[Inlined],
    callees: &dyn Fn(usize) -> Option<&'a Function>,
) -> Option<Function> {
    let (cfg, homes) = (&source.cfg, source.cfg.homes());
    let by_origin: rustc_hash::FxHashMap<_, Value> =
        cfg.values.iter().map(|(value, def)| (def.origin, value)).collect();
    let mut calls: Vec<(Value, &Inlined)> = calls
        .iter()
        .map(|call| Some((*by_origin.get(&Some(call.call))?, call)))
        .collect::<Option<_>>()?;
    calls.sort_by_key(|&(value, _)| std::cmp::Reverse(value));
    let (mut loose, mut out) = (Loose::new(cfg), source.with_cfg(Default::default()));
    let modes = |side: &Function| {
        side.contract
            .abi
            .iter()
            .filter(|text| text.contains("-math") || *text == "strictfp")
            .cloned()
            .collect::<Vec<_>>()
    };
    for (value, Inlined { callee, kept, .. }) in calls {
        let (callee, block) = (callees(*callee)?, homes[value]?);
        let is_tail = call_of(source, value, callee)?;
        let throws = callee
            .cfg
            .blocks
            .values()
            .any(|data| data.is_pad || inst(callee, data.exit()).is_some());
        (value != cfg.blocks[block].exit()
            && !throws
            && needs_no_frame(callee)
            && can_restart(callee, kept))
        .then_some(())?;
        ((source.big_endian, source.null_is_valid, modes(source))
            == (callee.big_endian, callee.null_is_valid, modes(callee)))
            .then_some(())?;

        let (insts, symbols) = (out.insts.len() as u32, out.symbols.len() as u32);
        out.insts.extend(
            callee
                .insts
                .iter()
                .map(|inst| imported(inst, is_tail, source.contract.has("nounwind"))),
        );
        out.symbols.extend_from_slice(&callee.symbols);
        let layouts = callee.layouts.iter().map(|layout| {
            let known = out.layouts.iter().position(|other| other == layout);
            known.unwrap_or_else(|| (out.layouts.len(), out.layouts.push(layout.clone())).0) as u32
        });
        let layouts: Vec<u32> = layouts.collect();
        loose.inline((block, value), &callee.cfg, kept, |def: &mut Def| {
            match &mut def.op {
                Op::Pure(id) | Op::Read(id) | Op::Effect(id) => *id += insts,
                Op::Symbol(id) => *id += symbols,
                _ => {}
            }
            if let Type::Other { id, .. } = &mut def.ty {
                *id = layouts[*id as usize];
            }
        });
    }
    loose.concatenate();
    Some(Function { cfg: loose.tighten(), ..out })
}

/// The function with its small loops that only compute peeled once for each bit of their widest value, and once
/// more. That only copies blocks. `None` unless it has more loops than the target.
pub(crate) fn peel(source: &Function, target: &Function) -> Option<Function> {
    let [loops, others] = [&source.cfg, &target.cfg].map(cycles);
    let (cfg, mut loose, mut room) = (&source.cfg, None, MAX_PEELED);
    for blocks in loops.iter().filter(|_| loops.len() > others.len()) {
        let values = || blocks.iter().flat_map(|&block| cfg.blocks[block].values());
        let rounds =
            1 + values().filter_map(|value| cfg.values[value].ty.int_width()).max().unwrap_or(0)
                as usize;
        let loads = |value| {
            inst(source, value).is_some_and(|inst| matches!(inst.meaning, Meaning::Load(_)))
        };
        let size = rounds * values().count();
        if size > room
            || !blocks.iter().all(|&block| is_quiet(source, block))
            || values().any(loads)
        {
            continue;
        }
        let is_entered =
            |block: &&Block| cfg.blocks[**block].preds.iter().any(|pred| !blocks.contains(pred));
        let (header, loose) =
            (*blocks.iter().find(is_entered)?, loose.get_or_insert_with(|| Loose::new(cfg)));
        let mut entries: Vec<Block> = loose
            .blocks
            .keys()
            .filter(|block| !blocks.contains(block) && !loose.blocks[*block].is_edge)
            .collect();
        room -= size;
        for _ in 0..rounds {
            let copies = loose.copy(blocks, 0.5);
            entries.iter().for_each(|&entry| loose.retarget(entry, header, copies[&header]));
            entries = blocks.iter().map(|block| copies[block]).collect();
            entries.iter().for_each(|&entry| loose.retarget(entry, copies[&header], header));
        }
    }
    Some(source.with_cfg(loose?.tighten()))
}

/// The function with its calls of itself in tail position as jumps.
pub fn recur(source: &Function) -> Option<Function> {
    let mut calls = source.cfg.tail_positions();
    calls.retain(|&(_, call)| call_of(source, call, source).is_some());
    // A scope of one call would become that of all of them.
    let is_scoped = |inst: &Inst| imported(inst, true, false).meaning != inst.meaning;
    (!source.insts.iter().any(is_scoped)).then_some(())?;
    let mut loose = needs_no_frame(source).then(|| Loose::new(&source.cfg))?;
    loose.recur(&calls);
    loose.concatenate();
    Some(source.with_cfg(loose.tighten()))
}

/// The function with a loop of one block run twice: first for what its first so many joins need, and then for the
/// rest. The loop must have no effect, and must end, since else the first run could hide a fault of the second.
pub fn split(target: &Function, block: Block, first: usize) -> Option<Function> {
    let (cfg, data) = (&target.cfg, target.cfg.blocks.get(block)?);
    let (later, exit) = (data.joins.get(first..)?, data.exit());
    let stays = data.targets.iter().position(|&to| to == block)?;
    let outside = data.preds.iter().position(|&pred| pred != block)?;
    let is_single =
        data.preds.len() == 2 && data.targets.len() == 2 && data.targets[1 - stays] != block;
    (is_single && data.must_progress && is_quiet(target, block)).then_some(())?;

    let needs = |roots: Vec<Value>| {
        let (mut pending, mut all) = (roots, FxHashSet::default());
        while let Some(value) = pending.pop() {
            if data.values().any(|own| own == value) && all.insert(value) {
                pending.extend(&cfg.values[value].args);
            }
        }
        all
    };
    let is_later = |&value: &Value| needs(vec![value]).iter().any(|part| later.contains(part));
    let second = needs(data.values().filter(is_later).chain([exit]).collect());
    let first =
        needs(data.values().filter(|value| !second.contains(value)).chain([exit]).collect());

    let mut loose = Loose::new(cfg);
    let copy = loose.copy(&[block], 0.5)[&block];
    let again = data.joins.iter().filter(|join| second.contains(join));
    let entry = loose.add_edge(
        block,
        again.map(|&join| (join, cfg.values[join].args[outside])).collect(),
        copy,
    );
    loose.blocks[block].data.targets[1 - stays] = entry;
    for (own, kept) in [(block, &first), (copy, &second)] {
        loose.blocks[own]
            .steps
            .retain(|step| matches!(step, Step::Compute(value, _) if kept.contains(value)));
        let round = loose.blocks[own].data.targets[stays];
        if let Some(Step::Assign(moves)) = loose.blocks[round].steps.first_mut() {
            moves.retain(|(join, _)| kept.contains(join));
        }
    }
    Some(target.with_cfg(loose.tighten()))
}
