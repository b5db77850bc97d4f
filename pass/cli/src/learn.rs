//! `pegopt learn`.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;

use inkwell::context::Context;
use pegopt::{Finding, Validation};
use pegopt_llvm::{Callees, Lifted};
use pegopt_validate::Options;

use crate::functions::{definitions, required};
use crate::{Error, Status, files, rule_files};

#[derive(clap::Args)]
pub struct Arguments {
    /// The module before the change; alone, one that holds @src and @tgt
    before: PathBuf,
    /// The module after it, whose functions are paired with those before by name
    after: Option<PathBuf>,
    /// The file of rules, which is added to
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let (context, mut rules) = (Context::create(), rule_files::existing_rules(&arguments.output)?);
    let before = files::read(&context, &arguments.before)?;
    let after = arguments.after.as_ref().map(|path| files::read(&context, path)).transpose()?;
    let pairs = match &after {
        Some(after) => {
            let (mut theirs, mut pairs) = (BTreeMap::from_iter(definitions(after)), Vec::new());
            let skip = |name: &str| {
                _ = writeln!(std::io::stderr(), "{name}: skipped: only one module defines it")
            };
            for (name, ours) in definitions(&before) {
                match theirs.remove(&name) {
                    Some(other) => pairs.push((name, [ours, other])),
                    None => skip(&name),
                }
            }
            theirs.keys().for_each(|name| skip(name));
            pairs
        }
        None => {
            let [ours, theirs] =
                ["src", "tgt"].map(|name| required(&before, name, &arguments.before));
            vec![("src".into(), [ours?, theirs?])]
        }
    };
    if pairs.is_empty() {
        return Err(Error::Usage("the two modules define no function of the same name"));
    }
    // The optimizer deals with undef wherever it applies a rule.
    let mut options = Options::default();
    options.assume_no_undef = true;
    let (mut worst, mut has_learned) = (Status::Fine, false);
    for (name, pair) in pairs {
        let record = Validation::of(&name, pair, &Callees::default(), options);
        _ = writeln!(std::io::stderr(), "{record}");
        let learned = match (record.verdict, pair.map(Lifted::read)) {
            (Finding::Identical, _) => continue,
            (Finding::Proved, [Ok(ours), Ok(theirs)]) => {
                pegopt_synth::learn(&ours.unit.cfg, &theirs.unit.cfg).unwrap_or_default()
            }
            _ => Vec::new(),
        };
        if learned.is_empty() && record.verdict == Finding::Proved {
            _ = writeln!(
                std::io::stderr(),
                "{name}: no rule: the change rests on flags, branches or memory, or has no short proof"
            );
        }
        if learned.is_empty() {
            worst = worst.max(if record.verdict == Finding::Refuted {
                Status::Refuted
            } else {
                Status::Unknown
            });
        }
        has_learned |= !learned.is_empty();
        learned.iter().for_each(|rule| {
            _ = rules.add("learned", rule, &format!("From @{}", name.escape_debug()))
        });
    }
    if has_learned {
        files::write_bytes(&arguments.output, rules.text().as_bytes())?;
    }
    Ok(worst)
}
