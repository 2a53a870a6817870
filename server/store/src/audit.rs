//! The server's own audit log: lines in a file, and in one older file once that is full.

use std::fs::{self, File};
use std::io::{self, Write};
use std::sync::PoisonError;

use crate::store::Store;

/// The older file comes first.
pub(crate) const AUDIT_FILES: [&str; 2] = ["audit.1.jsonl", "audit.jsonl"];
const MOST_BYTES: u64 = 16 << 20;

impl Store {
    /// Adds a line, without waiting for the disk.
    pub fn append_to_audit_log(&self, line: &str) -> io::Result<()> {
        let _only_writer = self
            .audit_log
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let [older, current] = AUDIT_FILES.map(|name| self.folder.join(name));
        if fs::metadata(&current).is_ok_and(|file| file.len() >= MOST_BYTES) {
            fs::rename(&current, older)?;
        }
        let mut file = File::options().create(true).append(true).open(current)?;
        let length = file.metadata()?.len();
        // Half a line would spoil the next one too.
        file.write_all(format!("{line}\n").as_bytes())
            .inspect_err(|_| _ = file.set_len(length))
    }

    /// Returns the contents of the older file and of the current one.
    pub fn audit_log(&self) -> io::Result<[Vec<u8>; 2]> {
        let _no_writer = self
            .audit_log
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let [older, current] = AUDIT_FILES.map(|name| match fs::read(self.folder.join(name)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Vec::new()),
            read => read,
        });
        Ok([older?, current?])
    }
}
