//! An attribute's rows in named groups, as the fairness figures compare them.

use std::collections::BTreeMap;

use crate::bins::Bins;
use crate::ids::RowId;
use crate::table::{Column, Kind, Table};

/// About how many ranges a number or a date is cut into.
const RANGES: usize = 4;

pub struct Groups {
    /// The attribute's name.
    pub name: String,
    pub is_category: bool,
    pub labels: Vec<String>,
    /// Each row's group. One without a value is past the last label.
    of_row: Vec<u32>,
}

impl Groups {
    fn new(column: &Column, labels: Vec<String>, group: impl Fn(RowId) -> Option<usize>) -> Self {
        let group = |row| group(RowId::at(row)).map_or(u32::MAX, |group| group as u32);
        Self {
            name: column.name.clone(),
            is_category: column.kind() == Kind::Category,
            labels,
            of_row: (0..column.rows()).map(group).collect(),
        }
    }

    /// Makes a group of each category, or of each of a few round ranges.
    pub fn ranges(column: &Column) -> Self {
        let bins = Bins::new(
            column,
            column
                .categories()
                .map_or(RANGES, |categories| categories.labels.len()),
        );
        let labels = (0..bins.count())
            .map(|bin| bins.label(column, bin))
            .collect();
        Self::new(column, labels, |row| bins.of_row(column, row))
    }

    /// Makes a group of each category, or of the rows on each side of the median. One member reads
    /// too few rows for more ranges than that.
    pub fn halves(column: &Column) -> Self {
        let Some(values) = column.numbers() else {
            return Self::ranges(column);
        };
        let mut sorted = Vec::from_iter(values.iter().copied().filter(|value| !value.is_nan()));
        sorted.sort_unstable_by(f64::total_cmp);
        let Some(&cut) = sorted[sorted.len() / 2..]
            .iter()
            .find(|&&value| value > sorted[0])
        else {
            return Self::new(column, Vec::new(), |_| None);
        };
        let shown = column.show(cut);
        let labels = match column.kind() {
            Kind::Date => [format!("before {shown}"), format!("from {shown}")],
            _ => [format!("below {shown}"), format!("{shown} and above")],
        };
        Self::new(column, labels.into(), |row| {
            (!column.is_missing(row)).then(|| usize::from(values[row.index()] >= cut))
        })
    }

    /// Makes a group of each combination that some row has.
    pub fn crossed(&self, other: &Self) -> Self {
        let pairs = (0..self.of_row.len())
            .map(RowId::at)
            .map(|row| self.of(row).zip(other.of(row)));
        let mut codes = BTreeMap::from_iter(pairs.clone().flatten().map(|pair| (pair, 0)));
        codes
            .values_mut()
            .zip(0..)
            .for_each(|(code, next)| *code = next);
        Self {
            name: format!("{} and {}", self.name, other.name),
            is_category: true,
            labels: codes
                .keys()
                .map(|&(ours, theirs)| format!("{}, {}", self.labels[ours], other.labels[theirs]))
                .collect(),
            of_row: pairs
                .map(|pair| pair.map_or(u32::MAX, |pair| codes[&pair]))
                .collect(),
        }
    }

    /// Returns the groups whose outcomes are compared, and then each pair of them. They are those of
    /// the protected attributes or, while none is marked, of every category column of the file,
    /// without pairs.
    pub fn protected<'a>(
        table: &Table,
        marked: impl IntoIterator<Item = &'a String>,
    ) -> [Vec<Self>; 2] {
        let marked = Vec::from_iter(marked);
        let is_compared = |column: &&Column| {
            let is_uploaded = !column.is_calculated() && *column.source() == column.name;
            marked.contains(&&column.name)
                || (marked.is_empty() && is_uploaded && column.kind() == Kind::Category)
        };
        let columns = table.attributes().map(|(_, column)| column);
        let single = Vec::from_iter(columns.filter(is_compared).map(Self::ranges));
        let paired = if marked.is_empty() { &[] } else { &single[..] };
        let pairs = paired
            .iter()
            .enumerate()
            .flat_map(|(at, first)| paired[at + 1..].iter().map(|second| first.crossed(second)));
        let pairs = pairs.collect();
        [single, pairs]
    }

    pub fn of(&self, row: RowId) -> Option<usize> {
        Some(*self.of_row.get(row.index())? as usize).filter(|&group| group < self.labels.len())
    }

    pub fn label_of(&self, row: RowId) -> Option<&str> {
        self.of(row).map(|group| self.labels[group].as_str())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::Values;

    #[test]
    fn a_number_is_cut_at_its_median_unless_that_leaves_one_side_empty() {
        let halves =
            |values: &[f64]| Groups::halves(&Column::new("Age", Values::Number(values.to_vec())));
        let ages = halves(&[30.0, f64::NAN, 50.0, 41.0, 20.0]);
        assert_eq!(
            [0, 1, 3].map(|row| ages.label_of(RowId(row))),
            [Some("below 41"), None, Some("41 and above")]
        );
        assert_eq!(
            halves(&[0.0, 0.0, 0.0, 2.0]).labels,
            ["below 2", "2 and above"]
        );
        assert!(halves(&[1.0, 1.0]).labels.is_empty() && halves(&[f64::NAN]).labels.is_empty());
    }

    #[test]
    fn a_row_that_lacks_either_value_is_in_no_pair() {
        let [first, second] = [("A", ["x", "y", "x"]), ("B", ["p", "", "q"])]
            .map(|(name, cells)| Groups::ranges(&Column::of_labels(name, &cells)));
        let pairs = first.crossed(&second);
        assert_eq!(
            [0, 1, 2].map(|row| pairs.label_of(RowId(row))),
            [Some("x, p"), None, Some("x, q")]
        );
    }
}
