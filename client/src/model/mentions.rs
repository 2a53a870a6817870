//! Finds who is mentioned in a text, and completes a mention that is being typed.

use sightline_shared::ids::MemberId;
use sightline_shared::names::is_separator;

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
