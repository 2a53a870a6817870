//! Finds the rows of a selection in the smallest sample of the table that holds enough of them.

use base64::prelude::{BASE64_STANDARD, Engine};
use sightline_shared::ids::RowId;
use sightline_shared::predicate::Predicate;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Column, Table};

use crate::{Progress, seeded_rng};

const SAMPLE_ROWS: [usize; 2] = [16_384, 131_072];
/// With this many selected rows in a sample, their number in the table is known to about a tenth.
const ENOUGH_ROWS: usize = 100;

struct Sample {
    /// The positions of the sampled rows in the whole table, in ascending order.
    rows: Vec<usize>,
    table: Table,
}

impl Sample {
    fn draw(table: &Table, size: usize, progress: &Progress) -> Option<Self> {
        let mut rows = rand::seq::index::sample(&mut seeded_rng(), table.rows(), size).into_vec();
        rows.sort_unstable();
        let thin = |column: &Column| {
            progress.go_on()?;
            Some(Column::new(&column.name, column.values().of_rows(&rows)))
        };
        let columns = table.columns().iter().map(thin).collect::<Option<_>>()?;
        let table = Table::new(columns, None).expect("some rows of a table are a table");
        Some(Self { rows, table })
    }
}

pub struct Sampler<'a> {
    table: &'a Table,
    samples: [Option<Sample>; SAMPLE_ROWS.len()],
    progress: &'a Progress,
}

impl<'a> Sampler<'a> {
    pub fn new(table: &'a Table, progress: &'a Progress) -> Self {
        Self {
            table,
            samples: Default::default(),
            progress,
        }
    }

    /// Returns the table or a sample of it, and the rows of that which are selected. Returns `None`
    /// if cancelled.
    pub fn select(&mut self, selection: &Predicate) -> Option<(&Table, RowSet)> {
        // A plain list costs no pass over the table.
        let listed = matches!(selection, Predicate::Rows(_));
        for (tier, size) in SAMPLE_ROWS.into_iter().enumerate() {
            if listed || self.table.rows() < 2 * size {
                break;
            }
            if self.samples[tier].is_none() {
                self.samples[tier] = Some(Sample::draw(self.table, size, self.progress)?);
            }
            let rows = self.rows(selection, self.samples[tier].as_ref())?;
            if rows.count() >= ENOUGH_ROWS {
                return Some((&self.samples[tier].as_ref()?.table, rows));
            }
        }
        Some((self.table, self.rows(selection, None)?))
    }

    /// Evaluates a predicate part by part, so that it can be cancelled between parts. A part that
    /// does not fit the table, as after a column changed its kind, selects nothing.
    fn rows(&self, selection: &Predicate, sample: Option<&Sample>) -> Option<RowSet> {
        self.progress.go_on()?;
        let table = sample.map_or(self.table, |sample| &sample.table);
        let none = || RowSet::none(table.rows());
        Some(match (selection, sample) {
            (Predicate::All(parts), _) => {
                parts
                    .iter()
                    .try_fold(none().complement(), |mut rows, part| {
                        if !rows.is_empty() {
                            rows.intersect(&self.rows(part, sample)?);
                        }
                        Some(rows)
                    })?
            }
            (Predicate::Any(parts), _) => parts.iter().try_fold(none(), |mut rows, part| {
                rows.unite(&self.rows(part, sample)?);
                Some(rows)
            })?,
            (Predicate::Not(inner), _) => self.rows(inner, sample)?.complement(),
            (Predicate::Rows(listed), Some(sample)) => {
                let place = |row: &RowId| sample.rows.binary_search(&row.index()).ok();
                RowSet::of(table.rows(), listed.iter().filter_map(place).map(RowId::at))
            }
            (Predicate::Packed(text), Some(sample)) => {
                let bytes = BASE64_STANDARD.decode(text).unwrap_or_default();
                RowSet::matching(&sample.rows, |row| {
                    bytes
                        .get(row / 8)
                        .is_some_and(|byte| byte & 1 << (row % 8) != 0)
                })
            }
            _ => selection.rows(table).unwrap_or_else(|_| none()),
        })
    }
}
