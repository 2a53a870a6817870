//! How a shortlist compares with its pool, group by group.

use crate::bins::Bins;
use crate::row_set::RowSet;
use crate::table::{Column, Kind};

/// A group's selection rate below this share of the highest is worth a second look.
pub const FOUR_FIFTHS: f64 = 0.8;
/// Where a group would get fewer places than this at the overall rate, one row swings its ratio.
const LEAST_EXPECTED_PLACES: f64 = 5.0;
const SCALE_GROUPS: usize = 4;

/// One group of an attribute, from the pool to the shortlist.
#[derive(Clone, Debug, PartialEq)]
pub struct Funnel {
    pub label: String,
    pub pool: u32,
    pub read: u32,
    pub shortlisted: u32,
    /// Its selection rate over the highest group's. Absent while nobody is shortlisted.
    pub ratio: Option<f64>,
    /// The numbers are too small for the ratio to mean much.
    pub is_small: bool,
}

impl Funnel {
    pub fn rate(&self) -> f64 {
        f64::from(self.shortlisted) / f64::from(self.pool)
    }

    pub fn is_below_four_fifths(&self) -> bool {
        self.ratio.is_some_and(|ratio| ratio < FOUR_FIFTHS - 1e-9)
    }
}

/// An attribute's groups that have rows in the pool. Rows without a value are in none.
pub fn funnels(column: &Column, pool: &RowSet, read: &RowSet, shortlist: &RowSet) -> Vec<Funnel> {
    let bins = if column.kind() == Kind::Category {
        Bins::for_card(column)
    } else {
        Bins::new(column, SCALE_GROUPS)
    };
    let [pools, reads, places] = [pool, read, shortlist]
        .map(|rows| bins.tally(column, rows.iter().filter(|&row| pool.contains(row))));
    let overall =
        f64::from(places.iter().sum::<u32>()) / f64::from(pools.iter().sum::<u32>().max(1));
    let funnel = |bin: usize| Funnel {
        label: bins.label(column, bin),
        pool: pools[bin],
        read: reads[bin],
        shortlisted: places[bin],
        ratio: None,
        is_small: overall * f64::from(pools[bin]) < LEAST_EXPECTED_PLACES,
    };
    let mut funnels: Vec<Funnel> = (0..bins.count())
        .filter(|&bin| pools[bin] > 0)
        .map(funnel)
        .collect();
    // One pick from a tiny group must not make every other group look passed over.
    let highest = |is_counted: fn(&Funnel) -> bool| {
        funnels
            .iter()
            .filter(|funnel| is_counted(funnel))
            .map(Funnel::rate)
            .fold(0.0, f64::max)
    };
    let highest = Some(highest(|funnel| !funnel.is_small))
        .filter(|&rate| rate > 0.0)
        .unwrap_or_else(|| highest(|_| true));
    funnels
        .iter_mut()
        .for_each(|funnel| funnel.ratio = (highest > 0.0).then(|| funnel.rate() / highest));
    funnels
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ids::RowId;

    #[test]
    fn ratios_are_against_the_highest_rate_of_a_group_large_enough_to_trust() {
        let labels: Vec<&str> = [["a"; 50].as_slice(), &["b"; 50], &["c"; 2], &[""]].concat();
        let shortlist = RowSet::of(103, (0..10).chain(50..57).chain([100, 102]).map(RowId));
        let funnels = funnels(
            &Column::of_labels("Group", &labels),
            &RowSet::all(103),
            &RowSet::of(103, (0..60).map(RowId)),
            &shortlist,
        );
        let summary = |funnel: &Funnel| {
            (
                funnel.read,
                funnel.shortlisted,
                format!("{:.2}", funnel.ratio.unwrap()),
                funnel.is_below_four_fifths(),
                funnel.is_small,
            )
        };
        let expected = [
            (50, 10, "1.00".into(), false, false),
            (10, 7, "0.70".into(), true, false),
            (0, 1, "2.50".into(), false, true),
        ];
        assert_eq!(funnels.iter().map(summary).collect::<Vec<_>>(), expected);
    }
}
