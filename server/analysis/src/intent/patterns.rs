//! Finds every pattern that does not depend on the selection, once for some columns and filters.

use sightline_shared::ids::ColumnId;
use sightline_shared::pattern::Group;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Column, Kind, Table};
use sightline_shared::view::{Filter, passing};

use super::Progress;
use super::candidate::{Candidate, merge_duplicates};
use super::decision_tree::Features;
use super::independence::ZOrder;
use super::neighbourhood::{Neighbourhood, usual_neighbours};
use super::space::{MAX_COLUMNS, Space};
use super::stage::Stage;
use super::{clusters, outliers, rules, skyline, trend};

/// On a category axis, this many of the fullest strips are also searched by themselves.
const MAX_STRIPS: usize = 8;

pub struct Patterns {
    pub(super) filters: Vec<Filter>,
    /// The rows that pass the filters.
    pub(super) scope: RowSet,
    pub(super) candidates: Vec<Candidate>,
    pub(super) features: Features,
    /// The rows in Z-order: one list for the whole chart, and one for each strip.
    pub(super) z_orders: Vec<ZOrder>,
}

impl Patterns {
    /// Searches these columns, and returns `None` if cancelled. Text columns, repeated columns and
    /// any after the eighth are ignored. Filters that do not fit the table let no row through.
    pub fn find(
        table: &Table,
        columns: &[ColumnId],
        filters: &[Filter],
        progress: &Progress,
    ) -> Option<Patterns> {
        let stage = Stage::whole(progress);
        stage.reach(0, 1)?;
        let scope = passing(filters)
            .rows(table)
            .unwrap_or_else(|_| RowSet::none(table.rows()));
        let ids = usable(table, columns);
        let columns = || ids.iter().map(|&id| table.column(id));
        let cells: Vec<&[f64]> = columns().filter_map(Column::numbers).collect();
        let continuous = columns().filter(|column| column.kind().is_continuous());
        let names: Vec<String> = continuous.map(|column| column.name.clone()).collect();

        let strips = match columns().find(|column| column.kind() == Kind::Category) {
            Some(column) if cells.len() == 1 => strips(column, &scope),
            _ => Vec::new(),
        };
        let strip_weight = 1.0 / strips.len().max(1) as f64;
        let mut parts = vec![(None, scope.clone(), 1.0)];
        parts.extend(
            strips
                .into_iter()
                .map(|(group, rows)| (Some(group), rows, strip_weight)),
        );

        let (mut candidates, mut z_orders) = (Vec::new(), Vec::new());
        let share = 1.0 / parts.len() as f32;
        for (step, (within, rows, weight)) in parts.into_iter().enumerate() {
            let Some(space) = Space::new(&cells, &rows) else {
                continue;
            };
            let stage = stage.part(step as f32 * share, (step + 1) as f32 * share);
            candidates.extend(search(&space, stage)?.into_iter().map(|found| Candidate {
                columns: names.clone(),
                within: within.clone(),
                prior: found.prior * weight,
                ..found
            }));
            z_orders.push(ZOrder::new(&space));
        }
        let patterns = Patterns {
            filters: filters.to_vec(),
            candidates: merge_duplicates(candidates),
            features: Features::new(table, &ids, &scope),
            scope,
            z_orders,
        };
        stage.reach(1, 1).map(|()| patterns)
    }
}

fn usable(table: &Table, columns: &[ColumnId]) -> Vec<ColumnId> {
    let mut usable = Vec::new();
    for &id in columns {
        let is_attribute = table
            .columns()
            .get(id.index())
            .is_some_and(|c| c.kind().is_attribute());
        if is_attribute && !usable.contains(&id) && usable.len() < MAX_COLUMNS {
            usable.push(id);
        }
    }
    usable
}

fn strips(column: &Column, scope: &RowSet) -> Vec<(Group, RowSet)> {
    let strip = |(value, rows): (&str, RowSet)| {
        (
            Group {
                column: column.name.clone(),
                value: value.to_owned(),
            },
            rows,
        )
    };
    rules::commonest(column, scope, scope, MAX_STRIPS)
        .into_iter()
        .map(strip)
        .collect()
}

fn search(space: &Space, stage: Stage) -> Option<Vec<Candidate>> {
    let around = Neighbourhood::new(space, usual_neighbours(space), stage.part(0.0, 0.4))?;
    let mut found =
        clusters::on_one_core(|| clusters::find(space, &around, stage.part(0.4, 0.85)))?;
    found.extend(outliers::find(space, &around));
    found.extend(trend::find(space));
    found.extend(skyline::find(space, stage.part(0.88, 0.96))?);
    Some(found)
}
