//! Tells lists of numbered options, such as `1,3`, from numbers with a decimal comma.

use std::collections::BTreeSet;

use sightline_shared::reading::DecimalMark;

use super::{invites_several, is_ranking};
use crate::cell::missing::is_placeholder;
use crate::cell::number;
use crate::column::RawColumn;

pub const SEPARATORS: [char; 4] = [',', ';', '|', ' '];
const LONGEST_CODE: usize = 3;
const MOST_CODES: usize = 100;
/// From this number on, what follows a comma may be a group of digits, as in `1,250`.
const SMALLEST_GROUP: i16 = 100;
/// Half of all decimals have their digits in rising order by chance. In a file that is likely to
/// have decimal commas, it takes this many different pairs to rule that out.
const PAIRS_AMONG_DECIMALS: usize = 8;

/// Returns a cell's codes, if it is a list of them.
pub fn parse(cell: &str) -> Option<Vec<i16>> {
    let code = |part: &str| {
        let is_padded = part.len() > 1 && part.starts_with('0');
        (part.len() <= LONGEST_CODE && !is_padded).then(|| part.parse().ok())?
    };
    cell.split(SEPARATORS)
        .filter(|part| !part.is_empty())
        .map(code)
        .collect()
}

/// What a sample of cells shows, if all of them are lists of codes and some have several.
struct Evidence {
    /// The different cells that have several codes.
    several: BTreeSet<Vec<i16>>,
    first_codes: BTreeSet<i16>,
    /// Whether enough of those cells cannot be numbers, as `1,2,4` and `1;3` cannot.
    is_certain: bool,
}

impl Evidence {
    fn of(sample: &[&str]) -> Option<Self> {
        let cells = || sample.iter().filter(|cell| !is_placeholder(cell));
        let lists: Vec<Vec<i16>> = cells().map(|cell| parse(cell)).collect::<Option<_>>()?;
        let codes: BTreeSet<i16> = lists.iter().flatten().copied().collect();
        let several: BTreeSet<_> = lists
            .iter()
            .filter(|list| list.len() > 1)
            .cloned()
            .collect();
        let repeats = |list: &Vec<i16>| BTreeSet::from_iter(list).len() < list.len();
        if several.is_empty()
            || codes.len() > MOST_CODES
            || several.iter().any(repeats)
            || is_ranking(&lists, codes.len())
        {
            return None;
        }
        let no_numbers: BTreeSet<_> = cells()
            .filter(|cell| number::parse(cell).is_none())
            .collect();
        Some(Self {
            is_certain: no_numbers.len() * 5 >= several.len(),
            first_codes: lists
                .iter()
                .filter_map(|list| list.first().copied())
                .collect(),
            several,
        })
    }

    /// Whether the codes rise within each cell, as a survey lists them, and the later ones also
    /// occur first. Half points and marks such as `1,3` and `2,7` do not pass.
    fn is_plausible(&self) -> bool {
        let later: BTreeSet<&i16> = self.several.iter().flat_map(|list| &list[1..]).collect();
        let moving = later
            .iter()
            .filter(|code| self.first_codes.contains(code))
            .count();
        self.several
            .iter()
            .all(|list| list.is_sorted() && list[0] > 0 && list[1] < SMALLEST_GROUP)
            && moving > 1
            && moving * 3 >= later.len() * 2
    }
}

/// Whether some cells may be lists of codes, and so say nothing about the file's decimal mark.
pub fn could_be_codes(sample: &[&str]) -> bool {
    Evidence::of(sample).is_some_and(|evidence| evidence.is_certain || evidence.is_plausible())
}

pub fn is_likely(raw: &RawColumn, sample: &[&str]) -> bool {
    let Some(evidence) =
        Evidence::of(sample).filter(|_| !raw.context.options.decimal_marks.contains_key(raw.name))
    else {
        return false;
    };
    let file = &raw.context.file_conventions;
    let has_decimal_commas = file
        .decimal_mark
        .map_or(file.semicolons, |mark| mark == DecimalMark::Comma);
    evidence.is_certain
        || invites_several(raw)
        || (evidence.is_plausible()
            && (!has_decimal_commas || evidence.several.len() >= PAIRS_AMONG_DECIMALS))
}
