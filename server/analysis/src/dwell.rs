//! Everyone's attention maps, by member, source and surface, and their sums.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use serde::{Deserialize, Serialize};
use sightline_shared::awareness::Who;
use sightline_shared::dwell::{Dwell, DwellLens, Extent, Memory, SIDE, Spots, Surface};
use sightline_shared::ids::MemberId;
use sightline_shared::table::{Mismatch, Table};

/// Attention beyond this many maps is stored but shown on no map, so that a sender cannot fill the
/// memory by inventing source names.
const MAX_MAPS_PER_MEMBER: usize = 500;

/// The maps of one surface, or of the marks, by member and source.
type Layer = BTreeMap<(MemberId, String), Memory>;

/// All the attention maps of a workspace. Only the cumulative maps are serialised.
#[derive(Default, Serialize, Deserialize)]
pub struct Dwellings {
    grids: HashMap<Surface, (Extent, Layer)>,
    marks: Layer,
    maps_per_member: HashMap<MemberId, usize>,
}

/// A surface's summed grid, in data units.
#[derive(Debug, PartialEq)]
pub struct Grid {
    pub extent: Extent,
    pub cells: Spots,
    /// The middle of the cell with the most attention.
    pub peak: Option<(f64, f64)>,
}

/// Puts a plane's two columns in a fixed order, so that they share one map whichever is on the x
/// axis. Also returns whether they were swapped.
fn canonical(surface: &Surface) -> (Surface, bool) {
    match surface {
        Surface::Plane(x, y) if x > y => (Surface::Plane(y.clone(), x.clone()), true),
        other => (other.clone(), false),
    }
}

/// Returns two sums for each cell or row: one with each member's part capped, and one uncapped.
fn sum(layer: &Layer, lens: &DwellLens, now_ms: f64) -> BTreeMap<u32, (f64, f64)> {
    let meant = |(member, source): &(MemberId, String)| {
        [Who::Team, Who::Member(*member)].contains(&lens.who)
            && lens.source.as_ref().is_none_or(|wanted| wanted == source)
    };
    let mut sums: Vec<(f64, f64)> = Vec::new();
    for (spot, capped, total) in layer
        .iter()
        .filter(|(key, _)| meant(key))
        .flat_map(|(_, memory)| memory.recall(lens.term, now_ms))
    {
        let spot = spot as usize;
        if sums.len() <= spot {
            sums.resize(spot + 1, (0.0, 0.0));
        }
        sums[spot] = (sums[spot].0 + capped, sums[spot].1 + total);
    }
    (0..)
        .zip(sums)
        .filter(|(_, (_, total))| *total > 0.0)
        .collect()
}

fn spots(sums: &BTreeMap<u32, (f64, f64)>) -> Spots {
    sums.iter()
        .map(|(&spot, &(ms, _))| (spot, ms.round() as u32))
        .filter(|&(_, ms)| ms > 0)
        .collect()
}

impl Dwellings {
    /// Adds a batch of attention. `now_ms` is the server's time if the batch is arriving live, and
    /// otherwise `None`.
    pub fn record(&mut self, table: &Table, member: MemberId, dwell: &Dwell, now_ms: Option<f64>) {
        let (key, maps) = (
            (member, dwell.source.clone()),
            self.maps_per_member.entry(member).or_default(),
        );
        let mut has_room = |layer: Option<&Layer>| {
            let is_new = layer.is_none_or(|layer| !layer.contains_key(&key));
            *maps += usize::from(is_new);
            !is_new || *maps <= MAX_MAPS_PER_MEMBER
        };
        if !dwell.marks.is_empty() && has_room(Some(&self.marks)) {
            let memory = self.marks.entry(key.clone()).or_default();
            dwell
                .marks
                .iter()
                .for_each(|&(row, ms)| memory.attend(row.0, ms, now_ms));
        }
        let Some((surface, swapped)) = dwell.surface().as_ref().map(canonical) else {
            return;
        };
        let known = self.grids.get(&surface);
        let extent = known.map_or_else(|| surface.extent(table).ok(), |(extent, _)| Some(*extent));
        let Some(extent) = extent.filter(|_| has_room(known.map(|(_, layer)| layer))) else {
            return;
        };
        let memory = self
            .grids
            .entry(surface)
            .or_insert((extent, Layer::new()))
            .1
            .entry(key)
            .or_default();
        let turned = |a: f64, b: f64| if swapped { (b, a) } else { (a, b) };
        let radius = dwell.radius.map(|[x, y]| turned(x, y).into());
        for &[x, y, ms] in &dwell.samples {
            extent
                .circle(turned(x, y), radius)
                .for_each(|(cell, share)| memory.attend(cell, ms * share, now_ms));
        }
    }

    /// Returns the members who contribute to the team's map of a surface, or of the marks.
    pub fn contributors(
        &self,
        surface: Option<&Surface>,
        lens: &DwellLens,
        now_ms: f64,
    ) -> BTreeSet<MemberId> {
        let layer = surface.map_or(Some(&self.marks), |surface| {
            self.grids
                .get(&canonical(surface).0)
                .map(|(_, layer)| layer)
        });
        let memories = layer
            .into_iter()
            .flatten()
            .filter(|((_, source), _)| lens.source.as_ref().is_none_or(|wanted| wanted == source));
        memories
            .filter(|(_, memory)| memory.recall(lens.term, now_ms).any(|(_, ms, _)| ms >= 0.5))
            .map(|((member, _), _)| *member)
            .collect()
    }

    pub fn marks(&self, lens: &DwellLens, now_ms: f64) -> Spots {
        spots(&sum(&self.marks, lens, now_ms))
    }

    pub fn grid(
        &self,
        table: &Table,
        surface: &Surface,
        lens: &DwellLens,
        now_ms: f64,
    ) -> Result<Grid, Mismatch> {
        let (kept_as, swapped) = canonical(surface);
        let Some((extent, layer)) = self.grids.get(&kept_as) else {
            return Ok(Grid {
                extent: surface.extent(table)?,
                cells: Spots::new(),
                peak: None,
            });
        };
        let (side, mut extent, mut sums) = (SIDE as u32, *extent, sum(layer, lens, now_ms));
        if swapped {
            extent = Extent {
                x: extent.y,
                y: extent.x,
            };
            sums = sums
                .into_iter()
                .map(|(cell, sum)| (cell % side * side + cell / side, sum))
                .collect();
        }
        // Where the caps make several cells equal, the uncapped sums decide which is the peak.
        let top = sums
            .iter()
            .filter(|(_, sum)| sum.0 > 0.0)
            .max_by(|(_, a), (_, b)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let peak = top.map(|(cell, _)| {
            extent.value((f64::from(cell % side) + 0.5, f64::from(cell / side) + 0.5))
        });
        Ok(Grid {
            extent,
            cells: spots(&sums),
            peak,
        })
    }
}

#[cfg(test)]
mod tests {
    use sightline_shared::dwell::Term;
    use sightline_shared::ids::RowId;
    use sightline_shared::table::{Column, Values};

    use super::*;

    const ANA: MemberId = MemberId(1);
    const BO: MemberId = MemberId(2);

    /// With the margins, A's grid runs from −16 to 176 in cells of 3, and B's is ten times that.
    fn table() -> Table {
        let column = |name, high| Column::new(name, Values::Number(vec![0.0, high]));
        Table::new(vec![column("A", 160.0), column("B", 1600.0)], None).unwrap()
    }

    fn plane(x: &str, y: &str) -> Surface {
        Surface::Plane(x.into(), y.into())
    }

    fn dwell(source: &str, surface: Surface, sample: [f64; 3]) -> Dwell {
        Dwell {
            radius: Some([0.0, 0.0]),
            samples: vec![sample],
            marks: vec![(RowId(1), sample[2])],
            ..Dwell::on(source, Some(surface))
        }
    }

    fn lens(who: Who, source: Option<&str>) -> DwellLens {
        DwellLens {
            who,
            term: Term::Cumulative,
            source: source.map(Into::into),
        }
    }

    #[test]
    fn members_sum_under_their_own_caps_whichever_way_their_axes_lie() {
        let mut maps = Dwellings::default();
        maps.record(
            &table(),
            ANA,
            &dwell("pointer", plane("A", "B"), [15.0, 450.0, 500_000.0]),
            None,
        );
        maps.record(
            &table(),
            ANA,
            &dwell("pointer", plane("A", "B"), [45.0, 150.0, 20_000.0]),
            None,
        );
        maps.record(
            &table(),
            BO,
            &dwell("pointer", plane("B", "A"), [150.0, 45.0, 15_000.0]),
            None,
        );
        let team = maps
            .grid(&table(), &plane("A", "B"), &lens(Who::Team, None), 0.0)
            .unwrap();
        assert_eq!(team.cells, [(10 * 64 + 20, 35_000), (20 * 64 + 10, 30_000)]);
        assert_eq!(team.peak, Some((45.5, 155.0)));
        let bos = maps
            .grid(
                &table(),
                &plane("B", "A"),
                &lens(Who::Member(BO), None),
                0.0,
            )
            .unwrap();
        assert_eq!(
            (bos.cells, bos.peak),
            (vec![(20 * 64 + 10, 15_000)], Some((155.0, 45.5)))
        );
        assert_eq!(maps.marks(&lens(Who::Team, None), 0.0), [(1, 45_000)]);
    }

    #[test]
    fn each_source_has_its_own_map() {
        let mut maps = Dwellings::default();
        maps.record(
            &table(),
            ANA,
            &dwell("pointer", plane("A", "B"), [15.0, 150.0, 100.0]),
            None,
        );
        maps.record(
            &table(),
            ANA,
            &dwell("gaze", plane("A", "B"), [15.0, 150.0, 40.0]),
            None,
        );
        let cells = |source| {
            maps.grid(&table(), &plane("A", "B"), &lens(Who::Team, source), 0.0)
                .unwrap()
                .cells
        };
        assert_eq!(
            [Some("gaze"), Some("touch"), None].map(cells),
            [vec![(650, 40)], vec![], vec![(650, 140)]]
        );
    }
}
