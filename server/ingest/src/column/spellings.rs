//! Turns the spellings in a column into categories, merging those that differ only in typography.

use std::cmp::Reverse;

use foldhash::HashMap;
use sightline_shared::figures;
use sightline_shared::table::{Categories, MAX_CATEGORIES, MISSING_CODE};

use super::order::{self, Scale};
use super::{Conventions, RawColumn};
use crate::cell;
use crate::error::quoted;
use crate::notes::Notes;

/// Spellings get their codes before they are merged into categories, so their limit is higher.
pub const MAX_SPELLINGS: usize = 3 * MAX_CATEGORIES;

pub struct Spelling<'a> {
    pub text: &'a str,
    pub rows: usize,
}

pub struct Spellings<'a> {
    pub distinct: Vec<Spelling<'a>>,
    /// The scale that the categories lie on. Its ranks are in the order of `labelled`.
    pub scale: Option<Scale>,
    /// Each category's label, and the positions of its spellings in `distinct`.
    labelled: Vec<(String, Vec<usize>)>,
    /// For each value, a position in `distinct` or [`MISSING_CODE`].
    codes: Vec<u16>,
}

impl<'a> Spellings<'a> {
    /// Returns `None` if the values make too many categories.
    pub fn of(values: impl Iterator<Item = Option<&'a str>>, raw: &RawColumn) -> Option<Self> {
        let (mut distinct, mut places) = (Vec::new(), HashMap::default());
        let mut codes = Vec::with_capacity(raw.cells.len());
        for value in values {
            let Some(text) = value else {
                codes.push(MISSING_CODE);
                continue;
            };
            let place = *places.entry(text).or_insert_with(|| {
                distinct.push(Spelling { text, rows: 0 });
                distinct.len() - 1
            });
            if place == MAX_SPELLINGS {
                return None;
            }
            distinct[place].rows += 1;
            codes.push(place as u16);
        }
        let groups = group(&distinct, keeps_case(raw));
        if groups.len() > MAX_CATEGORIES {
            return None;
        }
        let labelled = Vec::from_iter(
            groups
                .into_iter()
                .map(|group| (label(&distinct, &group), group)),
        );
        let labels = Vec::from_iter(labelled.iter().map(|(label, _)| label.as_str()));
        Some(Self {
            scale: order::scale(raw.name, &labels),
            distinct,
            labelled,
            codes,
        })
    }

    pub fn categories(&self) -> usize {
        self.labelled.len()
    }

    /// Returns the categories in the order in which they are shown, and whether they lie on a scale.
    pub fn into_categories(
        mut self,
        raw: &RawColumn,
        notes: &mut Notes,
    ) -> (Categories, bool, Conventions) {
        let conventions = Conventions {
            mixed_case: group(&self.distinct, !keeps_case(raw)).len() != self.categories(),
            ..Conventions::default()
        };
        let rank = |at: usize| self.scale.as_ref().map_or(0.0, |scale| scale.ranks[at]);
        let mut ranked = Vec::from_iter(self.labelled.into_iter().enumerate());
        ranked.sort_by_cached_key(|(_, (label, _))| order::sort_key(label));
        ranked.sort_by(|a, b| rank(a.0).total_cmp(&rank(b.0)));
        let labelled = Vec::from_iter(ranked.into_iter().map(|(_, category)| category));
        note_merges(raw, &self.distinct, &labelled, notes);
        note_signs(raw, &labelled, notes);
        let mut code_of = vec![MISSING_CODE; self.distinct.len()];
        for (code, (_, group)) in labelled.iter().enumerate() {
            group.iter().for_each(|&at| code_of[at] = code as u16);
        }
        for code in &mut self.codes {
            *code = code_of
                .get(usize::from(*code))
                .copied()
                .unwrap_or(MISSING_CODE);
        }
        let categories = Categories {
            labels: labelled.into_iter().map(|(label, _)| label).collect(),
            codes: self.codes,
        };
        (categories, self.scale.is_some(), conventions)
    }
}

fn keeps_case(raw: &RawColumn) -> bool {
    raw.context.options.keep_case.contains(raw.name)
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

/// Returns the commonest spelling of a group. In a tie, `Oslo` beats `OSLO` and `oslo`.
fn label(spellings: &[Spelling], group: &[usize]) -> String {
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
}

fn note_signs(raw: &RawColumn, labelled: &[(String, Vec<usize>)], notes: &mut Notes) {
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
