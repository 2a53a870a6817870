//! A committee whose members can be told what to look at.

use std::sync::Arc;

use sightline_analysis::bias::{Lens, Report, Tally};
use sightline_shared::awareness::{AttributeBalance, Balance, Missed, Period, Who};
use sightline_shared::event::Action;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::predicate::Predicate;
use sightline_shared::settings::{Settings, Target, Targets};
use sightline_shared::table::{Column, Table, Values};
use sightline_shared::view::{Blanks, Filter};

pub const ANA: MemberId = MemberId(3);
pub const BEN: MemberId = MemberId(1);
pub const CAI: MemberId = MemberId(2);
static NO_TARGETS: Targets = Targets::new();

pub struct Committee {
    pub table: Arc<Table>,
    pub tally: Tally,
    settings: Settings,
}

impl Committee {
    pub fn on(table: Arc<Table>) -> Self {
        let settings = Settings::default();
        let tally = Tally::new(table.clone(), &settings).unwrap();
        Self {
            table,
            tally,
            settings,
        }
    }

    pub fn of(columns: Vec<Column>) -> Self {
        Self::on(Arc::new(Table::new(columns, None).unwrap()))
    }

    pub fn set(&mut self, change: impl FnOnce(&mut Settings)) {
        change(&mut self.settings);
        self.tally.set_settings(&self.settings).unwrap();
    }

    pub fn set_target(&mut self, name: &str, target: Target) {
        self.set(|settings| _ = settings.targets.insert(name.to_owned(), target));
    }

    pub fn click(&mut self, member: MemberId, rows: impl IntoIterator<Item = u32>) {
        for row in rows.into_iter().map(RowId) {
            self.tally.record(member, &Action::Click { row });
        }
    }

    pub fn select(&mut self, member: MemberId, rows: Predicate) {
        self.tally.record(member, &Action::Select { rows });
    }

    pub fn rows(&self, group: &Predicate) -> Vec<u32> {
        group
            .rows(&self.table)
            .unwrap()
            .iter()
            .map(|row| row.0)
            .collect()
    }

    pub fn report(&mut self) -> Report {
        self.tally
            .report([(BEN, "Ben"), (CAI, "Cai"), (ANA, "Ana")])
    }

    pub fn balance(&mut self, period: Period) -> Balance {
        self.tally.balance(lens(period))
    }

    /// Returns Ana's Balance card for one attribute, over all time.
    pub fn card(&mut self, name: &str) -> AttributeBalance {
        let column = self.table.find(name).unwrap();
        let mut cards = self.balance(Period::AllTime).attributes.into_iter();
        cards.find(|card| card.column == column).unwrap()
    }

    /// The attributes on which Ana's attention leans.
    pub fn leans(&mut self) -> Vec<String> {
        let attributes = self.report().members.remove(0).scope.attributes.into_iter();
        attributes.filter(|it| it.lean).map(|it| it.name).collect()
    }

    pub fn missed(&mut self, name: Option<&str>, most: usize) -> Missed {
        let column = name.map(|name| self.table.find(name).unwrap());
        self.tally.missed(lens(Period::AllTime), column, &[], most)
    }
}

/// Makes a query about Ana, with the team's targets.
pub fn lens(period: Period) -> Lens<'static> {
    Lens {
        who: Who::Member(ANA),
        period,
        own_targets: &NO_TARGETS,
    }
}

pub fn numbers(name: &str, values: impl IntoIterator<Item = impl Into<f64>>) -> Column {
    Column::new(
        name,
        Values::Number(values.into_iter().map(Into::into).collect()),
    )
}

/// Builds a category column from pairs of a label and the number of consecutive rows that have it.
pub fn runs(name: &str, runs: &[(&str, usize)]) -> Column {
    let cells = runs.iter().flat_map(|&(label, rows)| vec![label; rows]);
    Column::of_labels(name, &cells.collect::<Vec<_>>())
}

pub fn listed(rows: impl IntoIterator<Item = u32>) -> Predicate {
    Predicate::Rows(rows.into_iter().map(RowId).collect())
}

pub fn at_least(column: &str, min: f64) -> Filter {
    Filter::Range {
        column: column.to_owned(),
        min: Some(min),
        max: None,
        blanks: Blanks::Drop,
    }
}

#[track_caller]
pub fn assert_near(got: Option<f64>, wanted: f64) {
    assert!(
        got.is_some_and(|got| (got - wanted).abs() < 1e-8),
        "{got:?} is not {wanted}"
    );
}

#[track_caller]
pub fn assert_shares(got: &[f32], wanted: &[f32]) {
    let near = got.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-5);
    assert!(
        near && got.len() == wanted.len(),
        "{got:?} is not {wanted:?}"
    );
}
