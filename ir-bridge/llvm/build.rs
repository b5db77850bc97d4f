//! Compiles what LLVM's C API lacks.

include!("../../scripts/llvm-shim.rs");

fn main() {
    compile_shim("pegopt_llvm_shim");
}
