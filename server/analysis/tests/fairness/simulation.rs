//! Seeded committees whose true qualities are known, and what the measures make of them.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use sightline_analysis::fairness::{
    Comparison, Cut, Measure, MemberLeans, Model, Rating, Ratings, compare_members, gaps,
};
use sightline_shared::fairness::Interval;
use sightline_shared::groups::Groups;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::table::{Column, Values};

const SITTING_REVIEWS: usize = 12;

#[derive(Clone, Copy)]
pub struct Design {
    pub name: &'static str,
    pub rows: usize,
    pub members: usize,
    pub readers: usize,
    /// The scale is from 1 to 5. Scores are rounded to this step, and lie around this centre.
    pub step: f64,
    pub centre: f64,
    /// Whether every second member stops after between a fifth and four fifths of their queue.
    pub some_stop: bool,
    /// How much less the first member gives women, and how much less late in a sitting.
    pub lean: f64,
    pub drift: f64,
    /// The share of their usual time that the first member gives women.
    pub time_share: f64,
}

pub const USUAL: Design = Design {
    name: "120 rows, 8 members, 2 readers",
    rows: 120,
    members: 8,
    readers: 2,
    step: 1.0,
    centre: 3.0,
    some_stop: false,
    lean: 0.0,
    drift: 0.0,
    time_share: 1.0,
};

pub const DESIGNS: [Design; 9] = [
    USUAL,
    Design {
        name: "3 readers",
        readers: 3,
        ..USUAL
    },
    Design {
        name: "4 readers",
        readers: 4,
        ..USUAL
    },
    Design {
        name: "5 readers",
        readers: 5,
        ..USUAL
    },
    Design {
        name: "30 rows, 4 members, 2 readers",
        rows: 30,
        members: 4,
        ..USUAL
    },
    Design {
        name: "15 rows, 3 members, 3 readers",
        rows: 15,
        members: 3,
        readers: 3,
        ..USUAL
    },
    Design {
        name: "Skewed: mostly 4 and 5, 3 readers",
        centre: 4.3,
        readers: 3,
        ..USUAL
    },
    Design {
        name: "Coarse: three levels, 3 readers",
        step: 2.0,
        readers: 3,
        ..USUAL
    },
    Design {
        name: "Half of the members stop early, 3 readers",
        some_stop: true,
        readers: 3,
        ..USUAL
    },
];

fn normal(rng: &mut ChaCha8Rng, deviation: f64) -> f64 {
    deviation * rng.sample::<f64, _>(StandardNormal)
}

pub struct Review {
    pub score: Rating,
    time: Rating,
    is_late: bool,
}

pub struct Committee {
    design: Design,
    rng: ChaCha8Rng,
    pub qualities: Vec<f64>,
    /// Gender, a region of four, age, and a test and a degree that go with quality.
    attributes: Vec<Groups>,
    /// Each member's offset and use of the scale.
    habits: Vec<(f64, f64)>,
    /// In the order in which they were written.
    pub reviews: Vec<Review>,
}

impl Committee {
    pub fn new(design: Design, seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let qualities = Vec::from_iter((0..design.rows).map(|_| normal(&mut rng, 0.7)));
        let mut drawn = |name, labels: &[&str]| {
            Column::of_labels(
                name,
                &Vec::from_iter((0..design.rows).map(|_| labels[rng.gen_range(0..labels.len())])),
            )
        };
        let mut columns = vec![
            drawn("Gender", &["Woman", "Woman", "Man", "Man", "Man"]),
            drawn("Region", &["A", "B", "C", "D"]),
        ];
        for (name, share) in [("Age", 0.0), ("Test", 2.0), ("Degree", 1.0)] {
            let values = qualities
                .iter()
                .map(|quality| share * quality + normal(&mut rng, 0.8));
            columns.push(Column::new(name, Values::Number(values.collect())));
        }
        let habits = (0..design.members)
            .map(|_| (normal(&mut rng, 0.5), rng.gen_range(0.75..1.25)))
            .collect();
        let mut committee = Self {
            design,
            rng,
            qualities,
            attributes: columns.iter().map(Groups::halves).collect(),
            habits,
            reviews: Vec::new(),
        };
        committee.deal();
        committee
    }

    fn deal(&mut self) {
        let Design {
            rows,
            members,
            readers,
            some_stop,
            ..
        } = self.design;
        let mut dealt = Vec::new();
        for row in 0..rows {
            dealt.extend(
                rand::seq::index::sample(&mut self.rng, members, readers)
                    .into_iter()
                    .map(|member| (row, member)),
            );
        }
        dealt.shuffle(&mut self.rng);
        let ends = Vec::from_iter((0..members).map(|member| {
            if some_stop && member % 2 == 1 {
                self.rng.gen_range(0.2..0.8)
            } else {
                1.0
            }
        }));
        let mut done = vec![0; members];
        for (at, &(row, member)) in dealt.iter().enumerate() {
            if (at as f64) < ends[member] * dealt.len() as f64 {
                self.review(
                    row,
                    member,
                    done[member] % SITTING_REVIEWS >= SITTING_REVIEWS / 2,
                );
                done[member] += 1;
            }
        }
    }

    fn on_scale(&self, score: f64) -> f64 {
        (1.0 + ((score - 1.0) / self.design.step).round() * self.design.step).clamp(1.0, 5.0)
    }

    fn review(&mut self, row: usize, member: usize, is_late: bool) {
        let (design, (offset, spread), quality) =
            (self.design, self.habits[member], self.qualities[row]);
        let is_affected =
            member == 0 && self.attributes[0].label_of(RowId::at(row)) == Some("Woman");
        let penalty =
            design.lean * f64::from(is_affected) + design.drift * f64::from(member == 0 && is_late);
        let score =
            design.centre + offset + spread * quality - penalty + normal(&mut self.rng, 0.45);
        // Better applications are read for longer, and one reading in twenty is interrupted.
        let interruption = f64::from(self.rng.gen_bool(0.05));
        let time = 5.0 - offset
            + 0.4 * spread * quality
            + design.time_share.ln() * f64::from(is_affected)
            + normal(&mut self.rng, 0.4)
            + interruption;
        let [score, time] = [self.on_scale(score), time].map(|value| Rating {
            row: RowId::at(row),
            member: MemberId(member as u64),
            value,
        });
        self.reviews.push(Review {
            score,
            time,
            is_late,
        });
    }

    pub fn scores(&self) -> Ratings {
        self.reviews.iter().map(|review| review.score).collect()
    }

    /// Compares the members on the first `count` reviews.
    pub fn compare(&self, measure: Measure, count: usize) -> Vec<(MemberId, MemberLeans)> {
        let reviews = &self.reviews[..count.min(self.reviews.len())];
        let ratings = &reviews
            .iter()
            .map(|of| {
                if measure == Measure::Score {
                    of.score
                } else {
                    of.time
                }
            })
            .collect();
        let Ok(model) = &Model::fit(ratings) else {
            return Vec::new();
        };
        let late = std::collections::HashMap::<_, _>::from_iter(
            reviews
                .iter()
                .map(|of| ((of.score.row, of.score.member), of.is_late)),
        );
        let is_late =
            &|of: &Rating| (measure == Measure::Score).then(|| late[&(of.row, of.member)]);
        let members = compare_members(&Comparison {
            ratings,
            model: Some(model),
            measure,
            is_final: count >= self.reviews.len(),
            attributes: &self.attributes,
            is_late,
        });
        ratings.members.iter().map(|of| of.0).zip(members).collect()
    }

    /// Returns the members who are marked on anything after `count` reviews: scores, drift or time.
    pub fn marked(&self, count: usize) -> std::collections::BTreeSet<MemberId> {
        let members = [Measure::Score, Measure::Time]
            .into_iter()
            .flat_map(|measure| self.compare(measure, count));
        members
            .filter(|(_, of)| of.leans.iter().chain(&of.drift).any(|lean| lean.is_marked))
            .map(|of| of.0)
            .collect()
    }

    /// Returns the mean score that a usual member would give a quality, with rounding and the scale's ends.
    fn true_score(&self, quality: f64) -> f64 {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let score = |_| {
            let (centre, noise) = (
                self.design.centre + rng.gen_range(0.75..1.25) * quality,
                normal(&mut rng, f64::hypot(0.5, 0.45)),
            );
            self.on_scale(centre + noise) + self.on_scale(centre - noise)
        };
        (0..200).map(score).sum::<f64>() / 400.0
    }

    /// Tells, for the rows' scores, the members' leans and the team's gaps, whether each 90% interval
    /// holds its true value. Gender, region and age have no true lean and no true gap.
    pub fn covered(&self) -> [Vec<bool>; 3] {
        let holds =
            |interval: Interval, value: f64| (interval.low..=interval.high).contains(&value);
        let scores = self.scores();
        let Ok(model) = Model::fit(&scores) else {
            return Default::default();
        };
        let rows = scores.rows.iter().zip(&model.rows).map(|(row, &estimate)| {
            holds(
                model.interval(estimate),
                self.true_score(self.qualities[row.0.index()]),
            )
        });
        let leans = self
            .compare(Measure::Score, usize::MAX)
            .into_iter()
            .flat_map(|of| of.1.leans)
            .filter(|lean| lean.rest.is_some() && lean.attribute != "Region");
        let means = Vec::from_iter(
            scores
                .rows
                .iter()
                .enumerate()
                .map(|(at, row)| (row.0, scores.mean_of_row(at))),
        );
        let gaps = self.attributes[..3]
            .iter()
            .flat_map(|groups| gaps(groups, &means))
            .filter_map(|of| of.gap);
        [
            rows.collect(),
            leans.map(|lean| holds(lean.gap, 0.0)).collect(),
            gaps.map(|gap| holds(gap, 0.0)).collect(),
        ]
    }

    fn best_tenth(&self, merit: impl Fn(usize) -> f64) -> Vec<usize> {
        let mut rows = Vec::from_iter(0..self.design.rows);
        rows.sort_by(|&a, &b| merit(b).total_cmp(&merit(a)));
        rows[..rows.len() / 10].to_vec()
    }

    /// Returns the share of the truly best tenth that is in the top tenth, by means and by adjusted scores.
    pub fn best_kept(&self) -> [f64; 2] {
        let (scores, best) = (self.scores(), self.best_tenth(|row| self.qualities[row]));
        let model = Model::fit(&scores).unwrap();
        let tops = [
            self.best_tenth(|row| scores.mean_of_row(row)),
            self.best_tenth(|row| model.rows[row].value),
        ];
        tops.map(|top| {
            top.iter().filter(|row| best.contains(row)).count() as f64 / best.len() as f64
        })
    }

    /// Returns each row's stated chance of being in the best tenth, and whether it is.
    pub fn chances(&self) -> Vec<(f64, bool)> {
        let best = self.best_tenth(|row| self.qualities[row]);
        let cut = Cut::new(&Model::fit(&self.scores()).unwrap(), best.len(), false).unwrap();
        (0..self.design.rows)
            .map(|row| (cut.chance(row), best.contains(&row)))
            .collect()
    }

    /// Adds reviews where "Read these again" would deal them, or else to rows at random.
    pub fn read_again(&mut self, count: usize, at_random: bool) {
        let (Design { rows, members, .. }, scores) = (self.design, self.scores());
        let cut = Cut::new(&Model::fit(&scores).unwrap(), rows / 10, false).unwrap();
        let chosen = match at_random {
            true => rand::seq::index::sample(&mut self.rng, rows, count).into_vec(),
            false => cut.rereads(|row| (0, members - scores.rows[row].1.len())),
        };
        for row in chosen.into_iter().take(count) {
            let has_read = |member: &usize| {
                self.reviews
                    .iter()
                    .any(|of| (of.score.row.index(), of.score.member.0) == (row, *member as u64))
            };
            let free = Vec::from_iter((0..members).filter(|member| !has_read(member)));
            let member = *free.choose(&mut self.rng).unwrap();
            self.review(row, member, false);
        }
    }
}

pub fn mean(values: impl IntoIterator<Item = impl Into<f64>>) -> f64 {
    let values = Vec::from_iter(values.into_iter().map(Into::into));
    values.iter().sum::<f64>() / values.len() as f64
}

/// Returns the share of members who are marked at the end.
pub fn marked_at_the_end(design: Design, committees: u64) -> f64 {
    mean((0..committees).map(|seed| {
        Committee::new(design, seed).marked(usize::MAX).len() as f64 / design.members as f64
    }))
}

/// Returns the share of members who are ever marked, for a chair who checks after every review.
pub fn marked_ever(design: Design, committees: u64) -> f64 {
    mean((0..committees).map(|seed| {
        let committee = Committee::new(design, seed);
        let ever = std::collections::BTreeSet::from_iter(
            (1..=committee.reviews.len()).flat_map(|count| committee.marked(count)),
        );
        ever.len() as f64 / design.members as f64
    }))
}

/// Returns the coverage of the intervals of rows, of leans and of gaps.
pub fn coverage(design: Design, committees: u64) -> [f64; 3] {
    let covered =
        Vec::from_iter((0..committees).map(|seed| Committee::new(design, seed).covered()));
    [0, 1, 2].map(|kind| mean(covered.iter().flat_map(|of| of[kind].iter().copied())))
}

/// Returns how often the first member is marked on gender or on drift, and how often another is.
pub fn found(design: Design, measure: Measure, committees: u64) -> [f64; 2] {
    let members = Vec::from_iter(
        (0..committees).flat_map(|seed| Committee::new(design, seed).compare(measure, usize::MAX)),
    );
    let is_marked = |of: &MemberLeans| {
        let lean = if design.drift > 0.0 {
            of.drift.as_ref()
        } else {
            of.leans.iter().find(|lean| lean.attribute == "Gender")
        };
        lean.is_some_and(|lean| lean.is_marked)
    };
    [true, false].map(|is_first| {
        mean(
            members
                .iter()
                .filter(|of| (of.0 == MemberId(0)) == is_first)
                .map(|of| is_marked(&of.1)),
        )
    })
}

/// Returns the share of the best tenth that is kept: by means, by adjusted scores, and with a fifth
/// more reviews, placed at random and by "Read these again".
pub fn best_kept(committees: u64) -> [f64; 4] {
    let each = Vec::from_iter((0..committees).map(|seed| {
        let [plain, adjusted] = Committee::new(USUAL, seed).best_kept();
        let [at_random, chosen] = [true, false].map(|at_random| {
            let mut committee = Committee::new(USUAL, seed);
            committee.read_again(committee.reviews.len() / 5, at_random);
            committee.best_kept()[1]
        });
        [plain, adjusted, at_random, chosen]
    }));
    [0, 1, 2, 3].map(|way| mean(each.iter().map(|of| of[way])))
}
