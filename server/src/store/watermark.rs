//! How far the database had got, noted outside it.
//!
//! sled takes damage in its file for a write that a crash cut short, and silently drops all that
//! follows. Only a note kept elsewhere can tell that those writes had been acknowledged.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::Path;

use super::{Result, StoreError};

const FILE: &str = "WRITTEN";

/// Absent on a disk too full to make it.
pub struct Watermark(Option<File>);

impl Watermark {
    /// `reached` is the mark that the database itself holds.
    pub fn check(folder: &Path, reached: u64) -> Result<Self> {
        let path = folder.join(FILE);
        let noted = fs::read_to_string(&path)
            .ok()
            .and_then(|text| text.trim().parse::<u64>().ok());
        if noted.is_some_and(|noted| noted > reached) {
            return Err(StoreError::Shortened(path));
        }
        Ok(Self(
            File::options()
                .create(true)
                .write(true)
                .truncate(false)
                .open(path)
                .ok(),
        ))
    }

    /// Once the database holds it. A note that lags behind does no harm, so it is not waited for.
    pub fn raise(&self, mark: u64) {
        if let Some(file) = &self.0 {
            _ = file.write_all_at(format!("{mark:020}\n").as_bytes(), 0);
        }
    }
}
