//! Unseen rows that would most reduce a lean, chosen greedily one after another.

use sightline_shared::awareness::Missed;
use sightline_shared::ids::{ColumnId, RowId};
use sightline_shared::row_set::RowSet;

use super::assessment::Assessment;
use super::attention::{self, Sums};
use super::attribute::Attribute;
use super::distance;
use super::pool::Pool;

const MAX_LEANING_COLUMNS: usize = 6;
/// With no lean, this many of the largest gaps are evened out.
const LARGEST_GAPS: usize = 2;
/// Up to this many other attributes break near-ties, so that mending one lean does not start
/// another.
const MAX_TIE_BREAKERS: usize = 20;
const TIE_BREAKER_WEIGHT: f64 = 0.2;
/// Each choice compares this many rows from every band.
const ROWS_COMPARED: usize = 16;
/// A gap counts for more in a small group, but no group is treated as smaller than this share.
const MIN_SHARE: f64 = 0.05;
/// A gain below this is only rounding error.
const MIN_GAIN: f64 = 1e-15;

pub fn missed(
    pool: &Pool,
    assessment: &Assessment,
    seen: &RowSet,
    column: Option<ColumnId>,
    most: usize,
) -> Missed {
    let by_gap = by_gap(pool, assessment);
    let chosen = choose(pool, assessment, &by_gap, column);
    let tie_breakers = by_gap.iter().filter(|at| !chosen.contains(at));
    let gap = |&at: &usize| Gap::new(pool, assessment, at);
    let mut gaps: Vec<Gap> = chosen.iter().map(gap).collect();
    let mut tie_breakers: Vec<Gap> = tie_breakers.take(MAX_TIE_BREAKERS).map(gap).collect();
    let wanted = most.saturating_add(ROWS_COMPARED);
    let mut unseen: Vec<Vec<Vec<RowId>>> = (gaps.iter())
        .map(|gap| unseen_by_band(gap.attribute, seen, wanted))
        .collect();

    let mut rows = Vec::new();
    while rows.len() < most {
        gaps.iter_mut()
            .chain(&mut tie_breakers)
            .for_each(Gap::weigh_bands);
        let gain = |gaps: &[Gap], row| gaps.iter().map(|gap| gap.gain(row)).sum::<f64>();
        let on_offer = unseen.iter().flatten().flat_map(|band_rows| {
            let from = rows.len() * ROWS_COMPARED;
            (0..ROWS_COMPARED.min(band_rows.len()))
                .map(move |at| band_rows[(from + at) % band_rows.len()])
        });
        let helpful = on_offer.filter_map(|row| {
            let own = gain(&gaps, row);
            (own > MIN_GAIN).then(|| (own + TIE_BREAKER_WEIGHT * gain(&tie_breakers, row), row))
        });
        let Some((_, best)) = helpful.max_by(|a, b| a.0.total_cmp(&b.0)) else {
            break;
        };
        for (gap, unseen) in gaps.iter().zip(&mut unseen) {
            if let Some(band) = gap.attribute.band_of(best) {
                unseen[band].retain(|&row| row != best);
            }
        }
        gaps.iter_mut()
            .chain(&mut tie_breakers)
            .for_each(|gap| gap.add(best));
        rows.push(best);
    }
    let columns = gaps.iter().map(|gap| gap.attribute.column).collect();
    Missed { rows, columns }
}

/// The judged attributes that have had attention, the largest gap first.
fn by_gap(pool: &Pool, assessment: &Assessment) -> Vec<usize> {
    let gap = |(at, attribute): (usize, &Attribute)| {
        let target = &assessment.targets[at];
        let distance = distance::coarse(attribute, &assessment.bands[at], &target.bands)?;
        (attribute.varies() && !target.deliberate).then_some((distance, at))
    };
    let mut gaps: Vec<_> = pool.attributes.iter().enumerate().filter_map(gap).collect();
    gaps.sort_by(|a, b| b.0.total_cmp(&a.0));
    gaps.into_iter().map(|(_, at)| at).collect()
}

fn choose(
    pool: &Pool,
    assessment: &Assessment,
    by_gap: &[usize],
    column: Option<ColumnId>,
) -> Vec<usize> {
    if let Some(column) = column {
        let mut attributes = pool.attributes.iter();
        return Vec::from_iter(attributes.position(|attribute| attribute.column == column));
    }
    let leaning = by_gap.iter().copied().filter(|&at| assessment.leans(at));
    let leaning: Vec<usize> = leaning.take(MAX_LEANING_COLUMNS).collect();
    if leaning.is_empty() {
        by_gap.iter().copied().take(LARGEST_GAPS).collect()
    } else {
        leaning
    }
}

/// Returns up to `most` unseen rows of each band. They are taken from all over the band, so that no
/// row gains from its place in the file.
fn unseen_by_band(attribute: &Attribute, seen: &RowSet, most: usize) -> Vec<Vec<RowId>> {
    /// A prime above any row count, so that stepping by it visits every row once.
    const STRIDE: u64 = 2_654_435_761;
    let band_rows = |band: usize| {
        let rows = attribute.rows_in(band..band + 1);
        let count = rows.len() as u64;
        let scattered = (1..=count).map(|step| rows[(step * STRIDE % count) as usize]);
        scattered
            .filter(|&row| !seen.contains(row))
            .take(most)
            .collect()
    };
    (0..attribute.bands.len()).map(band_rows).collect()
}

/// One attribute's attention as it would be after the rows chosen so far.
struct Gap<'a> {
    attribute: &'a Attribute,
    target: &'a [f64],
    /// The attention on each band, in interactions.
    weights: Vec<f64>,
    /// By band, how much one more look there would narrow the gap.
    gains: Vec<f64>,
}

impl<'a> Gap<'a> {
    fn new(pool: &'a Pool, assessment: &'a Assessment, at: usize) -> Self {
        // A lean was found on damped weights, so it is evened out on damped weights too.
        let weight = |band: &Sums| match assessment.leans(at) {
            true => attention::interactions(band.damped + band.breadth),
            false => attention::interactions(band.weight),
        };
        Self {
            attribute: &pool.attributes[at],
            target: &assessment.targets[at].bands,
            weights: assessment.bands[at].iter().map(weight).collect(),
            gains: Vec::new(),
        }
    }

    /// The squared gap, by category or by cut of a scale, after a further look at one band.
    fn size(&self, further: Option<usize>) -> f64 {
        let total = self.weights.iter().sum::<f64>() + f64::from(further.is_some());
        let (mut got, mut due, mut size) = (0.0, 0.0, 0.0);
        for (band, (weight, share)) in self.weights.iter().zip(self.target).enumerate() {
            if !self.attribute.ordered {
                (got, due) = (0.0, 0.0);
            }
            got += (weight + f64::from(further == Some(band))) / total.max(f64::MIN_POSITIVE);
            due += share;
            size += (got - due).powi(2) / f64::max(due * (1.0 - due), MIN_SHARE);
        }
        // The cuts of a scale mostly measure the same gap again, whereas each category has its own.
        let repeats = if self.attribute.ordered {
            self.weights.len()
        } else {
            2
        };
        size / repeats.max(1) as f64
    }

    fn weigh_bands(&mut self) {
        let now = self.size(None);
        let bands = 0..self.weights.len();
        self.gains = bands.map(|band| now - self.size(Some(band))).collect();
    }

    fn gain(&self, row: RowId) -> f64 {
        self.attribute
            .band_of(row)
            .map_or(0.0, |band| self.gains[band])
    }

    fn add(&mut self, row: RowId) {
        if let Some(band) = self.attribute.band_of(row) {
            self.weights[band] += 1.0;
        }
    }
}
