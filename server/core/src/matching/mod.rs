//! Carries rows, selections, views and events from a table to a newer version of it, which comes from
//! another file or from an edit of its columns.

mod differences;
mod retyping;
mod rewriting;

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use sightline_shared::bins::AXIS_BANDS;
use sightline_shared::dwell::Dwell;
use sightline_shared::event::Action;
use sightline_shared::ids::RowId;
use sightline_shared::predicate::Predicate;
use sightline_shared::renaming::Renaming;
use sightline_shared::row_set::RowSet;
use sightline_shared::settings::{self, Settings, Targets};
use sightline_shared::table::{Column, Table};
use sightline_shared::view::{Filter, View};

pub use differences::compare;
pub use rewriting::Rewrite;

const LEAST_SHARE_OF_FIRST_ROWS: f64 = 0.2;

/// Where each old row and column is in the new table.
#[derive(Clone)]
pub struct Matching {
    old: Arc<Table>,
    pub new: Arc<Table>,
    /// This is `None` if only columns were edited, so that every row is where it was.
    places: Option<Arc<[Option<RowId>]>>,
    pub names: Renaming,
    /// The old names of the columns that are gone, or whose values or order differ.
    changed: BTreeSet<String>,
    /// Whether a row is being erased. A search or a filter that found only that row could name it, and goes too.
    pub is_erasure: bool,
}

impl Matching {
    pub fn new(
        old: Arc<Table>,
        new: Arc<Table>,
        places: Option<Arc<[Option<RowId>]>>,
        names: Renaming,
    ) -> Self {
        let is_changed = |column: &&Column| {
            let now = new.named(&names.of(&column.name));
            !now.is_ok_and(|now| now.has_values_of(column))
        };
        let changed = old.all_columns().map(|of| of.1).filter(is_changed);
        Self {
            changed: changed.map(|column| column.name.clone()).collect(),
            old,
            new,
            places,
            names,
            is_erasure: false,
        }
    }

    /// Returns the same matching between two other views of the tables, such as the blind ones.
    fn between(&self, old: Arc<Table>, new: Arc<Table>) -> Self {
        Self {
            is_erasure: self.is_erasure,
            ..Self::new(old, new, self.places.clone(), self.names.clone())
        }
    }

    fn keeps_rows(&self) -> bool {
        self.places.is_none()
    }

    pub fn is_changed(&self, name: &str) -> bool {
        self.changed.contains(name)
    }

    /// Returns the old and the new version of a column, by its old name.
    fn versions(&self, name: &str) -> Option<(&Column, &Column)> {
        let new = self.new.named(&self.names.of(name)).ok()?;
        Some((self.old.named(name).ok()?, new))
    }

    pub fn row(&self, row: RowId) -> Option<RowId> {
        match &self.places {
            Some(places) => places.get(row.index()).copied().flatten(),
            None => Some(row),
        }
    }

    fn moved(&self, rows: &RowSet) -> RowSet {
        RowSet::of(self.new.rows(), rows.iter().filter_map(|row| self.row(row)))
    }

    /// Returns the new table's rows that were not there when the work began. `before` has those of
    /// the old table. If few of the first rows are left, the new table is a fresh start.
    pub fn added_since_start(&self, before: &[RowId]) -> Vec<RowId> {
        let first = self.moved(&RowSet::of(self.old.rows(), before.iter().copied()).complement());
        if (first.count() as f64) < LEAST_SHARE_OF_FIRST_ROWS * self.new.rows() as f64 {
            return Vec::new();
        }
        first.complement().iter().collect()
    }

    /// Returns a predicate for the same rows in the new table, whatever their values are now.
    pub fn rows(&self, predicate: &Predicate) -> Predicate {
        let mut renamed = predicate.clone();
        self.names.predicate(&mut renamed);
        if self.keeps_rows() && !predicate.columns().iter().any(|of| self.is_changed(of)) {
            return renamed;
        }
        let moved = self.moved(&predicate.rows(&self.old).unwrap_or_default());
        let still_matches = (self.keeps_rows() || !predicate.lists_rows())
            && !(self.is_erasure && moved.is_empty() && *predicate != Predicate::default())
            && renamed.rows(&self.new).is_ok_and(|now| now == moved);
        if still_matches {
            renamed
        } else {
            Predicate::listing(&moved)
        }
    }

    fn filter(&self, filter: &Filter) -> Option<Filter> {
        let mut carried = [filter.clone()];
        self.names.filters(&mut carried);
        let [mut carried] = carried;
        if let Filter::Rows { rows, .. } = &mut carried {
            *rows = rows.iter().filter_map(|&row| self.row(row)).collect();
        }
        if let Some(name) = filter.column().filter(|name| self.is_changed(name)) {
            let (old, new) = self.versions(name)?;
            let labels: HashSet<&String> = new.labels().iter().collect();
            let mut has_lost_labels = false;
            if let Filter::Categories { values, .. } = &mut carried {
                has_lost_labels = values.iter().any(|value| !labels.contains(value));
                values.retain(|value| labels.contains(value));
            }
            if self.keeps_rows() && (has_lost_labels || old.kind() != new.kind()) {
                return retyping::filter(filter, &self.old, new, &self.new);
            }
        }
        let finds_nothing = |filter: &Filter| {
            filter
                .predicate()
                .rows(&self.new)
                .is_ok_and(|rows| rows.is_empty())
        };
        Some(carried).filter(|filter| {
            filter.predicate().check(&self.new).is_ok()
                && !(self.is_erasure && finds_nothing(filter))
        })
    }

    pub fn filters(&self, filters: &[Filter]) -> Vec<Filter> {
        filters.iter().filter_map(|of| self.filter(of)).collect()
    }

    pub fn view(&self, old: &View) -> View {
        let mut view = old.clone();
        self.names.view(&mut view);
        view.filters = self.filters(&old.filters);
        view.fit_to(&self.new);
        view
    }

    pub fn targets(&self, targets: &Targets) -> Targets {
        let carried = targets.iter().filter_map(|(name, target)| {
            let (old, new) = self.versions(name)?;
            let target = match self.keeps_rows() && self.is_changed(name) {
                true => retyping::target(target, old, new)?,
                false => target.clone(),
            };
            Some((new.name.clone(), target))
        });
        settings::fitting(&carried.collect(), &self.new)
    }

    /// Returns the new names of some columns, without those that are gone.
    pub fn columns(&self, names: &BTreeSet<String>) -> BTreeSet<String> {
        let renamed = names.iter().map(|name| self.names.of(name));
        renamed.filter(|name| self.new.find(name).is_ok()).collect()
    }

    pub fn settings(&self, settings: &Settings) -> Settings {
        let carried = Settings {
            targets: self.targets(&settings.targets),
            pool: self.filters(&settings.pool),
            deliberate: self.columns(&settings.deliberate),
            protected: self.columns(&settings.protected),
        };
        carried.fitted_to(&self.new, true)
    }

    /// Whether carrying an action over may look at the values of a calculated or an edited column.
    fn restates(&self, action: &Action) -> bool {
        match action {
            Action::View { view } => self.restates_view(view),
            Action::HoverGroup { rows, .. } | Action::Select { rows } => {
                rows.columns().iter().any(|name| self.is_restated(name))
            }
            _ => false,
        }
    }

    fn restates_view(&self, view: &View) -> bool {
        let mut filtered = view.filters.iter().filter_map(Filter::column);
        filtered.any(|name| self.is_restated(name))
    }

    fn is_restated(&self, name: &str) -> bool {
        self.is_changed(name)
            && (self.keeps_rows() || self.old.named(name).is_ok_and(Column::is_calculated))
    }

    /// Returns `None` for an action on a row that is gone.
    fn action(&self, mut action: Action) -> Option<Action> {
        match &mut action {
            Action::View { view } => *view = self.view(view),
            Action::Hover { row, .. } | Action::Click { row } => *row = self.row(*row)?,
            Action::HoverGroup { rows, .. } | Action::Select { rows } => *rows = self.rows(rows),
            Action::Dwell(dwell) => {
                let marks = std::mem::take(&mut dwell.marks).into_iter();
                dwell.marks = marks
                    .filter_map(|(row, ms)| Some((self.row(row)?, ms)))
                    .collect();
                if self.keeps_rows() {
                    self.move_samples(dwell);
                }
                self.names.action(&mut action);
            }
            Action::Read(read) => {
                read.row = self.row(read.row)?;
                let section = read.place.section.take().map(|name| self.names.of(&name));
                read.place.section = section.filter(|name| self.new.find(name).is_ok());
            }
            Action::Viewport(_) => {
                self.names.action(&mut action);
                if matches!(&action, Action::Viewport(viewport) if viewport.check(&self.new).is_err())
                {
                    action = Action::Viewport(Default::default());
                }
            }
            Action::Move { .. } | Action::Mark { .. } | Action::Completion { .. } => {}
        }
        Some(action)
    }

    /// Attention on a category's band follows that category. Where an axis has other values now, only
    /// the attention on marks is kept.
    fn move_samples(&self, dwell: &mut Dwell) {
        for (axis, name) in [dwell.x.clone(), dwell.y.clone()].into_iter().enumerate() {
            let Some(name) = name.filter(|name| self.is_changed(name)) else {
                continue;
            };
            let has_bands = |column: &Column| (1..=AXIS_BANDS).contains(&column.labels().len());
            match self.versions(&name) {
                Some((old, new)) if has_bands(old) && has_bands(new) => {
                    dwell.samples.retain_mut(|sample| {
                        let label = old.labels().get(sample[axis] as usize);
                        let band = new.labels().iter().position(|of| Some(of) == label);
                        band.inspect(|&band| sample[axis] = band as f64 + sample[axis].fract())
                            .is_some()
                    })
                }
                _ => (dwell.x, dwell.y, dwell.measure, dwell.samples) = Default::default(),
            }
        }
    }
}
