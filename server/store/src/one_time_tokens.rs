//! Lets a command reach a running server, which has the data folder locked, through plain files.
//! Whoever can write these files could read the whole folder anyway.

use std::fs;
use std::net::SocketAddr;
use std::path::Path;

use crate::catalog::Hash;
use crate::error::Result;
use crate::store::Store;

pub const ONE_TIME_MINUTES: i64 = 15;
const ADDRESS: &str = "ADDRESS";

/// What a token can be used for, once.
#[derive(Clone, Copy)]
pub enum OneTimeToken {
    SignIn,
    Backup,
}

impl OneTimeToken {
    fn file(self) -> &'static str {
        match self {
            Self::SignIn => "RECOVERY",
            Self::Backup => "BACKUP",
        }
    }

    /// Allows a token for this purpose, in place of any earlier one.
    pub fn allow(self, folder: &Path, token: Hash, now_ms: i64) -> Result<()> {
        sightline_migrations::prepare(folder)?;
        let (hash, expiry) = (hex::encode(token), now_ms + ONE_TIME_MINUTES * 60_000);
        Ok(fs::write(
            folder.join(self.file()),
            format!("{hash} {expiry}\n"),
        )?)
    }
}

/// Returns where the server that last used this folder could be reached: from its own machine, and by people.
pub fn server_addresses(folder: &Path) -> Option<(SocketAddr, String)> {
    let text = fs::read_to_string(folder.join(ADDRESS)).ok()?;
    let (local, public) = text.trim().split_once(' ')?;
    Some((local.parse().ok()?, public.to_owned()))
}

impl Store {
    pub fn write_addresses(&self, local: SocketAddr, public: &str) -> Result<()> {
        Ok(fs::write(
            self.folder.join(ADDRESS),
            format!("{local} {public}\n"),
        )?)
    }

    /// Returns whether the token is allowed for this purpose, and uses it up if so.
    pub fn spend(&self, purpose: OneTimeToken, token: Hash, now_ms: i64) -> bool {
        let file = self.folder.join(purpose.file());
        let text = fs::read_to_string(&file).unwrap_or_default();
        let is_valid = |(hash, expiry): (&str, &str)| {
            hash == hex::encode(token) && expiry.parse().is_ok_and(|expiry: i64| expiry > now_ms)
        };
        text.trim().split_once(' ').is_some_and(is_valid) && fs::remove_file(file).is_ok()
    }
}
