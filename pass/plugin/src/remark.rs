//! Tells LLVM's optimization remarks what became of a function.
#![expect(unsafe_code, reason = "this module calls C++")]

use std::ffi::{CString, c_char};

use inkwell::llvm_sys::prelude::LLVMValueRef;
use inkwell::values::{AsValueRef, FunctionValue};
use pegopt_driver::{Outcome, Record};

unsafe extern "C" {
    fn pegopt_remark(
        function: LLVMValueRef,
        passed: bool,
        name: *const c_char,
        parts: *const *const c_char,
        count: usize,
    );
}

/// A remark's message, in pieces. The key of each names it in the YAML records.
#[derive(Default)]
struct Message(Vec<CString>);

impl Message {
    fn add(&mut self, words: &str, key: &str, value: impl ToString) {
        let parts = ["String", words, key, &value.to_string()].map(|part| part.replace('\0', ""));
        self.0.extend(parts.map(|part| CString::new(part).expect("no NUL is left")));
    }

    fn list(&mut self, words: &str, key: &str, values: &[String]) {
        for (index, value) in values.iter().enumerate() {
            self.add(if index == 0 { words } else { ", " }, key, value);
        }
    }
}

fn emit(function: FunctionValue, passed: bool, name: &std::ffi::CStr, message: &Message) {
    let parts: Vec<_> = message.0.iter().map(|part| part.as_ptr()).collect();
    // SAFETY: the function has a body, and the strings outlive the call.
    unsafe {
        pegopt_remark(
            function.as_value_ref(),
            passed,
            name.as_ptr(),
            parts.as_ptr(),
            parts.len() / 2,
        )
    }
}

/// A change is a passed remark, and each reason for no change, or no further one, a missed remark.
pub(crate) fn remark(function: FunctionValue, record: &Record) {
    let about = |words| {
        let mut message = Message::default();
        message.add(words, "Function", &record.function);
        message
    };
    if let (Outcome::Improved, Some(before), Some(after)) =
        (record.outcome, record.cost_before, record.cost_after)
    {
        let mut message = about("improved ");
        message.add(": saved ", "CostSaved", i128::from(before) - i128::from(after));
        message.add(" of an estimated cost of ", "CostBefore", before);
        message.list(", by ", "Used", &record.used);
        message.list("; on trust in ", "Trusted", &record.trusted);
        emit(function, true, c"Improved", &message);
    }
    if let Some(reason) = &record.reason {
        let (name, words) = match record.outcome {
            Outcome::Skipped => (c"Skipped", "skipped "),
            _ if record.rejected => (c"NotProved", "held back on "),
            _ => (c"Unchanged", "did not change "),
        };
        let mut message = about(words);
        message.add(": ", "Reason", reason);
        emit(function, false, name, &message);
    }
}
