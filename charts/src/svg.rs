//! Draws a chart as SVG, for a page that runs no script.

use std::collections::HashSet;
use std::f64::consts::TAU;

use sightline_shared::row_set::RowSet;

use crate::coloring::{DIMMED, Theme};
use crate::pen::{Align, FONT, Lettering, Pen, Stroke};
use crate::rect::Rect;
use crate::scene::Scene;
use crate::shapes::{self, Look};
use crate::{Point, Rgb, frame};

/// Beyond this many dots, only one of a colour is drawn in each square of `CROWDED_PX`.
const CROWDED_DOTS: usize = 5_000;
const CROWDED_PX: f64 = 3.0;

/// Returns an `svg` element, in which all text is escaped. `name` must be unique in its page, and
/// consist of letters and digits.
pub fn chart(scene: &Scene, emphasis: Option<&RowSet>, name: &str) -> String {
    let (theme, (width, height)) = (&Theme::PAPER, scene.size);
    let title = escaped(&scene.plot.title);
    let mut svg = Svg {
        markup: format!(
            r#"<svg viewBox="0 0 {width} {height}" role="img" aria-label="{title}" font-family="{FONT}" stroke-linejoin="round">"#
        ),
        name,
        clips: 0,
    };
    for line in frame::grid_lines(scene) {
        svg.fill(line, theme.grid);
    }
    svg.dots(scene, theme, emphasis);
    let look = |at, color| Look::plain(&scene.groups()[at], color, theme, emphasis);
    shapes::paint(&mut svg, scene, theme, emphasis, &look, &|| ());
    frame::paint_axes(&mut svg, scene, theme);
    svg.markup + "</svg>"
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

fn bounds(rect: Rect) -> String {
    format!(
        r#"x="{:.1}" y="{:.1}" width="{:.1}" height="{:.1}""#,
        rect.left,
        rect.top,
        rect.width().max(0.0),
        rect.height().max(0.0)
    )
}

fn stroked(
    Stroke {
        color,
        width,
        dashes,
    }: Stroke,
) -> String {
    let dashes = match dashes {
        [dash, gap] => format!(r#" stroke-dasharray="{dash} {gap}""#),
        _ => String::new(),
    };
    format!(
        r#"fill="none" stroke="{}" stroke-width="{width}"{dashes}"#,
        color.css()
    )
}

struct Svg<'a> {
    markup: String,
    name: &'a str,
    clips: usize,
}

impl Svg<'_> {
    /// Draws the marks of single rows, with the emphasised ones on top.
    fn dots(&mut self, scene: &Scene, theme: &Theme, emphasis: Option<&RowSet>) {
        let (coloring, reach) = (&scene.plot.coloring, scene.strip_reach);
        self.markup += r#"<g fill-opacity="0.75">"#;
        for is_dimmed in [true, false] {
            let mut taken = HashSet::new();
            for dot in &scene.dots {
                let ((x, y), shade) = (dot.at(), coloring.shade(dot.row));
                let square = ((x / CROWDED_PX) as u32, (y / CROWDED_PX) as u32, shade);
                if emphasis.is_some_and(|rows| !rows.contains(dot.row)) != is_dimmed
                    || (scene.dots.len() > CROWDED_DOTS && !taken.insert(square))
                {
                    continue;
                }
                let color = theme.surface.towards(
                    coloring.color(shade, theme),
                    if is_dimmed { DIMMED } else { 1.0 },
                );
                if reach > 0.0 {
                    self.fill(
                        Rect::between((x - 0.7, y - reach), (x + 0.7, y + reach)),
                        color,
                    );
                } else {
                    self.sector((x, y), dot.radius.into(), 1.0, color);
                }
            }
        }
        self.markup += "</g>";
    }
}

impl Pen for Svg<'_> {
    fn fill(&mut self, rect: Rect, color: Rgb) {
        self.markup += &format!(r#"<rect {} fill="{}"/>"#, bounds(rect), color.css());
    }

    fn outline(&mut self, rect: Rect, stroke: Stroke) {
        self.markup += &format!("<rect {} {}/>", bounds(rect), stroked(stroke));
    }

    fn line(&mut self, points: &[Point], stroke: Stroke) {
        if points.len() > 1 {
            let points = String::from_iter(points.iter().map(|(x, y)| format!("{x:.1},{y:.1} ")));
            self.markup += &format!(r#"<polyline points="{points}" {}/>"#, stroked(stroke));
        }
    }

    fn sector(&mut self, (x, y): Point, radius: f64, share: f64, color: Rgb) {
        let (color, (sine, cosine)) = (color.css(), (share * TAU).sin_cos());
        self.markup += &match share < 1.0 {
            true => format!(
                r#"<path d="M{x:.1} {y:.1}v-{radius}A{radius} {radius} 0 {} 1 {:.2} {:.2}z" fill="{color}"/>"#,
                u8::from(share > 0.5),
                x + radius * sine,
                y - radius * cosine
            ),
            false => format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="{color}"/>"#),
        };
    }

    fn ring(&mut self, (x, y): Point, radius: f64, stroke: Stroke) {
        self.markup += &format!(
            r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" {}/>"#,
            stroked(stroke)
        );
    }

    fn text(&mut self, text: &str, (x, y): Point, lettering: Lettering) {
        let Lettering { px, weight, .. } = lettering;
        let anchor = match lettering.align {
            Align::Left => "start",
            Align::Centre => "middle",
            Align::Right => "end",
        };
        let halo = lettering.halo.map_or_else(String::new, |halo| {
            format!(
                r#" stroke="{}" stroke-width="3" paint-order="stroke""#,
                halo.css()
            )
        });
        self.markup += &format!(
            r#"<text transform="translate({x:.1} {y:.1}) rotate({:.1})" dy="0.35em" text-anchor="{anchor}" font-size="{px:.1}" font-weight="{weight}" fill="{}"{halo}>{}</text>"#,
            lettering.radians.to_degrees(),
            lettering.color.css(),
            escaped(text)
        );
    }

    fn clip(&mut self, rect: Rect) {
        self.clips += 1;
        let id = format!("{}-{}", self.name, self.clips);
        self.markup += &format!(
            r#"<clipPath id="{id}"><rect {}/></clipPath><g clip-path="url(#{id})">"#,
            bounds(rect)
        );
    }

    fn unclip(&mut self) {
        self.markup += "</g>";
    }
}
