//! What has been done to a table's columns since its upload. With the uploaded file, that is enough
//! to make the table again.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use sightline_shared::formula;
use sightline_shared::ids::HiddenColumnsId;
use sightline_shared::renaming::Renaming;
use sightline_shared::table::{Calculation, Column, Table, Values};

use crate::error::{Error, Result};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ColumnEdits {
    /// Rises with every edit, and names the table's file.
    pub revision: u32,
    /// Rises when a column goes, or changes its name or kind, which makes every page load again.
    pub layout: u32,
    /// The calculated columns are in the table's order, in which each comes after its inputs.
    pub edits: Vec<ColumnEdit>,
    /// Steps that wait in a browser's outbox may still use these.
    pub former_names: Renaming,
    /// The id of a set of hidden columns follows from their names. This says which columns an id
    /// stands for, where one of them has since been renamed or removed.
    pub former_hidden: BTreeMap<HiddenColumnsId, BTreeSet<String>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ColumnEdit {
    pub name: String,
    pub source: ColumnSource,
    /// It takes the place of the file's own. An empty one means none.
    pub description: Option<String>,
    pub order: Option<Vec<String>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ColumnSource {
    /// The column of the uploaded file that has this header.
    File(String),
    Formula {
        calculation: Calculation,
        /// The columns that were hidden from whoever wrote the formula.
        hidden_columns: Option<HiddenColumnsId>,
    },
}

/// A calculated column whose formula does not work on a table.
pub struct Misfit {
    pub name: String,
    pub formula: String,
    pub cause: String,
}

impl ColumnEdit {
    pub fn new(name: String, source: ColumnSource) -> Self {
        Self {
            name,
            source,
            description: None,
            order: None,
        }
    }

    pub fn calculation_mut(&mut self) -> Option<&mut Calculation> {
        match &mut self.source {
            ColumnSource::File(_) => None,
            ColumnSource::Formula { calculation, .. } => Some(calculation),
        }
    }

    /// Gives a column this name, description and order.
    pub fn apply(&self, mut column: Column) -> Column {
        column.name.clone_from(&self.name);
        if let Some(description) = &self.description {
            column.details.description = Some(description.clone()).filter(|text| !text.is_empty());
        }
        match &self.order {
            Some(order) if !(column.details.is_ordered && column.labels().starts_with(order)) => {
                column.in_order(order)
            }
            _ => column,
        }
    }
}

impl ColumnEdits {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn get(&self, name: &str) -> Option<&ColumnEdit> {
        self.edits.iter().find(|edit| edit.name == name)
    }

    /// Returns a column's edit. A column of the file gets one on first use.
    pub fn entry(&mut self, name: &str) -> &mut ColumnEdit {
        let at = self.edits.iter().position(|edit| edit.name == name);
        let at = at.unwrap_or_else(|| {
            let source = ColumnSource::File(name.to_owned());
            self.edits.push(ColumnEdit::new(name.to_owned(), source));
            self.edits.len() - 1
        });
        &mut self.edits[at]
    }

    /// Returns the header that a column has in the uploaded file, unless it is calculated.
    pub fn header<'a>(&'a self, name: &'a str) -> Option<&'a str> {
        match self.get(name).map(|edit| &edit.source) {
            None => Some(name),
            Some(ColumnSource::File(header)) => Some(header),
            Some(ColumnSource::Formula { .. }) => None,
        }
    }

    pub fn calculated_names(&self) -> impl Iterator<Item = &String> {
        let edits = self.edits.iter();
        let calculated = edits.filter(|edit| matches!(edit.source, ColumnSource::Formula { .. }));
        calculated.map(|edit| &edit.name)
    }

    /// Makes a workspace's table from a file as it was read. The edits of columns that the file
    /// lacks are forgotten.
    pub fn apply(&mut self, file: &Table) -> Result<(Table, Vec<Misfit>)> {
        self.edits.retain_mut(|edit| {
            let ColumnSource::File(header) = &mut edit.source else {
                return true;
            };
            // A newer file may have the column under its new name.
            if file.find(header).is_err() {
                header.clone_from(&edit.name);
            }
            file.find(header).is_ok()
        });
        let mut columns = Vec::new();
        for column in file.columns() {
            let source = ColumnSource::File(column.name.clone());
            match self.edits.iter().find(|edit| edit.source == source) {
                Some(edit) => columns.push(edit.apply(column.clone())),
                None if self.get(&column.name).is_none() => columns.push(column.clone()),
                None => {
                    return Err(Error::Invalid(format!(
                        "the file has a column {:?}, and another column has been given that name here. Leave it out of the file, or rename the other one first",
                        column.name
                    )));
                }
            }
        }
        self.calculate(
            Table::new(columns, file.label_column())?,
            None,
            &BTreeSet::new(),
        )
    }

    /// Adds the calculated columns, apart from those in `left_out`, to a table of the file's columns.
    /// The values in `earlier` are kept where neither formula nor inputs have changed. A formula that
    /// does not work gives an empty column.
    pub fn calculate(
        &mut self,
        mut table: Table,
        earlier: Option<&Table>,
        left_out: &BTreeSet<String>,
    ) -> Result<(Table, Vec<Misfit>)> {
        let mut misfits = Vec::new();
        for edit in &mut self.edits {
            let name = edit.name.clone();
            let Some(calculation) = edit.calculation_mut().filter(|_| !left_out.contains(&name))
            else {
                continue;
            };
            let text = &calculation.formula;
            let kept = earlier.and_then(|earlier| unchanged(earlier, &table, &name, text));
            let made = kept.map_or_else(|| formula::calculate(&table, &name, text), Ok);
            let mut column = made.unwrap_or_else(|error| {
                misfits.push(Misfit {
                    name: name.clone(),
                    formula: text.clone(),
                    cause: error.message,
                });
                Column::new(&name, Values::Number(vec![f64::NAN; table.rows()]))
            });
            if let Some(made) = column.details.calculation.take() {
                (calculation.formula, calculation.inputs) = (made.formula, made.inputs);
            }
            column.details.calculation = Some(calculation.clone());
            table = table.with_column(edit.apply(column))?;
        }
        Ok((table, misfits))
    }
}

/// Returns a column of `earlier`, if the formula is sure to give the same values on `table`.
fn unchanged(earlier: &Table, table: &Table, name: &str, formula: &str) -> Option<Column> {
    let column = earlier.named(name).ok()?;
    let calculation = column.details.calculation.as_ref()?;
    let is_same = |input: &String| match (earlier.named(input), table.named(input)) {
        (Ok(old), Ok(new)) => {
            old.has_values_of(new) && old.details.is_ordered == new.details.is_ordered
        }
        _ => false,
    };
    (calculation.formula == formula && calculation.inputs.iter().all(is_same))
        .then(|| column.clone())
}

/// Returns the part of a table that came from its file.
pub fn file_columns(table: &Table) -> Result<Table> {
    let calculated = table.columns().iter().filter(|of| of.is_calculated());
    Ok(table.without(&calculated.map(|of| of.name.clone()).collect())?)
}
