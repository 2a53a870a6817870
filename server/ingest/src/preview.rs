//! Builds the preview of a table that the facilitator sees before accepting it.

use sightline_shared::bins::Bins;
use sightline_shared::figures;
use sightline_shared::ids::RowId;
use sightline_shared::reading::{ColumnPreview, Preview};
use sightline_shared::table::{Column, Kind};

use crate::column::{Conventions, role};
use crate::error::quoted;
use crate::reading::Reading;

const FIRST_ROWS: usize = 8;

impl Reading {
    pub fn preview(&self) -> Preview {
        let table = &self.table;
        let numberings = table
            .columns()
            .iter()
            .filter(|column| role::numbers_the_rows(column));
        let advice = numberings.map(|Column { name, .. }| {
            format!("\"{name}\" looks like an identifier. Read it as text to keep it out of the balance.")
        });
        Preview {
            format: self.format.name.to_owned(),
            rows: table.rows(),
            sheets: self.format.sheets.clone(),
            sheet: self.format.sheet.clone(),
            header_row: self.header_row,
            cut_foot: self.cut_foot,
            filled_merges: self.format.filled_merges,
            encoding: self.format.encoding.map(str::to_owned),
            separator: self.format.separator,
            missing: self.markers.clone(),
            label: table.label_column().map(|id| table.column(id).name.clone()),
            columns: table
                .columns()
                .iter()
                .zip(
                    self.conventions
                        .iter()
                        .chain(std::iter::repeat(&Conventions::default())),
                )
                .map(column)
                .collect(),
            reviews: None,
            notes: self.notes.iter().cloned().chain(advice).collect(),
        }
    }
}

fn column((column, conventions): (&Column, &Conventions)) -> ColumnPreview {
    let rows = || (0..column.rows()).map(RowId::at);
    let (bins, missing) = (Bins::for_card(column), column.missing());
    let counts = bins.tally(column, rows()).into_iter().enumerate();
    ColumnPreview {
        name: column.name.clone(),
        kind: column.kind(),
        missing,
        summary: summary(column, column.rows() - missing),
        histogram: counts
            .map(|(bin, count)| (bins.label(column, bin), count))
            .collect(),
        first_cells: rows()
            .take(FIRST_ROWS)
            .map(|row| column.cell(row))
            .collect(),
        date_order: conventions.date_order,
        decimal_mark: conventions.decimal_mark,
        mixed_case: conventions.mixed_case,
    }
}

fn summary(column: &Column, present: usize) -> String {
    let clock = if column.details.is_time_of_day {
        ", as times of day"
    } else {
        ""
    };
    let values = match (column.kind(), column.extent(), column.labels()) {
        _ if present == 0 => "no values".to_owned(),
        (_, Some((least, most)), _) if least == most => {
            format!("always {}{clock}", column.show(least))
        }
        (_, Some((least, most)), _) => {
            format!("{} to {}{clock}", column.show(least), column.show(most))
        }
        (Kind::Choices, _, options) => {
            format!("any of {}", figures::counted(options.len(), "option"))
        }
        (Kind::Category, _, [_]) => "1 category".to_owned(),
        (Kind::Category, _, all @ [first, .., last]) if column.details.is_ordered => {
            format!(
                "{} categories in order, from {} to {}",
                all.len(),
                quoted(first),
                quoted(last)
            )
        }
        (Kind::Category, _, all) => format!("{} categories", figures::count(all.len())),
        _ => figures::counted(present, "value"),
    };
    match column.details.links.len() {
        0 => values,
        links => format!("{values}, with {}", figures::counted(links, "link")),
    }
}
