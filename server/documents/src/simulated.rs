//! Writes simulated applications as PDF files, for the demo, the tests and benchmarks.

use image::{Rgb, RgbImage};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str};
use unicode_normalization::UnicodeNormalization;

use crate::canvas;

// These lengths are in points, on A4 paper.
const PAGE_WIDTH: f32 = 595.0;
const PAGE_HEIGHT: f32 = 842.0;
const MARGIN: f32 = 68.0;
const PORTRAIT_WIDTH: f32 = 80.0;
const PORTRAIT_HEIGHT: f32 = 100.0;
const PORTRAIT_GAP: f32 = 18.0;

const REGULAR: Name = Name(b"Helvetica");
const BOLD: Name = Name(b"Helvetica-Bold");
const PORTRAIT: Name = Name(b"Portrait");

/// The widths of Helvetica's characters from the space to the tilde, in thousandths of an em.
const WIDTHS: [u16; 95] = [
    278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278, 556, 556, 556,
    556, 556, 556, 556, 556, 556, 556, 278, 278, 584, 584, 584, 556, 1015, 667, 667, 722, 722, 667,
    611, 778, 722, 278, 500, 667, 556, 833, 722, 778, 667, 778, 722, 667, 611, 722, 667, 944, 667,
    667, 611, 278, 278, 278, 469, 556, 333, 556, 556, 500, 556, 556, 278, 556, 556, 222, 222, 500,
    222, 833, 556, 556, 556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584,
];

struct Style {
    font: Name<'static>,
    size: f32,
    leading: f32,
    grey: f32,
}

const TITLE: Style = Style {
    font: BOLD,
    size: 20.0,
    leading: 26.0,
    grey: 0.1,
};
const HEADING: Style = Style {
    font: BOLD,
    size: 12.0,
    leading: 17.0,
    grey: 0.2,
};
const BODY: Style = Style {
    font: REGULAR,
    size: 10.5,
    leading: 15.0,
    grey: 0.1,
};
const FOOTER: Style = Style {
    font: REGULAR,
    size: 8.0,
    leading: 0.0,
    grey: 0.45,
};

/// Writes an A4 document with a title and sections, each a heading and a text in which every line
/// break starts a paragraph. `portrait` adds a silhouette at the top right of the first page.
/// Characters outside Windows-1252 lose their accents, or become question marks.
pub fn simulated_pdf(title: &str, sections: &[(&str, &str)], portrait: bool) -> Vec<u8> {
    let mut flow = Flow {
        done: Vec::new(),
        page: Content::new(),
        y: PAGE_HEIGHT - MARGIN,
        portrait,
    };
    if portrait {
        let (x, y) = (
            PAGE_WIDTH - MARGIN - PORTRAIT_WIDTH,
            flow.y - PORTRAIT_HEIGHT,
        );
        let place = [PORTRAIT_WIDTH, 0.0, 0.0, PORTRAIT_HEIGHT, x, y];
        flow.page
            .save_state()
            .transform(place)
            .x_object(PORTRAIT)
            .restore_state();
    }
    flow.paragraph(title, &TITLE);
    let width = flow.width();
    flow.page
        .set_fill_gray(0.75)
        .rect(MARGIN, flow.y - 4.0, width, 0.75)
        .fill_nonzero();
    flow.y -= 6.0;
    for (heading, text) in sections {
        flow.y -= 8.0;
        // A heading is never left alone at the foot of a page.
        flow.make_room(HEADING.leading + 3.0 * BODY.leading);
        flow.paragraph(heading, &HEADING);
        text.lines()
            .for_each(|paragraph| flow.paragraph(paragraph, &BODY));
    }
    flow.end_page();
    assemble(&flow.done, portrait)
}

/// Text that flows down a page and on to the next.
struct Flow {
    /// The content streams of the finished pages.
    done: Vec<Vec<u8>>,
    page: Content,
    /// The baseline of the last line, measured from the foot of the page.
    y: f32,
    portrait: bool,
}

impl Flow {
    /// Returns the width of the next line, which is less beside the portrait.
    fn width(&self) -> f32 {
        let foot = PAGE_HEIGHT - MARGIN - PORTRAIT_HEIGHT - PORTRAIT_GAP / 2.0;
        let is_beside = self.portrait && self.done.is_empty() && self.y > foot;
        PAGE_WIDTH
            - 2.0 * MARGIN
            - if is_beside {
                PORTRAIT_WIDTH + PORTRAIT_GAP
            } else {
                0.0
            }
    }

    fn paragraph(&mut self, text: &str, style: &Style) {
        let text = text
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
            .nfc()
            .collect::<String>();
        let mut rest = text.as_str();
        while !rest.is_empty() {
            self.make_room(style.leading);
            let (line, next) = rest.split_at(line_length(rest, style, self.width()));
            self.y -= style.leading;
            self.show(line, style, MARGIN, self.y);
            rest = next.trim_start();
        }
        if !text.is_empty() {
            self.y -= 6.0;
        }
    }

    fn make_room(&mut self, height: f32) {
        if self.y - height < MARGIN {
            self.end_page();
        }
    }

    fn end_page(&mut self) {
        let number = (self.done.len() + 1).to_string();
        let number_width: f32 = number.chars().map(|c| width_of(c, &FOOTER)).sum();
        self.show("Simulated document", &FOOTER, MARGIN, MARGIN / 2.0);
        self.show(
            &number,
            &FOOTER,
            PAGE_WIDTH - MARGIN - number_width,
            MARGIN / 2.0,
        );
        let page = std::mem::replace(&mut self.page, Content::new());
        self.done.push(page.finish().into_vec());
        self.y = PAGE_HEIGHT - MARGIN;
    }

    fn show(&mut self, text: &str, style: &Style, x: f32, y: f32) {
        let bytes: Vec<u8> = text.chars().map(encode).collect();
        self.page
            .set_fill_gray(style.grey)
            .begin_text()
            .set_font(style.font, style.size);
        self.page.next_line(x, y).show(Str(&bytes)).end_text();
    }
}

/// Returns how many bytes of the text fit on a line. A word is cut only if it fills the line alone.
fn line_length(text: &str, style: &Style, mut room: f32) -> usize {
    let mut last_space = None;
    for (at, c) in text.char_indices() {
        if c == ' ' {
            last_space = Some(at);
        }
        room -= width_of(c, style);
        if room < 0.0 && at > 0 {
            return last_space.unwrap_or(at);
        }
    }
    text.len()
}

/// Bold is taken to be a tenth wider than regular, which is close enough to break lines by.
fn width_of(c: char, style: &Style) -> f32 {
    let index = c
        .nfd()
        .next()
        .and_then(|base| (base as usize).checked_sub(' ' as usize));
    let width = index.and_then(|index| WIDTHS.get(index)).unwrap_or(&750);
    f32::from(*width) / 1000.0 * style.size * if style.font == BOLD { 1.1 } else { 1.0 }
}

fn encode(c: char) -> u8 {
    let exactly = |c: char| {
        let mut buffer = [0; 4];
        let (bytes, _, failed) = encoding_rs::WINDOWS_1252.encode(c.encode_utf8(&mut buffer));
        bytes
            .first()
            .copied()
            .filter(|_| !failed && !c.is_control())
    };
    exactly(c)
        .or_else(|| c.nfd().next().and_then(exactly))
        .unwrap_or(b'?')
}

fn assemble(pages: &[Vec<u8>], portrait: bool) -> Vec<u8> {
    let mut next = Ref::new(1);
    let [catalog, tree, regular, bold, picture] = [(); 5].map(|()| next.bump());
    let ids: Vec<_> = pages.iter().map(|_| (next.bump(), next.bump())).collect();
    let mut pdf = Pdf::new();
    pdf.catalog(catalog).pages(tree);
    pdf.pages(tree)
        .kids(ids.iter().map(|&(page, _)| page))
        .count(ids.len() as i32);
    for (id, font) in [(regular, REGULAR), (bold, BOLD)] {
        pdf.type1_font(id)
            .base_font(font)
            .encoding_predefined(Name(b"WinAnsiEncoding"));
    }
    if portrait {
        let silhouette = silhouette();
        let bytes = canvas::jpeg(&silhouette).unwrap_or_default();
        let mut image = pdf.image_xobject(picture, &bytes);
        image
            .width(silhouette.width() as i32)
            .height(silhouette.height() as i32);
        image
            .bits_per_component(8)
            .interpolate(true)
            .filter(Filter::DctDecode);
        image.color_space().device_rgb();
    }
    for (&(id, stream), content) in ids.iter().zip(pages) {
        let mut page = pdf.page(id);
        page.parent(tree)
            .contents(stream)
            .media_box(Rect::new(0.0, 0.0, PAGE_WIDTH, PAGE_HEIGHT));
        let mut resources = page.resources();
        resources.fonts().pair(REGULAR, regular).pair(BOLD, bold);
        if portrait {
            resources.x_objects().pair(PORTRAIT, picture);
        }
        resources.finish();
        page.finish();
        pdf.stream(stream, content);
    }
    pdf.finish()
}

/// Draws a head and shoulders as two soft-edged ellipses.
fn silhouette() -> RgbImage {
    RgbImage::from_fn(128, 160, |x, y| {
        let inside = |centre_y: f32, radius_x: f32, radius_y: f32| {
            let distance = ((x as f32 - 63.5) / radius_x).hypot((y as f32 - centre_y) / radius_y);
            ((1.0 - distance) * radius_x).clamp(0.0, 1.0)
        };
        let ink = inside(62.0, 26.0, 31.0).max(inside(160.0, 54.0, 60.0));
        let colours = [(220.0, 112.0), (228.0, 134.0), (238.0, 162.0)];
        Rgb(colours.map(|(ground, figure): (f32, f32)| (ground + (figure - ground) * ink) as u8))
    })
}
