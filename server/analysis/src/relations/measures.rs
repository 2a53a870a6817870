//! Measures how two attributes are related: by Spearman's correlation, the Kruskal–Wallis test or the G-test.

use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::variable::{MOST_GROUPS, NO_GROUP, Variable};

/// One attribute that gives the other this closely is the same thing in another form, such as another unit.
const RESTATED: f64 = 0.995;
/// A relation is curved if groups along one axis account for this many times what a steady trend does.
const CURVED: f64 = 1.4;
/// A group stands apart if its mean rank is this far from the others', out of ½ at most.
const APART: f64 = 0.3;
/// It must also account for this share of all the difference between the groups.
const APART_SHARE: f64 = 0.85;
/// A small group accounts for little of the variation, but is easy to see, so it is given at least this strength.
const APART_STRENGTH: f64 = 0.1;
/// The G-test is trusted when each cell is expected to have this many rows.
const MIN_EXPECTED_ROWS: f64 = 5.0;

/// Groups are positions in a variable's `codes`.
pub enum Shape<'a> {
    Trend {
        x: &'a Variable<'a>,
        y: &'a Variable<'a>,
        correlation: f64,
    },
    Curve {
        x: &'a Variable<'a>,
        y: &'a Variable<'a>,
    },
    Difference {
        category: &'a Variable<'a>,
        number: &'a Variable<'a>,
        highest: usize,
        lowest: usize,
    },
    Apart {
        category: &'a Variable<'a>,
        number: &'a Variable<'a>,
        group: usize,
    },
    /// Each has its group of the cell that most exceeds what is expected.
    Association([(&'a Variable<'a>, usize); 2]),
}

/// Returns a relation's shape and strength, unless chance explains it at this level or it is trivial.
pub fn measure<'a>(
    first: &'a Variable<'a>,
    second: &'a Variable<'a>,
    greatest_p: f64,
) -> Option<(Shape<'a>, f64)> {
    match (first.is_number(), second.is_number()) {
        (true, true) => of_numbers(first, second, greatest_p),
        (false, true) => of_groups(first, second, greatest_p),
        (true, false) => of_groups(second, first, greatest_p),
        (false, false) => of_categories(first, second, greatest_p),
    }
}

fn p_value(statistic: f64, freedom: usize) -> f64 {
    let distribution = ChiSquared::new(freedom as f64)
        .ok()
        .filter(|_| statistic > 0.0 && statistic.is_finite());
    distribution.map_or(1.0, |distribution| distribution.sf(statistic))
}

/// One variable's ranks within the groups of another.
struct Split {
    /// For each group that has rows: its position, its number of rows, and its mean rank less that of all rows.
    groups: Vec<(usize, f64, f64)>,
    rows: f64,
    /// The sums of squares between the groups, and in all.
    between: f64,
    total: f64,
}

impl Split {
    fn new(by: &Variable, of: &Variable) -> Self {
        let mut sums = [[0.0; 3]; MOST_GROUPS + 1];
        for (&group, &rank) in by
            .groups
            .iter()
            .zip(&of.ranks)
            .filter(|(_, rank)| !rank.is_nan())
        {
            let (sum, rank) = (&mut sums[usize::from(group)], f64::from(rank));
            *sum = [sum[0] + 1.0, sum[1] + rank, sum[2] + rank * rank];
        }
        let sums = &sums[..MOST_GROUPS];
        let [rows, sum, squares]: [f64; 3] =
            std::array::from_fn(|part| sums.iter().map(|sum| sum[part]).sum());
        let groups = Vec::from_iter(
            sums.iter()
                .enumerate()
                .filter(|(_, of)| of[0] > 0.0)
                .map(|(at, of)| (at, of[0], of[1] / of[0] - sum / rows)),
        );
        Self {
            between: groups
                .iter()
                .map(|(_, rows, mean)| rows * mean * mean)
                .sum(),
            total: squares - sum * sum / rows,
            groups,
            rows,
        }
    }

    fn p_value(&self) -> f64 {
        p_value(
            (self.rows - 1.0) * self.between / self.total,
            self.groups.len().saturating_sub(1),
        )
    }

    /// The share of the variation that the groups account for, beyond what as many groups would by chance.
    fn strength(&self) -> f64 {
        1.0 - (1.0 - self.between / self.total) * (self.rows - 1.0)
            / (self.rows - self.groups.len() as f64)
    }
}

fn of_numbers<'a>(
    x: &'a Variable<'a>,
    y: &'a Variable<'a>,
    greatest_p: f64,
) -> Option<(Shape<'a>, f64)> {
    let mut sums = [0.0; 6];
    for (&a, &b) in x
        .ranks
        .iter()
        .zip(&y.ranks)
        .filter(|(a, b)| !(*a + *b).is_nan())
    {
        let (a, b) = (f64::from(a), f64::from(b));
        sums = [
            sums[0] + 1.0,
            sums[1] + a,
            sums[2] + b,
            sums[3] + a * a,
            sums[4] + b * b,
            sums[5] + a * b,
        ];
    }
    let [rows, a, b, aa, bb, ab] = sums;
    let correlation = (rows * ab - a * b) / ((rows * aa - a * a) * (rows * bb - b * b)).sqrt();
    let (steady, greatest_p) = (correlation * correlation, greatest_p / 3.0);
    let curves = [(x, y), (y, x)].map(|(x, y)| (Shape::Curve { x, y }, Split::new(x, y)));
    let curves = curves
        .into_iter()
        .filter(|(_, split)| split.strength() > CURVED * steady && split.p_value() <= greatest_p);
    let curve = curves
        .map(|(shape, split)| (shape, split.strength()))
        .max_by(|a, b| a.1.total_cmp(&b.1));
    let is_trend = steady < RESTATED && p_value((rows - 1.0) * steady, 1) <= greatest_p;
    curve.or(is_trend.then_some((Shape::Trend { x, y, correlation }, steady)))
}

fn of_groups<'a>(
    category: &'a Variable<'a>,
    number: &'a Variable<'a>,
    greatest_p: f64,
) -> Option<(Shape<'a>, f64)> {
    let (split, greatest_p) = (Split::new(category, number), greatest_p / 2.0);
    // The sum of squares between one group and all the others.
    let alone = |&(_, rows, mean): &(usize, f64, f64)| {
        rows * mean * mean * split.rows / (split.rows - rows)
    };
    let farthest = split
        .groups
        .iter()
        .max_by(|a, b| alone(a).total_cmp(&alone(b)))?;
    let &(group, rows, mean) = farthest;
    let is_apart = split.groups.len() > 2
        && (mean * split.rows / (split.rows - rows)).abs() >= APART
        && alone(farthest)
            >= APART_SHARE
                * (split.between - (split.groups.len() - 2) as f64 * split.total / split.rows)
        && p_value((split.rows - 1.0) * alone(farthest) / split.total, 1)
            * split.groups.len() as f64
            <= greatest_p;
    if !(is_apart || split.p_value() <= greatest_p) || is_cut_from(category, number) {
        return None;
    }
    if is_apart {
        return Some((
            Shape::Apart {
                category,
                number,
                group,
            },
            split.strength().max(APART_STRENGTH),
        ));
    }
    let by_mean = |a: &&(usize, f64, f64), b: &&(usize, f64, f64)| a.2.total_cmp(&b.2);
    let (highest, lowest) = (
        split.groups.iter().max_by(by_mean)?.0,
        split.groups.iter().min_by(by_mean)?.0,
    );
    Some((
        Shape::Difference {
            category,
            number,
            highest,
            lowest,
        },
        split.strength(),
    ))
}

/// Whether the categories are adjoining ranges of the number, as age groups are of age.
fn is_cut_from(category: &Variable, number: &Variable) -> bool {
    /// A wider gap between two groups, as a share of the number's extent, is a real separation.
    const WIDEST_GAP: f64 = 0.1;
    let Some(((values, categories), (least, most))) = number
        .column
        .numbers()
        .zip(category.column.categories())
        .zip(number.column.extent())
    else {
        return false;
    };
    let mut ranges = vec![(f64::NAN, f64::NAN); categories.labels.len()];
    for (&code, &value) in categories.codes.iter().zip(values) {
        ranges
            .get_mut(usize::from(code))
            .into_iter()
            .for_each(|range| *range = (range.0.min(value), range.1.max(value)));
    }
    ranges.retain(|range| !range.0.is_nan());
    ranges.sort_by(|a, b| a.0.total_cmp(&b.0));
    let is_a_code = ranges.iter().all(|range| range.0 == range.1);
    ranges.windows(2).all(|pair| {
        pair[0].1 < pair[1].0 && (is_a_code || pair[1].0 - pair[0].1 <= WIDEST_GAP * (most - least))
    })
}

fn of_categories<'a>(
    first: &'a Variable<'a>,
    second: &'a Variable<'a>,
    greatest_p: f64,
) -> Option<(Shape<'a>, f64)> {
    let mut cells = [[0.0; MOST_GROUPS]; MOST_GROUPS];
    for (&a, &b) in first
        .groups
        .iter()
        .zip(&second.groups)
        .filter(|(a, b)| **a != NO_GROUP && **b != NO_GROUP)
    {
        cells[usize::from(a)][usize::from(b)] += 1.0;
    }
    let cell = |a: usize, b: usize| -> f64 { cells[a][b] };
    // One that decides the other, as a town does its country, says nothing new.
    let has_one_cell =
        |line: &dyn Fn(usize) -> f64| (0..MOST_GROUPS).filter(|&at| line(at) > 0.0).count() <= 1;
    if (0..MOST_GROUPS).all(|a| has_one_cell(&|b| cell(a, b)))
        || (0..MOST_GROUPS).all(|b| has_one_cell(&|a| cell(a, b)))
    {
        return None;
    }
    let least_rows = (MIN_EXPECTED_ROWS * cells.iter().flatten().sum::<f64>()).sqrt();
    let lines = merged(|a| (0..MOST_GROUPS).map(|b| cell(a, b)).sum(), least_rows);
    let columns = merged(|b| (0..MOST_GROUPS).map(|a| cell(a, b)).sum(), least_rows);
    let sum = |lines: &[usize], columns: &[usize]| -> f64 {
        lines
            .iter()
            .flat_map(|&a| columns.iter().map(move |&b| cells[a][b]))
            .sum()
    };
    let (all_lines, all_columns) = (lines.concat(), columns.concat());
    let rows = sum(&all_lines, &all_columns);
    let (mut g, mut chi_squared, mut peak) = (0.0, 0.0, (f64::MIN, 0, 0));
    for (line, column) in lines
        .iter()
        .flat_map(|line| columns.iter().map(move |column| (line, column)))
    {
        let (seen, expected) = (
            sum(line, column),
            sum(line, &all_columns) * sum(&all_lines, column) / rows,
        );
        let excess = (seen - expected) / expected.sqrt();
        g += if seen > 0.0 {
            2.0 * seen * (seen / expected).ln()
        } else {
            0.0
        };
        chi_squared += excess * excess;
        if line.len() + column.len() == 2 && excess > peak.0 {
            peak = (excess, line[0], column[0]);
        }
    }
    let (across, down) = (lines.len().checked_sub(1)?, columns.len().checked_sub(1)?);
    // This is the square of Cramér's V, less what chance gives.
    let strength = (chi_squared - (across * down) as f64) / rows / across.min(down) as f64;
    (peak.0 > 0.0 && p_value(g, across * down) <= greatest_p).then_some((
        Shape::Association([(first, peak.1), (second, peak.2)]),
        strength,
    ))
}

/// Lists each group with enough rows by itself, and then all the rest together if they have enough.
fn merged(rows: impl Fn(usize) -> f64, least: f64) -> Vec<Vec<usize>> {
    let (large, small): (Vec<usize>, Vec<usize>) = (0..MOST_GROUPS)
        .filter(|&group| rows(group) > 0.0)
        .partition(|&group| rows(group) >= least);
    let has_enough = small.iter().map(|&group| rows(group)).sum::<f64>() >= least;
    large
        .into_iter()
        .map(|group| vec![group])
        .chain(has_enough.then_some(small))
        .collect()
}
