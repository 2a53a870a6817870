//! A column of words: categories if they repeat, and text if they name or describe single rows.

use std::cmp::{Ordering, Reverse};

use foldhash::HashMap;
use sightline_shared::figures;
use sightline_shared::reading::DecimalMark;
use sightline_shared::table::{
    Categories, Column, Kind, MAX_CATEGORIES, MISSING_CODE, Texts, Values,
};
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::{Conventions, RawColumn, role};
use crate::cell::{self, number};
use crate::error::{ReadError, quoted};
use crate::notes::Notes;

/// Spellings get their codes before they are merged into categories, so their limit is higher.
const MAX_SPELLINGS: usize = 3 * MAX_CATEGORIES;
/// A column with up to this many values counts as categories even if they hardly repeat, since a
/// small table gives them no chance to.
const FEW_CATEGORIES: usize = 50;
/// With more distinct values than this, a column headed "Name" or "Comment" is text however often
/// they repeat.
const MANY_NAMES: usize = 200;
/// Values this long on average are prose.
const PROSE_BYTES: usize = 80;

struct Spelling<'a> {
    text: &'a str,
    rows: usize,
}

pub fn read(raw: &RawColumn, notes: &mut Notes) -> Result<(Column, Conventions), ReadError> {
    if raw.forced != Some(Kind::Text) {
        if let Some((spellings, codes)) = distinct_spellings(raw) {
            let keep_case = raw.context.options.keep_case.contains(raw.name);
            let groups = group(&spellings, keep_case);
            if groups.len() <= MAX_CATEGORIES
                && (raw.forced.is_some() || are_categories(raw.name, &spellings, groups.len()))
            {
                let mixed_case = group(&spellings, !keep_case).len() != groups.len();
                let categories = merge(raw, &spellings, groups, codes, notes);
                let column = Column::new(raw.name, Values::Category(categories));
                return Ok((
                    column,
                    Conventions {
                        mixed_case,
                        ..Conventions::default()
                    },
                ));
            }
        }
        if raw.forced.is_some() {
            return Err(ReadError::new(format!(
                "column {} has more than {} different values, too many for categories; read it \
                 as text",
                quoted(raw.name),
                figures::count(MAX_CATEGORIES)
            )));
        }
    }
    Ok((
        Column::new(raw.name, Values::Text(texts(raw))),
        Conventions::default(),
    ))
}

fn texts(raw: &RawColumn) -> Texts {
    let mut texts = Texts::default();
    for cell in raw.cells().map(Option::unwrap_or_default) {
        // This is the fast path, for ASCII and accented Latin letters. In UTF-8, these bytes never
        // start a combining mark or a space.
        if cell
            .bytes()
            .all(|byte| matches!(byte, b' '..=b'~' | 0x80..=0xbf | 0xc3..=0xcb))
        {
            texts.push(cell);
            continue;
        }
        // Normalise the text so that a search finds what it looks like, and replace control
        // characters, which a terminal would obey.
        let cell = cell.replace("\r\n", "\n");
        let letters = cell.chars().map(|c| match c {
            '\r' | '\n' => '\n',
            _ if c.is_whitespace() || c.is_control() => ' ',
            _ => c,
        });
        if is_nfc_quick(cell.chars()) == IsNormalized::Yes {
            texts.push(&letters.collect::<String>());
        } else {
            texts.push(&letters.nfc().collect::<String>());
        }
    }
    texts.shrink_to_fit();
    texts
}

/// Returns the distinct cells and each row's position among them, or `None` if there are too many.
fn distinct_spellings<'a>(raw: &RawColumn<'a>) -> Option<(Vec<Spelling<'a>>, Vec<u16>)> {
    let (mut spellings, mut places) = (Vec::new(), HashMap::default());
    let mut codes = Vec::with_capacity(raw.cells.len());
    for cell in raw.cells() {
        let Some(text) = cell else {
            codes.push(MISSING_CODE);
            continue;
        };
        let place = *places.entry(text).or_insert_with(|| {
            spellings.push(Spelling { text, rows: 0 });
            spellings.len() - 1
        });
        if place == MAX_SPELLINGS {
            return None;
        }
        spellings[place].rows += 1;
        codes.push(place as u16);
    }
    Some((spellings, codes))
}

/// Groups the spellings that mean the same, by their positions in `spellings`.
fn group(spellings: &[Spelling], keep_case: bool) -> Vec<Vec<usize>> {
    let (mut groups, mut places) = (Vec::<Vec<usize>>::new(), HashMap::default());
    for (at, spelling) in spellings.iter().enumerate() {
        let mut key: String = cell::tidy(spelling.text).chars().map(cell::plain).collect();
        if key
            .strip_suffix('.')
            .is_some_and(|word| word.ends_with(char::is_alphabetic))
        {
            key.pop();
        }
        if !keep_case {
            // Converting to upper case first makes ß match SS.
            key = key.to_uppercase().to_lowercase();
        }
        let place = *places.entry(key).or_insert(groups.len());
        if place == groups.len() {
            groups.push(Vec::new());
        }
        groups[place].push(at);
    }
    groups
}

fn are_categories(name: &str, spellings: &[Spelling], distinct: usize) -> bool {
    let rows: usize = spellings.iter().map(|spelling| spelling.rows).sum();
    let bytes: usize = spellings.iter().map(|spelling| spelling.text.len()).sum();
    let is_prose = bytes > PROSE_BYTES * spellings.len();
    let repeats_well = distinct * 2 <= rows;
    if rows == 0 {
        false
    } else if role::is_text(name) || is_prose {
        repeats_well && distinct <= if is_prose { FEW_CATEGORIES } else { MANY_NAMES }
    } else {
        repeats_well || (distinct <= FEW_CATEGORIES && distinct * 8 <= rows * 7)
    }
}

fn merge(
    raw: &RawColumn,
    spellings: &[Spelling],
    groups: Vec<Vec<usize>>,
    mut codes: Vec<u16>,
    notes: &mut Notes,
) -> Categories {
    // The commonest spelling stands for its group. In a tie, `Oslo` beats `OSLO` and `oslo`.
    let label = |group: &[usize]| {
        let preference = |&&at: &&usize| {
            let Spelling { text, rows } = spellings[at];
            (
                rows,
                text.contains(char::is_uppercase) && text.contains(char::is_lowercase),
                Reverse(at),
            )
        };
        let best = group
            .iter()
            .max_by_key(preference)
            .map_or("", |&at| spellings[at].text);
        cell::tidy(best)
    };
    let mut labelled: Vec<_> = groups
        .into_iter()
        .map(|group| (label(&group), group))
        .collect();
    sort_naturally(&mut labelled);
    note_merges(raw, spellings, &labelled, notes);
    if let Some((label, _)) = labelled
        .iter()
        .find(|(label, _)| ["-", "–", "?", "."].contains(&label.as_str()))
    {
        let remark = format!(
            "{} was kept as a category; if it stands for no value, add it to the missing markers",
            quoted(label)
        );
        notes.on_column(
            raw.name,
            "a sign such as \"-\" was kept as a category",
            remark,
        );
    }
    let mut code_of = vec![MISSING_CODE; spellings.len()];
    for (code, (_, group)) in labelled.iter().enumerate() {
        group.iter().for_each(|&at| code_of[at] = code as u16);
    }
    for code in &mut codes {
        *code = code_of
            .get(usize::from(*code))
            .copied()
            .unwrap_or(MISSING_CODE);
    }
    Categories {
        labels: labelled.into_iter().map(|(label, _)| label).collect(),
        codes,
    }
}

fn note_merges(
    raw: &RawColumn,
    spellings: &[Spelling],
    labelled: &[(String, Vec<usize>)],
    notes: &mut Notes,
) {
    let mut merged = labelled.iter().filter(|(_, group)| group.len() > 1);
    let Some((label, group)) = merged.next() else {
        return;
    };
    let other = group
        .iter()
        .map(|&at| spellings[at].text)
        .find(|text| text != label)
        .unwrap_or(label);
    let more = match merged.count() {
        0 => String::new(),
        1 => ", and likewise for 1 other category".to_owned(),
        more => format!(
            ", and likewise for {} other categories",
            figures::count(more)
        ),
    };
    let remark = format!(
        "{} was counted as {}{more}, since they differ only in letter case, spaces or typography",
        quoted(other),
        quoted(label)
    );
    notes.on_column(
        raw.name,
        "spellings that differ only in letter case, spaces or typography were counted as one",
        remark,
    );
}

/// Sorts labels by value if they are amounts or ranges, and otherwise alphabetically, with runs of
/// digits compared as numbers.
fn sort_naturally(labelled: &mut [(String, Vec<usize>)]) {
    labelled.sort_by_cached_key(|(label, _)| {
        let letters = label
            .nfd()
            .filter(|&c| !unicode_normalization::char::is_combining_mark(c));
        let amount = leading_amount(label);
        (
            amount.is_none(),
            amount,
            sort_key(&letters.collect::<String>().to_lowercase()),
            label.clone(),
        )
    });
}

/// Splits text into a sort key: runs of letters, each with the digits after it. Leading zeros are
/// dropped, and fewer digits sort first.
fn sort_key(mut text: &str) -> Vec<(String, usize, String)> {
    let mut sort_key = Vec::new();
    while !text.is_empty() {
        let (letters, rest) = text.split_at(
            text.find(|c: char| c.is_ascii_digit())
                .unwrap_or(text.len()),
        );
        let digits;
        (digits, text) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
        let digits = digits.trim_start_matches('0');
        sort_key.push((letters.to_owned(), digits.len(), digits.to_owned()));
    }
    sort_key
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
