//! Places the marks of single rows in pixels: on their values, around a shared spot, or in stacks.

use sightline_shared::ids::RowId;
use sightline_shared::view::ChartKind;

use crate::coloring::MAX_SHADES;
use crate::layout::{Layout, Pane};
use crate::plot::Plot;
use crate::{Point, Span};

pub const LARGEST_RADIUS_PX: f64 = 13.0;
/// The dots of a dot plot get the largest of these radii at which the tallest stack fits.
const STACKED_RADII_PX: [f64; 8] = [7.0, 5.5, 4.5, 3.5, 3.0, 2.5, 2.0, 1.5];
/// Marks that share a spot move at most this share of the way to the next value.
const SPREAD_SHARE: f64 = 0.42;

#[derive(Clone, Copy)]
pub struct Dot {
    pub row: RowId,
    x: f32,
    y: f32,
    pub radius: f32,
}

impl Dot {
    #[inline]
    pub fn at(&self) -> Point {
        (self.x.into(), self.y.into())
    }
}

/// Returns the marks in the order of their rows. Those outside their pane are left out.
pub fn dots(plot: &Plot, layout: &Layout) -> Vec<Dot> {
    // Each mark's position among the plot's dots, and its pane.
    let (mut dots, mut origins) = (
        Vec::with_capacity(plot.dots.count()),
        Vec::with_capacity(plot.dots.count()),
    );
    for (mark, row) in plot.dots.iter().enumerate() {
        let Some((pane, place)) = plot.place(row) else {
            continue;
        };
        let (x, y) = layout.panes[pane].pixel(place);
        if layout.panes[pane].frame.contains((x, y)) {
            dots.push(Dot {
                row,
                x: x as f32,
                y: y as f32,
                radius: 0.0,
            });
            origins.push((mark, pane));
        }
    }
    if plot.kind == ChartKind::Dots {
        stack(plot, layout, &mut dots, &origins);
        return dots;
    }
    // The more marks there are, the smaller they are.
    let (frame, marks) = (&layout.frame, dots.len().max(1) as f64);
    let usual = (0.23 * (frame.width() * frame.height() / marks).sqrt()).clamp(
        1.0,
        if plot.kind == ChartKind::Box {
            3.5
        } else {
            4.5
        },
    );
    let sizing = plot
        .sizing
        .and_then(|(column, extent)| Some((column.numbers()?, extent)));
    for dot in &mut dots {
        dot.radius = sizing.map_or(usual, |(values, extent)| {
            sized_radius(usual, values[dot.row.index()], extent)
        }) as f32;
    }
    if plot.ties.any() {
        let step = spread_step(plot, &layout.panes[0], usual);
        for (dot, &(mark, pane)) in dots.iter_mut().zip(&origins) {
            let (across, down) = if plot.kind == ChartKind::Strip {
                (plot.ties.along(mark), 0.0)
            } else {
                plot.ties.around(mark)
            };
            let (x, y) = layout.panes[pane]
                .frame
                .nearest((dot.at().0 + across * step, dot.at().1 + down * step));
            (dot.x, dot.y) = (x as f32, y as f32);
        }
    }
    dots
}

/// Returns the distance between marks that share a spot: enough to part them, if the next value leaves room for that.
fn spread_step(plot: &Plot, pane: &Pane, radius: f64) -> f64 {
    let (low, high) = (
        pane.pixel((plot.x.domain.0, plot.y.domain.0)),
        pane.pixel((plot.x.domain.1, plot.y.domain.1)),
    );
    let room = |length: f64, values: usize| SPREAD_SHARE * length.abs() / values as f64;
    let (across, down) = (
        room(high.0 - low.0, plot.ties.values[0]),
        room(high.1 - low.1, plot.ties.values[1]),
    );
    match plot.kind {
        ChartKind::Strip => (2.0 * across / f64::from(plot.ties.largest)).min(3.0),
        _ => (across.min(down).max(3.0 * radius) / plot.ties.reach()).min(2.0 * radius + 0.5),
    }
}

/// Stacks the dots that would overlap on the floor of their band, one colour after another.
fn stack(plot: &Plot, layout: &Layout, dots: &mut [Dot], origins: &[(usize, usize)]) {
    let first = &layout.panes[0];
    let (bands, band_px) = (
        plot.y.domain.1 as usize,
        (first.y_scale.pixel(1.0) - first.y_scale.pixel(0.0)).abs(),
    );
    let room = band_px - (band_px * 0.12).min(14.0);
    // Each dot's line, which is its pane and band, and its distance from the pane's left edge.
    let line = |(dot, &(_, pane)): (&Dot, &(usize, usize))| {
        (
            pane * bands + plot.y.place(dot.row, None) as usize,
            dot.x - layout.panes[pane].frame.left as f32,
        )
    };
    let lines = Vec::from_iter(dots.iter().zip(origins).map(line));
    let stacked = |radius: f64| {
        let across = (first.frame.width() / (2.0 * radius)) as usize + 1;
        let stacks = Vec::from_iter(lines.iter().map(|&(line, x)| {
            line * across + ((x / (2.0 * radius as f32)) as usize).min(across - 1)
        }));
        let mut heights = vec![0u32; layout.panes.len() * bands * across];
        stacks.iter().for_each(|&stack| heights[stack] += 1);
        (
            radius,
            f64::from(heights.iter().copied().max().unwrap_or(1)),
            stacks,
            heights,
        )
    };
    // Dots that would not fit even if packed evenly need not be tried.
    let may_fit = |radius: &&f64| {
        dots.len() as f64 * 4.0 * radius.powi(2) <= layout.frame.width() * layout.frame.height()
    };
    let fitting = STACKED_RADII_PX
        .iter()
        .filter(may_fit)
        .map(|&radius| stacked(radius))
        .find(|(radius, tallest, ..)| 2.0 * radius * tallest <= room);
    // If nothing fits, the dots overlap upwards.
    let (radius, tallest, stacks, mut heights) =
        fitting.unwrap_or_else(|| stacked(if dots.len() < 2_000 { 3.0 } else { 1.5 }));
    let step = (2.0 * radius).min(room / tallest);

    // If each stack holds one value, as on a rating scale, it stands right on that. Otherwise the stacks are evenly spaced.
    let mut values = vec![f32::NAN; heights.len()];
    let is_exact = dots.iter().zip(&stacks).all(|(dot, &stack)| {
        let before = std::mem::replace(&mut values[stack], dot.x);
        before.is_nan() || before == dot.x
    });
    let mut by_shade: [Vec<usize>; MAX_SHADES] = Default::default();
    (0..dots.len()).for_each(|at| by_shade[plot.coloring.shade(dots[at].row)].push(at));
    heights.fill(0);
    for at in by_shade.into_iter().flatten() {
        let (dot, stack) = (&mut dots[at], stacks[at]);
        let (x, width) = (lines[at].1, 2.0 * radius as f32);
        let shift = if is_exact {
            0.0
        } else {
            width / 2.0 - x % width
        };
        let floor = f64::from(dot.y) + band_px / 2.0 - 2.0;
        *dot = Dot {
            row: dot.row,
            x: dot.x + shift,
            y: (floor - radius - step * f64::from(heights[stack])) as f32,
            radius: (radius - 0.4) as f32,
        };
        heights[stack] += 1;
    }
}

/// Returns a radius whose area grows with the value. A missing value gets the smallest.
fn sized_radius(usual: f64, value: f64, (low, high): Span) -> f64 {
    let least = (usual * 0.55).max(1.0);
    let most = (usual * 2.6).min(LARGEST_RADIUS_PX);
    let share = ((value - low) / (high - low)).max(0.0);
    (least * least + share * (most * most - least * least)).sqrt()
}
