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
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TokenHash(pub [u8; 32]);

impl TokenHash {
    pub fn of(token: &str) -> Self {
        Self(Sha256::digest(token).into())
    }

    /// A room's code is short enough to guess, so it must not work where a token is expected, which
    /// has no limit on guesses. Its hash is inverted to keep the two apart.
    pub fn of_code(code: &str) -> Self {
        Self(Self::of(code).0.map(|byte| !byte))
    }

    /// Stands in for the token of someone whom a trusted proxy names. No token has this hash,
    /// since no text starts with that byte.
    pub fn of_user(user: &str) -> Self {
        Self::of_name(0xff, user)
    }

    /// Stands in, likewise, for the token of someone who has signed in at an identity provider.
    pub fn of_account(issuer: &str, subject: &str) -> Self {
        Self::of_name(0xfe, &format!("{issuer} {subject}"))
    }

    /// Stands in, likewise, for an invitation to whoever can show that this address is theirs.
    pub fn of_email(address: &str) -> Self {
        Self::of_name(0xfd, &address.to_ascii_lowercase())
    }

    fn of_name(kind: u8, name: &str) -> Self {
        Self(
            Sha256::new()
                .chain_update([kind])
                .chain_update(name)
                .finalize()
                .into(),
        )
    }
}
