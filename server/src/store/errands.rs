//! How a command reaches a running server, which has the database locked: through plain files.
//!
//! Whoever can write to the data folder could read all of it anyway.

use std::fs;
use std::net::SocketAddr;
use std::path::Path;

use super::{Result, Store};
use crate::clock;
use crate::token::{self, TokenHash};

pub const ERRAND_MINUTES: i64 = 15;
const ADDRESS: &str = "ADDRESS";

/// Something that a token is good for, once.
#[derive(Clone, Copy)]
pub enum Errand {
    SignIn,
    Backup,
}

impl Errand {
    fn file(self) -> &'static str {
        match self {
            Self::SignIn => "RECOVERY",
            Self::Backup => "BACKUP",
        }
    }

    /// A new token for it.
    pub fn allow(self, folder: &Path) -> Result<String> {
        sightline_migrations::prepare(folder)?;
        let (token, expiry) = (token::generate(), clock::now_ms() + ERRAND_MINUTES * 60_000);
        fs::write(
            folder.join(self.file()),
            format!("{} {expiry}\n", hex::encode(TokenHash::of(&token).0)),
        )?;
        Ok(token)
    }
}

/// Where the server that last used this folder could be reached: from its own machine, and by people.
pub fn server_addresses(folder: &Path) -> Option<(SocketAddr, String)> {
    let text = fs::read_to_string(folder.join(ADDRESS)).ok()?;
    let (local, public) = text.trim().split_once(' ')?;
    Some((local.parse().ok()?, public.to_owned()))
}

impl Store {
    pub fn announce(&self, local: SocketAddr, public: &str) -> Result<()> {
        Ok(fs::write(
            self.folder.join(ADDRESS),
            format!("{local} {public}\n"),
        )?)
    }

    /// Whether this is the errand's token, which it then no longer is.
    pub fn spend(&self, errand: Errand, token: TokenHash) -> bool {
        let file = self.folder.join(errand.file());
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
