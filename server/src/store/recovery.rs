//! The administrator's way back in. It is a plain file, because a running server has the database locked.

use std::fs;
use std::path::Path;

use super::{Result, Store, StoreError};
use crate::clock;
use crate::token::TokenHash;

const FILE: &str = "RECOVERY";
pub const RECOVERY_MINUTES: i64 = 15;

/// Whoever can write to the data folder could read all of it anyway.
pub fn allow_recovery(folder: &Path, token: TokenHash) -> Result<()> {
    sightline_migrations::prepare(folder)?;
    fs::write(
        folder.join(FILE),
        format!(
            "{} {}\n",
            hex::encode(token.0),
            clock::now_ms() + RECOVERY_MINUTES * 60_000
        ),
    )
    .map_err(StoreError::Files)
}

impl Store {
    /// Whether this is the recovery token, which is good once.
    pub fn spend_recovery(&self, token: TokenHash) -> bool {
        let file = self.folder.join(FILE);
        let text = fs::read_to_string(&file).unwrap_or_default();
        let is_valid = |(hash, expiry): (&str, &str)| {
            hash == hex::encode(token.0)
                && expiry
                    .parse()
                    .is_ok_and(|expiry: i64| expiry > clock::now_ms())
        };
        text.trim().split_once(' ').is_some_and(is_valid) && fs::remove_file(file).is_ok()
    }
}
