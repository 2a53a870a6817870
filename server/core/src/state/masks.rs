//! What is masked in each row for those under blind review, and their version of the table.

use std::collections::BTreeSet;
use std::sync::Arc;

use sightline_masking::Masker;
use sightline_shared::application::MaskWords;
use sightline_shared::ids::{ColumnId, RowId};
use sightline_shared::privacy::Masking;
use sightline_shared::table::{Column, Kind, MAX_CATEGORIES, Table, Texts, Values};

use crate::error::{Error, Result};
use crate::records::WorkspaceRecord;

pub struct Masks {
    /// The whole table, from which each row's hidden values are taken.
    table: Arc<Table>,
    hidden_texts: Vec<ColumnId>,
    words: MaskWords,
    pub masking: Masking,
}

impl Masks {
    /// Returns `None` if the workspace masks nothing.
    pub(super) fn of(record: &WorkspaceRecord, table: &Arc<Table>) -> Option<Self> {
        let hidden = record
            .privacy
            .hidden
            .iter()
            .filter_map(|name| table.find(name).ok());
        Some(Self {
            masking: record.privacy.masking()?,
            hidden_texts: hidden
                .filter(|&id| table.column(id).kind() == Kind::Text)
                .collect(),
            words: record.mask_words.clone(),
            table: table.clone(),
        })
    }

    pub fn masker(&self, row: RowId) -> Masker {
        let values = Vec::from_iter(
            self.hidden_texts
                .iter()
                .filter_map(|&id| self.table.column(id).cell(row)),
        );
        let words = self
            .words
            .everywhere
            .iter()
            .chain(self.words.by_row.get(&row).into_iter().flatten());
        Masker::new(
            values.iter().map(String::as_str),
            words.map(String::as_str),
            self.masking.pronouns,
        )
    }

    /// Masks every text and category cell of a table that has the same rows as the whole one.
    pub(super) fn apply(&self, mut visible: Table) -> Result<Table> {
        let worded = visible
            .columns()
            .iter()
            .enumerate()
            .filter(|(_, column)| !column.kind().is_continuous());
        let mut columns =
            Vec::from_iter(worded.map(|(at, _)| (ColumnId::at(at), Texts::default(), false)));
        for row in (0..visible.rows()).map(RowId::at) {
            let masker = self.masker(row);
            for (id, cells, is_changed) in &mut columns {
                let cell = visible.column(*id).cell(row).unwrap_or_default();
                let masked = masker.apply(&cell);
                *is_changed |= masked != cell;
                cells.push(&masked);
            }
        }
        for (id, cells, _) in columns.into_iter().filter(|(.., is_changed)| *is_changed) {
            let stays_category = visible.column(id).kind() == Kind::Category
                && BTreeSet::from_iter(cells.iter()).len() <= MAX_CATEGORIES;
            let values = match stays_category {
                true => Column::of_labels("", &Vec::from_iter(cells.iter()))
                    .values()
                    .clone(),
                false => Values::Text(cells),
            };
            visible = visible
                .with_values(id, values)
                .map_err(|fault| Error::Invalid(fault.to_string()))?;
        }
        Ok(visible)
    }
}
