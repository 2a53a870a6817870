//! The mixture's parts, and how much each has earned from a member's recent looks.

use super::trail::Move;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// An unseen row, by all the cues together.
    Cued,
    /// An unseen row, by the same cues but farther afield.
    Wandering,
    /// The last row once more.
    Again,
    Recent,
    SeenNearby,
    /// Where the member went from this row before.
    Retraced,
    /// Where teammates went from this row.
    Followed,
    /// Unseen rows that teammates opened.
    Popular,
    /// Unseen rows far from the crowd.
    Striking,
    /// Unseen rows in the bar or selection last touched.
    InGroup,
    /// Any row. It takes the credit for surprises, which would otherwise go to a part by luck.
    Anywhere,
    /// Unseen rows nearby on any plane that the member may be on.
    Elsewhere,
}

/// The weights before any look. Only their ratios matter.
const EXPECTED: [(Part, f32); PARTS] = [
    (Part::Cued, 0.5),
    (Part::Wandering, 0.15),
    (Part::Again, 0.05),
    (Part::Recent, 0.05),
    (Part::SeenNearby, 0.05),
    (Part::Retraced, 0.05),
    (Part::Followed, 0.05),
    (Part::Popular, 0.05),
    (Part::Striking, 0.02),
    (Part::InGroup, 0.5),
    (Part::Anywhere, 0.05),
    (Part::Elsewhere, 0.5),
];
const PARTS: usize = 12;
/// The expectation counts as this many looks.
const EXPECTATION_LOOKS: f32 = 4.0;
/// Each older look counts this much of the next.
const DECAY: f32 = 0.97;
/// What follows a new row differs from what follows a return, so other situations count for less.
const OTHER_SITUATION: f32 = 0.3;
const ROUNDS: usize = 4;

impl Part {
    fn slot(self) -> usize {
        let slot = EXPECTED.iter().position(|(part, _)| *part == self);
        slot.expect("every part is listed")
    }
}

/// How the parts fared on one look.
#[derive(Clone)]
pub struct Outcome {
    /// The kind of the look before it.
    after: Option<Move>,
    /// The slot of each part that had an opinion, and the probability that it gave to the look.
    given: Vec<(usize, f32)>,
}

impl Outcome {
    pub fn new(after: Option<Move>) -> Self {
        Self {
            after,
            given: Vec::new(),
        }
    }

    pub fn record(&mut self, part: Part, probability: f32) {
        self.given.push((part.slot(), probability));
    }
}

pub struct Shares([f32; PARTS]);

impl Shares {
    /// Expectation–maximisation over `outcomes`, oldest first. A part that had no opinion on a
    /// look loses nothing by it.
    pub fn earned(outcomes: &[Outcome], after: Option<Move>) -> Self {
        let expected = EXPECTED.map(|(_, share)| share);
        let mut shares = expected;
        for _ in 0..ROUNDS {
            let mut credit = expected.map(|share| share * EXPECTATION_LOOKS);
            let mut chances = [EXPECTATION_LOOKS; PARTS];
            let mut freshness = 1.0;
            for Outcome {
                after: situation,
                given,
            } in outcomes.iter().rev()
            {
                let weight = freshness
                    * if *situation == after {
                        1.0
                    } else {
                        OTHER_SITUATION
                    };
                freshness *= DECAY;
                let present: f32 = given.iter().map(|&(slot, _)| shares[slot]).sum();
                let explained: f32 = given
                    .iter()
                    .map(|&(slot, given)| shares[slot] * given)
                    .sum();
                for &(slot, given) in given {
                    credit[slot] += weight * shares[slot] * given / explained;
                    chances[slot] += weight / present;
                }
            }
            shares = std::array::from_fn(|slot| credit[slot] / chances[slot]);
        }
        Self(shares)
    }

    pub fn of(&self, part: Part) -> f32 {
        self.0[part.slot()]
    }
}
