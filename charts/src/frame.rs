//! Draws what surrounds a chart's marks: its grid, its axes and the titles of its panes.

use std::f64::consts::FRAC_PI_2;

use sightline_shared::view::ChartKind;

use crate::coloring::Theme;
use crate::layout::{CHARACTER_PX, shortened};
use crate::pen::{Align, Lettering, Pen};
use crate::rect::Rect;
use crate::scene::Scene;

/// Returns the lines of the grid, each one pixel wide.
pub fn grid_lines(scene: &Scene) -> Vec<Rect> {
    let (plot, layout, mut lines) = (&scene.plot, &scene.layout, Vec::new());
    let has_columns = !plot.x.is_banded() && (!plot.kind.aggregates() || plot.options.horizontal);
    for pane in &layout.panes {
        for (value, _) in layout.x_labels.ticks.iter().filter(|_| has_columns) {
            let left = pane.x_scale.pixel(*value);
            lines.push(Rect {
                left,
                right: left + 1.0,
                ..pane.frame
            });
        }
        // Stacks of dots stand on the floor of their band.
        let floors = (1..plot.y.domain.1 as usize)
            .map(|band| band as f64)
            .take_while(|_| plot.kind == ChartKind::Dots);
        let levels = layout
            .y_labels
            .ticks
            .iter()
            .map(|tick| tick.0)
            .filter(|_| !plot.y.is_banded());
        for value in levels.chain(floors) {
            let top = pane.y_scale.pixel(value);
            lines.push(Rect {
                top,
                bottom: top + 1.0,
                ..pane.frame
            });
        }
    }
    lines
}

pub fn paint_axes(pen: &mut dyn Pen, scene: &Scene, theme: &Theme) {
    let (layout, frame) = (&scene.layout, &scene.layout.frame);
    let fitting =
        |title: &str, length: f64| shortened(title, ((length / CHARACTER_PX) as usize).max(2));
    for (at, pane) in layout.panes.iter().enumerate() {
        let top = pane.frame.bottom.round();
        pen.fill(
            Rect {
                top,
                bottom: top + 1.0,
                ..pane.frame
            },
            theme.surface.towards(theme.muted, 0.5),
        );
        if let Some(panes) = scene
            .plot
            .grouping
            .pane
            .as_ref()
            .filter(|panes| !layout.is_compact && at < panes.count())
        {
            let title = fitting(&panes.label(at), pane.frame.width() / 1.1);
            pen.text(
                &title,
                (pane.frame.left, pane.frame.top - 10.0),
                Lettering::new(theme.ink, 12.0, 600, Align::Left),
            );
        }
        // The panes share their axes, so only those at the left and at the bottom have labels.
        let lettering = Lettering::new(theme.muted, layout.y_labels.font_px, 400, Align::Right);
        for (value, label) in layout
            .y_labels
            .ticks
            .iter()
            .filter(|_| at % layout.columns == 0)
        {
            pen.text(
                label,
                (pane.frame.left - 7.0, pane.y_scale.pixel(*value)),
                lettering,
            );
        }
        let (labels, is_turned) = (&layout.x_labels, layout.x_labels.radians > 0.0);
        let align = if is_turned {
            Align::Right
        } else {
            Align::Centre
        };
        let lettering = Lettering {
            radians: -labels.radians,
            ..Lettering::new(theme.muted, labels.font_px, 400, align)
        };
        for (value, label) in labels
            .ticks
            .iter()
            .filter(|_| at + layout.columns >= layout.panes.len())
        {
            let (x, half) = (
                pane.x_scale.pixel(*value),
                label.chars().count() as f64 * CHARACTER_PX / 2.0,
            );
            // A label at a pane's very edge would run into that of the next pane.
            let is_clear = layout.columns == 1
                || (x - half > pane.frame.left - 7.0 && x + half < pane.frame.right + 7.0);
            if is_turned {
                pen.text(label, (x, pane.frame.bottom + 8.0), lettering);
            } else if is_clear {
                pen.text(
                    label,
                    (x.min(scene.size.0 - half), pane.frame.bottom + 12.0),
                    lettering,
                );
            }
        }
    }
    if !layout.is_compact {
        let ((x, y), lettering) = (
            frame.centre(),
            Lettering::new(theme.ink, 12.0, 500, Align::Centre),
        );
        pen.text(
            &fitting(&scene.plot.x.title, frame.width()),
            (x, scene.size.1 - 10.0),
            lettering,
        );
        pen.text(
            &fitting(&scene.plot.y.title, frame.height()),
            (13.0, y),
            Lettering {
                radians: -FRAC_PI_2,
                ..lettering
            },
        );
    }
}
