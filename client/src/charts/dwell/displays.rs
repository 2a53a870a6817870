//! Draws a grid of attention: over the chart, on its borders, or in a minimap.

use contour::ContourBuilder;
use leptos::prelude::document;
use sightline_charts::coloring::Theme;
use sightline_charts::rect::Rect;
use sightline_shared::dwell::SIDE;
use wasm_bindgen::{Clamped, JsCast, JsValue};
use web_sys::{CanvasRenderingContext2d as Context2d, HtmlCanvasElement, ImageData};

use crate::model::dwell::{Display, levels};
use crate::model::{Point, Rgb};

/// A cell with this much dwell time counts as looked at.
const LOOKED_AT_MS: f64 = 150.0;
const CONTOUR_LEVELS: [f64; 5] = [0.15, 0.35, 0.55, 0.75, 0.92];
/// Each of the mesh's tiles is this many cells wide and high.
const TILE_CELLS: usize = 3;
const BORDER_PX: f64 = 26.0;
const MINIMAP_SHARE: f64 = 0.3;

/// Returns a warm colour for attention or, if `inverted`, a cool one for the lack of it.
pub fn heat(level: f64, inverted: bool) -> Rgb {
    if inverted {
        Rgb::on(colorous::PURPLES, 0.45 + 0.3 * level)
    } else {
        Rgb::on(colorous::YELLOW_ORANGE_RED, 0.2 + 0.7 * level)
    }
}

/// Expands the cells that have attention into a level from 0 to 1 for every cell of the grid.
pub fn field(spots: &[(u32, u32)], inverted: bool) -> Vec<f64> {
    let mut field = vec![if inverted { 1.0 } else { 0.0 }; SIDE * SIDE];
    for ((cell, level), (_, ms)) in levels(spots).zip(spots) {
        field[cell as usize % (SIDE * SIDE)] = if inverted {
            (1.0 - f64::from(*ms) / LOOKED_AT_MS).max(0.0)
        } else {
            level
        };
    }
    field
}

pub struct Drawing<'a> {
    pub ctx: &'a Context2d,
    pub theme: Theme,
    pub frame: Rect,
    /// The levels of a grid that covers the frame, row by row from the top.
    pub field: Vec<f64>,
    pub inverted: bool,
}

impl Drawing<'_> {
    /// Converts a position in grid cells to pixels.
    fn pixel(&self, column: f64, row: f64) -> Point {
        let frame = self.frame;
        (
            frame.left + frame.width() * column / SIDE as f64,
            frame.top + frame.height() * row / SIDE as f64,
        )
    }

    fn fill(&self, rect: Rect, color: Rgb, opacity: f64) {
        self.ctx.set_global_alpha(opacity);
        self.ctx.set_fill_style_str(&color.css());
        self.ctx
            .fill_rect(rect.left, rect.top, rect.width(), rect.height());
    }

    /// Draws a display. `beneath` paints the chart itself, for the minimap.
    pub fn draw(
        &self,
        display: Display,
        beneath: &dyn Fn(&Context2d) -> Result<(), JsValue>,
    ) -> Result<(), JsValue> {
        let (ctx, frame) = (self.ctx, self.frame);
        if display == Display::Minimap {
            let corner = (
                frame.right - MINIMAP_SHARE * frame.width() - 6.0,
                frame.top + 6.0,
            );
            ctx.translate(corner.0, corner.1)
                .and(ctx.scale(MINIMAP_SHARE, MINIMAP_SHARE))
                .and(ctx.translate(-frame.left, -frame.top))?;
            self.fill(frame.grown(4.0), self.theme.muted, 1.0);
        }
        ctx.begin_path();
        ctx.rect(frame.left, frame.top, frame.width(), frame.height());
        ctx.clip();
        match display {
            Display::Minimap => beneath(ctx).and(self.heat_map())?,
            Display::Contours => self.contours(),
            Display::Mesh => self.mesh(),
            Display::BorderBars | Display::BorderArea | Display::BorderStrip => [true, false]
                .into_iter()
                .for_each(|across| self.border(display, across)),
            Display::Heat | Display::Saturation | Display::Blur => self.heat_map()?,
        }
        Ok(())
    }

    /// Draws one pixel for each cell, and lets the browser smooth them as it scales them up.
    fn heat_map(&self) -> Result<(), JsValue> {
        let pixel = |&level: &f64| {
            let Rgb([red, green, blue]) = heat(level, self.inverted);
            let opacity = if self.inverted {
                0.42 * level
            } else {
                0.64 * (1.6 * level).min(1.0)
            };
            [red, green, blue, (255.0 * opacity) as u8]
        };
        let pixels: Vec<u8> = self.field.iter().flat_map(pixel).collect();
        let cells: HtmlCanvasElement = document().create_element("canvas")?.unchecked_into();
        cells.set_width(SIDE as u32);
        cells.set_height(SIDE as u32);
        let image = ImageData::new_with_u8_clamped_array(Clamped(&pixels), SIDE as u32)?;
        cells
            .get_context("2d")?
            .ok_or("no 2D canvas")?
            .unchecked_into::<Context2d>()
            .put_image_data(&image, 0.0, 0.0)?;
        let (origin, one) = (self.pixel(0.0, 0.0), self.pixel(1.0, 1.0));
        self.ctx.set_global_alpha(1.0);
        self.ctx.transform(
            one.0 - origin.0,
            0.0,
            0.0,
            one.1 - origin.1,
            origin.0,
            origin.1,
        )?;
        self.ctx
            .draw_image_with_html_canvas_element(&cells, 0.0, 0.0)
    }

    fn contours(&self) {
        let levels = if self.inverted {
            &[0.5][..]
        } else {
            &CONTOUR_LEVELS
        };
        for contour in ContourBuilder::new(SIDE, SIDE, true)
            .contours(&self.field, levels)
            .unwrap_or_default()
        {
            let ctx = self.ctx;
            let color = heat(contour.threshold().max(0.3), self.inverted).css();
            ctx.begin_path();
            for ring in contour
                .geometry()
                .iter()
                .flat_map(|polygon| std::iter::once(polygon.exterior()).chain(polygon.interiors()))
            {
                for (at, (x, y)) in ring
                    .coords()
                    .map(|corner| self.pixel(corner.x, corner.y))
                    .enumerate()
                {
                    if at == 0 {
                        ctx.move_to(x, y)
                    } else {
                        ctx.line_to(x, y)
                    }
                }
            }
            ctx.set_fill_style_str(&color);
            ctx.set_stroke_style_str(&color);
            ctx.set_line_width(1.6);
            ctx.set_line_join("round");
            ctx.set_global_alpha(0.1);
            ctx.fill();
            ctx.set_global_alpha(1.0);
            ctx.stroke();
        }
    }

    fn mesh(&self) {
        let starts = || (0..SIDE).step_by(TILE_CELLS);
        for (column, row) in starts().flat_map(|row| starts().map(move |column| (column, row))) {
            let cells = (row..SIDE.min(row + TILE_CELLS))
                .flat_map(|row| &self.field[row * SIDE..][column..SIDE.min(column + TILE_CELLS)]);
            let (sum, count) =
                cells.fold((0.0, 0.0), |(sum, count), level| (sum + level, count + 1.0));
            let level = sum / count;
            let far = self.pixel((column + TILE_CELLS) as f64, (row + TILE_CELLS) as f64);
            let tile = Rect::between(self.pixel(column as f64, row as f64), far).grown(-0.75);
            self.fill(
                tile,
                heat(level, self.inverted),
                if self.inverted {
                    0.36 * level
                } else {
                    0.68 * (1.8 * level).min(1.0)
                },
            );
        }
    }

    /// Draws the grid's column sums along the top border, or its row sums along the right one.
    fn border(&self, display: Display, across: bool) {
        let (ctx, frame) = (self.ctx, self.frame);
        let sum = |at: usize| {
            (0..SIDE)
                .map(|other| {
                    self.field[if across {
                        other * SIDE + at
                    } else {
                        at * SIDE + other
                    }]
                })
                .sum::<f64>()
        };
        let sums: Vec<f64> = (0..SIDE).map(sum).collect();
        let (least, greatest) =
            sightline_shared::table::extent(sums.iter().copied()).unwrap_or_default();
        let floor = if self.inverted && least < greatest {
            least
        } else {
            0.0
        };
        // This converts a distance in cells along the border, and a depth into the chart, to
        // pixels.
        let point = |cells: f64, depth: f64| {
            if across {
                (self.pixel(cells, 0.0).0, frame.top + depth)
            } else {
                (frame.right - depth, self.pixel(0.0, cells).1)
            }
        };
        let band = if display == Display::BorderStrip {
            BORDER_PX / 2.0
        } else {
            BORDER_PX
        };
        self.fill(
            Rect::between(point(0.0, 0.0), point(SIDE as f64, band)),
            self.theme.grid,
            0.45,
        );
        ctx.begin_path();
        ctx.move_to(point(0.0, 0.0).0, point(0.0, 0.0).1);
        for (at, level) in sums.iter().enumerate().map(|(at, sum)| {
            (
                at as f64,
                (sum - floor) / (greatest - floor).max(f64::MIN_POSITIVE),
            )
        }) {
            match display {
                Display::BorderStrip => self.fill(
                    Rect::between(point(at, 0.0), point(at + 1.0, band)),
                    heat(level, self.inverted),
                    (2.0 * level).min(1.0),
                ),
                Display::BorderBars => self.fill(
                    Rect::between(point(at + 0.12, 0.0), point(at + 0.88, band * level)),
                    heat(0.55, self.inverted),
                    0.75,
                ),
                _ => ctx.line_to(
                    point(at + 0.5, band * level).0,
                    point(at + 0.5, band * level).1,
                ),
            }
        }
        ctx.line_to(point(SIDE as f64, 0.0).0, point(SIDE as f64, 0.0).1);
        ctx.set_global_alpha(0.7);
        ctx.set_fill_style_str(&heat(0.55, self.inverted).css());
        ctx.fill();
    }
}
