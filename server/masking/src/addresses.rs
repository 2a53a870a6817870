//! Finds email addresses and links in a text.

use std::ops::Range;

use crate::folding::is_ignored;
use crate::letters::is_letter;
use crate::scripts::joins_words;

/// With no scheme, "www" or path, only these endings tell a host from a missing space.
const COMMON_DOMAINS: &[&str] = &["com", "org", "net", "edu", "gov", "io", "dev", "info"];
/// The longest list of mailboxes in braces, as papers write them: `{ann,bo}@example.org`.
const MAX_LIST_BYTES: usize = 200;

/// Returns the ranges of all email addresses, in order.
pub(crate) fn emails(text: &str) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    for at in memchr::memchr_iter(b'@', text.as_bytes()) {
        let (before, after) = (&text[..at], &text[at + 1..]);
        let mailbox = before.trim_end_matches(|c| is_host_character(c) || "_%+'".contains(c));
        let mut start = at
            - text[mailbox.len()..at]
                .trim_start_matches(['\'', '.'])
                .len();
        if before.ends_with('}') {
            let mut list = before.bytes().rev().take(MAX_LIST_BYTES);
            start = list
                .position(|byte| byte == b'{')
                .map_or(at, |back| at - back - 1);
        }
        let domain = host_at(after);
        if start < at && top_level_domain(domain).is_some() {
            found.push(start..at + 1 + domain.len());
        }
    }
    found
}

/// Returns the ranges of all links, in order.
pub(crate) fn links(text: &str) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    let mut done = 0;
    for at in memchr::memchr2_iter(b'.', b'/', text.as_bytes()) {
        if at < done || !text[at + 1..].starts_with(is_host_character) {
            continue;
        }
        let host_start = match text.as_bytes()[at] {
            b'/' => at + 1,
            _ => done + text[done..at].trim_end_matches(is_host_character).len(),
        };
        let host = host_at(&text[host_start..]);
        let host_end = host_start + host.len();
        let scheme = text[..host_start].strip_suffix("://");
        let ending = top_level_domain(host);
        let has_path = text[host_end..].starts_with('/');
        let is_link = scheme.is_some()
            || ending.is_some_and(|ending| {
                has_path
                    || COMMON_DOMAINS.contains(&ending)
                    || host
                        .get(..4)
                        .is_some_and(|start| start.eq_ignore_ascii_case("www."))
            });
        done = text.len()
            - text[host_start..]
                .trim_start_matches(is_host_character)
                .len();
        if is_link {
            let start = scheme.map_or(host_start, |before| {
                before
                    .trim_end_matches(|c: char| c.is_ascii_alphabetic())
                    .len()
            });
            let end = host_end + path_at(&text[host_end..]).len();
            done = done.max(end);
            found.push(start..end);
        }
    }
    found
}

fn is_host_character(c: char) -> bool {
    (is_letter(c) && !joins_words(c)) || is_ignored(c) || matches!(c, '.' | '-')
}

/// Returns the host name with which the text starts, without a sentence's full stop.
fn host_at(text: &str) -> &str {
    let length = text.len() - text.trim_start_matches(is_host_character).len();
    text[..length].trim_end_matches(['.', '-'])
}

/// Returns the port, path and query with which the text starts, without punctuation after them.
fn path_at(text: &str) -> &str {
    if !text.starts_with(['/', '?', '#', ':']) {
        return "";
    }
    let end = text.find(|c: char| c.is_whitespace() || "<>\"“”。，、）".contains(c));
    text[..end.unwrap_or(text.len())].trim_end_matches(|c| ".,;:!?)]}'’".contains(c))
}

fn top_level_domain(host: &str) -> Option<&str> {
    let (name, ending) = host.rsplit_once('.')?;
    let is_word = ending.chars().take(2).filter(|c| c.is_alphabetic()).count() == 2;
    (!name.is_empty() && is_word).then_some(ending)
}
