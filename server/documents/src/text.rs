//! The text of a page, which remembers where each of its characters is drawn.

use std::ops::Range;

use hayro::kurbo::Rect;
use unicode_bidi::{BidiClass, Level, ParagraphBidiInfo, bidi_class};

use crate::glyph::Glyph;
use crate::lines::lines;

/// A wider gap between glyphs is a space between words.
const WORD_GAP_EMS: f64 = 0.14;
/// A line starts a paragraph if it is this many times further down than is usual on the page.
const PARAGRAPH_STEP: f64 = 1.25;
/// A glyph lies under a box that covers its centre, or this share of it.
const COVERED_SHARE: f64 = 0.35;

#[derive(Default)]
pub(crate) struct PageText {
    pub text: String,
    /// The glyphs other than spaces, in the order of the text.
    glyphs: Vec<(Range<usize>, Glyph)>,
}

impl PageText {
    pub fn new(glyphs: Vec<Glyph>) -> Self {
        let lines = lines(glyphs).into_iter().map(with_spaces);
        let lines: Vec<_> = lines.filter(|line| !line.is_empty()).collect();
        let steps: Vec<_> = lines
            .windows(2)
            .map(|pair| step_ems(&pair[0], &pair[1]))
            .collect();
        let mut plausible: Vec<_> = steps
            .iter()
            .copied()
            .filter(|step| (0.8..2.6).contains(step))
            .collect();
        plausible.sort_by(f64::total_cmp);
        let usual = plausible.get(plausible.len() / 3).copied().unwrap_or(1.2);

        let mut page = Self::default();
        for (index, line) in lines.into_iter().enumerate() {
            if let Some(previous) = index.checked_sub(1) {
                let is_same_paragraph = (-0.5..PARAGRAPH_STEP * usual).contains(&steps[previous]);
                page.text
                    .push_str(if is_same_paragraph { "\n" } else { "\n\n" });
            }
            for glyph in in_logical_order(line) {
                let start = page.text.len();
                page.text.push_str(&glyph.text);
                if !glyph.is_space() {
                    page.glyphs.push((start..page.text.len(), glyph));
                }
            }
        }
        page
    }

    /// Returns rectangles that cover a range of the text. Neighbouring glyphs share one, so that the
    /// widths of words do not show.
    pub fn bounds(&self, span: &Range<usize>) -> Vec<Rect> {
        let first = self
            .glyphs
            .partition_point(|(range, _)| range.end <= span.start);
        let last = self
            .glyphs
            .partition_point(|(range, _)| range.start < span.end);
        let glyphs = self.glyphs.get(first..last).unwrap_or_default();
        // One upright rectangle around a slanted name would cover much of the page.
        let runs = glyphs.chunk_by(|(_, a), (_, b)| {
            let gap = (b.start - a.end).max(a.start - b.end);
            a.is_level_with(b) && a.angle % 90 == 0 && gap < 2.0 * a.size
        });
        runs.filter_map(|run| {
            run.iter()
                .map(|(_, glyph)| glyph.bounds)
                .reduce(|a, b| a.union(b))
        })
        .collect()
    }

    /// Returns the sorted ranges of the text that lie under any of the boxes.
    pub fn under(&self, boxes: &[Rect]) -> Vec<Range<usize>> {
        let mut ranges: Vec<Range<usize>> = Vec::new();
        for (range, Glyph { bounds, .. }) in &self.glyphs {
            let is_covered = boxes.iter().any(|area| {
                area.contains(bounds.center())
                    || area.intersect(*bounds).area() > COVERED_SHARE * bounds.area()
            });
            match ranges.last_mut() {
                _ if !is_covered => {}
                Some(last) if self.text[last.end..range.start].trim().is_empty() => {
                    last.end = range.end
                }
                _ => ranges.push(range.clone()),
            }
        }
        ranges
    }
}

/// Returns how far the second line is below the first, in ems of the smaller.
fn step_ems(above: &[Glyph], below: &[Glyph]) -> f64 {
    let (above, below) = (&above[above.len() / 2], &below[below.len() / 2]);
    if above.angle == below.angle {
        (below.baseline - above.baseline) / above.size.min(below.size)
    } else {
        f64::INFINITY
    }
}

/// Returns the line with one space between words, whether the page draws spaces or leaves gaps.
fn with_spaces(line: Vec<Glyph>) -> Vec<Glyph> {
    let tracking = tracking_ems(&line);
    let mut spaced: Vec<Glyph> = Vec::with_capacity(line.len());
    let mut has_space = false;
    for glyph in line {
        if glyph.is_space() {
            has_space = true;
            continue;
        }
        let needed = if has_space {
            0.03
        } else {
            tracking + WORD_GAP_EMS
        };
        if spaced
            .last()
            .is_some_and(|last| gap_ems(last, &glyph) > needed)
        {
            spaced.push(Glyph {
                text: " ".into(),
                ..glyph
            });
        }
        spaced.push(glyph);
        has_space = false;
    }
    spaced
}

fn gap_ems(left: &Glyph, right: &Glyph) -> f64 {
    (right.start - left.end) / left.size.max(right.size)
}

/// Returns the usual gap between the line's letters, which is wide in a letter-spaced heading.
fn tracking_ems(line: &[Glyph]) -> f64 {
    let is_letter = |glyph: &Glyph| glyph.text.starts_with(char::is_alphabetic);
    let pairs = line.windows(2).filter(|pair| pair.iter().all(is_letter));
    let mut gaps: Vec<_> = pairs.map(|pair| gap_ems(&pair[0], &pair[1])).collect();
    if gaps.len() < 4 {
        return 0.0;
    }
    let middle = gaps.len() / 2;
    let median = *gaps.select_nth_unstable_by(middle, f64::total_cmp).1;
    if (0.0..0.6).contains(&median) {
        median
    } else {
        0.0
    }
}

/// Puts right-to-left text in the order in which it is read. The reordering of the Unicode
/// bidirectional algorithm is close to its own inverse, so it is applied to the glyphs as drawn.
fn in_logical_order(line: Vec<Glyph>) -> Vec<Glyph> {
    if line.iter().all(|glyph| glyph.text.is_ascii()) {
        return line;
    }
    let drawn: String = line
        .iter()
        .map(|glyph| glyph.text.chars().next().unwrap_or(' '))
        .collect();
    let count = |classes: &[BidiClass]| {
        drawn
            .chars()
            .filter(|&c| classes.contains(&bidi_class(c)))
            .count()
    };
    let level = match count(&[BidiClass::R, BidiClass::AL]) {
        0 => return line,
        right_to_left if right_to_left >= count(&[BidiClass::L]) => Level::rtl(),
        _ => Level::ltr(),
    };
    let levels =
        ParagraphBidiInfo::new(&drawn, Some(level)).reordered_levels_per_char(0..drawn.len());
    let order = ParagraphBidiInfo::reorder_visual(&levels);
    order
        .into_iter()
        .filter_map(|index| line.get(index).cloned())
        .collect()
}
