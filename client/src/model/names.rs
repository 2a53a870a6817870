//! Members' names within a text: hiding them, and finding who is mentioned.

use std::collections::HashSet;

use sightline_shared::ids::MemberId;

fn is_separator(letter: char) -> bool {
    !letter.is_alphanumeric()
}

/// Replaces each word of a text that is also a word of one of these names, in any case.
pub fn masked<'a>(text: &str, names: impl Iterator<Item = &'a str>) -> String {
    let words = names.flat_map(|name| name.split(is_separator));
    // A lone initial or a number in a name would hide too much.
    let words: HashSet<String> = words
        .filter(|word| word.chars().filter(|letter| letter.is_alphabetic()).count() > 1)
        .map(str::to_lowercase)
        .collect();
    let mask = |piece: &str| {
        let word = piece.trim_end_matches(is_separator);
        if words.contains(&word.to_lowercase()) {
            format!("•••{}", &piece[word.len()..])
        } else {
            piece.to_owned()
        }
    };
    text.split_inclusive(is_separator).map(mask).collect()
}

/// Lists the members whom a text mentions, by an @ and their name, or a first name that nobody else has.
pub fn mentioned(text: &str, members: &[(MemberId, String)]) -> Vec<MemberId> {
    let mut found = Vec::new();
    for after in text.to_lowercase().split('@').skip(1) {
        let begins = |name: &str| {
            after
                .strip_prefix(&name.to_lowercase())
                .is_some_and(|rest| rest.chars().next().is_none_or(is_separator))
        };
        let whole = members
            .iter()
            .filter(|(_, name)| begins(name))
            .max_by_key(|(_, name)| name.len());
        let by_first_name = Vec::from_iter(
            members
                .iter()
                .filter(|(_, name)| name.split(' ').next().is_some_and(begins)),
        );
        let member = whole.or_else(|| {
            by_first_name
                .first()
                .copied()
                .filter(|_| by_first_name.len() == 1)
        });
        if let Some((id, _)) = member.filter(|(id, _)| !found.contains(id)) {
            found.push(*id);
        }
    }
    found
}

/// If a text ends in an @ and the beginning of some names, returns each such name with the text that completes it.
pub fn completions(text: &str, members: &[(MemberId, String)]) -> Vec<(String, String)> {
    let Some((before, begun)) = text
        .rsplit_once('@')
        .filter(|(before, _)| before.chars().last().is_none_or(is_separator))
    else {
        return Vec::new();
    };
    let fitting = members
        .iter()
        .filter(|(_, name)| name.to_lowercase().starts_with(&begun.to_lowercase()));
    fitting
        .map(|(_, name)| (name.clone(), format!("{before}@{name} ")))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_words_of_a_name_are_hidden() {
        let names = ["Ana-María Öz", "Tom B"];
        assert_eq!(
            masked("maría's tomato, says TOM. B is Öz", names.into_iter()),
            "•••'s tomato, says •••. B is •••"
        );
    }

    #[test]
    fn a_mention_names_one_member_or_none() {
        let members = [(1, "Ana Lee"), (2, "Ana Roy"), (3, "Ben Cole")]
            .map(|(id, name)| (MemberId(id), name.to_owned()));
        assert_eq!(
            mentioned("@ana roy and @Ben, not @Ana or @Benny. @Ben?", &members),
            [MemberId(2), MemberId(3)]
        );
        assert_eq!(
            completions("Ask @ana l", &members),
            [("Ana Lee".to_owned(), "Ask @Ana Lee ".to_owned())]
        );
        assert!(completions("me@b", &members).is_empty());
    }
}
