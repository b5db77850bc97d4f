//! The functions of a module, by name.

use std::path::Path;

use inkwell::module::Module;
use inkwell::values::FunctionValue;

use crate::Error;

/// The functions with bodies. One without a name goes by its number among such, and a name that
/// could be taken for another is quoted.
pub fn definitions<'ctx>(module: &Module<'ctx>) -> Vec<(String, FunctionValue<'ctx>)> {
    let mut unnamed = 0..;
    let name = |function: FunctionValue<'ctx>| match function.get_name().to_str() {
        Ok("") => (unnamed.next().unwrap_or(0).to_string(), function),
        Ok(name) if !name.starts_with('"') && name.parse::<u64>().is_err() => {
            (name.into(), function)
        }
        _ => (format!("\"{}\"", function.get_name().to_bytes().escape_ascii()), function),
    };
    module.get_functions().filter(|function| function.count_basic_blocks() > 0).map(name).collect()
}

pub fn required<'ctx>(
    module: &Module<'ctx>,
    name: &str,
    path: &Path,
) -> Result<FunctionValue<'ctx>, Error> {
    let function = module.get_function(name).filter(|function| function.count_basic_blocks() > 0);
    function.ok_or_else(|| Error::NoFunction(path.into(), name.into()))
}
