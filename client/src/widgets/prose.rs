//! Shows what someone wrote, with its paragraphs, its direction and its links.

use leptos::prelude::*;
use sightline_shared::application::MASKS;

#[derive(Debug, PartialEq)]
enum Piece<'a> {
    Text(&'a str),
    Link(&'a str),
    Mask(&'a str),
}

/// Only web addresses become links, so that no text can run a script.
const LINK_STARTS: [&str; 3] = ["https://", "http://", "www."];

fn link_length(text: &str) -> usize {
    let mut link = &text[..text
        .find(|letter: char| letter.is_whitespace() || "<>\"[“”".contains(letter))
        .unwrap_or(text.len())];
    loop {
        let is_unbalanced =
            link.ends_with(')') && link.matches(')').count() > link.matches('(').count();
        match link.strip_suffix(|letter| {
            ".,;:!?'’。،".contains(letter) || (letter == ')' && is_unbalanced)
        }) {
            Some(shorter) => link = shorter,
            None => return link.len(),
        }
    }
}

fn pieces(line: &str) -> Vec<Piece<'_>> {
    let (mut pieces, mut start, mut follows_word) = (Vec::new(), 0, false);
    for (at, letter) in line.char_indices() {
        let (rest, is_in_word) = (
            &line[at..],
            std::mem::replace(&mut follows_word, letter.is_ascii_alphanumeric()),
        );
        if at < start {
            continue;
        }
        let (piece, length) = if let Some(mask) = MASKS.iter().find(|mask| rest.starts_with(**mask))
        {
            (Piece::Mask(&mask[1..mask.len() - 1]), mask.len())
        } else if !is_in_word
            && LINK_STARTS
                .iter()
                .any(|begins| rest.starts_with(begins) && link_length(rest) > begins.len())
        {
            (Piece::Link(&rest[..link_length(rest)]), link_length(rest))
        } else {
            continue;
        };
        pieces.extend([Piece::Text(&line[start..at]), piece]);
        start = at + length;
    }
    pieces.push(Piece::Text(&line[start..]));
    pieces.retain(|piece| *piece != Piece::Text(""));
    pieces
}

fn piece(piece: Piece) -> AnyView {
    match piece {
        Piece::Text(text) => text.to_owned().into_any(),
        // Its direction is its own, so that it does not decide that of a right-to-left paragraph.
        Piece::Mask(word) => view! {
            <span class="mask" dir="ltr">
                {word.to_owned()}
            </span>
        }
        .into_any(),
        Piece::Link(link) => {
            let href = if link.starts_with("www.") {
                format!("https://{link}")
            } else {
                link.to_owned()
            };
            view! {
                <a href=href target="_blank" rel="noopener noreferrer" dir="ltr">
                    {link.to_owned()}
                </a>
            }
            .into_any()
        }
    }
}

/// An empty line ends a paragraph, and a single line break is kept.
pub fn prose(text: &str) -> AnyView {
    let lines = Vec::from_iter(text.lines());
    let paragraphs = lines
        .split(|line| line.trim().is_empty())
        .filter(|lines| !lines.is_empty());
    let line = |line: &&str| {
        view! {
            <span class="prose-line" dir="auto">
                {pieces(line).into_iter().map(piece).collect_view()}
            </span>
        }
    };
    view! {
        <div class="prose">
            {paragraphs.map(|lines| view! { <p>{lines.iter().map(line).collect_view()}</p> }).collect_view()}
        </div>
    }.into_any()
}

#[cfg(test)]
mod tests {
    use super::Piece::{Link, Mask, Text};
    use super::*;

    #[test]
    fn links_end_before_punctuation_and_only_web_addresses_are_links() {
        assert_eq!(
            pieces("[masked] (see https://a.org/x_(y)), www.b.org. javascript:x awww.no http://"),
            [
                Mask("masked"),
                Text(" (see "),
                Link("https://a.org/x_(y)"),
                Text("), "),
                Link("www.b.org"),
                Text(". javascript:x awww.no http://")
            ]
        );
    }
}
