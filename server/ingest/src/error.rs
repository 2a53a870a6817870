//! Why a file was refused, in words that say what to do about it.

use sightline_shared::figures;

/// The most characters of a value that a message repeats.
const QUOTED_CHARS: usize = 60;

/// Why a file was refused. The message names the line, the value and the cause where it can, but
/// never the file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct ReadError {
    message: String,
    too_large: bool,
}

impl ReadError {
    /// Whether the file is beyond a limit, rather than faulty.
    pub fn is_too_large(&self) -> bool {
        self.too_large
    }

    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            too_large: false,
        }
    }

    pub(crate) fn on_line(line: usize, cause: impl std::fmt::Display) -> Self {
        Self::new(format!("line {line}: {cause}"))
    }

    pub(crate) fn too_large(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            too_large: true,
        }
    }

    pub(crate) fn beyond(limit: usize, things: &str) -> Self {
        Self::too_large(format!(
            "the file has more than {} {things}, which is the limit; remove some or split the file",
            figures::count(limit)
        ))
    }
}

/// Quotes a value from a file, shortened and made safe to print on a terminal.
pub fn quoted(value: &str) -> String {
    let shown = value.chars().take(QUOTED_CHARS);
    let shown: String = shown
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    let cut = value.chars().nth(QUOTED_CHARS).map_or("", |_| "…");
    format!("\"{shown}{cut}\"")
}

/// Lists up to `most` values, as in `"a", "b" and 3 more`.
pub fn some_of<S: AsRef<str>>(values: &[S], most: usize) -> String {
    let shown = values.iter().take(most);
    let mut shown: Vec<String> = shown.map(|value| quoted(value.as_ref())).collect();
    if values.len() > most {
        shown.push(format!("{} more", figures::count(values.len() - most)));
    }
    figures::listed(&shown, "and")
}
