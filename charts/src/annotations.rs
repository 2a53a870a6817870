//! Draws what is written on a chart: its guides with their figures, and its marks' values.

use sightline_shared::view::ChartKind;

use crate::coloring::{Coloring, Theme};
use crate::guides::{Guide, Statistic};
use crate::layout::CHARACTER_PX;
use crate::pen::{Align, Lettering, Pen, Stroke};
use crate::rect::Rect;
use crate::scene::Scene;
use crate::{Point, Rgb};

const LINE_PX: f64 = 13.0;

/// Writes labels, and leaves out any that would cover an earlier one.
struct Writer<'a> {
    pen: &'a mut dyn Pen,
    taken: Vec<Rect>,
}

impl<'a> Writer<'a> {
    fn new(pen: &'a mut dyn Pen) -> Self {
        Self {
            pen,
            taken: Vec::new(),
        }
    }

    /// Writes a text about the first of some middles that is free and lies within `room`.
    fn write(
        &mut self,
        text: &str,
        middles: &[Point],
        room: Rect,
        (ink, halo): (Rgb, Option<Rgb>),
    ) {
        let half = (width(text) / 2.0, LINE_PX / 2.0 - 1.0);
        let mut places = middles
            .iter()
            .map(|&(x, y)| Rect::between((x - half.0, y - half.1), (x + half.0, y + half.1)));
        let fits = |place: &Rect| {
            place.union(&room) == room
                && !self.taken.iter().any(|taken| {
                    taken.meets(&Rect {
                        left: place.left - 4.0,
                        right: place.right + 4.0,
                        ..*place
                    })
                })
        };
        let Some(place) = places.find(fits) else {
            return;
        };
        self.taken.push(place);
        let lettering = Lettering {
            halo,
            ..Lettering::new(ink, 11.0, 500, Align::Centre)
        };
        self.pen.text(text, place.centre(), lettering);
    }
}

fn width(text: &str) -> f64 {
    text.chars().count() as f64 * CHARACTER_PX
}

pub fn guide_color(guide: &Guide, coloring: &Coloring, theme: &Theme) -> Rgb {
    guide
        .shade
        .map_or(theme.ink, |shade| coloring.color(shade, theme))
}

/// Draws one pane's guides. A mean or a median has its figure beside it, and a fit has its own in the legend.
pub fn paint_guides(pen: &mut dyn Pen, scene: &Scene, theme: &Theme, at: usize) {
    let pane = &scene.layout.panes[at];
    let guides = || {
        scene
            .plot
            .guides
            .iter()
            .filter(|guide| guide.pane == at)
            .map(|guide| (guide, guide.ends.map(|end| pane.pixel(end))))
    };
    for (guide, [from, to]) in guides() {
        let dashes: &[f64] = match guide.statistic {
            Statistic::Mean(_) => &[5.0, 3.0],
            Statistic::Fit { .. } if guide.shade.is_none() && scene.plot.options.fit_by_color => {
                &[7.0, 4.0]
            }
            _ => &[],
        };
        let width = if matches!(guide.statistic, Statistic::Fit { .. }) {
            2.0
        } else {
            1.4
        };
        for (color, width, dashes) in [
            (theme.surface, width + 2.0, &[][..]),
            (
                guide_color(guide, &scene.plot.coloring, theme),
                width,
                dashes,
            ),
        ] {
            pen.line(
                &[from, to],
                Stroke {
                    color,
                    width,
                    dashes,
                },
            );
        }
    }
    let mut writer = Writer::new(pen);
    for (guide, [from, to]) in
        guides().filter(|(guide, _)| !matches!(guide.statistic, Statistic::Fit { .. }))
    {
        let (line, half) = (
            Rect::between(pane.frame.nearest(from), pane.frame.nearest(to)),
            width(&guide.figure) / 2.0 + 4.0,
        );
        let middles = if from.0 == to.0 {
            [(half, 0.6), (-half, 0.6), (half, 1.6), (-half, 1.6)]
                .map(|(aside, lines)| (from.0 + aside, line.top + lines * LINE_PX))
        } else {
            let (right, left) = (
                (line.right - half).max(line.centre().0),
                (line.left + half).min(line.centre().0),
            );
            [(right, -0.65), (right, 0.7), (left, -0.65), (left, 0.7)]
                .map(|(x, lines)| (x, from.1 + lines * LINE_PX))
        };
        writer.write(
            &guide.figure,
            &middles,
            pane.frame.grown(3.0),
            (theme.ink, Some(theme.surface)),
        );
    }
}

/// Writes each group's value at its mark, as far as there is room.
pub fn paint_values(pen: &mut dyn Pen, scene: &Scene, theme: &Theme) {
    /// A chart of more marks than this has room for none of their values.
    const MAX_LABELLED: usize = 600;
    let (plot, mut writer) = (&scene.plot, Writer::new(pen));
    let marks = Vec::from_iter(scene.visible_groups());
    let is_stacked = plot.kind != ChartKind::Line
        && plot.measure.is_some_and(|measure| measure.is_additive())
        && plot.grouping.is_divided_by_color()
        && !plot.options.log_y;
    for &(at, rect) in marks.iter().filter(|_| marks.len() <= MAX_LABELLED) {
        let (group, whole) = (&plot.groups[at], Rect::between((0.0, 0.0), scene.size));
        let (text, (x, y), haloed) = (
            plot.show(group.value),
            rect.centre(),
            (theme.ink, Some(theme.surface)),
        );
        let (is_negative, beside) = (group.value < 0.0, width(&text) / 2.0 + 4.0);
        match plot.kind {
            ChartKind::HeatMap => {
                let Rgb([red, green, blue]) = plot.coloring.color(group.shade, theme);
                let is_light =
                    0.3 * f64::from(red) + 0.59 * f64::from(green) + 0.11 * f64::from(blue) > 135.0;
                writer.write(
                    &text,
                    &[(x, y)],
                    rect,
                    (Rgb([if is_light { 0x18 } else { 0xff }; 3]), None),
                )
            }
            ChartKind::Box => {
                let median = scene.layout.panes[group.key.pane]
                    .x_scale
                    .pixel(plot.x.position(group.value));
                writer.write(&text, &[(median + beside, y)], whole, haloed)
            }
            ChartKind::Line => {
                writer.write(&text, &[(x, y - LINE_PX), (x, y + LINE_PX)], whole, haloed)
            }
            _ if is_stacked => writer.write(&text, &[(x, y)], rect.grown(1.0), haloed),
            _ if plot.options.horizontal => writer.write(
                &text,
                &[(
                    if is_negative {
                        rect.left - beside
                    } else {
                        rect.right + beside
                    },
                    y,
                )],
                whole,
                haloed,
            ),
            _ => writer.write(
                &text,
                &[(
                    x,
                    if is_negative {
                        rect.bottom + 9.0
                    } else {
                        rect.top - 8.0
                    },
                )],
                whole,
                haloed,
            ),
        }
    }
}
