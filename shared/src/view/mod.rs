//! What a member has on screen: charts and filters. One type serves charts, events and presence.

mod chart;
mod wording;

use serde::{Deserialize, Serialize};

use crate::ids::RowId;
use crate::predicate::Predicate;
use crate::table::{Mismatch, Table};
pub use chart::{Aggregate, Chart, ChartKind, ChartOptions, DateUnit, Sort};

pub const MAX_CHARTS: usize = 4;
pub const MAX_FILTERS: usize = 20;

/// What a filter on one column does with the rows that have no value there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Blanks {
    #[default]
    Drop,
    Keep,
    Only,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "filter", rename_all = "snake_case")]
pub enum Filter {
    /// Keeps the rows within two bounds, both inclusive.
    Range {
        column: String,
        min: Option<f64>,
        max: Option<f64>,
        #[serde(default)]
        blanks: Blanks,
    },
    Categories {
        column: String,
        values: Vec<String>,
        #[serde(default)]
        blanks: Blanks,
    },
    Search {
        text: String,
    },
    /// A fixed list, such as the rows that someone missed.
    Rows {
        label: String,
        rows: Vec<RowId>,
    },
}

impl Filter {
    pub fn column(&self) -> Option<&str> {
        match self {
            Self::Range { column, .. } | Self::Categories { column, .. } => Some(column),
            Self::Search { .. } | Self::Rows { .. } => None,
        }
    }

    /// Narrows this filter to the rows that another on its column keeps too, and tells whether one filter can say that.
    fn narrow(&mut self, other: &Self) -> bool {
        let both = |ours: Blanks, theirs: Blanks| match (ours, theirs) {
            (Blanks::Keep, other) | (other, Blanks::Keep) => Some(other),
            _ => (ours == theirs).then_some(ours),
        };
        match (self, other) {
            (
                Self::Range {
                    min, max, blanks, ..
                },
                Self::Range {
                    min: low,
                    max: high,
                    blanks: theirs,
                    ..
                },
            ) if let Some(both) = both(*blanks, *theirs) => {
                *min = min.iter().chain(low).copied().reduce(f64::max);
                *max = max.iter().chain(high).copied().reduce(f64::min);
                *blanks = both;
            }
            (
                Self::Categories { values, blanks, .. },
                Self::Categories {
                    values: kept,
                    blanks: theirs,
                    ..
                },
            ) if let Some(both) = both(*blanks, *theirs) => {
                values.retain(|value| kept.contains(value));
                *blanks = both;
            }
            _ => return false,
        }
        true
    }

    pub fn predicate(&self) -> Predicate {
        let with_blanks = |present, column: &String, blanks: &Blanks| match blanks {
            Blanks::Drop => present,
            Blanks::Keep => Predicate::Any(vec![present, Predicate::Missing(column.clone())]),
            Blanks::Only => Predicate::Missing(column.clone()),
        };
        match self {
            Self::Range {
                column,
                min,
                max,
                blanks,
            } => {
                let range = Predicate::Range {
                    column: column.clone(),
                    min: *min,
                    max: *max,
                    below: None,
                };
                with_blanks(range, column, blanks)
            }
            Self::Categories {
                column,
                values,
                blanks,
            } => {
                let among = Predicate::OneOf {
                    column: column.clone(),
                    values: values.clone(),
                };
                with_blanks(among, column, blanks)
            }
            Self::Search { text } => Predicate::Contains(text.clone()),
            Self::Rows { rows, .. } => Predicate::Rows(rows.clone()),
        }
    }
}

/// The rows that pass every filter.
pub fn passing(filters: &[Filter]) -> Predicate {
    Predicate::All(filters.iter().map(Filter::predicate).collect())
}

/// Returns filters that keep the same rows, with one for each column, since the page shows only one.
pub fn merged(filters: Vec<Filter>, table: &Table) -> Vec<Filter> {
    let mut merged: Vec<Filter> = Vec::new();
    for filter in filters {
        // A row can pass two filters on its choices through different options.
        let has_one_value = filter
            .column()
            .and_then(|name| table.named(name).ok())
            .is_some_and(|column| column.choices().is_none());
        let is_absorbed = has_one_value
            && merged
                .iter_mut()
                .any(|earlier| earlier.column() == filter.column() && earlier.narrow(&filter));
        if !is_absorbed {
            merged.push(filter);
        }
    }
    merged
}

pub fn check_filters(filters: &[Filter], table: &Table) -> Result<(), Mismatch> {
    if filters.len() > MAX_FILTERS {
        return Err(Mismatch::Invalid(format!(
            "at most {MAX_FILTERS} filters apply at once"
        )));
    }
    passing(filters).check(table)
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct View {
    #[serde(flatten)]
    pub first: Chart,
    /// Linked charts beside the first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub beside: Vec<Chart>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub filters: Vec<Filter>,
}

impl View {
    pub fn charts(&self) -> impl Iterator<Item = &Chart> {
        std::iter::once(&self.first).chain(&self.beside)
    }

    pub fn check(&self, table: &Table) -> Result<(), Mismatch> {
        if self.charts().count() > MAX_CHARTS {
            return Err(Mismatch::Invalid(format!(
                "a view has at most {MAX_CHARTS} charts"
            )));
        }
        self.charts()
            .flat_map(Chart::columns)
            .try_for_each(|name| table.find(name).map(drop))?;
        check_filters(&self.filters, table)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::{Column, Values};

    #[test]
    fn two_filters_on_a_column_become_one_that_keeps_the_same_rows() {
        let ages = Column::new("Age", Values::Number(vec![20.0, 35.0, 50.0, f64::NAN]));
        let table = Table::new(
            vec![ages, Column::of_labels("City", &["a", "b", "b", "c"])],
            None,
        )
        .unwrap();
        let range = |min, max, blanks| Filter::Range {
            column: "Age".into(),
            min,
            max,
            blanks,
        };
        let cities = |values: [&str; 2]| Filter::Categories {
            column: "City".into(),
            values: values.map(String::from).into(),
            blanks: Blanks::Drop,
        };
        let filters = vec![
            range(Some(30.0), None, Blanks::Keep),
            cities(["a", "b"]),
            range(Some(10.0), Some(40.0), Blanks::Drop),
            cities(["b", "c"]),
        ];
        let merged = merged(filters.clone(), &table);
        assert_eq!(
            (merged.len(), &merged[0]),
            (2, &range(Some(30.0), Some(40.0), Blanks::Drop))
        );
        assert_eq!(
            passing(&merged).rows(&table),
            passing(&filters).rows(&table)
        );
    }
}
