//! The boundary with LLVM's pass manager, through `cxx/pass.cpp`. No panic crosses it.
#![expect(unsafe_code, reason = "this module is called from C++ and calls it")]

use std::ffi::{CStr, CString, OsStr, c_char, c_void};
use std::os::unix::ffi::OsStrExt;

use inkwell::llvm_sys::prelude::{LLVMModuleRef, LLVMValueRef};
use inkwell::module::Module;
use inkwell::values::FunctionValue;
use pegopt_llvm::Analyses;

use crate::pass::guarded;
use crate::{Options, Pass, SetupError};

unsafe extern "C" {
    fn pegopt_register(builder: *mut c_void);
    fn pegopt_run_on_module(pass: *mut c_void, module: LLVMModuleRef);
}

/// LLVM's `PassPluginLibraryInfo`.
#[repr(C)]
struct PluginInfo {
    api_version: u32,
    name: *const c_char,
    version: *const c_char,
    register: unsafe extern "C" fn(*mut c_void),
    before_code_generation: *const c_void,
}

#[unsafe(no_mangle)]
extern "C" fn llvmGetPassPluginInfo() -> PluginInfo {
    PluginInfo {
        api_version: 2,
        name: c"pegopt".as_ptr(),
        version: concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast(),
        register: pegopt_register,
        before_code_generation: std::ptr::null(),
    }
}

impl Pass {
    /// Runs on every function of a valid module. Costs are those of the module's target if that has been
    /// initialized, and else generic.
    pub fn run(&mut self, module: &Module) {
        // SAFETY: the shell only lends the pointer back to `pegopt_pass_run`, before it returns.
        unsafe { pegopt_run_on_module(std::ptr::from_mut(self).cast(), module.as_mut_ptr()) }
    }
}

/// `fail` does not return.
#[unsafe(no_mangle)]
unsafe extern "C" fn pegopt_pass_new(
    parameters: *const *const c_char,
    count: usize,
    stats: *const c_char,
    fail: extern "C" fn(*const c_char) -> !,
) -> *mut Pass {
    // SAFETY: the shell passes `count` strings, and one more.
    let text = |pointer| unsafe { CStr::from_ptr(pointer) };
    let configure = || -> Result<Pass, SetupError> {
        let mut options = Options::default();
        for index in 0..count {
            options.set(&text(unsafe { *parameters.add(index) }).to_string_lossy())?;
        }
        let stats = OsStr::from_bytes(text(stats).to_bytes());
        options.stats = (!stats.is_empty()).then(|| stats.into());
        Pass::new(&options)
    };
    match guarded(configure).and_then(|pass| pass.map_err(|error| error.to_string())) {
        Ok(pass) => Box::into_raw(Box::new(pass)),
        Err(error) => {
            let message =
                CString::new(format!("pegopt: {error}").replace('\0', "")).unwrap_or_default();
            fail(message.as_ptr())
        }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pegopt_pass_run(
    pass: &mut Pass,
    function: LLVMValueRef,
    analyses: *mut c_void,
    allowed: bool,
) -> bool {
    // SAFETY: the shell passes the function that it was given, with its analyses.
    let (function, analyses) = unsafe { (FunctionValue::new(function), Analyses::new(analyses)) };
    function.is_some_and(|function| {
        guarded(|| pass.run_on(function, analyses, allowed)).unwrap_or(true)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pegopt_pass_free(pass: *mut Pass) {
    // SAFETY: the shell frees what `pegopt_pass_new` returned, once.
    drop(unsafe { Box::from_raw(pass) });
}
