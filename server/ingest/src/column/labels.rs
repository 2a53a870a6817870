//! A column of words: categories if they repeat, and text if they name or describe single rows.

use foldhash::HashSet;
use sightline_shared::figures;
use sightline_shared::table::{Column, Kind, MAX_CATEGORIES, Texts, Values};
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::spellings::Spellings;
use super::{Conventions, RawColumn, role};
use crate::error::{ReadError, quoted};
use crate::notes::Notes;

/// A column with up to this many values counts as categories even if they hardly repeat, since a
/// small table gives them no chance to.
const FEW_CATEGORIES: usize = 50;
/// With more distinct values than this, a column headed "Name" or "Comment" is text however often
/// they repeat.
const MANY_NAMES: usize = 200;
/// Values this long on average are prose.
const PROSE_BYTES: usize = 80;
/// This many steps of a scale are categories even if none of them repeats.
const FEWEST_STEPS: usize = 3;

pub fn read(raw: &RawColumn, notes: &mut Notes) -> Result<(Column, Conventions), ReadError> {
    let spellings = (raw.forced != Some(Kind::Text)).then(|| Spellings::of(raw.cells(), raw));
    match spellings.flatten() {
        Some(spellings) if raw.forced.is_some() || are_categories(raw, &spellings) => {
            let (categories, is_ordered, conventions) = spellings.into_categories(raw, notes);
            let mut column = Column::new(raw.name, Values::Category(categories));
            column.details.is_ordered = is_ordered;
            Ok((column, conventions))
        }
        None if raw.forced == Some(Kind::Category) => Err(ReadError::new(format!(
            "column {} has more than {} different values, too many for categories; read it as text",
            quoted(raw.name),
            figures::count(MAX_CATEGORIES)
        ))),
        _ => Ok((
            Column::new(raw.name, Values::Text(texts(raw))),
            Conventions::default(),
        )),
    }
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

fn are_categories(raw: &RawColumn, spellings: &Spellings) -> bool {
    let (all, distinct) = (&spellings.distinct, spellings.categories());
    let rows: usize = all.iter().map(|spelling| spelling.rows).sum();
    let bytes: usize = all.iter().map(|spelling| spelling.text.len()).sum();
    let is_prose = bytes > PROSE_BYTES * all.len();
    let repeats_well = distinct * 2 <= rows;
    let is_scale = spellings
        .scale
        .as_ref()
        .is_some_and(|scale| !scale.is_only_numbered);
    // A label such as "Open CV" only stands for its link, which is another in each row.
    let addresses: HashSet<&String> = raw.links.values().collect();
    let only_links = addresses.len() > distinct && (distinct == 1 || addresses.len() * 2 > rows);
    if rows == 0 || only_links {
        false
    } else if is_scale && distinct >= FEWEST_STEPS && !role::is_name(raw.name) {
        true
    } else if role::is_text(raw.name) || is_prose {
        repeats_well && distinct <= if is_prose { FEW_CATEGORIES } else { MANY_NAMES }
    } else {
        repeats_well || (distinct <= FEW_CATEGORIES && distinct * 8 <= rows * 7)
    }
}
