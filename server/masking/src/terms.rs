//! Turns an applicant's hidden values into the terms to search for.

use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

use crate::addresses;
use crate::letters::{Letters, is_apostrophe};
use crate::scripts::{is_han, is_hangul, joins_words};
use crate::stop_words::{is_particle, is_stop_word};

/// A value with more words than this is masked only as a whole phrase.
const MAX_WORDS: usize = 6;
/// A longer value is prose, not an identifier, and is not masked at all.
const MAX_CHARACTERS: usize = 200;
/// A shorter number is as likely to be a year or an amount.
const MIN_NUMBER_DIGITS: usize = 5;
/// The last digits of a phone number, which stay the same with or without its area code.
pub(crate) const LOCAL_PHONE_DIGITS: usize = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Kind {
    /// One word of a name, which may be joined to other parts.
    Part,
    /// A part that is also a common word, such as Le or An. It needs its capital.
    Capitalised,
    /// A short part with "ae", "oe" or "ue" as one letter. It needs its accent, or Doe would be "do".
    Accented,
    /// A Chinese, Japanese or Korean name of one character. It must stand alone or have a title.
    Character,
    /// Words that are masked only together.
    Phrase,
    /// The digits of a phone number.
    Phone,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Term {
    /// The folded letters and digits, with nothing between them.
    pub letters: String,
    /// The places in `letters` where the value had a space or punctuation.
    pub breaks: Vec<usize>,
    pub kind: Kind,
}

impl Term {
    fn new(text: &str, kind: Kind) -> Self {
        let letters = Letters::new(text);
        let words = letters.words();
        Self {
            breaks: words.iter().skip(1).map(|word| word.start).collect(),
            letters: letters.folded,
            kind,
        }
    }

    pub fn length(&self) -> usize {
        self.letters.chars().count()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Terms {
    pub all: Vec<Term>,
    /// Folded particles, titles and short numbers, which are masked only beside a part.
    pub minor_words: Vec<String>,
    /// The folded first letter of each word.
    pub initials: String,
}

impl Terms {
    pub fn new<'a>(
        values: impl IntoIterator<Item = &'a str>,
        phrases: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let mut terms = Self::default();
        for value in values {
            if value.trim().chars().nth(MAX_CHARACTERS).is_none() {
                terms.add_value(&value.trim().nfc().collect::<String>());
            }
        }
        for phrase in phrases {
            terms.add_spellings(&phrase.nfc().collect::<String>(), Kind::Phrase);
        }
        terms.all.retain(|term| !term.letters.is_empty());
        terms.all.sort();
        terms.all.dedup();
        terms
    }

    fn add(&mut self, text: &str, kind: Kind) {
        self.all.push(Term::new(text, kind));
    }

    fn add_value(&mut self, value: &str) {
        let mut rest = value.to_owned();
        while let Some(range) = addresses::emails(&rest).pop() {
            self.add_email(&rest[range.clone()]);
            rest.replace_range(range, " ");
        }
        while let Some(range) = addresses::links(&rest).pop() {
            let link = &rest[range.clone()];
            let link = link.split_once("://").map_or(link, |(_, rest)| rest);
            self.add(link.trim_start_matches("www."), Kind::Phrase);
            rest.replace_range(range, " ");
        }
        let mut is_only_phones = true;
        for piece in rest.split([',', ';', '\n']) {
            match phone_digits(piece) {
                Some(digits) => self.add(&digits, Kind::Phone),
                None => is_only_phones = false,
            }
        }
        if !is_only_phones {
            self.add_words(&rest);
        }
    }

    /// The mailbox often doubles as a user name, but a plain word such as "research" is left alone.
    fn add_email(&mut self, email: &str) {
        self.add(email, Kind::Phrase);
        let mailbox = email.split('@').next().unwrap_or_default();
        if mailbox.len() >= 6 && !mailbox.chars().all(char::is_alphabetic) {
            self.add(mailbox, Kind::Phrase);
        }
    }

    fn add_words(&mut self, value: &str) {
        let letters = Letters::new(value);
        let words = letters.words();
        if words.len() > 1 && letters.len() >= 4 {
            self.add_spellings(value, Kind::Phrase);
        }
        let spaced = value
            .split_whitespace()
            .map(|word| Letters::new(word).folded);
        let spaced: Vec<_> = spaced.filter(|word| !word.is_empty()).collect();
        let major = spaced.iter().filter(|word| !is_particle(word)).count();
        if major > MAX_WORDS {
            return;
        }
        for (index, positions) in words.iter().enumerate() {
            let word = &value[letters.source(positions)];
            let folded = &letters.folded[positions.clone()];
            self.initials.extend(folded.chars().next());
            if index > 0 && letters.gap(positions.start).chars().all(is_apostrophe) {
                let both = words[index - 1].start..positions.end;
                self.add(&value[letters.source(&both)], Kind::Part);
            }
            if is_minor(word, folded) {
                self.minor_words.push(folded.to_owned());
            } else if is_particle(folded) {
                self.minor_words.push(folded.to_owned());
                let is_last = index + 1 == words.len() || letters.gap(positions.end).contains(',');
                let is_given_name = words.len() == 2 && matches!(folded, "an" | "he" | "so" | "my");
                if is_last || is_given_name {
                    self.add(word, Kind::Capitalised);
                }
            } else {
                self.add_part(word, folded);
            }
        }
    }

    fn add_part(&mut self, word: &str, folded: &str) {
        let characters: Vec<char> = word.chars().collect();
        let count = characters.len();
        if count == 1 {
            self.minor_words.push(folded.to_owned());
            return self.add(word, Kind::Character);
        }
        self.add_spellings(word, Kind::Part);
        if let Some(bare) = word.strip_prefix("ال").filter(|_| count >= 5) {
            self.add(bare, Kind::Part);
        }
        // These names are written with no space, and the family name has one to three characters.
        let han = characters.iter().all(|&c| is_han(c));
        if count <= 5 && (han || characters.iter().all(|&c| is_hangul(c))) {
            if count <= 3 {
                self.add(&String::from(characters[0]), Kind::Character);
            }
            for cut in 1..count {
                let (family, given) = characters.split_at(cut);
                let pieces = [han.then_some(family), Some(given)].into_iter().flatten();
                for piece in pieces.filter(|piece| piece.len() > 1) {
                    let piece = String::from_iter(piece);
                    if !is_stop_word(&piece) {
                        self.add(&piece, Kind::Part);
                    }
                }
            }
        }
    }

    /// Adds the text with the other ways to write its umlauts: Müller, Muller and Mueller.
    fn add_spellings(&mut self, text: &str, kind: Kind) {
        self.add(text, kind);
        let lower = text.to_lowercase();
        let replace = |pairs: &[(&str, &str)]| {
            let step = |text: String, &(from, to): &(&str, &str)| text.replace(from, to);
            Some(pairs.iter().fold(lower.clone(), step)).filter(|text| *text != lower)
        };
        let long = [
            ("ä", "ae"),
            ("ö", "oe"),
            ("ü", "ue"),
            ("ø", "oe"),
            ("å", "aa"),
        ];
        if let Some(long) = replace(&long) {
            self.add(&long, kind);
        } else if let Some(short) = replace(&[("ae", "a"), ("oe", "o"), ("ue", "u"), ("aa", "a")]) {
            self.add(
                &short,
                if short.len() < 6 {
                    Kind::Accented
                } else {
                    kind
                },
            );
        } else if kind == Kind::Part
            && lower.len() >= 5
            && let Some(vowel) = lower.find(['a', 'o', 'u'])
            && vowel + 2 < lower.len()
        {
            let (head, tail) = lower.split_at(vowel + 1);
            self.add(&format!("{head}e{tail}"), kind);
        }
    }
}

/// Whether the word is a stop word, an initial, or a short number or code.
fn is_minor(word: &str, folded: &str) -> bool {
    let length = word.chars().count();
    if word.chars().all(char::is_numeric) {
        length < MIN_NUMBER_DIGITS
    } else if word.chars().any(char::is_numeric) {
        length < 4
    } else {
        is_stop_word(folded) || (length == 1 && !word.chars().all(joins_words))
    }
}

/// Returns the digits of a phone number, without any label before it or extension after it.
fn phone_digits(value: &str) -> Option<String> {
    let value = value.rsplit(':').next()?.to_lowercase();
    let number = value.split("ext").next()?.split('x').next()?;
    let digits = Letters::new(number).folded;
    let is_phone = (LOCAL_PHONE_DIGITS..=17).contains(&digits.len())
        && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_phone.then_some(digits)
}
