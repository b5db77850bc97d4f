//! The plugin once more, in the guise of a program, since `cargo install` installs nothing else.
//! The build script links it as a shared library.
#![expect(unsafe_code, reason = "the name of the loader needs a section of its own")]

extern crate pegopt;

/// With a loader, the file gets as far as its check of the host if someone runs it.
#[cfg(all(target_arch = "x86_64", target_env = "gnu"))]
#[used]
#[unsafe(link_section = ".interp")]
static LOADER: [u8; 28] = *b"/lib64/ld-linux-x86-64.so.2\0";

fn main() {}
