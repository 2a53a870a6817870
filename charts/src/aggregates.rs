//! Places the marks of bar charts, histograms, lines, heat maps and box plots, in data units.

use sightline_shared::bins::AXIS_BANDS;
use sightline_shared::figures;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Column, Kind, extent};
use sightline_shared::view::{Aggregate, Chart, ChartKind, Filter, Sort};

use crate::axis::{Axis, Scale, padded};
use crate::groups::{Aggregated, Grouping, Key};
use crate::measure::Measure;
use crate::slots::{Limits, Slots};
use crate::statistics::{BoxPlot, values_of};
use crate::{Shared, Span};

const BAR_SHARE_OF_BAND: f64 = 0.76;
/// Of more names or categories than fit on an axis, a bar chart shows this many unless told otherwise.
const USUAL_TOP: usize = 20;
const MAX_BARS: usize = 200;

/// Returns the slots along x, and a remark for the caption if some are left out.
pub fn x_slots<'a>(
    chart: &Chart,
    column: &'a Column,
    rows: &RowSet,
    filters: &[Filter],
    measure: Measure<'a>,
) -> (Slots<'a>, Option<String>) {
    let limits = match chart.chart {
        ChartKind::Line if column.kind() == Kind::Date => Limits {
            exact: 20_000,
            usual: 400,
            most: 40_000,
        },
        ChartKind::Line => Limits {
            exact: 1_000,
            usual: 80,
            most: 1_000,
        },
        ChartKind::Histogram => Limits {
            exact: 0,
            usual: 30,
            most: 1_000,
        },
        _ => Limits {
            exact: 31,
            usual: 20,
            most: 400,
        },
    };
    let slots = match column.kind().is_continuous() {
        true => Slots::of_scale(column, rows, &chart.options, limits),
        false => Slots::of_labels(column, rows, filters),
    };
    match chart.chart {
        ChartKind::Bar => ranked(chart, slots, rows, measure),
        _ if column.kind().is_continuous() => (slots, None),
        _ => (slots.commonest(rows, AXIS_BANDS), None),
    }
}

/// Sorts the bars if asked to, and keeps the top ones if there are too many.
fn ranked<'a>(
    chart: &Chart,
    slots: Slots<'a>,
    rows: &RowSet,
    measure: Measure,
) -> (Slots<'a>, Option<String>) {
    let (options, is_long) = (
        chart.options,
        slots.count() > AXIS_BANDS && slots.scale().is_none(),
    );
    if !is_long && options.sort.is_none() && options.top.is_none() {
        return (slots, None);
    }
    let grouping = Grouping {
        x: Some(Shared::new(slots)),
        ..Grouping::default()
    };
    let mut values = Vec::new();
    grouping.gather(rows, |key, rows| values.push((key.x, measure.value(rows))));
    values.retain(|(_, value)| value.is_finite());
    let all = values.len();
    let top = options.top.map_or(
        if is_long && all > AXIS_BANDS {
            USUAL_TOP
        } else {
            all
        },
        |top| usize::from(top).clamp(1, MAX_BARS),
    );
    let sign = if options.sort == Some(Sort::Smallest) {
        1.0
    } else {
        -1.0
    };
    let order = |a: &(usize, f64), b: &(usize, f64)| {
        (sign * a.1).total_cmp(&(sign * b.1)).then(a.0.cmp(&b.0))
    };
    if top < all {
        values.select_nth_unstable_by(top, order);
        values.truncate(top);
    }
    if top < all || options.sort.is_some() {
        values.sort_unstable_by(order);
    }
    let end = if sign > 0.0 { "bottom" } else { "top" };
    let remark = (top < all).then(|| format!("the {end} {top} of {} bars", figures::count(all)));
    let slots = grouping
        .x
        .and_then(Shared::into_inner)
        .expect("the slots were shared only here");
    (
        slots.showing(values.into_iter().map(|(slot, _)| slot).collect()),
        remark,
    )
}

/// Works out each group's value. A percentage is of the group's x if colours divide that, and else of its pane.
pub fn measured(grouping: &Grouping, rows: &RowSet, measure: Measure) -> Vec<Aggregated> {
    let mut groups = Vec::new();
    grouping.gather(rows, |key, rows| {
        groups.push(Aggregated {
            key,
            rows: rows.to_vec(),
            value: measure.value(rows),
            shade: key.color,
            ..Aggregated::default()
        })
    });
    if measure.aggregate == Aggregate::Percent {
        let is_divided = grouping.is_divided_by_color();
        // The whole of a pane is worked out from its rows, since bars can overlap or be left out.
        let mut of_panes = vec![0.0; grouping.pane.as_ref().map_or(1, |panes| panes.count())];
        let panes = Grouping {
            pane: grouping.pane.clone(),
            ..Grouping::default()
        };
        panes.gather(rows, |key, rows| of_panes[key.pane] = measure.value(rows));
        for parts in groups.chunk_by_mut(|a, b| (a.key.pane, a.key.x) == (b.key.pane, b.key.x)) {
            let whole = if is_divided {
                parts.iter().map(|part| part.value).sum()
            } else {
                of_panes[parts[0].key.pane]
            };
            parts
                .iter_mut()
                .for_each(|part| part.value = 100.0 * part.value / whole);
        }
    }
    groups
}

/// Returns each colour's place among those in use, and how many those are.
fn places(groups: &[Aggregated]) -> (Vec<usize>, usize) {
    let mut is_used = vec![
        false;
        groups
            .iter()
            .map(|group| group.key.color + 1)
            .max()
            .unwrap_or(0)
    ];
    groups
        .iter()
        .for_each(|group| is_used[group.key.color] = true);
    let before = |color: usize| is_used[..color].iter().filter(|&&is| is).count();
    (
        (0..is_used.len()).map(before).collect(),
        before(is_used.len()),
    )
}

fn band(slot: usize, share: f64) -> Span {
    (
        slot as f64 + 0.5 - share / 2.0,
        slot as f64 + 0.5 + share / 2.0,
    )
}

fn part((from, to): Span, place: usize, places: usize) -> Span {
    let side = |place: usize| from + (to - from) * place as f64 / places as f64;
    (side(place), side(place + 1))
}

/// Places bars or the points of lines, and returns the x and y axes that fit them.
pub fn place_series<'a>(
    chart: &Chart,
    grouping: &Grouping,
    slots: &Shared<Slots<'a>>,
    measure: Measure<'a>,
    groups: &mut [Aggregated],
) -> (Axis<'a>, Axis<'a>) {
    let (options, is_line) = (chart.options, chart.chart == ChartKind::Line);
    let scale = slots.scale().filter(|_| chart.chart != ChartKind::Bar);
    let mut x = match scale {
        Some(_) => Axis::new(
            slots.column.name.clone(),
            Scale::Values(slots.column),
            (0.0, 1.0),
            options.log_x,
        ),
        None => Axis::of_bands(slots.clone()),
    };
    let mut y = Axis::new(
        chart.measure(),
        Scale::Measure(measure),
        (0.0, 1.0),
        options.log_y,
    );
    // A log scale has no zero, so its bars start at a power of ten below the shortest.
    let least = groups
        .iter()
        .map(|group| group.value)
        .fold(f64::INFINITY, f64::min);
    let base = if y.is_log && least.is_finite() {
        (y.position(least) - 0.05).floor()
    } else {
        0.0
    };
    let ((place, places), is_divided) = (places(groups), grouping.is_divided_by_color());
    for stack in groups.chunk_by_mut(|a, b| (a.key.pane, a.key.x) == (b.key.pane, b.key.x)) {
        let slot = stack[0].key.x;
        let sides = match scale.and(slots.span(slot)) {
            // Half a step below the first whole number can be zero or less.
            Some((from, to)) => (
                x.position(if x.is_log && from <= 0.0 {
                    to / 2.0
                } else {
                    from
                }),
                x.position(to),
            ),
            None => band(slot, BAR_SHARE_OF_BAND),
        };
        let centre = scale
            .and_then(|bins| bins.centre(slots.bin(slot)?))
            .map_or(slot as f64 + 0.5, |centre| x.position(centre));
        let (mut above, mut below) = (0.0, 0.0);
        for group in stack {
            let tip = y.position(group.value);
            (group.x, group.y) = if is_line {
                ((centre, centre), (tip, tip))
            } else if !is_divided {
                (sides, (base, tip))
            } else if measure.is_additive() && !y.is_log {
                let height = if tip < 0.0 { &mut below } else { &mut above };
                *height += tip;
                (sides, (*height - tip, *height))
            } else {
                (part(sides, place[group.key.color], places), (base, tip))
            };
        }
    }
    if let Some(sides) =
        extent(groups.iter().flat_map(|group| [group.x.0, group.x.1])).filter(|_| scale.is_some())
    {
        x.domain = padded(sides);
    }
    let from_base = (!is_line || (measure.column.is_none() && !y.is_log)).then_some(base);
    let (low, high) =
        extent(groups.iter().map(|group| group.y.1).chain(from_base)).unwrap_or((0.0, 1.0));
    // Labels need room beyond the longest bar.
    let room = if options.labels {
        (high - low) * if options.horizontal { 0.1 } else { 0.03 }
    } else {
        0.0
    };
    let (from, to) = padded((low - room, (high + room).min(f64::MAX)));
    y.domain = (if from_base == Some(low) { low } else { from }, to);
    (x, y)
}

pub fn place_cells(groups: &mut [Aggregated]) {
    for group in groups {
        (group.x, group.y) = (band(group.key.x, 1.0), band(group.key.y, 1.0));
    }
}

/// Returns a box for each group, and the rows that lie beyond their whiskers.
pub fn boxes(grouping: &Grouping, rows: &RowSet, x: &Axis) -> (Vec<Aggregated>, RowSet) {
    let cells = x.column().and_then(Column::numbers).unwrap_or_default();
    let (mut groups, mut outliers) = (Vec::new(), RowSet::none(rows.table_rows()));
    grouping.gather(rows, |key: Key, rows| {
        let Some(plot) = BoxPlot::of(&mut values_of(cells, rows.iter().copied())) else {
            return;
        };
        let (low, high) = plot.whiskers;
        rows.iter()
            .filter(|row| !(low..=high).contains(&cells[row.index()]))
            .for_each(|&row| _ = outliers.insert(row));
        groups.push(Aggregated {
            key,
            rows: rows.to_vec(),
            value: plot.quartiles[1],
            shade: key.color,
            x: (x.position(low), x.position(high)),
            y: band(key.y, BAR_SHARE_OF_BAND),
            box_plot: Some(plot),
        });
    });
    if grouping.is_divided_by_color() {
        let (place, places) = places(&groups);
        groups
            .iter_mut()
            .for_each(|group| group.y = part(group.y, place[group.key.color], places));
    }
    (groups, outliers)
}
