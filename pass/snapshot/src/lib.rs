//! A normal form of optimized LLVM IR, for snapshot tests. `pegopt snapshot` records the same text.
//!
//! ```
//! let ir = "define i8 @f(i8 %x) {
//!   %twice = add i8 %x, %x
//!   %same = sub i8 %twice, %x
//!   ret i8 %same
//! }";
//! insta::assert_snapshot!(pegopt_snapshot::optimized(ir, &Default::default())?, @r"
//! define i8 @f(i8 %arg0) {
//! bb0:
//!   ret i8 %arg0
//! }
//! ");
//! # Ok::<(), pegopt_snapshot::Error>(())
//! ```

use std::collections::HashMap;

use inkwell::context::Context;
use inkwell::memory_buffer::MemoryBuffer;
use inkwell::module::{Linkage, Module};
use inkwell::targets::{InitializationConfig, Target};
use inkwell::values::FunctionValue;
pub use pegopt::{Effort, Goal, Options, SetupError};

/// Why there is no snapshot.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is no valid module. This is LLVM's message.
    #[error("{0}")]
    Input(String),
    /// The options name a file that cannot be used.
    #[error(transparent)]
    Setup(#[from] SetupError),
}

/// Optimizes a module, given as text or bitcode, and returns its [normal form](normal_form).
pub fn optimized(ir: impl AsRef<[u8]>, options: &Options) -> Result<String, Error> {
    let context = Context::create();
    let ir = pegopt::decode(ir.as_ref().into()).map_err(|error| Error::Input(error.to_string()))?;
    let module = parse(&context, &ir)?;
    Target::initialize_all(&InitializationConfig::default());
    pegopt::Pass::new(options)?.run(&module);
    normal_form(&module)
}

/// The text of a valid module, without what changes when its meaning does not: the names and numbers of
/// values, blocks and private globals, comments, debug information, and the names of its file and compiler.
///
/// A value is named after its opcode, so that a new instruction renames few others.
pub fn normal_form(module: &Module) -> Result<String, Error> {
    let stripped = module.clone();
    stripped.strip_debug_info();
    // Reading the text back drops the metadata that nothing refers to any more.
    let context = Context::create();
    let copy = parse(&context, without_debug_flags(&without_origin(&stripped)).as_bytes())?;
    copy.get_functions().for_each(rename_locals);
    let functions = copy.get_functions().map(FunctionValue::as_global_value);
    let private: Vec<_> = (copy.get_globals().chain(functions))
        .filter(|global| global.get_linkage() == Linkage::Private)
        .collect();
    private.iter().for_each(|global| global.set_name(""));
    (0..).zip(private).for_each(|(index, global)| global.set_name(&format!("private{index}")));
    Ok(without_origin(&copy).trim_start().into())
}

fn parse<'ctx>(context: &'ctx Context, ir: &[u8]) -> Result<Module<'ctx>, Error> {
    let module =
        context.create_module_from_ir(MemoryBuffer::create_from_memory_range_copy(ir, "input"));
    let module = module.and_then(|module| module.verify().map(|()| module));
    module.map_err(|message| Error::Input(message.to_string_lossy().trim_end().into()))
}

/// The text, less its comments and the lines that say where it came from.
fn without_origin(module: &Module) -> String {
    let text = module.print_to_string();
    let text = text.to_string_lossy();
    let is_kept = |line: &&str| {
        ![";", "source_filename = ", "!llvm.ident = "].iter().any(|start| line.starts_with(start))
    };
    let lines = text.lines().filter(is_kept).map(|line| match line.split_once(' ') {
        Some((label, _)) if label.starts_with("bb") && label.ends_with(':') => label,
        _ => line,
    });
    lines.flat_map(|line| [line, "\n"]).collect()
}

/// Takes the flags about debug information off the module's list, which LLVM's C API cannot edit.
fn without_debug_flags(text: &str) -> String {
    const LIST: &str = "!llvm.module.flags = !{";
    let keys =
        ["Dwarf Version", "Debug Info Version", "CodeView", "debug-info-assignment-tracking"];
    let is_debug = |body: &str| body.split('"').nth(1).is_some_and(|key| keys.contains(&key));
    let nodes = text.lines().filter_map(|line| line.split_once(" = !{i32 "));
    let dropped: Vec<_> = nodes.filter(|(_, body)| is_debug(body)).map(|(node, _)| node).collect();
    let edited = |line: &str| {
        let Some(flags) = line.strip_prefix(LIST) else { return format!("{line}\n") };
        let flags = flags.trim_end_matches('}').split(", ");
        match flags.filter(|flag| !dropped.contains(flag)).collect::<Vec<_>>().join(", ") {
            kept if kept.is_empty() => kept,
            kept => format!("{LIST}{kept}}}\n"),
        }
    };
    text.lines().map(edited).collect()
}

fn rename_locals(function: FunctionValue) {
    // Old names go first, or LLVM would add a suffix to a new name that one of them has.
    for is_final in [false, true] {
        let mut counts = HashMap::<String, usize>::new();
        let mut name = |stem: &str| {
            let count = counts.entry(stem.into()).or_default();
            *count += 1;
            if is_final { format!("{stem}{}", *count - 1) } else { String::new() }
        };
        function.get_param_iter().for_each(|parameter| parameter.set_name(&name("arg")));
        for block in function.get_basic_block_iter() {
            block.set_name(&name("bb"));
            for instruction in block.get_instructions() {
                let opcode = format!("{:?}", instruction.get_opcode()).to_lowercase();
                // This fails for those without a result, which need no name.
                _ = instruction.set_name(&name(&opcode.replace("getelementptr", "gep")));
            }
        }
    }
}
