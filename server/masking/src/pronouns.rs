//! Finds English gendered pronouns and titles.

use std::ops::Range;

use crate::letters::is_letter;

const PRONOUNS: &[&str] = &[
    "he", "him", "his", "himself", "she", "her", "hers", "herself",
];
const TITLES: &[&str] = &["mr", "mrs", "ms", "miss", "mx"];

/// Returns their ranges, in order. `names` are the sorted ranges that are already masked: before
/// one of them, even "MS" and "miss" are titles.
pub(crate) fn find(text: &str, names: &[Range<usize>]) -> Vec<Range<usize>> {
    let bytes = text.as_bytes();
    let mut found = Vec::new();
    // Every one of these words starts with "h", "sh" or "m".
    let pronouns = memchr::memchr2_iter(b'h', b'H', bytes);
    for at in pronouns.chain(memchr::memchr2_iter(b'm', b'M', bytes)) {
        let start = at - usize::from(at > 0 && bytes[at - 1].eq_ignore_ascii_case(&b's'));
        if text[..start].ends_with(|c| is_letter(c) || c == '\u{ad}') {
            continue;
        }
        let end = text.len() - text[start..].trim_start_matches(is_letter).len();
        let word = &text[start..end];
        let is_among = |words: &[&str]| words.iter().any(|other| word.eq_ignore_ascii_case(other));
        let is_broken = text[end..].starts_with('\u{ad}') || text[end..].starts_with("-\n");
        if !is_broken
            && (is_among(PRONOUNS) || is_among(TITLES) && is_title(text, start..end, names))
        {
            found.push(start..end);
        }
    }
    found.sort_by_key(|range| range.start);
    found
}

fn is_title(text: &str, word: Range<usize>, names: &[Range<usize>]) -> bool {
    let rest = &text[word.end..];
    let is_abbreviated = !text[word.clone()].eq_ignore_ascii_case("miss");
    let next = rest
        .strip_prefix('.')
        .filter(|_| is_abbreviated)
        .unwrap_or(rest)
        .trim_start();
    let offset = text.len() - next.len();
    let precedes_name = names
        .binary_search_by_key(&offset, |name| name.start)
        .is_ok();
    match &text[word] {
        "Mr" | "Mrs" | "Ms" | "Mx" | "mr" | "mrs" => true,
        "Miss" => precedes_name || !next.starts_with(char::is_lowercase),
        "ms" | "miss" => precedes_name && next.starts_with(char::is_lowercase),
        _ => precedes_name,
    }
}
