//! Links LLVM into the command and its tests, and links `pegopt-plugin` as a shared library without it.

include!("../../scripts/plugin-link.rs");

fn main() {
    wrap_linker_if_asked();
    println!("cargo::rerun-if-env-changed=LLVM_SYS_221_PREFIX");
    let prefix = std::env::var("LLVM_SYS_221_PREFIX").unwrap_or("/usr/lib/llvm-22".into());
    println!("cargo::rustc-env=LLVM_PREFIX={prefix}");
    for argument in [&format!("-L{prefix}/lib"), &format!("-Wl,-rpath,{prefix}/lib"), "-lLLVM"] {
        for targets in ["bin=pegopt", "tests", "benches"] {
            println!("cargo::rustc-link-arg-{targets}={argument}");
        }
    }

    let exports = format!("{}/exports", std::env::var("OUT_DIR").expect("set by cargo"));
    std::fs::write(&exports, "{ global: llvmGetPassPluginInfo; local: *; };").expect("a new file");
    let exports = format!("-Wl,--version-script={exports}");
    let shared = ["-shared", "-Wl,-u,llvmGetPassPluginInfo", &exports, "-l:Scrt1.o"];
    for argument in shared.map(String::from).into_iter().chain(plugin_link_arguments()) {
        println!("cargo::rustc-link-arg-bin=pegopt-plugin={argument}");
    }
}
