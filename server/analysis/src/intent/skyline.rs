//! Finds skylines: the rows that no other row beats on every column, after Börzsönyi et al., "The
//! Skyline Operator". Two columns have four skylines. For more columns, only the all-low and the
//! all-high are found.
//!
//! Gadhave et al. found that people leave out rows of the formal skyline, so looser and stricter
//! variants are offered too.

use sightline_shared::pattern::Direction::{High, Low};
use sightline_shared::pattern::{Algorithm, Direction, SkylinePart};
use sightline_shared::row_set::RowSet;

use super::candidate::{Candidate, prior};
use super::space::{Space, quantile};
use super::stage::Stage;

const PARTS: [(SkylinePart, f64); 4] = [
    (SkylinePart::Whole, 0.7),
    (SkylinePart::Balanced, 0.1),
    (SkylinePart::Convex, 0.1),
    (SkylinePart::TwoLayers, 0.1),
];
/// With more than two columns, each row is compared with the whole skyline so far. A skyline larger
/// than this is abandoned, to bound the work.
const MAX_COMPARED: usize = 2_000;
/// A skyline of fewer rows shows little of a trade-off, and is less likely to be what is meant.
const ROWS_IN_AN_OUTLINE: f64 = 6.0;

pub fn find(space: &Space, stage: Stage) -> Option<Vec<Candidate>> {
    let corners = match space.dimensions() {
        _ if !space.varies_on_every_axis() => Vec::new(),
        1 => Vec::new(),
        2 => vec![
            vec![High, High],
            vec![Low, Low],
            vec![Low, High],
            vec![High, Low],
        ],
        more => vec![vec![High; more], vec![Low; more]],
    };
    let mut found = Vec::new();
    for (step, best) in corners.iter().enumerate() {
        stage.reach(step, corners.len())?;
        let skyline = Skyline::new(space, best);
        for (part, weight) in PARTS {
            let Some(rows) = skyline.rows(part) else {
                continue;
            };
            let outline = (rows.count() as f64 / ROWS_IN_AN_OUTLINE).min(1.0).powi(2);
            let prior = prior::SKYLINE * weight * outline / corners.len() as f64;
            found.push(Candidate::new(
                Algorithm::Skyline {
                    best: best.clone(),
                    part,
                },
                rows,
                prior,
            ));
        }
    }
    Some(found)
}

pub struct Skyline<'a> {
    space: &'a Space,
    /// For each axis, the factor that makes less better.
    signs: Vec<f64>,
    /// The points of the skyline and of the layer behind it. A layer that grew too large is left
    /// out.
    layers: Vec<Vec<usize>>,
}

impl<'a> Skyline<'a> {
    pub fn new(space: &'a Space, best: &[Direction]) -> Self {
        let signs = best
            .iter()
            .map(|&end| if end == Low { 1.0 } else { -1.0 })
            .collect();
        let mut skyline = Self {
            space,
            signs,
            layers: Vec::new(),
        };
        skyline.layers = skyline.peel();
        skyline
    }

    fn costs(&self, at: usize) -> impl Iterator<Item = f64> {
        self.space
            .point(at)
            .iter()
            .zip(&self.signs)
            .map(|(share, sign)| share * sign)
    }

    fn peel(&self) -> Vec<Vec<usize>> {
        let beats = |a: usize, b: usize| {
            self.costs(a).zip(self.costs(b)).all(|(a, b)| a <= b)
                && self.space.point(a) != self.space.point(b)
        };
        // Both orders put a row after every row that beats it. With two columns, sorting by the
        // first means that only a layer's newest row has to be checked. With more, sorting by the
        // sum brings the rows that beat the most others to the front.
        let is_plane = self.signs.len() <= 2;
        let key = |at| {
            self.costs(at)
                .take(if is_plane { 1 } else { usize::MAX })
                .sum()
        };
        let mut order: Vec<(f64, usize)> =
            (0..self.space.rows.len()).map(|at| (key(at), at)).collect();
        order.sort_unstable_by(|a, b| {
            let by_costs = || {
                self.costs(a.1)
                    .partial_cmp(self.costs(b.1))
                    .expect("points are finite")
            };
            a.0.partial_cmp(&b.0)
                .expect("points are finite")
                .then_with(by_costs)
        });

        let mut layers = vec![Vec::new(); 2];
        for (_, at) in order {
            let admits = |layer: &Vec<usize>| {
                let skipped = if is_plane {
                    layer.len().saturating_sub(1)
                } else {
                    0
                };
                !layer[skipped..].iter().any(|&rival| beats(rival, at))
            };
            let Some(depth) = layers.iter().position(admits) else {
                continue;
            };
            layers[depth].push(at);
            if !is_plane && layers[depth].len() > MAX_COMPARED {
                layers.truncate(depth);
            }
        }
        layers
    }

    /// Returns `None` if the part is too large to compute, or needs exactly two columns.
    pub fn rows(&self, part: SkylinePart) -> Option<RowSet> {
        let whole = self.layers.first()?;
        let points = match part {
            SkylinePart::Whole => whole.clone(),
            SkylinePart::TwoLayers => [&whole[..], self.layers.get(1)?].concat(),
            SkylinePart::Balanced => self.balanced(whole),
            SkylinePart::Convex => (self.signs.len() == 2).then(|| self.convex(whole))?,
        };
        Some(self.space.rows_at(points))
    }

    fn balanced(&self, whole: &[usize]) -> Vec<usize> {
        let median = |(axis, sign): (usize, &f64)| {
            quantile(
                self.space.each_sampled().map(|point| point[axis] * sign),
                0.5,
            )
        };
        let medians: Vec<f64> = self.signs.iter().enumerate().map(median).collect();
        let good = |&at: &usize| {
            self.costs(at)
                .zip(&medians)
                .all(|(cost, &median)| cost <= median)
        };
        whole.iter().copied().filter(good).collect()
    }

    /// Andrew's monotone chain, on points that are already in order along the first axis.
    fn convex(&self, whole: &[usize]) -> Vec<usize> {
        let point = |twins: &[usize]| self.space.point(twins[0]);
        let mut hull: Vec<&[usize]> = Vec::new();
        for next in whole.chunk_by(|&a, &b| self.space.point(a) == self.space.point(b)) {
            while let [.., before, last] = hull[..] {
                let (a, b, c) = (point(before), point(last), point(next));
                let turn = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
                if turn * self.signs[0] * self.signs[1] >= -f64::EPSILON {
                    break;
                }
                hull.pop();
            }
            hull.push(next);
        }
        hull.concat()
    }
}
