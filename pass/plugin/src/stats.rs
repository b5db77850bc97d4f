//! The statistics file: a line of JSON for each function.

use std::fs::File;
use std::io::Write;
use std::path::Path;

use inkwell::values::{AnyValue, FunctionValue};
use pegopt_driver::Record;
use serde::Serialize;

/// A function's text, without comments and debug records.
pub fn listing(function: FunctionValue) -> String {
    let text = function.print_to_string();
    let text = text.to_string_lossy();
    let is_code = |line: &&str| {
        !line.is_empty() && !line.starts_with(';') && !line.trim_start().starts_with("#dbg_")
    };
    let lines = text.lines().filter(is_code).map(|line| match line.rsplit_once("; preds = ") {
        Some((label, _)) if !line.starts_with(' ') => label.trim_end(),
        _ => line,
    });
    lines.flat_map(|line| [line, "\n"]).collect()
}

/// The record of a function with which nothing has been done yet.
pub fn new_record(function: FunctionValue) -> Record {
    let module = crate::host::source_file(function);
    Record { function: function.get_name().to_string_lossy().into(), module, ..Record::default() }
}

/// A file that gets a line of JSON at a time.
pub struct JsonLines(File);

impl JsonLines {
    pub fn open(path: &Path) -> std::io::Result<JsonLines> {
        File::options().create(true).append(true).open(path).map(JsonLines)
    }

    /// One write for each line, so that the lines of parallel compiles do not mix.
    pub fn append(&mut self, record: &impl Serialize) -> std::io::Result<()> {
        let mut line = serde_json::to_vec(record)?;
        line.push(b'\n');
        self.0.write_all(&line)
    }
}
