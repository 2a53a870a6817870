//! Gives columns their new names in charts, filters, predicates, events and insights, and takes
//! those that are gone out of views.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::event::Action;
use crate::insight::Rule;
use crate::pattern::{Algorithm, Condition};
use crate::predicate::Predicate;
use crate::table::Table;
use crate::view::{Chart, Filter, View};

impl Chart {
    /// Returns every field that names a column.
    pub fn columns_mut(&mut self) -> impl Iterator<Item = &mut Option<String>> {
        [
            &mut self.x,
            &mut self.y,
            &mut self.z,
            &mut self.color,
            &mut self.size,
            &mut self.facet,
            &mut self.per,
            &mut self.sorted_by,
        ]
        .into_iter()
    }
}

impl View {
    /// Drops the channels and the filters that do not fit a table.
    pub fn fit_to(&mut self, table: &Table) {
        for chart in std::iter::once(&mut self.first).chain(&mut self.beside) {
            for channel in chart.columns_mut() {
                channel.take_if(|name| table.find(name).is_err());
            }
        }
        self.filters
            .retain(|filter| filter.predicate().check(table).is_ok());
    }
}

/// The new name of each column, by its old one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Renaming(pub BTreeMap<String, String>);

impl Renaming {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Returns the name that a column has now.
    pub fn of(&self, name: &str) -> String {
        self.0.get(name).map_or(name, String::as_str).to_owned()
    }

    pub fn name(&self, name: &mut String) {
        if let Some(new) = self.0.get(name) {
            name.clone_from(new);
        }
    }

    fn names<'a>(&self, names: impl IntoIterator<Item = &'a mut String>) {
        names.into_iter().for_each(|name| self.name(name));
    }

    pub fn filters(&self, filters: &mut [Filter]) {
        for filter in filters {
            match filter {
                Filter::Range { column, .. } | Filter::Categories { column, .. } => {
                    self.name(column)
                }
                Filter::Search { .. } | Filter::Rows { .. } => {}
            }
        }
    }

    pub fn view(&self, view: &mut View) {
        for chart in std::iter::once(&mut view.first).chain(&mut view.beside) {
            self.names(chart.columns_mut().flatten());
        }
        self.filters(&mut view.filters);
    }

    pub fn predicate(&self, predicate: &mut Predicate) {
        match predicate {
            Predicate::Range { column, .. }
            | Predicate::OneOf { column, .. }
            | Predicate::Months { column, .. }
            | Predicate::Missing(column) => self.name(column),
            Predicate::Within { x, y, .. } => self.names([x, y]),
            Predicate::All(parts) | Predicate::Any(parts) => {
                parts.iter_mut().for_each(|part| self.predicate(part))
            }
            Predicate::Not(inner) => self.predicate(inner),
            Predicate::Rows(_) | Predicate::Packed(_) | Predicate::Contains(_) => {}
        }
    }

    pub fn action(&self, action: &mut Action) {
        match action {
            Action::View { view } => self.view(view),
            Action::HoverGroup { rows, .. } | Action::Select { rows } => self.predicate(rows),
            Action::Dwell(dwell) => {
                self.names(dwell.x.iter_mut().chain(&mut dwell.y));
                dwell.measure.iter_mut().for_each(|of| self.measure(of));
            }
            Action::Read(read) => self.names(&mut read.place.section),
            Action::Viewport(viewport) => self.names(
                viewport
                    .zoom
                    .iter_mut()
                    .map(|(name, ..)| name)
                    .chain(&mut viewport.sort),
            ),
            Action::Completion { .. }
            | Action::Hover { .. }
            | Action::Click { .. }
            | Action::Move { .. }
            | Action::Mark { .. } => {}
        }
    }

    /// A measure such as "Mean Pay" or "Pay per Hour, for each Team" has its columns' names as whole words.
    fn measure(&self, measure: &mut String) {
        let (mut renamed, mut rest) = (String::new(), measure.as_str());
        while !rest.is_empty() && measure != "Rows" {
            let ends_word = |after: &&str| after.is_empty() || after.starts_with([' ', ',']);
            let found =
                self.0
                    .iter()
                    .filter(|(old, _)| !old.is_empty())
                    .filter_map(|(old, new)| {
                        Some((
                            new.as_str(),
                            rest.strip_prefix(old.as_str()).filter(ends_word)?,
                        ))
                    });
            let word = rest.split_at(rest.find(' ').map_or(rest.len(), |space| space + 1));
            let (next, after) = found.min_by_key(|(_, after)| after.len()).unwrap_or(word);
            renamed.push_str(next);
            rest = after;
        }
        *measure = renamed + rest;
    }

    pub fn rule(&self, rule: &mut Rule) {
        let definition = match rule {
            Rule::Selection(predicate) => return self.predicate(predicate),
            Rule::Named { column, .. } => return self.name(column),
            Rule::Pattern(definition) => definition,
        };
        self.names(&mut definition.columns);
        self.names(definition.within.iter_mut().map(|group| &mut group.column));
        self.filters(&mut definition.filters);
        if let Algorithm::DecisionTree { rules, .. } = &mut definition.algorithm {
            for condition in rules.iter_mut().flatten() {
                let (Condition::Range { column, .. } | Condition::OneOf { column, .. }) = condition;
                self.name(column);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_measure_is_renamed_by_whole_names() {
        let renaming = Renaming(
            [("Pay", "Wage"), ("Pay day", "Day"), ("Rows", "Lines")]
                .map(|(old, new)| (old.into(), new.into()))
                .into(),
        );
        let renamed = ["Mean Pay", "Pay per Payment, for each Pay day", "Rows"].map(|measure| {
            let mut measure = measure.to_owned();
            renaming.measure(&mut measure);
            measure
        });
        assert_eq!(
            renamed,
            ["Mean Wage", "Wage per Payment, for each Day", "Rows"]
        );
    }
}
