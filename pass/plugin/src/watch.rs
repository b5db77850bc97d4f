//! Validates the steps of a pipeline as it runs, and keeps their records.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};

use inkwell::module::Module;
use pegopt_llvm::Callees;
use pegopt_validate::Options;

use crate::pass::warn;
use crate::stats::JsonLines;
use crate::{Finding, SetupError, Validation};

/// What to do with each step of a pipeline that changes a function.
pub struct Watcher<'a> {
    options: Options,
    /// The folder for records and pairs, and this compile's file of records there.
    folder: Option<(PathBuf, JsonLines)>,
    /// Gets each record, and returns whether the compile may go on.
    sink: Box<dyn FnMut(&Validation) -> bool + 'a>,
}

impl<'a> Watcher<'a> {
    /// Each compile gets a file of its own in `folder`, so any number may run at once.
    pub fn new(
        options: Options,
        folder: Option<&Path>,
        sink: impl FnMut(&Validation) -> bool + 'a,
    ) -> Result<Watcher<'a>, SetupError> {
        _ = env_logger::try_init();
        let open = |folder: &Path| {
            std::fs::create_dir_all(folder)?;
            let permissions = std::os::unix::fs::PermissionsExt::from_mode(0o666);
            let file = tempfile::Builder::new()
                .prefix("records-")
                .suffix(".jsonl")
                .rand_bytes(12)
                .permissions(permissions)
                .tempfile_in(folder)?;
            Ok((folder.into(), JsonLines::open(&file.keep()?.1)?))
        };
        let folder = folder
            .map(|path| open(path).map_err(|error| SetupError::File { path: path.into(), error }))
            .transpose()?;
        Ok(Watcher { options, folder, sink: Box::new(sink) })
    }

    /// The watcher of the plugin's flags: it warns of refutations, and fails from `fail_on` on.
    pub(crate) fn for_plugin(
        options: Options,
        folder: Option<&Path>,
        fail_on: &str,
    ) -> Result<Watcher<'a>, SetupError> {
        let limit = match fail_on {
            "" => None,
            "refuted" => Some(Finding::Refuted),
            "unknown" => Some(Finding::Unknown),
            other => return Err(SetupError::FailOn(other.into())),
        };
        let place = folder.map(Path::to_owned).unwrap_or_default();
        Watcher::new(options, folder, move |record| {
            let fails = limit.is_some_and(|limit| record.verdict >= limit);
            if fails || record.verdict == Finding::Refuted {
                let saved = record.pair.as_ref().map_or(String::new(), |name| {
                    format!("\n  the pair is in {}", place.join(name).display())
                });
                warn(format_args!("{record}{saved}"));
            }
            !fails
        })
    }

    /// `pair` holds the function as @src and @tgt, unless the pass works on more than one at a time.
    pub(crate) fn step(
        &mut self,
        pass: &str,
        function: &str,
        module: &str,
        pair: Option<&Module>,
    ) -> bool {
        let functions =
            pair.and_then(|pair| Some([pair.get_function("src")?, pair.get_function("tgt")?]));
        let mut record = match (functions, pair.map(Module::verify)) {
            (_, Some(Err(fault))) => Validation::unknown(
                function,
                &format!("the result is invalid: {}", fault.to_string_lossy().trim()),
            ),
            (Some(functions), _) => {
                Validation::of(function, functions, &Callees::default(), self.options)
            }
            (None, _) => {
                Validation::unknown(function, "the pass works on more than one function at a time")
            }
        };
        if record.verdict == Finding::Identical {
            return true;
        }
        (record.pass, record.module, record.interprocedural) =
            (Some(pass.into()), Some(module.into()), pair.is_none());
        if let Err(error) = self.keep(&mut record, pair) {
            warn(format_args!("no more records are written: {error}"));
            self.folder = None;
        }
        (self.sink)(&record)
    }

    fn keep(&mut self, record: &mut Validation, pair: Option<&Module>) -> std::io::Result<()> {
        let Some((folder, records)) = &mut self.folder else { return Ok(()) };
        if let Some(pair) = pair.filter(|_| record.verdict >= Finding::Unknown) {
            let text = pair.print_to_string();
            let plain = |name: &str| {
                name.chars()
                    .filter(|&c| c.is_ascii_alphanumeric() || c == '_' || c == '-')
                    .take(48)
                    .collect::<String>()
            };
            let hash = BuildHasherDefault::<DefaultHasher>::new().hash_one(text.to_bytes());
            let name = format!(
                "{}-{}-{}-{hash:016x}.ll",
                record.verdict.name(),
                plain(record.pass.as_deref().unwrap_or("")),
                plain(&record.function)
            );
            std::fs::write(folder.join(&name), text.to_bytes())?;
            record.pair = Some(name);
        }
        records.append(record)
    }
}
