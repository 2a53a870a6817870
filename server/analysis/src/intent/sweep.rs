//! A neighbour index for DBSCAN, which keeps the points sorted by their first axis.
//!
//! DBSCAN's wider radii take in much of the sample. linfa's k-d tree sorts all that it finds, which
//! DBSCAN does not need, and that costs more than scanning a band of points.

use linfa::Float;
use linfa_nn::distance::Distance;
use linfa_nn::{BuildError, NearestNeighbour, NearestNeighbourIndex, NnError};
use ndarray::{ArrayBase, ArrayView1, Data, Ix2};

/// Builds the index. It supports Euclidean distances only.
#[derive(Clone, Debug)]
pub struct Sweep;

type Found<'a, F> = Vec<(ArrayView1<'a, F>, usize)>;

struct Sorted<'a, F> {
    points: Found<'a, F>,
    /// The coordinates of `points`, in the same order, in one flat list.
    values: Vec<F>,
    dimensions: usize,
}

impl NearestNeighbour for Sweep {
    fn from_batch_with_leaf_size<'a, F: Float, DT: Data<Elem = F>, D: 'a + Distance<F>>(
        &self,
        batch: &'a ArrayBase<DT, Ix2>,
        _: usize,
        _: D,
    ) -> Result<Box<dyn 'a + Send + Sync + NearestNeighbourIndex<F>>, BuildError> {
        if batch.ncols() == 0 {
            return Err(BuildError::ZeroDimension);
        }
        let mut points: Found<F> = batch.outer_iter().zip(0..).collect();
        points.sort_by(|a, b| order(a.0[0], b.0[0]));
        Ok(Box::new(Sorted {
            values: points
                .iter()
                .flat_map(|(point, _)| point)
                .copied()
                .collect(),
            points,
            dimensions: batch.ncols(),
        }))
    }
}

/// Compares two coordinates, which are never NaN.
fn order<F: Float>(a: F, b: F) -> std::cmp::Ordering {
    a.partial_cmp(&b).unwrap_or(std::cmp::Ordering::Equal)
}

impl<F: Float> Sorted<'_, F> {
    /// Returns the squared distance and the point, for each point within `range` of `middle`.
    fn around(
        &self,
        middle: ArrayView1<F>,
        range: F,
    ) -> Result<impl Iterator<Item = (F, (ArrayView1<'_, F>, usize))>, NnError> {
        if middle.len() != self.dimensions {
            return Err(NnError::WrongDimension);
        }
        let (middle, reach) = (middle.to_vec(), range * range);
        let is_near = |first: F| (first - middle[0]).powi(2) <= reach;
        let from = self
            .points
            .partition_point(|(point, _)| point[0] < middle[0] && !is_near(point[0]));
        let to = self
            .points
            .partition_point(|(point, _)| point[0] < middle[0] || is_near(point[0]));
        let band = self.values[from * self.dimensions..].chunks_exact(self.dimensions);
        Ok(band
            .zip(&self.points[from..to])
            .filter_map(move |(values, (point, at))| {
                let squared: F = values
                    .iter()
                    .zip(&middle)
                    .map(|(&a, &b)| (a - b) * (a - b))
                    .sum();
                (squared <= reach).then(|| (squared, (point.view(), *at)))
            }))
    }
}

impl<F: Float> NearestNeighbourIndex<F> for Sorted<'_, F> {
    fn within_range(&self, middle: ArrayView1<F>, range: F) -> Result<Found<'_, F>, NnError> {
        Ok(self
            .around(middle, range)?
            .map(|(_, point)| point)
            .collect())
    }

    fn k_nearest(&self, middle: ArrayView1<F>, k: usize) -> Result<Found<'_, F>, NnError> {
        let mut all = Vec::from_iter(self.around(middle, F::infinity())?);
        all.sort_by(|a, b| order(a.0, b.0));
        Ok(all.into_iter().take(k).map(|(_, point)| point).collect())
    }
}

#[cfg(test)]
mod tests {
    use linfa_nn::KdTree;
    use linfa_nn::distance::L2Dist;
    use ndarray::Array2;
    use rand::Rng;

    use super::*;
    use crate::intent::space::seeded_rng;

    /// The points are on a grid, so that many lie exactly at the radius.
    #[test]
    fn it_finds_what_the_k_d_tree_does() {
        let mut rng = seeded_rng();
        for dimensions in [1, 2, 5] {
            let points = Array2::from_shape_fn((150, dimensions), |_| {
                f64::from(rng.gen_range(0..=16)) / 16.0
            });
            let indices = [
                Sweep.from_batch(&points, L2Dist),
                KdTree.from_batch(&points, L2Dist),
            ]
            .map(Result::unwrap);
            for (middle, range) in points
                .outer_iter()
                .zip([0.0, 0.0625, 0.25, 0.4, 3.0].into_iter().cycle())
            {
                let [ours, theirs] = indices.each_ref().map(|index| {
                    let mut within = Vec::from_iter(
                        index
                            .within_range(middle, range)
                            .unwrap()
                            .iter()
                            .map(|found| found.1),
                    );
                    within.sort_unstable();
                    let nearest = index.k_nearest(middle, 4).unwrap();
                    (
                        within,
                        Vec::from_iter(
                            nearest
                                .iter()
                                .map(|found| L2Dist.rdistance(found.0, middle)),
                        ),
                    )
                });
                assert_eq!(ours, theirs);
            }
        }
    }
}
