//! Optimizes a function, checks the result, and runs both versions with cranelift-jit.
//!
//!     cargo run --release -p pegopt-clif --example jit

use std::error::Error;

use cranelift_codegen::Context;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Function, InstBuilder};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use pegopt_clif::{Verdict, optimize, validate};

/// `i = 0; sum = 0; do { sum += (i * 7 & x) + (i * 7 | x) - x; i += 1 } while (i < n); return sum`
fn build(module: &JITModule) -> Function {
    let mut function = Function::new();
    function.signature = module.make_signature();
    function.signature.params.extend([AbiParam::new(I64); 2]);
    function.signature.returns.push(AbiParam::new(I64));
    let mut context = FunctionBuilderContext::new();
    let mut b = FunctionBuilder::new(&mut function, &mut context);
    let [entry, body, exit] = [(); 3].map(|()| b.create_block());
    let [n, x] = [(); 2].map(|()| b.append_block_param(entry, I64));
    let [i, sum] = [(); 2].map(|()| b.append_block_param(body, I64));

    b.switch_to_block(entry);
    let [zero, one, seven] = [0, 1, 7].map(|number| b.ins().iconst(I64, number));
    b.ins().jump(body, &[zero.into(), zero.into()]);

    b.switch_to_block(body);
    let scaled = b.ins().imul(i, seven);
    let (both, either) = (b.ins().band(scaled, x), b.ins().bor(scaled, x));
    let term = b.ins().iadd(both, either);
    let term = b.ins().isub(term, x);
    let (sum, i) = (b.ins().iadd(sum, term), b.ins().iadd(i, one));
    let repeats = b.ins().icmp(IntCC::UnsignedLessThan, i, n);
    b.ins().brif(repeats, body, &[i.into(), sum.into()], exit, &[]);

    b.switch_to_block(exit);
    b.ins().return_(&[sum]);
    b.seal_all_blocks();
    b.finalize(module.target_config());
    function
}

/// The result of a call, and the bytes of the machine code.
#[expect(unsafe_code, reason = "it calls the code that it has compiled")]
fn run(module: &mut JITModule, function: Function) -> Result<(u64, usize), Box<dyn Error>> {
    let id = module.declare_anonymous_function(&function.signature)?;
    let mut context = Context::for_function(function);
    module.define_function(id, &mut context)?;
    module.finalize_definitions()?;
    let bytes = context.compiled_code().ok_or("no code")?.code_buffer().len();
    // SAFETY: this is the signature that `build` gives, in the host's calling convention.
    let code: extern "C" fn(u64, u64) -> u64 =
        unsafe { std::mem::transmute(module.get_finalized_function(id)) };
    Ok((code(1000, 0x5a5a), bytes))
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut module =
        JITModule::new(JITBuilder::with_flags(&[("opt_level", "speed")], default_libcall_names())?);
    let source = build(&module);

    let mut function = source.clone();
    let record = optimize(&mut function, module.isa());
    println!("{source}\n{:?}, by {}:\n\n{function}", record.outcome, record.used.join(", "));

    // `optimize` has proved its change already. This is how to check any other pair.
    let verdict = validate(&source, &function, module.isa());
    assert!(matches!(verdict, Verdict::Proved(_)), "{verdict:?}");

    let (before, after) = (run(&mut module, source)?, run(&mut module, function)?);
    assert_eq!(before.0, after.0);
    println!("proved; both give {}, in {} and {} bytes", after.0, before.1, after.1);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
