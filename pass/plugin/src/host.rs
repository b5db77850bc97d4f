//! The boundary with LLVM's pass manager, through the shell in `cxx/`. No panic crosses it.
#![expect(unsafe_code, reason = "this module is called from C++ and calls it")]

use std::ffi::{CStr, CString, OsStr, c_char, c_void};
use std::mem::ManuallyDrop;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use inkwell::llvm_sys::core::{LLVMDisposeMessage, LLVMGetGlobalParent};
use inkwell::llvm_sys::prelude::{LLVMModuleRef, LLVMValueRef};
use inkwell::module::Module;
use inkwell::values::{AsValueRef, FunctionValue};
use pegopt_driver::guarded;
use pegopt_llvm::Analyses;

use crate::{Options, Pass, SetupError, Watcher};

unsafe extern "C" {
    fn pegopt_register(builder: *mut c_void);
    fn pegopt_run_on_module(pass: *mut c_void, module: LLVMModuleRef);
    /// Returns LLVM's message if the pipeline cannot be read.
    fn pegopt_run_pipeline(
        watcher: *mut c_void,
        module: LLVMModuleRef,
        pipeline: *const c_char,
    ) -> *mut c_char;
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

impl Watcher<'_> {
    /// Runs a pipeline, in opt's syntax, on a valid module.
    pub fn run(&mut self, module: &Module, pipeline: &str) -> Result<(), SetupError> {
        let pipeline =
            CString::new(pipeline).map_err(|error| SetupError::Pipeline(error.to_string()))?;
        // SAFETY: the shell only lends the pointer back to `pegopt_watcher_step`, before it returns.
        unsafe {
            let message = pegopt_run_pipeline(
                std::ptr::from_mut(self).cast(),
                module.as_mut_ptr(),
                pipeline.as_ptr(),
            );
            if message.is_null() {
                return Ok(());
            }
            let error = SetupError::Pipeline(CStr::from_ptr(message).to_string_lossy().into());
            LLVMDisposeMessage(message);
            Err(error)
        }
    }
}

/// The name of the source file of a function's module.
pub(crate) fn source_file(function: FunctionValue) -> String {
    // SAFETY: a function is in a module, which is only borrowed.
    let module =
        ManuallyDrop::new(unsafe { Module::new(LLVMGetGlobalParent(function.as_value_ref())) });
    module.get_source_file_name().to_string_lossy().into()
}

/// The shell's way to end the process with a message.
type Fail = extern "C" fn(*const c_char) -> !;

fn boxed_or_fail<T>(make: impl FnOnce() -> Result<T, SetupError>, fail: Fail) -> *mut T {
    match guarded(make).and_then(|made| made.map_err(|error| error.to_string())) {
        Ok(made) => Box::into_raw(Box::new(made)),
        Err(error) => fail(
            CString::new(format!("pegopt: error: {error}").replace('\0', ""))
                .unwrap_or_default()
                .as_ptr(),
        ),
    }
}

/// An empty path is none.
unsafe fn path<'a>(text: *const c_char) -> Option<&'a Path> {
    // SAFETY: the caller passes a string that outlives the result.
    Some(Path::new(OsStr::from_bytes(unsafe { CStr::from_ptr(text) }.to_bytes())))
        .filter(|path| !path.as_os_str().is_empty())
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pegopt_pass_new(
    parameters: *const *const c_char,
    count: usize,
    stats: *const c_char,
    fail: Fail,
) -> *mut Pass {
    // SAFETY: the shell passes `count` strings, and one more.
    let configure = || unsafe {
        let mut options = Options { stats: path(stats).map(Path::to_owned), ..Options::default() };
        (0..count).try_for_each(|index| {
            options.set(&CStr::from_ptr(*parameters.add(index)).to_string_lossy())
        })?;
        Pass::new(&options)
    };
    boxed_or_fail(configure, fail)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pegopt_watcher_new(
    folder: *const c_char,
    fail_on: *const c_char,
    assume_no_undef: bool,
    fail: Fail,
) -> *mut Watcher<'static> {
    let mut options = pegopt_validate::Options::default();
    options.assume_no_undef = assume_no_undef;
    // SAFETY: the shell passes two strings.
    boxed_or_fail(
        || unsafe {
            Watcher::for_plugin(options, path(folder), &CStr::from_ptr(fail_on).to_string_lossy())
        },
        fail,
    )
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pegopt_watcher_step(
    watcher: &mut Watcher,
    pass: *const c_char,
    function: LLVMValueRef,
    pair: LLVMModuleRef,
) -> bool {
    // SAFETY: the shell passes a string, a function and perhaps a module, and goes on owning them.
    let step = || unsafe {
        let pair = (!pair.is_null()).then(|| ManuallyDrop::new(Module::new(pair)));
        let function = FunctionValue::new(function).expect("a function");
        watcher.step(
            &CStr::from_ptr(pass).to_string_lossy(),
            &function.get_name().to_string_lossy(),
            &source_file(function),
            pair.as_deref(),
        )
    };
    guarded(step).unwrap_or(true)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pegopt_watcher_free(watcher: *mut Watcher) {
    // SAFETY: the shell frees what `pegopt_watcher_new` returned, once.
    drop(unsafe { Box::from_raw(watcher) });
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pegopt_pass_run(
    pass: &mut Pass,
    functions: *const LLVMValueRef,
    flags: *mut bool,
    count: usize,
    analyses: *mut c_void,
) {
    // SAFETY: the shell passes so many functions with their analyses. Each flag says whether its function may be
    // optimized, and is to say whether it has been touched.
    let (functions, flags, analyses) = unsafe {
        let functions = std::slice::from_raw_parts(functions, count)
            .iter()
            .map(|&raw| FunctionValue::new(raw).expect("a function"));
        (functions, std::slice::from_raw_parts_mut(flags, count), Analyses::new(analyses))
    };
    let functions: Vec<_> = functions.zip(flags.iter().copied()).collect();
    flags.copy_from_slice(
        &guarded(|| pass.run_on(&functions, analyses)).unwrap_or(vec![true; count]),
    );
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pegopt_pass_free(pass: *mut Pass) {
    // SAFETY: the shell frees what `pegopt_pass_new` returned, once.
    drop(unsafe { Box::from_raw(pass) });
}
