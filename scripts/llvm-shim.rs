// Included by the build scripts of the crates that have C++ on top of LLVM.

/// Compiles every `.cpp` file in the crate's `cxx` folder into a static library. LLVM itself is not
/// linked: the plugin uses its host's, and the command links it.
fn compile_shim(name: &str) {
    println!("cargo::rerun-if-changed=cxx");
    println!("cargo::rerun-if-env-changed=LLVM_SYS_221_PREFIX");
    let prefix = std::env::var("LLVM_SYS_221_PREFIX").unwrap_or("/usr/lib/llvm-22".into());
    let files = std::fs::read_dir("cxx").expect("a cxx folder").flatten().map(|entry| entry.path());
    let (mut files, headers): (Vec<_>, Vec<_>) = files.partition(|path| path.extension().is_some_and(|e| e == "cpp"));
    files.sort();
    let mut build = cc::Build::new();
    build.cpp(true).std("c++17").opt_level(1).debug(false).define("NDEBUG", None);
    build.flags(["-fno-exceptions", "-fvisibility=hidden", "-isystem", &format!("{prefix}/include")]);
    // LLVM's headers make each file slow to compile, so an object is named for its inputs and kept.
    let out = std::path::PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets it"));
    let objects = files.iter().map(|file| {
        let inputs: Vec<_> = headers.iter().chain([file]).map(|path| std::fs::read(path).expect("a source")).collect();
        let config = std::fs::read(format!("{prefix}/include/llvm/Config/llvm-config.h")).ok();
        let hasher = std::hash::BuildHasherDefault::<std::hash::DefaultHasher>::new();
        let key = (inputs, config, format!("{:?}", build.get_compiler().args()));
        let object = out.join(format!("{:016x}.o", std::hash::BuildHasher::hash_one(&hasher, key)));
        if !object.exists() {
            std::fs::rename(&build.clone().file(file).compile_intermediates()[0], &object).expect("an object");
        }
        object
    });
    build.clone().objects(objects).compile(name);
}
