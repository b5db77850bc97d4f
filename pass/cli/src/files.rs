//! Reads and writes modules. The path `-` is standard input or output.

use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use inkwell::context::Context;
use inkwell::memory_buffer::MemoryBuffer;
use inkwell::module::Module;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}: {}", .0.display(), .1)]
    Io(PathBuf, std::io::Error),
    /// LLVM's message, which names the file.
    #[error("{0}")]
    Unreadable(String),
    #[error("{}: the module is invalid: {}", .0.display(), .1)]
    Invalid(PathBuf, String),
}

fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// Reads text or bitcode, whichever the file holds, and verifies it.
pub fn read<'ctx>(context: &'ctx Context, path: &Path) -> Result<Module<'ctx>, Error> {
    let mut bytes = Vec::new();
    let read = match is_standard(path) {
        true => std::io::stdin().read_to_end(&mut bytes),
        false => std::fs::File::open(path).and_then(|mut file| file.read_to_end(&mut bytes)),
    };
    read.map_err(|error| Error::Io(path.into(), error))?;
    let name = if is_standard(path) { "<stdin>".into() } else { path.to_string_lossy() };
    let buffer = MemoryBuffer::create_from_memory_range_copy(&bytes, &name);
    let text =
        |message: inkwell::support::LLVMString| message.to_string_lossy().trim_end().to_owned();
    let module = context
        .create_module_from_ir(buffer)
        .map_err(|message| Error::Unreadable(text(message)))?;
    module.verify().map_err(|message| Error::Invalid(path.into(), text(message)))?;
    Ok(module)
}

/// Writes bitcode to a `.bc` file, and else text.
pub fn write(module: &Module, path: &Path) -> Result<(), Error> {
    let result = if path.extension().is_some_and(|extension| extension == "bc") {
        replace(path, module.write_bitcode_to_memory().as_slice())
    } else {
        replace(path, module.print_to_string().to_bytes())
    };
    result.map_err(|error| Error::Io(path.into(), error))
}

/// Replaces a regular file in one step, so that a failure leaves the old one intact.
fn replace(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    if is_standard(path) {
        return std::io::stdout().write_all(bytes);
    }
    if path.symlink_metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return std::fs::write(path, bytes);
    }
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new()
        .permissions(PermissionsExt::from_mode(0o666))
        .tempfile_in(folder)?;
    file.write_all(bytes)?;
    file.persist(path)?;
    Ok(())
}
