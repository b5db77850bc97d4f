//! The record of the searches that have ended, a line of JSON for each, from which a run resumes.

use std::collections::HashMap;
use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::files::Error;

#[derive(Serialize, Deserialize)]
pub struct Find {
    pub method: String,
    pub length: usize,
    pub rule: Option<String>,
    pub listing: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Entry {
    /// A hash of the fragment and of the settings.
    pub key: u64,
    pub find: Option<Find>,
}

#[derive(Default)]
pub struct Journal {
    file: Option<(File, PathBuf)>,
    finds: HashMap<u64, Option<Find>>,
}

impl Journal {
    /// The journal beside a file of rules, locked against other runs; without one, it is in memory only.
    pub fn open(rules: Option<&Path>) -> Result<Journal, Error> {
        let Some(path) = rules.map(|rules| rules.with_added_extension("progress")) else {
            return Ok(Journal::default());
        };
        let open = || {
            let (mut file, mut bytes) =
                (File::options().read(true).append(true).create(true).open(&path)?, Vec::new());
            if let Err(std::fs::TryLockError::WouldBlock) = file.try_lock() {
                return Err(std::io::Error::other("another search is writing these rules"));
            }
            file.read_to_end(&mut bytes)?;
            // An interrupt may have cut the last line short.
            if bytes.last().is_some_and(|&last| last != b'\n') {
                file.write_all(b"\n")?;
            }
            Ok((file, bytes))
        };
        let (file, bytes) = open().map_err(|error| Error::Io(path.clone(), error))?;
        let entries = bytes
            .split(|&byte| byte == b'\n')
            .filter_map(|line| serde_json::from_slice::<Entry>(line).ok());
        Ok(Journal {
            file: Some((file, path)),
            finds: entries.map(|entry| (entry.key, entry.find)).collect(),
        })
    }

    /// What a search found, if it has ended.
    pub fn get(&self, key: u64) -> Option<Option<&Find>> {
        self.finds.get(&key).map(Option::as_ref)
    }

    pub fn append(&mut self, entry: Entry) -> Result<(), Error> {
        if let Some((file, path)) = &mut self.file {
            let line = serde_json::to_string(&entry).expect("plain data") + "\n";
            file.write_all(line.as_bytes()).map_err(|error| Error::Io(path.clone(), error))?;
        }
        self.finds.insert(entry.key, entry.find);
        Ok(())
    }
}
