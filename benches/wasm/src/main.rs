//! `wasm-to-clif MODULE DIRECTORY` writes the CLIF that Wasmtime makes of each function, unoptimized.

use std::path::PathBuf;

use wasmtime::{Config, Engine, OptLevel, RegallocAlgorithm, Result, bail};

fn main() -> Result<()> {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [module, directory] = &paths[..] else { bail!("usage: wasm-to-clif MODULE DIRECTORY") };
    let mut config = Config::new();
    config.cranelift_opt_level(OptLevel::None).emit_clif(directory);
    config.cranelift_regalloc_algorithm(RegallocAlgorithm::SinglePass);
    Engine::new(&config)?.precompile_module(&std::fs::read(module)?)?;
    Ok(())
}
