//! Groups a page's glyphs into lines.
//!
//! Lines keep the order in which the page starts to draw them, since nearly every program draws in
//! reading order, column by column. Within a line, position decides.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::glyph::Glyph;

/// Text that is drawn later joins an earlier line across at most this gap. Columns are further apart.
const MAX_JOIN_EMS: f64 = 0.6;
/// Lines are looked up by their baseline, in bands of this height.
const BAND_POINTS: f64 = 6.0;

/// Returns the lines, each with its glyphs from left to right and its accents on their letters.
pub(crate) fn lines(glyphs: Vec<Glyph>) -> Vec<Vec<Glyph>> {
    let mut lines: Vec<Vec<Glyph>> = Vec::new();
    let mut bands: HashMap<i32, Vec<usize>> = HashMap::new();
    for run in runs(glyphs) {
        let band = (run[0].baseline / BAND_POINTS) as i32;
        let nearby = (-1..=1)
            .filter_map(|step| bands.get(&band.saturating_add(step)))
            .flatten();
        let latest = lines.len().checked_sub(1);
        let found = latest.into_iter().chain(nearby.copied()).find(|&index| {
            let line = &lines[index];
            line[0].is_level_with(&run[0])
                && (Some(index) == latest || touches(line, &run))
                && !collides(line, &run)
        });
        match found {
            Some(index) => run
                .into_iter()
                .for_each(|glyph| insert(&mut lines[index], glyph)),
            None => {
                bands.entry(band).or_default().push(lines.len());
                lines.push(run);
            }
        }
    }
    lines.into_iter().map(arrange).collect()
}

/// Splits the glyphs wherever one does not follow on from the last. No run is empty.
fn runs(glyphs: Vec<Glyph>) -> Vec<Vec<Glyph>> {
    let follows = |last: &Glyph, next: &Glyph| {
        last.is_level_with(next)
            && next.start > last.start + 0.5 * last.width()
            && next.start < last.end + last.size
    };
    let mut runs: Vec<Vec<Glyph>> = Vec::new();
    for glyph in glyphs {
        match runs.last_mut() {
            Some(run) if run.last().is_some_and(|last| follows(last, &glyph)) => run.push(glyph),
            _ => runs.push(vec![glyph]),
        }
    }
    runs
}

fn touches(line: &[Glyph], run: &[Glyph]) -> bool {
    let reach = MAX_JOIN_EMS * run[0].size;
    line.iter().any(|glyph| glyph.end + reach >= run[0].start)
        && run.iter().any(|glyph| glyph.end + reach >= line[0].start)
}

/// Whether the run is written over other text, as a form's answer is over a row of underscores.
/// Merging the two would shuffle their letters together.
fn collides(line: &[Glyph], run: &[Glyph]) -> bool {
    let is_solid = |glyph: &&Glyph| !glyph.is_space() && glyph.as_accent().is_none();
    run.iter().filter(is_solid).any(|new| {
        let near = &line[neighbourhood(line, new)];
        let overlaps = |old: &Glyph| {
            old.end.min(new.end) - old.start.max(new.start) > 0.6 * old.width().min(new.width())
        };
        !near.iter().any(|old| new.repeats(old)) && near.iter().filter(is_solid).any(overlaps)
    })
}

/// Returns the indexes of the few glyphs of a sorted line that start nearest to this one.
fn neighbourhood(line: &[Glyph], glyph: &Glyph) -> std::ops::Range<usize> {
    let at = line.partition_point(|other| other.start <= glyph.start);
    at.saturating_sub(3)..line.len().min(at + 3)
}

/// Adds a glyph in its place, unless it only prints again one that is there.
fn insert(line: &mut Vec<Glyph>, glyph: Glyph) {
    let near = neighbourhood(line, &glyph);
    match line[near].iter_mut().find(|old| glyph.repeats(old)) {
        Some(old) => old.bounds = old.bounds.union(glyph.bounds),
        None => line.insert(line.partition_point(|old| old.start <= glyph.start), glyph),
    }
}

/// Makes each accent part of the letter that it stands on.
fn arrange(line: Vec<Glyph>) -> Vec<Glyph> {
    let (accents, mut letters): (Vec<_>, Vec<_>) = line
        .into_iter()
        .partition(|glyph| glyph.as_accent().is_some());
    for accent in accents {
        let distance =
            |letter: &Glyph| (letter.start - accent.middle).max(accent.middle - letter.end);
        let reach = if accent.text.starts_with(is_combining_mark) {
            accent.size
        } else {
            0.0
        };
        let near = neighbourhood(&letters, &accent);
        let base = letters[near]
            .iter_mut()
            .filter(|letter| !letter.is_space() && distance(letter) <= reach)
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        match base {
            Some(base) => {
                let plain = base.text.replace('ı', "i");
                base.text = plain.chars().chain(accent.as_accent()).nfc().collect();
                base.bounds = base.bounds.union(accent.bounds);
                if accent.width() > 0.0 && reach > 0.0 {
                    base.end = base.end.max(accent.end);
                }
            }
            None => insert(&mut letters, accent),
        }
    }
    letters
}
