//! What is masked in each row for those under blind review, and their version of the table.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use sightline_masking::Masker;
use sightline_shared::application::MaskWords;
use sightline_shared::ids::{ColumnId, RowId};
use sightline_shared::privacy::Masking;
use sightline_shared::table::{
    Categories, Choices, Column, Kind, MAX_CATEGORIES, MISSING_CODE, Table, Texts, Values,
};

use crate::error::Result;
use crate::records::{ColumnSource, WorkspaceRecord, file_columns};

pub struct Masks {
    /// The whole table, from which each row's hidden values are taken.
    table: Arc<Table>,
    hidden_texts: Vec<ColumnId>,
    words: MaskWords,
    pub masking: Masking,
    of_all_rows: OnceLock<Masker>,
}

/// Returns the table that those under blind review get, or `None` if no column is hidden.
pub fn blind_table(record: &WorkspaceRecord, table: &Arc<Table>) -> Result<Option<Table>> {
    if record.privacy.hidden.is_empty() {
        return Ok(None);
    }
    let hidden = table.with_dependents(&record.privacy.hidden);
    let visible = table.without(&hidden)?;
    let Some(masks) = Masks::of(record, table) else {
        return Ok(Some(visible));
    };
    // A formula could spell out a name that is masked, or test for one. So it is worked out again on
    // the masked cells. Its results are not masked, since that would tell its author whose name they are.
    let masked = masks.apply(&file_columns(&visible)?)?;
    let mut edits = record.columns.clone();
    let (masked, _) = edits.calculate(masked, Some(&visible), &hidden)?;
    let mut columns = masked.columns().to_vec();
    for column in &mut columns {
        column.details.links.clear();
        withhold_formula(record, &masked, column);
    }
    Ok(Some(Table::new(columns, masked.label_column())?))
}

/// Empties a formula whose author saw the unmasked texts, if it quotes some text or names an option.
fn withhold_formula(record: &WorkspaceRecord, table: &Table, column: &mut Column) {
    let source = record.columns.get(&column.name).map(|edit| &edit.source);
    let is_blind_work = matches!(source, Some(ColumnSource::Formula { hidden_columns, .. }) if record.is_blind_work(*hidden_columns));
    let is_option = |name: &String| table.columns().iter().all(|stored| stored.name != *name);
    if let Some(calculation) = &mut column.details.calculation
        && !is_blind_work
        && (calculation
            .formula
            .contains(['"', '\'', '“', '”', '„', '‘', '’'])
            || calculation.inputs.iter().any(is_option))
    {
        calculation.formula.clear();
        calculation.inputs.retain(|input| !is_option(input));
    }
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
            of_all_rows: OnceLock::new(),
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

    /// Returns a masker of every row's hidden values, for a text that may compare one row with others.
    pub fn masker_of_all_rows(&self) -> &Masker {
        self.of_all_rows.get_or_init(|| {
            let cells = |&id| {
                (0..self.table.rows())
                    .filter_map(move |row| self.table.column(id).cell(RowId::at(row)))
            };
            let values = Vec::from_iter(self.hidden_texts.iter().flat_map(cells));
            Masker::new(values.iter().map(String::as_str), [], false)
        })
    }

    /// Masks every text, category and option of a table that has the same rows as the whole one.
    fn apply(&self, visible: &Table) -> Result<Table> {
        let mut masked = Vec::from_iter(visible.columns().iter().map(MaskedColumn::of));
        for row in (0..visible.rows()).map(RowId::at) {
            let masker = self.masker(row);
            masked.iter_mut().for_each(|of| of.add(row, &masker));
        }
        let columns = masked.into_iter().map(MaskedColumn::finish).collect();
        Ok(Table::new(columns, visible.label_column())?)
    }
}

struct MaskedColumn<'a> {
    column: &'a Column,
    /// Each text cell, or each of the labels that a row has, one row after another.
    pieces: Texts,
    is_changed: bool,
}

/// Returns the positions of a row's category or options among its column's labels.
fn codes(column: &Column, row: usize) -> &[u16] {
    match column.values() {
        Values::Category(of) if of.codes[row] != MISSING_CODE => &of.codes[row..=row],
        Values::Choices(choices) => choices.get(row),
        _ => &[],
    }
}

impl<'a> MaskedColumn<'a> {
    fn of(column: &'a Column) -> Self {
        Self {
            column,
            pieces: Texts::default(),
            is_changed: false,
        }
    }

    fn add(&mut self, row: RowId, masker: &Masker) {
        let column = self.column;
        let mut add = |piece: &str| {
            let masked = masker.apply(piece);
            self.is_changed |= masked != piece;
            self.pieces.push(&masked);
        };
        if let Values::Text(texts) = column.values() {
            add(texts.get(row.index()));
        }
        for &code in codes(column, row.index()) {
            add(&column.labels()[usize::from(code)]);
        }
    }

    fn finish(self) -> Column {
        let values = match self.column.kind() {
            _ if !self.is_changed => return self.column.clone(),
            Kind::Text => Values::Text(self.pieces),
            _ => self.labelled_values(),
        };
        self.column.clone().with_values(values)
    }

    /// Where the order of the labels means something, a masked label takes its original's place.
    /// Elsewhere they are sorted anew, since a place in the alphabet would hint at a masked name.
    fn labelled_values(&self) -> Values {
        let (column, mut places) = (self.column, HashMap::new());
        let rows = || (0..column.rows()).map(|row| codes(column, row));
        for (&code, label) in rows().flatten().zip(self.pieces.iter()) {
            let place = if column.details.is_ordered { code } else { 0 };
            places.entry(label).or_insert(place);
        }
        let mut labels = Vec::from_iter(places.keys().copied());
        labels.sort_unstable_by_key(|&label| (places[label], label));
        let mut pieces = self.pieces.iter();
        let cells = rows().map(|codes| Vec::from_iter(pieces.by_ref().take(codes.len())));
        if labels.len() > MAX_CATEGORIES {
            return Values::Text(cells.map(|cell| cell.join("; ")).collect());
        }
        places.extend(labels.iter().copied().zip(0..));
        let labels = labels.into_iter().map(str::to_owned).collect();
        if column.kind() == Kind::Category {
            let code = |cell: Vec<&str>| cell.first().map_or(MISSING_CODE, |label| places[label]);
            let codes = cells.map(code).collect();
            return Values::Category(Categories { labels, codes });
        }
        let mut choices = Choices::new(labels);
        cells.for_each(|cell| choices.push(cell.into_iter().map(|label| places[label])));
        Values::Choices(choices)
    }
}
