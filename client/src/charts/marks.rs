//! How each row's mark looks, given who has seen it and whether it is selected.

use sightline_charts::coloring::{DIMMED, MAX_SHADES, Theme};
use sightline_charts::dots::{Dot, LARGEST_RADIUS_PX};
use sightline_shared::ids::RowId;
use sightline_shared::row_set::RowSet;

use super::raster::{Layer, Raster, Sprite};
use super::{Coloring, Scene};
use crate::model::Rgb;
use crate::model::attention::{AttentionLog, SeenBy, Weights};
use crate::model::dwell::DwellLevels;
use crate::model::traces::{TraceMode, TraceStyle};

const LEVELS: usize = 12;
const DWELL_LEVELS: usize = 5;
const STATES: usize = 4 + LEVELS + DWELL_LEVELS;
const RADII: usize = 2 * LARGEST_RADIUS_PX as usize + 1;
/// However crowded the chart, a row that has been seen can be made out.
const MIN_SEEN_RADIUS_PX: f64 = 2.5;

/// Everything other than the scene that decides how marks are drawn.
pub struct Shading<'a> {
    pub theme: Theme,
    pub style: TraceStyle,
    pub log: &'a AttentionLog,
    /// The weights of whoever the traces show.
    pub weights: &'a Weights,
    /// The rows that stand out while the rest are dimmed.
    pub emphasis: Option<&'a RowSet>,
    /// The rows that the member is likely to open next, which are drawn on top.
    pub likely: &'a [RowId],
    /// Dwell levels, which replace the traces while a display fades or blurs marks.
    pub dwell: Option<&'a DwellLevels>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// Traces are off.
    Plain,
    Seen(SeenBy),
    Level(usize),
    /// A dwell level, where 0 means overlooked.
    Dwell(usize),
}

impl State {
    const UNSEEN: State = State::Seen(SeenBy::Nobody);

    fn number(self) -> usize {
        match self {
            Self::Plain => 0,
            Self::Seen(seen_by) => 1 + seen_by as usize,
            Self::Dwell(level) => 3 + DWELL_LEVELS - level,
            Self::Level(level) => 4 + DWELL_LEVELS + level,
        }
    }
}

impl Shading<'_> {
    #[inline]
    fn state(&self, row: RowId) -> State {
        match self.style.shown {
            _ if let Some(dwell) = self.dwell => {
                State::Dwell(dwell.rows.get(&row).map_or(0, |level| {
                    (level * (DWELL_LEVELS - 1) as f64).ceil() as usize
                }))
            }
            TraceMode::Off => State::Plain,
            TraceMode::Seen => State::Seen(self.log.seen_by(row)),
            _ => self
                .style
                .level_of_row(self.weights, row)
                .map_or(State::UNSEEN, |level| {
                    State::Level((level * (LEVELS - 1) as f64).round() as usize)
                }),
        }
    }

    /// Builds a mark's shapes. It is hollow if nobody has seen the row, filled if teammates have,
    /// and also ringed if this member has. A level of attention fills the mark, or surrounds it if
    /// the mark's colour shows data.
    fn layers(&self, scene: &Scene, shade: usize, state: State, radius: f64) -> Vec<Layer> {
        let (theme, reach) = (&self.theme, scene.strip_reach);
        let color = scene.plot.coloring.color(shade, theme);
        let is_plain = matches!(scene.plot.coloring, Coloring::Plain);
        let is_tiny = radius < MIN_SEEN_RADIUS_PX || reach > 0.0;
        let (radius, seen_radius) = if reach > 0.0 {
            (0.7, 1.3)
        } else {
            (radius, radius.max(MIN_SEEN_RADIUS_PX))
        };
        let disc = |radius, color, opacity| Layer {
            radius,
            reach,
            hole: 0.0,
            softness: 1.0,
            color,
            opacity,
        };
        let ring = |radius, width, color, opacity| Layer {
            radius,
            reach,
            hole: radius - width,
            softness: 1.0,
            color,
            opacity,
        };
        match state {
            State::Plain => vec![disc(radius, color, if is_tiny { 0.5 } else { 0.72 })],
            State::Dwell(0) => vec![
                disc(radius, color, if is_tiny { 0.6 } else { 1.0 }),
                ring(radius, 0.7, theme.ink, if is_tiny { 0.0 } else { 0.7 }),
            ],
            State::Dwell(level) => {
                let level = level as f64 / (DWELL_LEVELS - 1) as f64;
                match self.dwell.is_some_and(|dwell| dwell.blurs) {
                    true => vec![Layer {
                        softness: 3.0 + 7.0 * level,
                        ..disc(seen_radius, color, 0.6 - 0.3 * level)
                    }],
                    false => vec![disc(seen_radius, faded(color, level, theme), 1.0)],
                }
            }
            State::Seen(SeenBy::Nobody) => {
                let color = if is_plain && self.style.shown != TraceMode::Seen {
                    theme.muted
                } else {
                    color
                };
                if is_tiny {
                    vec![disc(radius, color.towards(theme.surface, 0.35), 0.45)]
                } else {
                    // The fill covers the rings beneath it, so that a heap of unseen marks never looks solid.
                    vec![
                        disc(radius, theme.surface.towards(color, 0.12), 0.7),
                        ring(radius, 1.15, color, 0.8),
                    ]
                }
            }
            State::Seen(SeenBy::Teammates) => vec![
                disc(seen_radius + 0.7, theme.surface, 0.8),
                disc(seen_radius, color, 1.0),
            ],
            State::Seen(SeenBy::Me) => vec![
                disc(seen_radius + 2.2, theme.ink, 1.0),
                disc(seen_radius + 0.9, theme.surface, 1.0),
                disc(seen_radius - 0.2, color, 1.0),
            ],
            State::Level(level) => {
                let trace = self
                    .style
                    .color(level as f64 / (LEVELS - 1) as f64, theme.dark);
                // A brush gives a little weight to a great many rows, which must not all swell.
                let radius = if level == 0 { radius } else { seen_radius };
                match (is_plain, level) {
                    (true, _) => vec![
                        disc(radius, trace, 1.0),
                        ring(radius, 0.6, theme.ink, if is_tiny { 0.0 } else { 0.3 }),
                    ],
                    (false, 0) if is_tiny => vec![disc(radius, color, 0.9)],
                    (false, _) => vec![
                        disc(radius + 2.6, trace, 0.9),
                        disc(radius + 0.4, theme.surface, 1.0),
                        disc(radius - 0.4, color, 1.0),
                    ],
                }
            }
        }
    }
}

/// Desaturates a colour, more for a higher dwell level.
pub fn faded(color: Rgb, level: f64, theme: &Theme) -> Rgb {
    color.towards(
        theme.surface.towards(theme.muted, 0.3),
        (1.25 * level.sqrt()).min(1.0),
    )
}

/// Stamps every dot on a raster that covers the scene's frame at `ratio` device pixels to one.
pub fn stamp_all(scene: &Scene, shading: &Shading, raster: &mut Raster, ratio: f64) {
    let mut sprites: Vec<Option<Sprite>> = std::iter::repeat_with(|| None)
        .take(2 * RADII * STATES * MAX_SHADES)
        .collect();
    let mut stamp = |dot: &Dot, state: State, dimmed: bool| {
        let shade = scene.plot.coloring.shade(dot.row);
        let half_pixels = ((dot.radius * 2.0 + 0.5) as usize).min(RADII - 1);
        let key = ((usize::from(dimmed) * RADII + half_pixels) * STATES + state.number())
            * MAX_SHADES
            + shade;
        let sprite = sprites[key].get_or_insert_with(|| {
            let mut layers = shading.layers(scene, shade, state, half_pixels as f64 / 2.0);
            for layer in &mut layers {
                (layer.radius, layer.reach, layer.hole) = (
                    layer.radius * ratio,
                    layer.reach * ratio,
                    layer.hole * ratio,
                );
                layer.softness = 1.0 + (layer.softness - 1.0) * ratio;
                layer.color = if dimmed {
                    shading.theme.surface.towards(layer.color, DIMMED)
                } else {
                    layer.color
                };
            }
            raster.sprite(&layers)
        });
        let (x, y) = dot.at();
        raster.stamp(
            sprite,
            ((x - scene.layout.frame.left) * ratio) as usize,
            ((y - scene.layout.frame.top) * ratio) as usize,
        );
    };

    // Most dots are stamped in this first pass. Those that belong on top are queued by height.
    let likely = RowSet::of(
        shading.log.mine().table_rows(),
        shading.likely.iter().copied(),
    );
    let mut waiting: [Vec<(&Dot, State)>; 6] = Default::default();
    for dot in &scene.dots {
        let state = shading.state(dot.row);
        let dimmed = shading.emphasis.is_some_and(|rows| !rows.contains(dot.row));
        let height = match state {
            _ if likely.contains(dot.row) => 2,
            State::Plain | State::UNSEEN | State::Level(0) | State::Dwell(0) => 0,
            _ => 1,
        };
        match height
            + if shading.emphasis.is_some() && !dimmed {
                3
            } else {
                0
            } {
            0 => stamp(dot, state, dimmed),
            height => waiting[height].push((dot, state)),
        }
    }
    for (height, mut dots) in waiting.into_iter().enumerate() {
        if height % 3 == 1 {
            dots.sort_by_key(|(_, state)| state.number());
        }
        dots.into_iter()
            .for_each(|(dot, state)| stamp(dot, state, shading.emphasis.is_some() && height < 3));
    }
}
