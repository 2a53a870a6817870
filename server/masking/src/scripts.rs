//! What masking needs to know about writing systems that do not mark words as English does.

/// Titles that follow a family name of one character, which is too common to mask anywhere else.
pub(crate) const EAST_ASIAN_TITLES: &[&str] = &[
    "先生", "女士", "小姐", "教授", "博士", "老师", "老師", "同学", "同學", "医生", "さん", "様",
    "氏", "교수", "박사", "선생", "씨", "님",
];

/// The conjunctions, prepositions and articles that Arabic and Hebrew attach to the next word.
pub(crate) const ATTACHED_PREFIXES: &str = "وفبلكاוהבלכמש";

pub(crate) fn is_han(c: char) -> bool {
    matches!(c, '々' | '\u{3400}'..='\u{9fff}' | '\u{f900}'..='\u{faff}' | '\u{20000}'..='\u{323af}')
}

pub(crate) fn is_hangul(c: char) -> bool {
    matches!(c, '\u{1100}'..='\u{11ff}' | '\u{3130}'..='\u{318f}' | '\u{ac00}'..='\u{d7af}')
}

/// Whether the script has no spaces between words: Chinese, Japanese, Thai, Lao, Burmese or Khmer.
pub(crate) fn is_unspaced(c: char) -> bool {
    is_han(c)
        || matches!(c, '\u{e00}'..='\u{eff}' | '\u{1000}'..='\u{109f}' | '\u{1780}'..='\u{17ff}'
            | '\u{3040}'..='\u{30ff}' | '\u{ff66}'..='\u{ff9f}')
}

/// Whether a word may start or end at this character with no space to show it. Korean has spaces,
/// but attaches particles to the end of a word.
pub(crate) fn joins_words(c: char) -> bool {
    is_unspaced(c) || is_hangul(c)
}

/// Whether a folded character completes the syllable before it: a final Korean consonant, or a
/// Japanese voicing mark.
pub(crate) fn continues_syllable(c: char) -> bool {
    matches!(c, '\u{1160}'..='\u{11ff}' | '\u{3099}' | '\u{309a}')
}
