//! Times each loop of `kernels.clif` with and without the optimizer, both at `opt_level=speed`.

use std::hint::black_box;

use cranelift_codegen::Context;
use cranelift_codegen::ir::Function;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};

use crate::{cpu_seconds, host};

const LENGTH: usize = 4096;
const CALLS: u32 = 10;
const ROUNDS: u32 = 200;
/// Where a loop lies can change its time by half. So each version is compiled so often, and its best counts.
const COPIES: usize = 8;

type Kernel = extern "C" fn(*const u32, u64, u64) -> u64;

fn compile(module: &mut JITModule, function: &Function, padding: &[u8]) -> FuncId {
    let [gap, id] = [(); 2]
        .map(|()| module.declare_anonymous_function(&function.signature).expect("a signature"));
    module.define_function_bytes(gap, 1, padding, &[]).expect("room");
    module.define_function(id, &mut Context::for_function(function.clone())).expect("valid CLIF");
    id
}

#[expect(unsafe_code, reason = "it makes a function of compiled code")]
fn entry(module: &JITModule, id: FuncId) -> Kernel {
    // SAFETY: every kernel has this signature.
    unsafe { std::mem::transmute(module.get_finalized_function(id)) }
}

pub fn measure() {
    let isa = host();
    let mut module = JITModule::new(JITBuilder::with_isa(isa.clone(), default_libcall_names()));
    let mut rng = fastrand::Rng::with_seed(1);
    let data: Vec<u32> = (0..LENGTH).map(|_| rng.u32(..)).collect();
    let call = |kernel: Kernel| kernel(data.as_ptr(), LENGTH as u64, black_box(0x1234_5676));
    println!("| Kernel | Speed-up | By |\n|---|---:|---|");
    for source in cranelift_reader::parse_functions(include_str!("kernels.clif")).expect("CLIF") {
        let mut function = source.clone();
        let record = pegopt_clif::optimize(&mut function, &*isa);
        let mut copies = Vec::new();
        for _ in 0..COPIES {
            copies.extend([&source, &function].map(|version| {
                let padding = vec![0; rng.usize(1..128)];
                compile(&mut module, version, &padding)
            }));
        }
        module.finalize_definitions().expect("no imports");
        let kernels: Vec<Kernel> = copies.into_iter().map(|id| entry(&module, id)).collect();
        assert_eq!(call(kernels[0]), call(kernels[1]), "{function}");
        let mut samples = vec![Vec::new(); kernels.len()];
        for (index, &kernel) in (0..ROUNDS).flat_map(|_| kernels.iter().enumerate()) {
            let ((), seconds) =
                cpu_seconds(|| (0..CALLS).for_each(|_| _ = black_box(call(kernel))));
            samples[index].push(seconds);
        }
        // The clock of a virtual machine can make a sample too short as well as too long.
        let mut least = [f64::INFINITY; 2];
        for (index, times) in samples.iter_mut().enumerate() {
            times.sort_by(f64::total_cmp);
            least[index % 2] = least[index % 2].min(times[times.len() / 2]);
        }
        println!("| `{}` | {:.2} | {} |", source.name, least[0] / least[1], record.used.join(", "));
    }
}
