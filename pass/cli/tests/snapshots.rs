//! Snapshots of the PEG and the optimized IR of each function in `inputs/`.

use std::process::Command;

use inkwell::context::Context;
use inkwell::memory_buffer::MemoryBuffer;
use pegopt_llvm::Lifted;
use pegopt_peg::{Peg, Scaffold};

const INPUTS: [&str; 4] = ["counter", "diamond", "memory", "search"];

#[test]
fn pegs() {
    for name in INPUTS {
        let context = Context::create();
        let text = MemoryBuffer::create_from_file(format!("tests/inputs/{name}.ll").as_ref());
        let module = context.create_module_from_ir(text.unwrap()).unwrap();
        let lifted = Lifted::read(module.get_function(name).unwrap()).unwrap();
        let peg = Peg::new(&Scaffold::new(&lifted.unit.cfg).unwrap());
        insta::assert_snapshot!(format!("{name}-peg"), format!("{peg}{}", lifted.legend()));
    }
}

#[test]
fn optimized_ir() {
    for name in INPUTS {
        let run = Command::new(env!("CARGO_BIN_EXE_pegopt"))
            .args(["opt", "--size", &format!("tests/inputs/{name}.ll")])
            .output()
            .unwrap();
        assert!(run.status.success() && run.stderr.is_empty(), "{run:?}");
        insta::assert_snapshot!(format!("{name}-ir"), String::from_utf8(run.stdout).unwrap());
    }
}
