//! Reads a list of people that was typed, or pasted from a mail program or a spreadsheet.

/// Returns each person as `"Name" <address>`, or as an address alone. A line without an address stays as it is, to be refused.
pub fn mailboxes(text: &str) -> Vec<String> {
    let mut found = Vec::new();
    for line in text.lines().filter(|line| !line.trim().is_empty()) {
        let words = line.split(|letter: char| letter.is_whitespace() || "<>\";,".contains(letter));
        let (addresses, mut rest) = (
            Vec::from_iter(words.filter(|word| word.contains('@'))),
            line,
        );
        found.extend(addresses.is_empty().then(|| line.trim().to_owned()));
        for address in &addresses {
            let (before, after) = rest.split_once(address).unwrap_or_default();
            let name = name_in(before).or_else(|| name_in(after).filter(|_| addresses.len() == 1));
            found.push(name.map_or(address.to_string(), |name| {
                format!("\"{name}\" <{address}>")
            }));
            rest = after;
        }
    }
    found
}

fn name_in(text: &str) -> Option<String> {
    let name =
        Vec::from_iter(text.replace(['<', '>', '"', '\\'], " ").split_whitespace()).join(" ");
    Some(name.trim_matches([',', ';', ' ']).to_owned()).filter(|name| !name.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_are_read_however_they_are_parted() {
        for (text, expected) in [
            (
                "a@x.test b@x.test;c@x.test,\n\n",
                &["a@x.test", "b@x.test", "c@x.test"][..],
            ),
            (
                "Doe, Jane <j@x.test>; \"Ó Sé\" <s@x.test>",
                &["\"Doe, Jane\" <j@x.test>", "\"Ó Sé\" <s@x.test>"],
            ),
            (
                "Jane\tDoe\tj@x.test\ns@x.test\tSam\nnobody",
                &["\"Jane Doe\" <j@x.test>", "\"Sam\" <s@x.test>", "nobody"],
            ),
        ] {
            assert_eq!(mailboxes(text), expected);
        }
    }
}
