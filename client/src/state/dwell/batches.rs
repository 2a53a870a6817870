//! Combines samples of the pointer and the gaze into compact events.

use sightline_shared::dwell::Dwell;

use crate::model::dwell::Source;
use crate::model::probe::Sample;

/// Keeps a batch within about a kilobyte, however crowded the chart.
const MAX_MARKS: usize = 30;

/// The events being filled, one for each combination of source, surface and zoom.
#[derive(Default)]
pub struct Batches(Vec<Dwell>);

/// Rounds a value to the digits that matter beside a circle of this radius.
pub fn rounded(value: f64, radius: f64) -> f64 {
    let decimals = (1.0 - radius.log10().floor()).clamp(-300.0, 300.0) as i32;
    let power = 10f64.powi(decimals.abs());
    if decimals >= 0 {
        (value * power).round() / power
    } else {
        (value / power).round() * power
    }
}

impl Batches {
    pub fn add(&mut self, source: Source, sample: &Sample, ms: f64) {
        let radius = sample
            .surface
            .as_ref()
            .map(|_| sample.radius.map(|radius| rounded(radius, radius)));
        let is_same = |dwell: &Dwell| {
            dwell.source == source.word()
                && dwell.radius == radius
                && dwell.surface() == sample.surface
        };
        let at = self.0.iter().position(is_same).unwrap_or_else(|| {
            self.0.push(Dwell {
                radius,
                ..Dwell::on(source.word(), sample.surface.clone())
            });
            self.0.len() - 1
        });
        let dwell = &mut self.0[at];
        if let Some([across, down]) = radius {
            let (x, y) = (rounded(sample.at.0, across), rounded(sample.at.1, down));
            match dwell.samples.last_mut() {
                Some([last_x, last_y, total]) if (*last_x, *last_y) == (x, y) => *total += ms,
                _ => dwell.samples.push([x, y, ms]),
            }
        }
        for &row in &sample.marks {
            match dwell.marks.iter_mut().find(|(marked, _)| *marked == row) {
                Some((_, total)) => *total += ms,
                None => dwell.marks.push((row, ms)),
            }
        }
    }

    /// Takes the finished events. Each keeps only the marks with the longest dwell times.
    pub fn take(&mut self) -> impl Iterator<Item = Dwell> + use<> {
        std::mem::take(&mut self.0)
            .into_iter()
            .filter_map(|mut dwell| {
                dwell.marks.sort_by(|a, b| b.1.total_cmp(&a.1));
                dwell.marks.truncate(MAX_MARKS);
                (!dwell.samples.is_empty() || !dwell.marks.is_empty()).then_some(dwell)
            })
    }
}

#[cfg(test)]
mod tests {
    use sightline_shared::dwell::Surface;
    use sightline_shared::ids::RowId;

    use super::*;

    #[test]
    fn samples_are_rounded_and_summed_and_sources_stay_apart() {
        let surface = Some(Surface::Plane("A".into(), "B".into()));
        let sample = |x| Sample {
            surface: surface.clone(),
            at: (x, 52_345.0),
            radius: [0.31234, 4_321.0],
            marks: vec![RowId(4)],
            brush: vec![],
        };
        let mut batches = Batches::default();
        for (source, x) in [
            (Source::Pointer, 1.2341),
            (Source::Pointer, 1.2338),
            (Source::Gaze, 9.0),
            (Source::Pointer, 2.0),
        ] {
            batches.add(source, &sample(x), 100.0);
        }
        let sent: Vec<Dwell> = batches.take().collect();
        assert_eq!(
            (sent[0].radius, &sent[0].samples[..]),
            (
                Some([0.31, 4_300.0]),
                &[[1.23, 52_300.0, 200.0], [2.0, 52_300.0, 100.0]][..]
            )
        );
        assert_eq!(
            (&sent[0].marks[..], sent[1].source.as_str()),
            (&[(RowId(4), 300.0)][..], "gaze")
        );
        assert_eq!(batches.take().count(), 0);
    }
}
