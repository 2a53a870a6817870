//! States as vectors, and the weighted distance between two, after sections 4.2 and 4.3.2 of
//! Walchshofer et al., "Provectories".

mod filters;
mod grid;
mod sampling;
mod scales;
mod sets;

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

const MAX_WEIGHT: u8 = 100;

/// A state's parts, the large ones by their number in a [`Catalogue`]. A part of weight 0 is
/// blank, so two states merge exactly when their vectors are equal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Vector {
    chart: Option<(ChartKind, Option<Aggregate>)>,
    filtered: bool,
    attributes: u32,
    filters: u32,
    grid: u32,
    selected: u32,
}

/// Numbers distinct values in the order in which they are met.
struct Catalogue<T>(HashMap<T, u32>);

impl<T: Eq + Hash> Catalogue<T> {
    fn number(&mut self, value: T) -> u32 {
        let next = self.0.len() as u32;
        *self.0.entry(value).or_insert(next)
    }

    fn into_list(self) -> Vec<T> {
        let mut entries: Vec<(T, u32)> = self.0.into_iter().collect();
        entries.sort_unstable_by_key(|entry| entry.1);
        entries.into_iter().map(|entry| entry.0).collect()
    }
}

/// Turns states into vectors. It knows views and selections again by their address, so the states
/// must outlive it.
pub struct Encoder<'a> {
    table_rows: usize,
    weights: Weights,
    scales: Scales<'a>,
    sampler: Sampler<'a>,
    views: HashMap<Option<*const View>, (Vector, Axes)>,
    /// The grid's number, and how many rows are selected.
    selections: HashMap<(*const Predicate, Axes), (u32, u32)>,
    attributes: Catalogue<Set>,
    filters: Catalogue<Filters>,
    grids: Catalogue<Grid>,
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
            attributes: Catalogue(HashMap::new()),
            filters: Catalogue(HashMap::new()),
            grids: Catalogue(HashMap::new()),
        }
    }

    /// Its vector, and how many rows it selects. `None` if cancelled.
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
            chart: weighed(weights.chart, chart),
            filtered: weighed(weights.filtered, !filters.is_empty()),
            attributes: weighed(
                weights.attributes,
                self.attributes.number(Set::of(channels)),
            ),
            filters: weighed(
                weights.filters,
                self.filters.number(Filters::new(filters, &self.scales)),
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
        let measured = (self.grids.number(grid), selected as u32);
        Some(*self.selections.entry(key).or_insert(measured))
    }

    /// The space of some of the vectors that it made.
    pub fn into_space(self, vectors: Vec<Vector>) -> Space {
        let counts = || vectors.iter().map(|vector| vector.selected);
        let range = counts().max().unwrap_or(0) - counts().min().unwrap_or(0);
        let given = self.weights;
        let weights = [
            given.chart,
            given.attributes,
            given.filtered,
            given.filters,
            given.selection,
            given.selected,
        ]
        .map(|weight| f32::from(weight.min(MAX_WEIGHT)));
        let total = weights.iter().sum::<f32>().max(1.0);
        Space {
            shares: weights.map(|weight| weight / total),
            per_selected_row: 1.0 / range.max(1) as f32,
            vectors,
            attributes: self.attributes.into_list(),
            filters: self.filters.into_list(),
            grids: self.grids.into_list(),
        }
    }
}

fn weighed<T: Default>(weight: u8, part: T) -> T {
    if weight == 0 { T::default() } else { part }
}

/// The distinct states, and how far apart they are.
pub struct Space {
    /// The weights in the order of [`Weights`], scaled to add up to 1.
    shares: [f32; 6],
    per_selected_row: f32,
    vectors: Vec<Vector>,
    attributes: Vec<Set>,
    filters: Vec<Filters>,
    grids: Vec<Grid>,
}

impl Space {
    pub fn len(&self) -> usize {
        self.vectors.len()
    }

    /// From 0 to 1: the paper's equation 1, divided by the sum of the weights.
    pub fn distance(&self, a: usize, b: usize) -> f32 {
        self.distance_within(a, b, f32::INFINITY)
    }

    /// The distance, or some value above `limit` as soon as the cheaper parts pass it.
    #[inline]
    pub fn distance_within(&self, a: usize, b: usize, limit: f32) -> f32 {
        let [chart, attributes, filtered, filters, selection, selected] = self.shares;
        let (a, b) = (&self.vectors[a], &self.vectors[b]);
        let mut sum = chart * f32::from(a.chart != b.chart)
            + filtered * f32::from(a.filtered != b.filtered)
            + selected * a.selected.abs_diff(b.selected) as f32 * self.per_selected_row;
        if sum <= limit && a.grid != b.grid {
            sum += selection * self.grids[a.grid as usize].distance(&self.grids[b.grid as usize]);
        }
        if sum <= limit && a.attributes != b.attributes {
            let [a, b] = [a, b].map(|vector| &self.attributes[vector.attributes as usize]);
            sum += attributes * a.distance(b);
        }
        if sum <= limit && a.filters != b.filters {
            let [a, b] = [a, b].map(|vector| &self.filters[vector.filters as usize]);
            sum += filters * a.distance(b);
        }
        sum
    }
}
