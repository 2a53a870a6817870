//! The order of labels that lie on no scale.

use std::cmp::Ordering;

use sightline_shared::reading::DecimalMark;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::cell::number;

/// Returns a key that sorts labels by value if they are amounts or ranges, and otherwise
/// alphabetically, with runs of digits compared as numbers.
pub fn sort_key(label: &str) -> impl Ord + use<> {
    let amount = leading_amount(label);
    (
        amount.is_none(),
        amount,
        runs(&fold(label)),
        label.to_owned(),
    )
}

/// Returns a label in lower case and without accents.
pub fn fold(label: &str) -> String {
    let letters = label.nfd().filter(|&c| !is_combining_mark(c));
    letters.collect::<String>().to_lowercase()
}

/// Splits text into runs of letters, each with the digits after it. Leading zeros are
/// dropped, and fewer digits sort first.
fn runs(mut text: &str) -> Vec<(String, usize, String)> {
    let mut runs = Vec::new();
    while !text.is_empty() {
        let (letters, rest) = text.split_at(
            text.find(|c: char| c.is_ascii_digit())
                .unwrap_or(text.len()),
        );
        let digits;
        (digits, text) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
        let digits = digits.trim_start_matches('0');
        runs.push((letters.to_owned(), digits.len(), digits.to_owned()));
    }
    runs
}

/// Returns the amount, in thousandths, that a label such as `$1,000-$4,999` or `under 18` starts
/// with, and whether the label means less than, exactly or more than that amount.
fn leading_amount(label: &str) -> Option<(i128, Ordering)> {
    const BELOW: [&str; 6] = ["<", "≤", "under", "below", "less than", "up to"];
    const ABOVE: [&str; 5] = [">", "≥", "over", "above", "more than"];
    let label = label.to_lowercase();
    let after = |words: &[&str]| words.iter().find_map(|word| label.strip_prefix(word));
    let (rest, side) = match (after(&BELOW), after(&ABOVE)) {
        (Some(rest), _) => (rest, Ordering::Less),
        (_, Some(rest)) => (rest, Ordering::Greater),
        _ => (&*label, Ordering::Equal),
    };
    let rest = rest.trim_start_matches([' ', '=', '$', '€', '£']);
    let sign = usize::from(rest.starts_with('-'));
    let length = rest
        .bytes()
        .skip(sign)
        .take_while(|byte| b"0123456789.,".contains(byte))
        .count();
    let amount = number::parse(rest[..sign + length].trim_end_matches(['.', ',']))?;
    Some(((amount.value(DecimalMark::Point) * 1000.0) as i128, side))
}
