//! The files of rules that commands add to.

use std::path::Path;

use pegopt::SetupError;
use pegopt_synth::RuleFile;

use crate::{Error, files};

/// Adds the statements of a file of axioms.
pub fn merge(rules: &mut RuleFile, path: &Path) -> Result<(), Error> {
    let merged = rules.merge(&files::read_text(path)?);
    Ok(merged.map_err(|error| SetupError::Syntax { path: path.into(), error })?)
}

/// What a file of rules holds so far. Anything but a regular file holds nothing.
pub fn existing_rules(path: &Path) -> Result<RuleFile, Error> {
    let mut rules = RuleFile::default();
    if path != Path::new("-") && path.is_file() {
        merge(&mut rules, path)?;
    }
    Ok(rules)
}
