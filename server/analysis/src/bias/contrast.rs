//! The two groups that show an attribute's gap best, named in plain words.

use std::ops::Range;

use sightline_shared::awareness::{Contrast, Group};
use sightline_shared::table::{Column, Kind};

use super::attention::Sums;
use super::attribute::Attribute;
use super::expectation::PrefixSums;
use super::lean::LeaningGroup;

/// Describes a run of bands in words, such as `below 40`, without the attribute's name.
pub fn label(attribute: &Attribute, column: &Column, bands: &Range<usize>) -> String {
    let labels = |band: usize| attribute.labels(column, band);
    if attribute.is_remainder(bands.start) {
        return "the rarer categories".to_owned();
    } else if let Some((low, high)) = labels(bands.start).zip(labels(bands.end - 1))
        && low.first == high.last
    {
        return low.first.clone();
    }
    let cut = |band: usize| labels(band)?.from.as_ref();
    match (
        cut(bands.start),
        cut(bands.end),
        column.kind() == Kind::Date,
    ) {
        (None, Some(to), false) => format!("below {to}"),
        (None, Some(to), true) => format!("before {to}"),
        (Some(from), None, false) => format!("{from} and above"),
        (Some(from), None, true) => format!("{from} and later"),
        (Some(from), Some(to), false) => format!("between {from} and {to}"),
        (Some(from), Some(to), true) => format!("between {from} and {to}"),
        (None, None, _) => "any".to_owned(),
    }
}

/// Picks the most favoured and the most neglected group. If the verdict rests on one group, `side`,
/// then that group is one of the two.
pub fn contrast(
    attribute: &Attribute,
    column: &Column,
    sums: &[Sums],
    target: &[f64],
    side: Option<&LeaningGroup>,
) -> Option<Contrast> {
    let weight = PrefixSums::of(sums.iter().map(|band| band.weight as f64));
    if !attribute.varies() || weight.total() == 0.0 {
        return None;
    }
    let target = PrefixSums::of(target.iter().copied());
    let count = sums.len();
    let gap = |bands: &Range<usize>| weight.share(bands) - target.share(bands);
    let group = |bands: &Range<usize>| Group {
        label: label(attribute, column, bands),
        rows: attribute.rows_in(bands.clone()).len() as u32,
        seen: Sums::total(&sums[bands.clone()]).seen as u32,
        attention: weight.share(bands) as f32,
        target: target.share(bands) as f32,
    };
    let singles = || (0..count).map(|band| band..band + 1);
    let widest = || {
        let bands = if attribute.ordered {
            let below = (1..count).map(|cut| 0..cut);
            below.max_by(|a, b| gap(a).abs().total_cmp(&gap(b).abs()))?
        } else {
            singles().max_by(|a, b| gap(a).total_cmp(&gap(b)))?
        };
        let favoured = gap(&bands) >= 0.0;
        Some(LeaningGroup { bands, favoured })
    };
    let LeaningGroup { bands, favoured } = side.cloned().or_else(widest)?;

    let opposite = if !attribute.ordered {
        let sign = if favoured { 1.0 } else { -1.0 };
        let others = singles().filter(|other| *other != bands);
        group(&others.min_by(|a, b| (sign * gap(a)).total_cmp(&(sign * gap(b))))?)
    } else if bands.start == 0 {
        group(&(bands.end..count))
    } else {
        let (low, high) = (group(&(0..bands.start)), group(&(bands.end..count)));
        Group {
            label: format!("{} or {}", low.label, high.label),
            rows: low.rows + high.rows,
            seen: low.seen + high.seen,
            attention: (low.attention + high.attention).min(1.0),
            target: (low.target + high.target).min(1.0),
        }
    };
    let (more, less) = if favoured {
        (group(&bands), opposite)
    } else {
        (opposite, group(&bands))
    };
    Some(Contrast { more, less })
}
