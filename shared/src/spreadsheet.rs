//! Text for a spreadsheet's cell, which must not run as a formula there.

const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
/// A spreadsheet that expects another separator begins a new cell after any of these, even inside quotes.
const CELL_BREAKS: [char; 9] = [
    ';', '\t', '\r', '\n', '\u{b}', '\u{c}', '\u{85}', '\u{2028}', '\u{2029}',
];

fn begins_formula(text: &str) -> bool {
    text.trim_start_matches(|letter: char| letter == '"' || letter.is_whitespace())
        .starts_with(FORMULA_SIGNS)
}

/// Puts an apostrophe wherever a spreadsheet could take what follows for a formula.
pub fn guarded(text: &str) -> String {
    let mut safe = String::from(if text.starts_with(['\t', '\r']) {
        "'"
    } else {
        ""
    });
    for piece in text.split_inclusive(CELL_BREAKS) {
        safe.extend(begins_formula(piece).then_some('\''));
        safe.push_str(piece);
    }
    safe
}

/// Takes those apostrophes out again, so that an exported file imports as it was written.
pub fn without_guards(text: &str) -> String {
    let pieces = text.split_inclusive(CELL_BREAKS);
    pieces
        .map(|piece| {
            piece
                .strip_prefix('\'')
                .filter(|rest| begins_formula(rest))
                .unwrap_or(piece)
        })
        .collect()
}
