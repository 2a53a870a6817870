//! One attribute's sampled values, as ranks and as groups.

use std::collections::BTreeSet;

use sightline_shared::ids::ColumnId;
use sightline_shared::table::{Column, Table};

/// The group of a row that has no value, or a rare one.
pub const NO_GROUP: u8 = MOST_GROUPS as u8;
pub const MOST_GROUPS: usize = 24;
const MIN_GROUP_ROWS: usize = 5;
/// Numbers are cut into this many groups of equal size, which can follow a curve with a bend or two.
const NUMBER_GROUPS: usize = 6;

pub struct Variable<'a> {
    pub id: ColumnId,
    pub column: &'a Column,
    /// The file's own columns that it comes from. Two variables that share one are related by construction.
    pub sources: BTreeSet<&'a str>,
    /// From −½ to ½, or NaN for no value. Categories have none.
    pub ranks: Vec<f32>,
    pub groups: Vec<u8>,
    /// The category's code for each group. Numbers have none.
    pub codes: Vec<u16>,
}

impl<'a> Variable<'a> {
    /// Returns `None` for an attribute that has only one value.
    pub fn new(table: &'a Table, id: ColumnId, sample: &[usize]) -> Option<Self> {
        let column = table.column(id);
        let mut variable = Self {
            id,
            column,
            sources: sources(table, column),
            ranks: Vec::new(),
            groups: Vec::new(),
            codes: Vec::new(),
        };
        if let Some(numbers) = column.numbers() {
            variable.ranks = ranks(&Vec::from_iter(sample.iter().map(|&row| numbers[row])));
            let group = |rank: &f32| {
                if rank.is_nan() {
                    NO_GROUP
                } else {
                    ((rank + 0.5) * NUMBER_GROUPS as f32) as u8
                }
            };
            variable.groups = variable.ranks.iter().map(group).collect();
        } else {
            let categories = column.categories()?;
            let mut counts = vec![0; categories.labels.len()];
            for &row in sample {
                counts
                    .get_mut(usize::from(categories.codes[row]))
                    .into_iter()
                    .for_each(|count| *count += 1);
            }
            variable.codes = (0..counts.len() as u16)
                .filter(|&code| counts[usize::from(code)] >= MIN_GROUP_ROWS)
                .collect();
            variable
                .codes
                .sort_by_key(|&code| std::cmp::Reverse(counts[usize::from(code)]));
            variable.codes.truncate(MOST_GROUPS);
            let group = |&row: &usize| {
                variable
                    .codes
                    .iter()
                    .position(|&code| code == categories.codes[row])
                    .map_or(NO_GROUP, |at| at as u8)
            };
            variable.groups = sample.iter().map(group).collect();
        }
        let mut groups = variable.groups.iter().filter(|&&group| group != NO_GROUP);
        let first = groups.next()?;
        groups.any(|group| group != first).then_some(variable)
    }

    pub fn is_number(&self) -> bool {
        !self.ranks.is_empty()
    }
}

fn sources<'a>(table: &'a Table, column: &'a Column) -> BTreeSet<&'a str> {
    let (mut sources, mut waiting) = (BTreeSet::new(), vec![column]);
    while let Some(column) = waiting.pop() {
        if sources.insert(column.source().as_str()) {
            let inputs = column.details.calculation.iter().flat_map(|of| &of.inputs);
            waiting.extend(inputs.filter_map(|name| table.named(name).ok()));
        }
    }
    sources
}

/// Equal values share their mean rank.
fn ranks(values: &[f64]) -> Vec<f32> {
    let mut order = Vec::from_iter((0..values.len()).filter(|&at| !values[at].is_nan()));
    order.sort_unstable_by(|&a, &b| values[a].total_cmp(&values[b]));
    let (mut ranks, mut below) = (vec![f32::NAN; values.len()], 0);
    for equal in order.chunk_by(|&a, &b| values[a] == values[b]) {
        let rank = (below as f32 + equal.len() as f32 / 2.0) / order.len() as f32 - 0.5;
        equal.iter().for_each(|&at| ranks[at] = rank);
        below += equal.len();
    }
    ranks
}
