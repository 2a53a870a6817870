//! Hides members' names in a text, for a projector or for the class.

use std::collections::HashSet;

pub fn is_separator(letter: char) -> bool {
    !letter.is_alphanumeric()
}

/// Names that are everyday words too. Without a capital, they are taken for the word.
const COMMON_WORDS: &str = "an black brown day do green grey he hope long low mark max may price short small so white will young";

/// Replaces each word of a text that is also a word of one of these names, once `fold` has dropped
/// the capitals and accents of both.
pub fn masked<'a>(
    text: &str,
    names: impl Iterator<Item = &'a str>,
    fold: fn(&str) -> String,
) -> String {
    let words = names.flat_map(|name| name.split(is_separator));
    // A lone initial or a number in a name would hide too much.
    let words: HashSet<String> = words
        .filter(|word| word.chars().filter(|letter| letter.is_alphabetic()).count() > 1)
        .map(fold)
        .collect();
    let mask = |piece: &str| {
        let word = piece.trim_end_matches(is_separator);
        if words.contains(&fold(word)) && !COMMON_WORDS.split(' ').any(|common| common == word) {
            format!("•••{}", &piece[word.len()..])
        } else {
            piece.to_owned()
        }
    };
    text.split_inclusive(is_separator).map(mask).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_words_of_a_name_are_hidden() {
        let names = ["Ana-María Öz", "Tom B", "Will"];
        let fold = |word: &str| word.to_lowercase().replace('í', "i");
        assert_eq!(
            masked(
                "maria's tomato will grow, say TOM and Will. B is Öz",
                names.into_iter(),
                fold
            ),
            "•••'s tomato will grow, say ••• and •••. B is •••"
        );
    }
}
