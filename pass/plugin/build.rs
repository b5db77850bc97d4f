//! Compiles the pass's C++ shell, and links the plugin.

include!("../../scripts/llvm-shim.rs");
include!("../../scripts/plugin-link.rs");

fn main() {
    wrap_linker_if_asked();
    compile_shim("pegopt_plugin_shim");
    for argument in plugin_link_arguments() {
        println!("cargo::rustc-link-arg={argument}");
    }
}
