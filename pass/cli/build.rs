//! Links LLVM into the command and its tests. No library crate does, since the plugin must not.

fn main() {
    println!("cargo::rerun-if-env-changed=LLVM_SYS_221_PREFIX");
    let prefix = std::env::var("LLVM_SYS_221_PREFIX").unwrap_or("/usr/lib/llvm-22".into());
    for argument in [&format!("-L{prefix}/lib"), &format!("-Wl,-rpath,{prefix}/lib"), "-lLLVM"] {
        println!("cargo::rustc-link-arg={argument}");
    }
}
