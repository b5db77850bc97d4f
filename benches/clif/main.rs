//! Measures the Cranelift bridge. `benches/cranelift.py` runs it on the corpus.
//!
//!     cargo bench -p pegopt-clif                  the loop kernels
//!     cargo bench -p pegopt-clif -- WHAT FILE...  one of roundtrip, validate, size, size-compiled and speed

mod kernels;

use std::path::Path;
use std::process::ExitCode;

use cpu_time::ThreadTime;
use cranelift_codegen::Context;
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::{OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable, Flags};
use pegopt_clif::{Budget, Goal, Optimizer, Outcome, Verdict, validate};

/// The host, with Wasmtime's settings.
fn host() -> OwnedTargetIsa {
    let mut flags = settings::builder();
    for (name, value) in
        [("opt_level", "speed"), ("enable_verifier", "false"), ("preserve_frame_pointers", "true")]
    {
        flags.set(name, value).expect("a setting");
    }
    cranelift_native::builder()
        .expect("a known host")
        .finish(Flags::new(flags))
        .expect("valid flags")
}

fn cpu_seconds<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = ThreadTime::now();
    (work(), start.elapsed().as_secs_f64())
}

fn code_bytes(function: &Function, isa: &dyn TargetIsa) -> usize {
    let mut context = Context::for_function(function.clone());
    context.compile(isa, &mut Default::default()).expect("valid CLIF").code_buffer().len()
}

fn percent(part: usize, whole: usize) -> f64 {
    100.0 * part as f64 / whole as f64
}

/// A row of a table, and whether it meets its target.
type Row = (String, bool);

fn roundtrip(functions: &[Function], isa: &dyn TargetIsa) -> Row {
    let (optimizer, mut rebuilt) =
        (Optimizer { budget: Budget::ROUNDTRIP, ..Optimizer::default() }, 0);
    for mut function in functions.iter().cloned() {
        let record = optimizer.optimize(&mut function, isa);
        cranelift_codegen::verify_function(&function, isa).expect("valid CLIF");
        match record.outcome {
            Outcome::Rebuilt => rebuilt += 1,
            _ => eprintln!("{}: {}", function.name, record.reason.unwrap_or_default()),
        }
    }
    let share = percent(rebuilt, functions.len());
    (format!("{} | {rebuilt} | {share:.1}%", functions.len()), share >= 99.0)
}

fn validation(functions: &[Function], isa: &dyn TargetIsa) -> Row {
    let ([mut proved, mut unknown, mut refuted], mut seconds) = ([0; 3], 0.0);
    for source in functions {
        let mut context = Context::for_function(source.clone());
        context.optimize(isa, &mut Default::default()).expect("valid CLIF");
        let (verdict, spent) = cpu_seconds(|| validate(source, &context.func, isa));
        seconds += spent;
        match verdict {
            Verdict::Identical => {}
            Verdict::Proved(_) => proved += 1,
            Verdict::Unknown(reason) => {
                eprintln!("{}: {reason}", source.name);
                unknown += 1;
            }
            Verdict::Refuted(found) => {
                eprintln!("{}:\n{found}", source.name);
                refuted += 1;
            }
        }
    }
    let changed = proved + unknown + refuted;
    let share = percent(proved, changed);
    (format!("{changed} | {proved} | {share:.1}% | {refuted} | {seconds:.0}"), refuted == 0)
}

fn gain(optimizer: &Optimizer, functions: &[Function], isa: &dyn TargetIsa) -> Row {
    let (mut bytes, mut seconds, mut improved) = ([0; 2], [0.0; 2], 0);
    for source in functions {
        let mut function = source.clone();
        let alone = cpu_seconds(|| code_bytes(source, isa));
        let both = cpu_seconds(|| {
            improved +=
                usize::from(optimizer.optimize(&mut function, isa).outcome == Outcome::Improved);
            code_bytes(&function, isa)
        });
        for (side, (size, spent)) in [alone, both].into_iter().enumerate() {
            (bytes[side], seconds[side]) = (bytes[side] + size, seconds[side] + spent);
        }
    }
    let (change, time) = (percent(bytes[1], bytes[0]) - 100.0, seconds[1] / seconds[0]);
    (format!("{improved} | {} | {} | {change:+.2}% | {time:.1}", bytes[0], bytes[1]), true)
}

fn main() -> ExitCode {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let Some((what, files)) = arguments.split_first() else {
        kernels::measure();
        return ExitCode::SUCCESS;
    };
    const GAIN: &str = "Improved | Bytes before | Bytes after | Change | Compile time, times";
    let (isa, size) = (host(), Optimizer { goal: Goal::Size, ..Optimizer::default() });
    type Measure<'a> = &'a dyn Fn(&[Function], &dyn TargetIsa) -> Row;
    let (columns, measure): (&str, Measure) = match what.as_str() {
        "roundtrip" => ("Functions | Rebuilt and proved | Share", &roundtrip),
        "validate" => ("Changed | Proved | Share | Refuted | CPU seconds", &validation),
        "speed" => (GAIN, &|functions, isa| gain(&Optimizer::default(), functions, isa)),
        "size" => (GAIN, &|functions, isa| gain(&size, functions, isa)),
        "size-compiled" => {
            (GAIN, &|functions, isa| gain(&Optimizer { compiles: true, ..size }, functions, isa))
        }
        _ => {
            eprintln!("`{what}` is none of roundtrip, validate, size, size-compiled and speed");
            return ExitCode::from(2);
        }
    };
    println!("| Library | {columns} |\n|---|{}", "---:|".repeat(columns.split('|').count()));
    let mut status = ExitCode::SUCCESS;
    for file in files.iter().map(Path::new) {
        let text = std::fs::read_to_string(file).expect("a readable file");
        let (row, is_met) =
            measure(&cranelift_reader::parse_functions(&text).expect("CLIF"), &*isa);
        println!("| {} | {row} |", file.file_stem().unwrap_or_default().display());
        status = if is_met { status } else { ExitCode::FAILURE };
    }
    status
}
