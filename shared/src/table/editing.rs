//! Adds columns to a table, puts categories in order, and finds what is calculated from what.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::{BadTable, Categories, Choices, Column, MAX_CELLS, MAX_COLUMNS, Table, Values};
use crate::ids::RowId;

impl Column {
    pub fn is_calculated(&self) -> bool {
        self.details.calculation.is_some()
    }

    /// Whether two columns have the same cells, and their categories in the same order.
    pub fn has_values_of(&self, other: &Self) -> bool {
        use Values::*;
        match (self.values(), other.values()) {
            _ if Arc::ptr_eq(&self.values, &other.values) => true,
            (Number(ours), Number(theirs))
            | (Date(ours), Date(theirs))
            | (Duration(ours), Duration(theirs)) => {
                let is_same = |(a, b): (&f64, &f64)| a == b || (a.is_nan() && b.is_nan());
                ours.len() == theirs.len() && ours.iter().zip(theirs).all(is_same)
            }
            (Category(ours), Category(theirs)) => ours == theirs,
            (Text(ours), Text(theirs)) => ours == theirs,
            (Choices(ours), Choices(theirs)) => ours == theirs,
            _ => false,
        }
    }

    /// Returns the column with the labels of `order` first, and marked as ordered. A column without
    /// labels stays as it is.
    pub fn in_order(mut self, order: &[String]) -> Self {
        let (ranks, labels): (HashMap<_, _>, _) = (order.iter().zip(0..).collect(), self.labels());
        let mut old_codes = Vec::from_iter(0..labels.len());
        old_codes.sort_by_key(|&code| ranks.get(&labels[code]).copied().unwrap_or(usize::MAX));
        let mut new_codes = vec![0; labels.len()];
        for (new, &old) in old_codes.iter().enumerate() {
            new_codes[old] = new as u16;
        }
        let labels = Vec::from_iter(old_codes.iter().map(|&code| labels[code].clone()));
        self.details.is_ordered |=
            matches!(self.values(), Values::Category(_) | Values::Choices(_));
        self.recoded(labels, &new_codes)
    }

    /// Returns the column without a row, and without any label that only this row had.
    pub fn without_row(&self, row: RowId) -> Self {
        let rest = Vec::from_iter((0..self.rows()).filter(|&other| other != row.index()));
        let mut column = self.clone().with_values(self.values().of_rows(&rest));
        let counts = self.label_counts().into_iter().zip(column.label_counts());
        let (mut labels, mut new_codes) = (Vec::new(), Vec::new());
        for (label, (before, now)) in self.labels().iter().zip(counts) {
            new_codes.push(labels.len() as u16);
            labels.extend((now > 0 || before == 0).then(|| label.clone()));
        }
        let links = std::mem::take(&mut column.details.links).into_iter();
        column.details.links = links
            .filter_map(|(of, link)| Some((of.without(row)?, link)))
            .collect();
        column.recoded(labels, &new_codes)
    }

    /// Returns the column with other labels. `new_codes` has each old label's place among them.
    fn recoded(self, labels: Vec<String>, new_codes: &[u16]) -> Self {
        let recode = |&code: &u16| new_codes.get(usize::from(code)).copied().unwrap_or(code);
        let values = match self.values() {
            Values::Category(old) => Values::Category(Categories {
                labels,
                codes: old.codes.iter().map(recode).collect(),
            }),
            Values::Choices(old) => {
                let mut new = Choices::new(labels);
                (0..old.rows()).for_each(|row| new.push(old.get(row).iter().map(recode)));
                Values::Choices(new)
            }
            _ => return self,
        };
        self.with_values(values)
    }
}

impl Table {
    /// Whether one more column would keep the table within its limits.
    pub fn has_room_for_a_column(&self) -> bool {
        let columns = self.columns.len() + 1;
        columns <= MAX_COLUMNS && columns * self.rows() <= MAX_CELLS
    }

    /// Returns the table with another column at its end. The others are not checked again.
    pub fn with_column(mut self, column: Column) -> Result<Self, BadTable> {
        if !self.has_room_for_a_column() || column.rows() != self.rows() {
            return Err(BadTable::Misfit(column.name));
        }
        let changes_options = column.choices().is_some() || self.find(&column.name).is_ok();
        self.columns.extend(Self::new(vec![column], None)?.columns);
        match changes_options {
            true => Self::new(self.columns, self.label),
            false => Ok(self),
        }
    }

    /// Returns the names, and those of every column that is calculated from one of them, directly or
    /// through others. A calculated column always comes after its inputs.
    pub fn with_dependents(&self, names: &BTreeSet<String>) -> BTreeSet<String> {
        let mut names = names.clone();
        for column in &self.columns {
            let mut inputs = column.details.calculation.iter().flat_map(|of| &of.inputs);
            let is_named = |input: &String| {
                let source = self.named(input).map_or(input, Column::source);
                names.contains(source)
            };
            if inputs.any(is_named) {
                names.insert(column.name.clone());
            }
        }
        names
    }

    /// Whether every column of an `earlier` version is still here, with its id, name and kind.
    pub fn extends(&self, earlier: &Self) -> bool {
        self.rows() == earlier.rows()
            && earlier.all_columns().all(|(id, column)| {
                self.find(&column.name) == Ok(id) && self.column(id).kind() == column.kind()
            })
    }

    /// Frees the values that an `earlier` version has too, and uses those instead.
    pub fn share_values_with(&mut self, earlier: &Self) {
        for column in self.columns.iter_mut().chain(&mut self.options) {
            if let Ok(old) = earlier.named(&column.name)
                && old.has_values_of(column)
            {
                column.values = old.values.clone();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::Calculation;

    fn made_from(name: &str, input: &str) -> Column {
        let mut column = Column::new(name, Values::Number(vec![1.0]));
        column.details.calculation = Some(Calculation {
            formula: format!("[{input}]"),
            inputs: vec![input.to_owned()],
            author: None,
        });
        column
    }

    #[test]
    fn a_column_goes_with_its_input_through_options_and_chains() {
        let mut choices = Choices::new(vec!["Bus".into()]);
        choices.push([0]);
        let columns = vec![
            Column::new("Travel", Values::Choices(choices)),
            Column::new("Age", Values::Number(vec![1.0])),
            made_from("Rides", "Travel: Bus"),
            made_from("Months", "Age"),
            made_from("Fares", "Rides"),
        ];
        let table = Table::new(columns, None).unwrap();
        let rest = table.without(&["Travel".into()].into()).unwrap();
        let names = rest.columns().iter().map(|column| &*column.name);
        assert_eq!(Vec::from_iter(names), ["Age", "Months"]);
    }

    #[test]
    fn ordering_moves_the_labels_and_leaves_each_cell_as_it_was() {
        let column = Column::of_labels("Size", &["Small", "", "Large", "Medium"]).in_order(&[
            "Small".into(),
            "Gone".into(),
            "Medium".into(),
        ]);
        assert_eq!(column.labels(), ["Small", "Medium", "Large"]);
        assert_eq!(
            [0, 1, 2, 3].map(|row| column.cell(RowId(row)).unwrap_or_default()),
            ["Small", "", "Large", "Medium"]
        );
    }
}
