// Included by the build scripts of the crates that have C++ on top of LLVM.

/// Compiles every `.cpp` file in the crate's `cxx` folder into a static library. LLVM itself is not
/// linked: the plugin uses its host's, and the command links it.
fn compile_shim(name: &str) {
    println!("cargo::rerun-if-changed=cxx");
    println!("cargo::rerun-if-env-changed=LLVM_SYS_221_PREFIX");
    let prefix = std::env::var("LLVM_SYS_221_PREFIX").unwrap_or("/usr/lib/llvm-22".into());
    let files = std::fs::read_dir("cxx").expect("a cxx folder").flatten().map(|entry| entry.path());
    let mut files: Vec<_> = files.filter(|path| path.extension().is_some_and(|e| e == "cpp")).collect();
    files.sort();
    cc::Build::new()
        .cpp(true)
        .std("c++17")
        .opt_level(1)
        .debug(false)
        .define("NDEBUG", None)
        .flags(["-fno-exceptions", "-fvisibility=hidden", "-isystem", &format!("{prefix}/include")])
        .files(files)
        .compile(name);
}
