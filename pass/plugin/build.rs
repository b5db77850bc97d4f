//! Compiles the pass's C++ shell.

include!("../../scripts/llvm-shim.rs");

fn main() {
    compile_shim("pegopt_plugin_shim");
}
