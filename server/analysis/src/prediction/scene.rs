//! A view resolved against the table: which rows show, where they lie and what they look like.

use std::sync::{Arc, OnceLock};

use foldhash::{HashSet, HashSetExt};
use sightline_shared::bins::Bins;
use sightline_shared::ids::{ColumnId, RowId};
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Column, Kind, MISSING_CODE, Table};
use sightline_shared::view::{Chart, ChartKind, View, passing};

use super::favourites::Favourites;
use super::plane::{Axis, Plane, least};

/// Without a chart, a member is assumed to be looking at any one or two of the first this many
/// columns.
const MAX_GUESSED_AXES: usize = 6;
const MAX_GUESSED_CHANNELS: usize = 2;
/// About as many steps as people tell apart on a colour ramp or among sizes.
const RAMP_STEPS: usize = 6;
/// How many of a member's latest steps are used to infer which chart they are on.
const INFERENCE_STEPS: usize = 8;
/// Each older step is discounted by this factor, since people switch charts.
const STEP_DECAY: f32 = 0.8;
/// A step past more than this share of the rows is probably a jump, which is equally likely on
/// every plane.
const SHORT_STEP_SHARE: f32 = 0.2;
/// A plane with lower odds than this is not worth a pass over the table.
const MIN_PLANE_ODDS: f32 = 0.02;
const OUTLYING_ROWS: usize = 256;
const CACHED_SCENES: usize = 64;

/// A way in which marks look alike: a colour, a size, or a strip on a category axis.
pub struct Channel {
    codes: Arc<[u16]>,
    /// How many rows in view have each code.
    pub counts: Vec<u32>,
}

impl Channel {
    pub fn code(&self, row: RowId) -> Option<usize> {
        Some(self.codes[row.index()])
            .filter(|&code| code != MISSING_CODE)
            .map(usize::from)
    }

    pub fn rows(&self, code: usize) -> RowSet {
        RowSet::matching(&self.codes, |&other| other == code as u16)
    }
}

pub struct Scene {
    /// The rows that pass the filters.
    pub scope: RowSet,
    pub plane: Plane,
    /// The planes of linked charts, or of the charts that a member without one might have in mind.
    pub others: Vec<Plane>,
    pub channels: Vec<Channel>,
    /// False where every axis is a category, so that position says nothing more.
    pub has_positions: bool,
    /// Whether each row has a mark of its own, which another can cover.
    has_marks: bool,
    covered: OnceLock<RowSet>,
    outlying: OnceLock<Vec<RowId>>,
}

impl Scene {
    /// Returns the planes that the member may be using, likeliest first, each with its odds
    /// relative to the first. On the right plane, the latest steps among the `recent` rows pass
    /// over few other rows.
    pub fn planes_in_use(&self, recent: &[RowId]) -> Vec<(&Plane, f32)> {
        if self.others.is_empty() {
            return vec![(&self.plane, 1.0)];
        }
        let log_odds = |plane: &Plane| {
            let oldest_first = recent.windows(2).take(INFERENCE_STEPS).rev();
            oldest_first.fold(0.0, |sum, step| {
                sum * STEP_DECAY
                    + (1.0 + SHORT_STEP_SHARE / plane.share_as_near(step[1], step[0])).ln()
            })
        };
        let planes = [&self.plane].into_iter().chain(&self.others);
        let mut planes: Vec<(&Plane, f32)> = planes.map(|plane| (plane, log_odds(plane))).collect();
        planes.sort_by(|a, b| b.1.total_cmp(&a.1));
        let best = planes[0].1;
        planes
            .iter_mut()
            .for_each(|(_, odds)| *odds = (*odds - best).exp());
        planes.retain(|(_, odds)| *odds >= MIN_PLANE_ODDS);
        planes
    }

    /// The rows whose mark lies exactly under a later one.
    pub fn covered(&self) -> &RowSet {
        self.covered.get_or_init(|| {
            let rows: Vec<RowId> = if self.has_marks {
                self.scope.iter().collect()
            } else {
                Vec::new()
            };
            let spot = |row: RowId| {
                self.plane.0.iter().fold(0u64, |spot, axis| {
                    spot << 32 | u64::from(axis.shares[row.index()].to_bits())
                })
            };
            let mut taken = HashSet::with_capacity(rows.len());
            let covered = rows
                .into_iter()
                .rev()
                .filter(|&row| !taken.insert(spot(row)));
            RowSet::of(self.scope.table_rows(), covered)
        })
    }

    /// Returns the rows farthest from the mean, which catch the eye. The farthest comes first.
    pub fn outlying(&self) -> &[RowId] {
        self.outlying.get_or_init(|| {
            let rows = (0..self.scope.table_rows()).map(RowId::at);
            let costs: Vec<f32> = rows.map(|row| -self.plane.remoteness(row)).collect();
            least(&costs, OUTLYING_ROWS, &self.scope)
        })
    }
}

/// Builds scenes, and caches the most recently used.
pub struct Scenes {
    pub table: Arc<Table>,
    axes: Vec<OnceLock<Axis>>,
    codes: Vec<OnceLock<Arc<[u16]>>>,
    order: OnceLock<Axis>,
    favourites: OnceLock<Favourites>,
    /// The cached scenes, least recently used first.
    cached: Vec<(Option<Arc<View>>, Arc<Scene>)>,
}

impl Scenes {
    pub fn new(table: Arc<Table>) -> Self {
        let columns = table.id_count();
        let (axes, codes) = (
            vec![OnceLock::new(); columns],
            vec![OnceLock::new(); columns],
        );
        Self {
            table,
            axes,
            codes,
            order: OnceLock::new(),
            favourites: OnceLock::new(),
            cached: Vec::new(),
        }
    }

    pub fn of(&mut self, view: &Option<Arc<View>>) -> Arc<Scene> {
        let entry = match self.cached.iter().rposition(|(cached, _)| cached == view) {
            Some(at) => self.cached.remove(at),
            None => (view.clone(), Arc::new(self.build(view.as_deref()))),
        };
        if self.cached.len() == CACHED_SCENES {
            self.cached.remove(0);
        }
        let scene = entry.1.clone();
        self.cached.push(entry);
        scene
    }

    pub fn favourites(&self) -> &Favourites {
        self.favourites.get_or_init(|| Favourites::new(&self.table))
    }

    fn build(&self, view: Option<&View>) -> Scene {
        let filters = view.map_or(&[][..], |view| &view.filters);
        // Views are checked on arrival; one that does not fit filters nothing.
        let scope = passing(filters)
            .rows(&self.table)
            .unwrap_or_else(|_| RowSet::all(self.table.rows()));
        let charts = || view.into_iter().flat_map(View::charts);
        let drawn = |chart: &&Chart| {
            chart.chart != ChartKind::Table && !self.found([&chart.x, &chart.y]).is_empty()
        };
        let order = || Plane(vec![self.order()]);
        let plane_of = |chart: &Chart| match drawn(&chart) {
            true => self.plane(&self.found([&chart.x, &chart.y])),
            false => order(),
        };

        let (plane, others, styled, has_positions, has_marks);
        if let Some(chart) = charts().find(drawn) {
            plane = plane_of(chart);
            others = charts()
                .filter(|other| *other != chart)
                .map(plane_of)
                .collect();
            let mut strips = self.found([&chart.x, &chart.y]);
            strips.retain(|&id| self.table.column(id).kind() == Kind::Category);
            has_positions = strips.len() < plane.0.len();
            styled = [self.found([&chart.color, &chart.size]), strips].concat();
            has_marks = chart.chart == ChartKind::Scatter;
        } else {
            let ids = self.first(MAX_GUESSED_AXES, Kind::is_continuous);
            let pairs = (0..ids.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
            let pairs = pairs.map(|(a, b)| self.plane(&[ids[a], ids[b]]));
            let is_table = charts().any(|chart| chart.chart == ChartKind::Table);
            let (main, second) = match is_table || ids.is_empty() {
                true => (order(), self.plane(&ids)),
                false => (self.plane(&ids), order()),
            };
            plane = main;
            let singles = ids.iter().map(|&id| self.plane(&[id]));
            others = [second].into_iter().chain(singles).chain(pairs).collect();
            styled = self.first(MAX_GUESSED_CHANNELS, |kind| kind == Kind::Category);
            (has_positions, has_marks) = (true, false);
        }
        let distinct = styled
            .iter()
            .enumerate()
            .filter(|(at, id)| !styled[..*at].contains(id));
        let channels = distinct.map(|(_, &id)| self.channel(id, &scope)).collect();
        Scene {
            scope,
            plane,
            others,
            channels,
            has_positions,
            has_marks,
            covered: OnceLock::new(),
            outlying: OnceLock::new(),
        }
    }

    fn found(&self, names: [&Option<String>; 2]) -> Vec<ColumnId> {
        let ids = names
            .into_iter()
            .flatten()
            .filter_map(|name| self.table.find(name).ok());
        ids.filter(|&id| self.table.column(id).kind().is_attribute())
            .collect()
    }

    fn first(&self, most: usize, wanted: impl Fn(Kind) -> bool) -> Vec<ColumnId> {
        let columns = self
            .table
            .attributes()
            .filter(|(_, column)| wanted(column.kind()));
        columns.map(|(id, _)| id).take(most).collect()
    }

    fn plane(&self, ids: &[ColumnId]) -> Plane {
        let axis = |id: &ColumnId| {
            self.axes[id.index()]
                .get_or_init(|| Axis::new(shares(self.table.column(*id))))
                .clone()
        };
        Plane(ids.iter().map(axis).collect())
    }

    fn order(&self) -> Axis {
        let rows = self.table.rows();
        self.order
            .get_or_init(|| Axis::new((0..rows).map(|at| at as f32 / rows as f32).collect()))
            .clone()
    }

    fn channel(&self, id: ColumnId, scope: &RowSet) -> Channel {
        let codes = self.codes[id.index()]
            .get_or_init(|| codes(self.table.column(id)))
            .clone();
        let present = || codes.iter().filter(|&&code| code != MISSING_CODE);
        let mut counts = vec![0; present().max().map_or(0, |&last| usize::from(last) + 1)];
        for row in scope.iter() {
            if let Some(count) = counts.get_mut(usize::from(codes[row.index()])) {
                *count += 1;
            }
        }
        Channel { codes, counts }
    }
}

fn shares(column: &Column) -> Arc<[f32]> {
    if let Some(categories) = column.categories() {
        let share = |&code: &u16| match code {
            MISSING_CODE => f32::NAN,
            code => (f32::from(code) + 0.5) / categories.labels.len() as f32,
        };
        return categories.codes.iter().map(share).collect();
    }
    let (low, high) = column.extent().unwrap_or_default();
    // Halving first keeps the width of the widest extent from overflowing.
    let width = (high / 2.0 - low / 2.0).max(f64::MIN_POSITIVE);
    let cells = column.numbers().unwrap_or_default().iter();
    cells
        .map(|value| ((value / 2.0 - low / 2.0) / width) as f32)
        .collect()
}

fn codes(column: &Column) -> Arc<[u16]> {
    if let Some(categories) = column.categories() {
        return categories.codes.as_slice().into();
    }
    let bins = Bins::new(column, RAMP_STEPS);
    let code = |at| {
        bins.of_row(column, RowId::at(at))
            .map_or(MISSING_CODE, |bin| bin as u16)
    };
    (0..column.rows()).map(code).collect()
}
