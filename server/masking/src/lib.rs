//! Finds what identifies an applicant in free text, and replaces it with a mask.
//!
//! A [`Masker`] turns the applicant's hidden values into search terms (`terms`). A text is reduced
//! to its folded letters and digits (`letters`), so that one substring search finds a term however
//! it is accented, spaced or hyphenated. Each hit is then checked against the original text
//! (`matching`), and widened over the initials and particles beside it (`neighbours`).

mod addresses;
mod folding;
mod letters;
mod masker;
mod matching;
mod neighbours;
mod pronouns;
mod scripts;
mod stop_words;
mod terms;

pub use folding::{find, fold};
pub use masker::Masker;

/// Replaces a name, an address or anything else that identifies the applicant.
pub const MASK: &str = "[masked]";
/// Replaces a gendered pronoun or title.
pub const PRONOUN_MASK: &str = "[pronoun]";
