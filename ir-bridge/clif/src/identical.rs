//! Decides whether two functions are the same but for names.
//!
//! This compares Cranelift's IR itself. The validator's model leaves things out, such as `nop`, blocks that
//! cannot be reached and the difference between `bnot v0` and `bxor v0, -1`, so equal models are only a proof.
//!
//! *Names* are the function's own name, the numbers of blocks, values and the entries of tables, aliases of
//! values, labels for a debugger, and the descriptions of alias regions. A declaration that nothing uses is
//! ignored too. The numbers of stack slots are no names, since they decide the layout of the frame.

use cranelift_codegen::ir::{Block, BlockArg, Function, SourceLoc, Type, Value};
use rustc_hash::FxHashMap;

use crate::lift::operands;
use crate::text;

/// One part of a function's body, with blocks and values numbered in the order in which they first appear.
#[derive(PartialEq)]
enum Token {
    Block { number: usize, is_cold: bool },
    Instruction(String, SourceLoc),
    Definition(usize, Type),
    Use(usize),
    Destination(usize),
    Returned(u32),
    Thrown(u32),
}

fn number<T: Eq + std::hash::Hash>(numbers: &mut FxHashMap<T, usize>, entity: T) -> usize {
    let next = numbers.len();
    *numbers.entry(entity).or_insert(next)
}

fn tokens(function: &Function) -> Vec<Token> {
    let (dfg, layout, mut tokens) = (&function.dfg, &function.layout, Vec::new());
    let (mut blocks, mut values) = (FxHashMap::default(), FxHashMap::default());
    let mut block_number = |block: Block| number(&mut blocks, block);
    let mut value_number = |value: Value| number(&mut values, dfg.resolve_aliases(value));
    for block in layout.blocks() {
        tokens.push(Token::Block { number: block_number(block), is_cold: layout.is_cold(block) });
        for &param in dfg.block_params(block) {
            tokens.push(Token::Definition(value_number(param), dfg.value_type(param)));
        }
        for inst in layout.block_insts(block) {
            let text = text::instruction(function, inst);
            tokens.push(Token::Instruction(text, function.srcloc(inst)));
            for &result in dfg.inst_results(inst) {
                tokens.push(Token::Definition(value_number(result), dfg.value_type(result)));
            }
            tokens.extend(operands(function, inst).map(|value| Token::Use(value_number(value))));
            for edge in dfg.insts[inst].branch_destination(&dfg.jump_tables, &dfg.exception_tables)
            {
                tokens.push(Token::Destination(block_number(edge.block(&dfg.value_lists))));
                tokens.extend(edge.args(&dfg.value_lists).map(|arg| match arg {
                    BlockArg::Value(value) => Token::Use(value_number(value)),
                    BlockArg::TryCallRet(index) => Token::Returned(index),
                    BlockArg::TryCallExn(index) => Token::Thrown(index),
                }));
            }
        }
    }
    tokens
}

/// Both functions must have passed [`crate::lift::check`].
pub fn is_identical(source: &Function, target: &Function) -> bool {
    text::interface(source) == text::interface(target)
        && source.sized_stack_slots == target.sized_stack_slots
        && tokens(source) == tokens(target)
}
