//! `pegopt doctor` and `pegopt --plugin-path`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use crate::{Error, Status};

/// Where the plugin is from the command's folder: in a build, in a package and after `cargo install`.
const PLACES: [&str; 3] = ["libpegopt.so", "../lib/libpegopt.so", "pegopt-plugin"];

pub const REINSTALL: &str = "cargo install --locked --force --path pass/cli";

const SAMPLE: &str = "define i32 @sample(i32 %x) {\n  ret i32 %x\n}\n";

/// A program that can load the plugin.
struct Host {
    name: &'static str,
    package: &'static str,
    /// What makes it run the pass on the sample. `{}` stands for the plugin.
    arguments: &'static str,
}

const HOSTS: [Host; 3] = [
    Host {
        name: "opt",
        package: "llvm-22",
        arguments: "-load-pass-plugin={} -passes=pegopt -pegopt-stats=stats sample.bc -o out",
    },
    Host {
        name: "clang",
        package: "clang-22",
        arguments: "-O2 -fpass-plugin={} -mllvm -pegopt-stats=stats -c sample.bc -o out",
    },
    Host {
        name: "ld.lld",
        package: "lld-22",
        arguments: "--load-pass-plugin={} -mllvm -load={} -mllvm -pegopt-stats=stats -shared sample.bc -o out",
    },
];

/// What is wrong, and the command that mends it.
struct Fault(String, String);

pub fn plugin_path() -> Result<PathBuf, Error> {
    let command = std::env::current_exe().unwrap_or_default();
    let found = PLACES.iter().find_map(|place| command.with_file_name(place).canonicalize().ok());
    found.ok_or(Error::NoPlugin(command))
}

fn output(program: &Path, argument: &str) -> Option<String> {
    let output = Command::new(program).arg(argument).output().ok()?;
    Some(String::from_utf8_lossy(&output.stdout).into())
}

/// The first number with dots after `marker` in what a program prints.
fn version(program: &Path, argument: &str, marker: &str) -> Option<String> {
    let text = output(program, argument)?;
    let is_version = |word: &&str| word.starts_with(char::is_numeric) && word.contains('.');
    let word = text.split_once(marker)?.1.split_whitespace().find(is_version)?;
    Some(word.split('-').next()?.into())
}

/// Writes the sample as bitcode for this machine, which is the one form that all hosts take.
fn write_sample(folder: &Path) -> Result<(), Error> {
    use inkwell::targets::{InitializationConfig, Target, TargetMachine};
    let (context, path) = (inkwell::context::Context::create(), folder.join("sample.bc"));
    let module = crate::files::parse(&context, SAMPLE.into(), &path)?;
    let triple = TargetMachine::get_default_triple();
    module.set_triple(&triple);
    Target::initialize_all(&InitializationConfig::default());
    let target = Target::from_triple(&triple).ok();
    if let Some(machine) = target
        .and_then(|target| target.create_target_machine_from_options(&triple, Default::default()))
    {
        module.set_data_layout(&machine.get_target_data().get_data_layout());
    }
    Ok(crate::files::write(&module, &path)?)
}

impl Host {
    /// Finds the program and, if there is a plugin, has it run the pass.
    fn examine(&self, plugin: Option<&Path>, folder: &Path) -> Result<String, Fault> {
        let is_22 =
            |program: &Path| version(program, "--version", "").filter(|it| it.starts_with("22."));
        let mut names = [format!("{}-22", self.name), self.name.into()].into_iter();
        let Some((version, name)) = names.find_map(|name| Some((is_22(name.as_ref())?, name)))
        else {
            let tools = concat!(env!("LLVM_PREFIX"), "/bin");
            return Err(match is_22(&Path::new(tools).join(self.name)) {
                Some(_) => Fault("not on PATH".into(), format!("export PATH={tools}:$PATH")),
                None => {
                    Fault("not installed".into(), format!("sudo apt-get install {}", self.package))
                }
            });
        };
        let Some(plugin) = plugin else { return Ok(format!("{name} is {version}")) };
        let stats = folder.join("stats");
        _ = std::fs::remove_file(&stats);
        let arguments =
            self.arguments.split(' ').map(|word| word.replace("{}", &plugin.to_string_lossy()));
        let complaint = match Command::new(&name).args(arguments).current_dir(folder).output() {
            Ok(run) if run.status.success() && stats.metadata().is_ok_and(|it| it.len() > 0) => {
                return Ok(format!("{name} is {version}, and runs the pass"));
            }
            Ok(Output { stderr, status, .. }) => String::from_utf8_lossy(&stderr)
                .lines()
                .next()
                .map_or(status.to_string(), String::from),
            Err(error) => error.to_string(),
        };
        Err(Fault(format!("{name} does not run the pass: {complaint}"), REINSTALL.into()))
    }
}

/// What need not be mended, but may surprise.
fn notes() -> impl Iterator<Item = String> {
    let major = |version: &String| version.split('.').next().and_then(|it| it.parse::<u32>().ok());
    let clang = version("clang".as_ref(), "--version", "").filter(|it| major(it) != Some(22));
    let rustc = version("rustc".as_ref(), "-vV", "LLVM").filter(|it| major(it) > Some(22));
    let clang =
        clang.map(|it| format!("plain `clang` is {it} and cannot load the plugin; use clang-22"));
    let rustc = rustc.map(|it| format!("rustc has LLVM {it}, whose bitcode LLVM 22 may not read"));
    clang.into_iter().chain(rustc)
}

pub fn run() -> Result<Status, Error> {
    let folder = tempfile::tempdir()
        .map_err(|error| crate::files::Error::Io(std::env::temp_dir(), error))?;
    write_sample(folder.path())?;
    let plugin = plugin_path().ok();
    let found = plugin.as_ref().map(|path| path.display().to_string());
    let found = found.ok_or(Fault("not beside the command".into(), REINSTALL.into()));
    let hosts =
        HOSTS.iter().map(|host| (host.name, host.examine(plugin.as_deref(), folder.path())));
    let (mut out, mut status) = (std::io::stdout(), Status::Fine);
    for (name, finding) in [("plugin", found)].into_iter().chain(hosts) {
        match finding {
            Ok(text) => writeln!(out, "ok      {name}: {text}")?,
            Err(Fault(text, remedy)) => {
                writeln!(out, "FAILED  {name}: {text}\n        to mend it: {remedy}")?;
                status = Status::Refuted;
            }
        }
    }
    notes().try_for_each(|note| writeln!(out, "note    {note}"))?;
    Ok(status)
}
