//! LLVM's readers abort or crash on some bad files, and its passes may give up.
//! This turns that into a message and exit status 2.
#![expect(unsafe_code, reason = "this module installs handlers for LLVM's failures")]

use std::ffi::{CStr, c_char, c_int};
use std::sync::Mutex;

use inkwell::llvm_sys::error_handling::{LLVMInstallFatalErrorHandler, LLVMResetFatalErrorHandler};

const SIGNALS: [c_int; 5] =
    [libc::SIGSEGV, libc::SIGBUS, libc::SIGABRT, libc::SIGILL, libc::SIGFPE];

/// The name of the file at hand.
static FILE: Mutex<String> = Mutex::new(String::new());

/// While it lives, a fatal error or a crash is the fault of one file. It holds the handlers from before.
pub struct Blame([libc::sigaction; SIGNALS.len()]);

impl Blame {
    pub fn on(file: &str) -> Blame {
        *FILE.lock().expect("no holder panics") = file.into();
        // SAFETY: zero is a valid `sigaction`, and the handlers only write and exit. Rust's runtime has set
        // up the alternate stack that an overflow needs.
        unsafe {
            LLVMInstallFatalErrorHandler(Some(on_fatal_error));
            Blame(SIGNALS.map(|signal| {
                let [mut new, mut old]: [libc::sigaction; 2] = std::mem::zeroed();
                new.sa_sigaction = on_signal as extern "C" fn(c_int) as usize;
                new.sa_flags = libc::SA_ONSTACK;
                libc::sigaction(signal, &new, &mut old);
                old
            }))
        }
    }
}

impl Drop for Blame {
    fn drop(&mut self) {
        // SAFETY: these are the actions that `on` replaced.
        unsafe {
            LLVMResetFatalErrorHandler();
            for (signal, old) in SIGNALS.into_iter().zip(&self.0) {
                libc::sigaction(signal, old, std::ptr::null_mut());
            }
        }
    }
}

/// From here on, a fatal error is that of a pass of LLVM's on this file.
pub fn blame_passes(file: &str) {
    extern "C" fn on_pass_error(reason: *const c_char) {
        // SAFETY: LLVM passes a string.
        fail([b"a pass of LLVM's gave up: ", unsafe { CStr::from_ptr(reason) }.to_bytes()]);
    }
    *FILE.lock().expect("no holder panics") = file.into();
    // SAFETY: the handler only writes and exits.
    unsafe { LLVMInstallFatalErrorHandler(Some(on_pass_error)) }
}

extern "C" fn on_fatal_error(reason: *const c_char) {
    // SAFETY: LLVM passes a string.
    fail([b"the module is invalid: ", unsafe { CStr::from_ptr(reason) }.to_bytes()]);
}

extern "C" fn on_signal(_: c_int) {
    fail([b"LLVM's reader crashed: ", b"the file is damaged, or nests too deeply"]);
}

/// Does not allocate, since the heap may be what broke.
fn fail([what, why]: [&[u8]; 2]) -> ! {
    let file = FILE.try_lock();
    let file = file.as_ref().map_or("", |name| name.as_str());
    // SAFETY: each pointer comes with its length.
    unsafe {
        for part in [b"pegopt: error: ", file.as_bytes(), b": ", what, why, b"\n"] {
            libc::write(libc::STDERR_FILENO, part.as_ptr().cast(), part.len());
        }
        libc::_exit(2)
    }
}
