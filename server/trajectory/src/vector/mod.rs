//! States as vectors, after section 4.2 of Walchshofer et al., "Provectories".

mod filters;
mod grid;
mod sampling;
mod scales;
mod sets;
mod space;

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use sightline_shared::map::Weights;
use sightline_shared::predicate::Predicate;
use sightline_shared::table::Table;
use sightline_shared::view::{Aggregate, ChartKind, View};

use crate::{Progress, State};
use filters::Filters;
use grid::Grid;
use sampling::Sampler;
use scales::{Axes, Scales};
use sets::Set;
pub use space::Space;

/// A state's parts, most of them as ids from an [`Interner`]. A part of weight 0 is left at its
/// default, so two states merge exactly when their vectors are equal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Vector {
    chart: u32,
    filtered: bool,
    attributes: u32,
    filters: u32,
    grid: u32,
    selected: u32,
}

/// Numbers distinct values in the order in which they are met.
struct Interner<T>(HashMap<T, u32>);

impl<T: Eq + Hash> Interner<T> {
    fn intern(&mut self, value: T) -> u32 {
        let next = self.0.len() as u32;
        *self.0.entry(value).or_insert(next)
    }

    fn into_list(self) -> Vec<T> {
        let mut entries: Vec<(T, u32)> = self.0.into_iter().collect();
        entries.sort_unstable_by_key(|entry| entry.1);
        entries.into_iter().map(|entry| entry.0).collect()
    }
}

/// Turns states into vectors. It caches views and selections by their address, so the states must
/// outlive it.
pub struct Encoder<'a> {
    table_rows: usize,
    weights: Weights,
    scales: Scales<'a>,
    sampler: Sampler<'a>,
    views: HashMap<Option<*const View>, (Vector, Axes)>,
    /// For each selection and pair of axes, the grid's id and how many rows are selected.
    selections: HashMap<(*const Predicate, Axes), (u32, u32)>,
    charts: Interner<Option<(ChartKind, Option<Aggregate>)>>,
    attributes: Interner<Set>,
    filters: Interner<Filters>,
    grids: Interner<Grid>,
}

impl<'a> Encoder<'a> {
    pub fn new(table: &'a Table, weights: Weights, progress: &'a Progress) -> Self {
        Self {
            table_rows: table.rows(),
            weights,
            scales: Scales::new(table),
            sampler: Sampler::new(table, progress),
            views: HashMap::new(),
            selections: HashMap::new(),
            charts: Interner(HashMap::new()),
            attributes: Interner(HashMap::new()),
            filters: Interner(HashMap::new()),
            grids: Interner(HashMap::new()),
        }
    }

    /// Returns the state's vector, and how many rows it selects. Returns `None` if cancelled.
    pub fn encode(&mut self, state: &'a State) -> Option<(Vector, u32)> {
        let (mut vector, axes) = self.view(state.view.as_deref());
        let (grid, selected) = self.selection(&state.selection, axes)?;
        vector.grid = weighed(self.weights.selection, grid);
        vector.selected = weighed(self.weights.selected, selected);
        Some((vector, selected))
    }

    fn view(&mut self, view: Option<&View>) -> (Vector, Axes) {
        let address = view.map(std::ptr::from_ref);
        if let Some(&known) = self.views.get(&address) {
            return known;
        }
        let channels = view.into_iter().flat_map(View::charts).flat_map(|chart| {
            let channels = [&chart.x, &chart.y, &chart.color, &chart.size];
            let columns = channels.into_iter().enumerate();
            columns.filter(|(_, column)| column.is_some())
        });
        let filters = view.map_or(&[][..], |view| &view.filters);
        let chart = view.map(|view| (view.first.chart, view.first.aggregate));
        let weights = self.weights;
        let vector = Vector {
            chart: weighed(weights.chart, self.charts.intern(chart)),
            filtered: weighed(weights.filtered, !filters.is_empty()),
            attributes: weighed(
                weights.attributes,
                self.attributes.intern(Set::of(channels)),
            ),
            filters: weighed(
                weights.filters,
                self.filters.intern(Filters::new(filters, &self.scales)),
            ),
            ..Vector::default()
        };
        *self
            .views
            .entry(address)
            .or_insert((vector, self.scales.axes(view)))
    }

    fn selection(&mut self, selection: &Arc<Predicate>, axes: Axes) -> Option<(u32, u32)> {
        let key = (Arc::as_ptr(selection), axes);
        if let Some(&known) = self.selections.get(&key) {
            return Some(known);
        }
        let (sample, rows) = self.sampler.select(selection)?;
        let grid = Grid::new(sample, &rows, axes, &self.scales);
        let selected = rows.count() as u64 * self.table_rows as u64 / sample.rows() as u64;
        let measured = (self.grids.intern(grid), selected as u32);
        Some(*self.selections.entry(key).or_insert(measured))
    }

    /// Builds the space of `vectors`, which must have come from this encoder.
    pub fn into_space(self, vectors: Vec<Vector>) -> Space {
        Space::new(
            vectors,
            self.weights,
            self.attributes.into_list(),
            self.filters.into_list(),
            self.grids.into_list(),
        )
    }
}

fn weighed<T: Default>(weight: u8, part: T) -> T {
    if weight == 0 { T::default() } else { part }
}
