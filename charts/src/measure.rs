//! What an aggregating chart works out for each group of rows, and how it is written.

use sightline_shared::figures;
use sightline_shared::ids::RowId;
use sightline_shared::table::{Column, Table, Values};
use sightline_shared::view::{Aggregate, Chart};

use crate::statistics::{quantile, values_of};

#[derive(Clone, Copy)]
pub struct Measure<'a> {
    pub aggregate: Aggregate,
    pub column: Option<&'a Column>,
    /// The denominator of a ratio.
    pub per: Option<&'a Column>,
}

impl<'a> Measure<'a> {
    pub fn of(table: &'a Table, chart: &Chart) -> Self {
        let named = |name: Option<&String>| table.named(name?).ok();
        let column = named(chart.measured());
        let aggregate = chart
            .aggregate
            .filter(|&how| column.is_some() || how == Aggregate::Percent);
        Self {
            aggregate: aggregate.unwrap_or(Aggregate::Count),
            column,
            per: named(chart.per.as_ref()).filter(|_| aggregate == Some(Aggregate::Ratio)),
        }
    }

    /// Aggregates rows that all have the needed values. For a percentage, it returns the amount of
    /// which a share is still to be taken.
    pub fn value(&self, rows: &[RowId]) -> f64 {
        let Some(column) = self.column else {
            return rows.len() as f64;
        };
        let sum = |column: &Column| {
            column.numbers().map_or(f64::NAN, |cells| {
                rows.iter().map(|row| cells[row.index()]).sum()
            })
        };
        let at = |share| {
            column.numbers().map_or(f64::NAN, |cells| {
                quantile(&mut values_of(cells, rows.iter().copied()), share)
            })
        };
        match self.aggregate {
            Aggregate::Count => rows.len() as f64,
            Aggregate::Sum | Aggregate::Percent => sum(column),
            Aggregate::Mean => sum(column) / rows.len() as f64,
            Aggregate::Ratio => sum(column) / self.per.map_or(rows.len() as f64, sum),
            Aggregate::Min => at(0.0),
            Aggregate::LowerQuartile => at(0.25),
            Aggregate::Median => at(0.5),
            Aggregate::UpperQuartile => at(0.75),
            Aggregate::Max => at(1.0),
            Aggregate::Distinct => distinct(column, rows) as f64,
        }
    }

    /// Whether the values of a group's parts add up to its own, so that they can be stacked.
    pub fn is_additive(&self) -> bool {
        matches!(
            self.aggregate,
            Aggregate::Count | Aggregate::Sum | Aggregate::Percent
        )
    }

    pub fn is_count(&self) -> bool {
        matches!(self.aggregate, Aggregate::Count | Aggregate::Distinct)
    }

    /// Returns the column in whose unit the values are, if any.
    pub fn unit(&self) -> Option<&'a Column> {
        self.column
            .filter(|_| self.aggregate == Aggregate::Sum || self.aggregate.is_within_values())
    }

    pub fn show(&self, value: f64) -> String {
        match self.unit() {
            Some(column) => column.show_statistic(value),
            None if self.is_count() => figures::count(value as usize),
            None if self.aggregate == Aggregate::Percent && value.abs() < 0.1 => {
                format!("{}%", figures::brief(value))
            }
            None if self.aggregate == Aggregate::Percent => {
                format!("{}%", figures::brief((value * 10.0).round() / 10.0))
            }
            None => figures::brief(value),
        }
    }
}

fn distinct(column: &Column, rows: &[RowId]) -> usize {
    let rows = rows.iter().map(|row| row.index());
    let keys: foldhash::HashSet<u64> = match column.values() {
        Values::Text(texts) => {
            return foldhash::HashSet::from_iter(rows.map(|row| texts.get(row))).len();
        }
        // Adding zero makes −0 the same as 0.
        Values::Number(cells) | Values::Date(cells) | Values::Duration(cells) => {
            rows.map(|row| (cells[row] + 0.0).to_bits()).collect()
        }
        Values::Category(categories) => rows.map(|row| categories.codes[row].into()).collect(),
        Values::Choices(choices) => rows
            .flat_map(|row| choices.get(row))
            .map(|&code| code.into())
            .collect(),
    };
    keys.len()
}
