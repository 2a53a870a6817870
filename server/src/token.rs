//! Secrets that grant access. Only their hashes are kept.

use rand::RngCore;
use rand::rngs::OsRng;
use sha2::{Digest, Sha256};

const TOKEN_BYTES: usize = 24;

pub fn generate() -> String {
    let mut bytes = [0; TOKEN_BYTES];
    OsRng.fill_bytes(&mut bytes);
    hex::encode(bytes)
}

/// Tokens are long and random, so a fast hash is enough, and comparing hashes leaks nothing of use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct TokenHash(pub [u8; 32]);

impl TokenHash {
    pub fn of(token: &str) -> Self {
        Self(Sha256::digest(token).into())
    }

    /// Stands in for the token of someone whom a trusted proxy names. No token has this hash,
    /// since no text starts with that byte.
    pub fn of_user(user: &str) -> Self {
        Self(
            Sha256::new()
                .chain_update([0xff])
                .chain_update(user)
                .finalize()
                .into(),
        )
    }
}
