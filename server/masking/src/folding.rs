//! Folds letter case, accents and compatibility forms, so that spellings of a word compare equal.

use std::ops::Range;
use std::sync::LazyLock;

use unicode_normalization::char::decompose_compatible;

/// Characters below this are folded by table. It covers the alphabets and common punctuation.
const TABLE_END: char = '\u{2100}';

/// What each character folds to, or `None` if that is not exactly one character.
static TABLE: LazyLock<Vec<Option<char>>> = LazyLock::new(|| {
    let single = |c| {
        let (mut count, mut last) = (0, c);
        decompose_and_fold(c, &mut |folded| (count, last) = (count + 1, folded));
        (count == 1).then_some(last)
    };
    ('\0'..TABLE_END).map(single).collect()
});

/// Returns the text in lower case, without accents, and with compatibility forms and ligatures
/// spelled out.
pub fn fold(text: &str) -> String {
    let mut folded = String::with_capacity(text.len());
    let mut rest = text;
    while !rest.is_empty() {
        let (ascii, other) = rest.split_at(ascii_length(rest));
        folded.push_str(ascii);
        let length = other.bytes().take_while(|byte| !byte.is_ascii()).count();
        for c in other[..length].chars() {
            fold_char(c, &mut |c| folded.push(c));
        }
        rest = &other[length..];
    }
    folded.make_ascii_lowercase();
    folded
}

/// Returns the first place where the already folded needle occurs in `text` under the same folding,
/// as a byte range of `text`. An empty needle is found at the start.
pub fn find(text: &str, folded_needle: &str) -> Option<Range<usize>> {
    if folded_needle.is_empty() {
        return Some(0..0);
    }
    let at = memchr::memmem::find(fold(text).as_bytes(), folded_needle.as_bytes())?;
    let start = source_of(text, at).start;
    let end = source_of(text, at + folded_needle.len() - 1).end;
    let accents = text[end..].chars().take_while(|&c| is_accent(c));
    Some(start..end + accents.map(char::len_utf8).sum::<usize>())
}

/// Returns the character of `text` that gave the byte at `offset` in its folded form.
fn source_of(text: &str, mut offset: usize) -> Range<usize> {
    let mut at = 0;
    loop {
        let ascii = ascii_length(&text[at..]);
        if offset < ascii {
            return at + offset..at + offset + 1;
        }
        at += ascii;
        offset -= ascii;
        let Some(c) = text[at..].chars().next() else {
            return at..at;
        };
        let mut length = 0;
        fold_char(c, &mut |folded| length += folded.len_utf8());
        if offset < length {
            return at..at + c.len_utf8();
        }
        at += c.len_utf8();
        offset -= length;
    }
}

/// Counts the ASCII bytes with which the text starts, a block at a time.
pub(crate) fn ascii_length(text: &str) -> usize {
    const BLOCK_BYTES: usize = 16;
    let blocks = text.as_bytes().chunks_exact(BLOCK_BYTES);
    let whole = blocks.take_while(|block| block.is_ascii()).count() * BLOCK_BYTES;
    whole + text[whole..].bytes().take_while(u8::is_ascii).count()
}

/// Emits the characters, if any, that `c` folds to.
pub(crate) fn fold_char(c: char, emit: &mut impl FnMut(char)) {
    match TABLE.get(c as usize) {
        Some(&Some(folded)) => emit(folded),
        _ if ('\u{4e00}'..='\u{9fff}').contains(&c) => emit(c),
        _ => decompose_and_fold(c, emit),
    }
}

fn decompose_and_fold(c: char, emit: &mut impl FnMut(char)) {
    decompose_compatible(c, |part| {
        for lower in part.to_lowercase().filter(|&c| !is_ignored(c)) {
            match plain_spelling(lower) {
                Some(plain) => plain.chars().for_each(&mut *emit),
                None => emit(lower),
            }
        }
    });
}

/// Spells the characters that Unicode does not decompose as people type them on a plain keyboard.
fn plain_spelling(c: char) -> Option<&'static str> {
    Some(match c {
        'ß' => "ss",
        'æ' => "ae",
        'œ' => "oe",
        'þ' => "th",
        'ø' => "o",
        'ł' => "l",
        'đ' | 'ð' => "d",
        'ħ' => "h",
        'ı' => "i",
        'ŧ' => "t",
        'ŋ' => "n",
        'ς' => "σ",
        'ى' | 'ی' => "ي",
        'ک' => "ك",
        'ة' => "ه",
        '‘' | '’' | 'ʼ' | 'ʻ' => "'",
        '\u{2010}' => "-",
        _ => return None,
    })
}

/// Whether folding drops the character: an accent, or something that is not seen at all.
pub(crate) fn is_ignored(c: char) -> bool {
    is_accent(c)
        || matches!(c, '\u{ad}' | '\u{61c}' | '\u{640}' | '\u{200b}'..='\u{200f}'
            | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{fe00}'..='\u{fe0f}'
            | '\u{feff}' | '\u{e0100}'..='\u{e01ef}')
}

/// Accents, and the optional vowel points of Hebrew and Arabic. The vowel signs of Indic scripts
/// and Thai are not among them, since they tell one word from another.
fn is_accent(c: char) -> bool {
    matches!(c, '\u{300}'..='\u{36f}' | '\u{591}'..='\u{5bd}' | '\u{5bf}' | '\u{5c1}' | '\u{5c2}'
        | '\u{5c7}' | '\u{64b}'..='\u{65f}' | '\u{670}' | '\u{1ab0}'..='\u{1aff}'
        | '\u{1dc0}'..='\u{1dff}' | '\u{fe20}'..='\u{fe2f}')
}
