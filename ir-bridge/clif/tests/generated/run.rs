//! Runs a generated function in Cranelift's interpreter, and keeps all that can be seen of the run.

use cranelift_codegen::data_value::DataValue;
use cranelift_codegen::ir::{Function, Opcode, TrapCode};
use cranelift_interpreter::environment::FunctionStore;
use cranelift_interpreter::instruction::DfgInstructionContext;
use cranelift_interpreter::interpreter::InterpreterState;
use cranelift_interpreter::state::State;
use cranelift_interpreter::step::{ControlFlow, CraneliftTrap, step};
use fastrand::Rng;

use super::functions::{PARAMS, callee, number};

const FUEL: u32 = 20_000;

#[derive(Debug, PartialEq)]
pub enum Event {
    Call(Vec<DataValue>),
    Return(Vec<DataValue>),
    Trap(CraneliftTrap),
    OutOfFuel,
}

/// Each event, with the memory as it is then. The seed gives the arguments and what calls return.
pub fn run(function: &Function, seed: u64) -> Vec<(Event, Vec<u8>)> {
    let (mut rng, callee, mut store) = (Rng::with_seed(seed), callee(), FunctionStore::default());
    store.add(callee.name.to_string(), &callee);
    let mut state = InterpreterState::default().with_function_store(store);
    state.push_frame(function);
    rng.fill(&mut state.stack);
    let mut draw = |ty: cranelift_codegen::ir::Type| {
        DataValue::from_integer(number(&mut rng, ty.bits()).into(), ty).expect("an integer type")
    };
    let (dfg, layout, mut events) = (&function.dfg, &function.layout, Vec::new());
    let entry = layout.entry_block().expect("a body");
    state.current_frame_mut().set_all(dfg.block_params(entry), PARAMS.map(&mut draw).into());
    let mut next = layout.first_inst(entry);
    let mut end = Event::OutOfFuel;
    for _ in 0..FUEL {
        let inst = next.expect("a block ends in a branch");
        next = layout.next_inst(inst);
        let (names, values) = match step(&mut state, DfgInstructionContext::new(inst, dfg)) {
            Ok(ControlFlow::Continue) => continue,
            Ok(ControlFlow::Assign(values)) => (dfg.inst_results(inst), values.to_vec()),
            Ok(ControlFlow::ContinueAt(block, values)) => {
                next = layout.first_inst(block);
                (dfg.block_params(block), values.to_vec())
            }
            Ok(ControlFlow::Call(_, args)) => {
                events.push((Event::Call(args.to_vec()), state.stack.clone()));
                let results = callee.signature.returns.iter().map(|result| draw(result.value_type));
                (dfg.inst_results(inst), results.collect())
            }
            Ok(ControlFlow::Return(values)) => {
                end = Event::Return(values.to_vec());
                break;
            }
            // The interpreter traps on the remainder of the least number by -1. The back ends give 0.
            Ok(ControlFlow::Trap(CraneliftTrap::User(TrapCode::INTEGER_OVERFLOW)))
                if dfg.insts[inst].opcode() == Opcode::Srem =>
            {
                let zero =
                    DataValue::from_integer(0, dfg.ctrl_typevar(inst)).expect("an integer type");
                (dfg.inst_results(inst), vec![zero])
            }
            Ok(ControlFlow::Trap(trap)) => {
                end = Event::Trap(trap);
                break;
            }
            other => panic!("{}: {other:?}", dfg.display_inst(inst)),
        };
        state.current_frame_mut().set_all(names, values);
    }
    events.push((end, state.stack));
    events
}
