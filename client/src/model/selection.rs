//! A selection across linked charts: a predicate for each chart, and how they combine.

use sightline_shared::predicate::{MAX_PARTS, Predicate};
use sightline_shared::table::Table;
use sightline_shared::view::MAX_CHARTS;

/// How a gesture changes the existing selection.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edit {
    Replace,
    Add,
    Subtract,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Combine {
    #[default]
    Union,
    Intersection,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Selection {
    pub combine: Combine,
    /// A predicate for each chart, and a last one for rows that were selected outside any chart.
    parts: [Option<Predicate>; MAX_CHARTS + 1],
}

impl Selection {
    /// Replaces the whole selection with these rows.
    pub fn set(&mut self, rows: Predicate) {
        self.parts = Default::default();
        self.parts[MAX_CHARTS] = (rows != Predicate::default()).then_some(rows);
    }

    /// Applies a gesture on one chart, or with `None` to the selection as a whole.
    pub fn edit(&mut self, table: &Table, chart: Option<usize>, edit: Edit, region: Predicate) {
        let without =
            |rows: Predicate| Predicate::All(vec![rows, Predicate::Not(Box::new(region.clone()))]);
        match (edit, chart) {
            (Edit::Replace, None) => self.set(region),
            (Edit::Replace, Some(chart)) => {
                self.parts[MAX_CHARTS] = None;
                self.parts[chart] = Some(region);
            }
            (Edit::Add, Some(chart)) if self.parts[MAX_CHARTS].is_none() => {
                self.parts[chart] = Some(any_of(
                    self.parts[chart]
                        .take()
                        .into_iter()
                        .chain([region])
                        .collect(),
                ));
            }
            (Edit::Add, _) => self.set(any_of(self.whole().into_iter().chain([region]).collect())),
            (Edit::Subtract, _) => self
                .parts
                .iter_mut()
                .for_each(|part| *part = part.take().map(without)),
        }
        for part in &mut self.parts {
            *part = part
                .take()
                .and_then(|predicate| simplified(table, predicate));
        }
    }

    /// Drops whatever was selected on a chart that has been removed.
    pub fn remove_chart(&mut self, chart: usize) {
        self.parts[chart] = None;
        self.parts[chart..MAX_CHARTS].rotate_left(1);
    }

    pub fn is_blank(&self) -> bool {
        self.parts.iter().all(Option::is_none)
    }

    fn whole(&self) -> Option<Predicate> {
        let parts: Vec<Predicate> = self.parts.iter().flatten().cloned().collect();
        match (parts.len(), self.combine) {
            (0, _) => None,
            (1, _) | (_, Combine::Union) => Some(any_of(parts)),
            (_, Combine::Intersection) => Some(Predicate::All(parts)),
        }
    }

    pub fn predicate(&self, table: &Table) -> Predicate {
        self.whole()
            .and_then(|whole| simplified(table, whole))
            .unwrap_or_default()
    }
}

fn any_of(mut parts: Vec<Predicate>) -> Predicate {
    if parts.len() == 1 {
        parts.remove(0)
    } else {
        Predicate::Any(parts)
    }
}

/// Returns `None` if the predicate matches no row. One that has grown long, or that lists rows
/// anyway, is replaced by a plain list of its rows.
fn simplified(table: &Table, predicate: Predicate) -> Option<Predicate> {
    let rows = predicate.rows(table).ok().filter(|rows| !rows.is_empty())?;
    Some(if predicate.parts() > MAX_PARTS || predicate.lists_rows() {
        Predicate::listing(&rows)
    } else {
        predicate
    })
}

#[cfg(test)]
mod tests {
    use sightline_shared::table::{Column, Values};

    use super::*;

    struct Case(Table, Selection);

    impl Case {
        fn new() -> Self {
            let numbers = Column::new("n", Values::Number((0..200).map(f64::from).collect()));
            Self(
                Table::new(vec![numbers], None).unwrap(),
                Selection::default(),
            )
        }

        fn brush(&mut self, chart: usize, edit: Edit, from: u32, to: u32) -> Vec<u32> {
            let region = Predicate::between(&self.0.columns()[0], from.into(), to.into());
            self.1.edit(&self.0, Some(chart), edit, region);
            self.rows()
        }

        fn rows(&self) -> Vec<u32> {
            let predicate = self.1.predicate(&self.0);
            predicate.check(&self.0).unwrap();
            predicate
                .rows(&self.0)
                .unwrap()
                .iter()
                .map(|row| row.0)
                .collect()
        }
    }

    #[test]
    fn strokes_replace_add_and_subtract() {
        let mut case = Case::new();
        case.brush(0, Edit::Replace, 50, 60);
        assert_eq!(case.brush(0, Edit::Replace, 1, 3), [1, 2, 3]);
        assert_eq!(case.brush(0, Edit::Add, 7, 7), [1, 2, 3, 7]);
        assert_eq!(case.brush(1, Edit::Subtract, 2, 3), [1, 7]);
    }

    #[test]
    fn linked_charts_unite_or_intersect() {
        let mut case = Case::new();
        case.brush(0, Edit::Replace, 1, 3);
        assert_eq!(case.brush(1, Edit::Replace, 3, 4), [1, 2, 3, 4]);
        case.1.combine = Combine::Intersection;
        assert_eq!(case.rows(), [3]);
        case.1.remove_chart(0);
        assert_eq!(case.rows(), [3, 4]);
    }

    #[test]
    fn any_number_of_strokes_stays_within_an_events_limits() {
        let mut case = Case::new();
        let last = (0..200)
            .map(|row| case.brush(0, Edit::Add, row, row))
            .last();
        assert_eq!(last.unwrap().len(), 200);
    }
}
