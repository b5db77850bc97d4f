//! Reads and writes files. The path `-` is standard input or output.

use std::io::{ErrorKind, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use inkwell::context::Context;
use inkwell::memory_buffer::MemoryBuffer;
use inkwell::module::Module;

use crate::fatal;

/// The most that is read of one file.
const MAX_BYTES: u64 = 1 << 30;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}: {}", name(.0), .1)]
    Io(PathBuf, std::io::Error),
    /// LLVM's message, which names the file.
    #[error("{0}")]
    Unreadable(String),
    #[error("{}: this is no LLVM text or bitcode, but {}", name(.0), .1)]
    Foreign(PathBuf, &'static str),
    #[error("{}: the bitcode is cut short, damaged or from an LLVM after 22: {}", name(.0), .1)]
    Bitcode(PathBuf, String),
    #[error("{}: the module is invalid: {}", name(.0), .1)]
    Invalid(PathBuf, String),
}

fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

fn name(path: &Path) -> String {
    if is_standard(path) { "<stdin>".into() } else { path.to_string_lossy().into() }
}

/// Reads a file as it is.
fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    static STDIN_IS_READ: AtomicBool = AtomicBool::new(false);
    let read = || {
        let too_large = || std::io::Error::other("the input is larger than the limit of 1 GiB");
        let source: Box<dyn Read> = if !is_standard(path) {
            let file = std::fs::File::open(path)?;
            if file.metadata()?.len() > MAX_BYTES {
                return Err(too_large());
            }
            Box::new(file)
        } else if STDIN_IS_READ.swap(true, Ordering::Relaxed) {
            return Err(std::io::Error::other("standard input can be only one of the files"));
        } else {
            Box::new(std::io::stdin())
        };
        let mut bytes = Vec::new();
        source.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > MAX_BYTES { Err(too_large()) } else { Ok(bytes) }
    };
    read().map_err(|error| Error::Io(path.into(), error))
}

/// Reads text in any encoding of Unicode.
pub fn read_text(path: &Path) -> Result<String, Error> {
    pegopt::decode_text(read_bytes(path)?).map_err(|error| Error::Io(path.into(), error))
}

/// Reads text or bitcode, whichever the file holds, and verifies it.
pub fn read<'ctx>(context: &'ctx Context, path: &Path) -> Result<Module<'ctx>, Error> {
    parse(context, read_bytes(path)?, path)
}

/// Like [`read`], for the bytes that were read from `path`.
pub fn parse<'ctx>(
    context: &'ctx Context,
    mut bytes: Vec<u8>,
    path: &Path,
) -> Result<Module<'ctx>, Error> {
    let is_bitcode = bytes.starts_with(b"BC\xc0\xde") || bytes.starts_with(b"\xde\xc0\x17\x0b");
    if !is_bitcode {
        bytes = pegopt::decode(bytes).map_err(|error| Error::Io(path.into(), error))?;
        foreign(&bytes, path).map_or(Ok(()), |kind| Err(Error::Foreign(path.into(), kind)))?;
    }
    let name = name(path);
    let buffer = MemoryBuffer::create_from_memory_range_copy(&bytes, &name);
    let text =
        |message: inkwell::support::LLVMString| message.to_string_lossy().trim_end().to_owned();
    let _blame = fatal::Blame::on(&name);
    let module = context.create_module_from_ir(buffer).map_err(text).map_err(|message| {
        match message.strip_prefix(&format!("{name}: error: ")) {
            Some(cause) if is_bitcode => Error::Bitcode(path.into(), cause.into()),
            _ => Error::Unreadable(message),
        }
    })?;
    module.verify().map_err(|message| Error::Invalid(path.into(), text(message)))?;
    Ok(module)
}

/// What a file that is not bitcode holds, if that is plainly not LLVM's text either.
fn foreign(bytes: &[u8], path: &Path) -> Option<&'static str> {
    let starts = |marks: &[&[u8]]| marks.iter().any(|mark| bytes.starts_with(mark));
    let is_named =
        |endings: &[&str]| endings.iter().any(|&it| path.extension() == Some(it.as_ref()));
    Some(if starts(&[b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\0asm", b"MZ"]) {
        "machine code; compile with -emit-llvm or -flto"
    } else if starts(&[b"!<arch>\n", b"!<thin>\n"]) {
        "an archive; take its members out with llvm-ar x"
    } else if starts(&[b"\x1f\x8b", b"\x28\xb5\x2f\xfd", b"\xfd7zXZ", b"BZh", b"PK\x03\x04"]) {
        "compressed data; unpack it first"
    } else if starts(&[b"BC"]) {
        "bitcode that was cut short, or converted as text by a shell's `>`; write it with -o"
    } else if bytes.contains(&0) {
        "binary data"
    } else if is_named(&["clif"]) {
        "Cranelift's IR, which only `pegopt opt` and `pegopt validate` read"
    } else if is_named(&["c", "cc", "cpp", "cxx", "rs"]) && !starts(&[b";", b"define ", b"target "])
    {
        "source code; compile it with clang -emit-llvm or rustc --emit=llvm-bc"
    } else {
        return None;
    })
}

/// Writes bitcode to a `.bc` file, and else text.
pub fn write(module: &Module, path: &Path) -> Result<(), Error> {
    if path.extension().is_some_and(|extension| extension == "bc") {
        write_bytes(path, module.write_bitcode_to_memory().as_slice())
    } else {
        write_bytes(path, module.print_to_string().to_bytes())
    }
}

/// Replaces a regular file in one step, so that a failure leaves the old one intact. The file keeps its
/// permissions, and a symbolic link keeps pointing to it.
pub fn write_bytes(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    if is_standard(path) {
        let written = std::io::stdout().write_all(bytes);
        return written.map_err(|error| Error::Io("<stdout>".into(), error));
    }
    let replace = || {
        let old = path.metadata().ok();
        // Devices and pipes have no contents to keep, and nor has a link that leads nowhere.
        if old.as_ref().map_or(path.is_symlink(), |old| !old.is_file()) {
            return std::fs::write(path, bytes);
        }
        let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let mut file = tempfile::Builder::new()
            .permissions(PermissionsExt::from_mode(0o666))
            .tempfile_in(path.parent().ok_or(ErrorKind::IsADirectory)?)?;
        old.map_or(Ok(()), |old| file.as_file().set_permissions(old.permissions()))?;
        file.as_file_mut().write_all(bytes)?;
        file.persist(path)?;
        Ok(())
    };
    replace().map_err(|error| Error::Io(path.into(), error))
}
