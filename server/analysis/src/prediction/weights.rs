//! The components of the mixture, and the weight that each earns from a member's recent looks.

use super::history::LookKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Component {
    /// An unseen row, chosen by the logit model.
    Logit,
    /// An unseen row, chosen by the same features but farther afield.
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
    Outlying,
    /// Unseen rows in the bar or selection last touched.
    InGroup,
    /// Any row. This component takes the credit for surprises, which would otherwise go to another
    /// by luck.
    Anywhere,
    /// Unseen rows nearby on any plane that the member may be on.
    Elsewhere,
    /// Unseen rows with the values that the member favours.
    Favoured,
    /// Every unseen row in view alike. It takes over when nothing else predicts better.
    Unseen,
}

/// The weights before any look. Only their ratios matter.
const PRIORS: [(Component, f32); COMPONENTS] = [
    (Component::Logit, 0.5),
    (Component::Wandering, 0.15),
    (Component::Again, 0.05),
    (Component::Recent, 0.05),
    (Component::SeenNearby, 0.05),
    (Component::Retraced, 0.05),
    (Component::Followed, 0.05),
    (Component::Popular, 0.05),
    (Component::Outlying, 0.02),
    (Component::InGroup, 0.5),
    (Component::Anywhere, 0.05),
    (Component::Elsewhere, 0.5),
    (Component::Favoured, 0.05),
    (Component::Unseen, 0.05),
];
const COMPONENTS: usize = 14;
/// The prior weights count as much as this many looks.
const PRIOR_LOOKS: f32 = 4.0;
/// Each older look is discounted by this factor.
const DECAY: f32 = 0.97;
/// What follows a new row differs from what follows a revisit. So a past look is discounted by this
/// factor if it followed another kind of look than the latest.
const OTHER_SITUATION: f32 = 0.3;
const ROUNDS: usize = 4;

impl Component {
    fn slot(self) -> usize {
        let slot = PRIORS.iter().position(|(component, _)| *component == self);
        slot.expect("every part is listed")
    }
}

/// How well the components predicted one look.
#[derive(Clone)]
pub struct Outcome {
    /// The kind of the previous look.
    after: Option<LookKind>,
    /// The index of each component that made a prediction, and the probability that it gave to the
    /// look.
    given: Vec<(usize, f32)>,
}

impl Outcome {
    pub fn new(after: Option<LookKind>) -> Self {
        Self {
            after,
            given: Vec::new(),
        }
    }

    pub fn record(&mut self, component: Component, probability: f32) {
        self.given.push((component.slot(), probability));
    }
}

pub struct Weights([f32; COMPONENTS]);

impl Weights {
    /// Fits the weights by expectation–maximisation over `outcomes`, which are oldest first. A
    /// component that made no prediction for a look loses nothing by it.
    pub fn fit(outcomes: &[Outcome], after: Option<LookKind>) -> Self {
        let expected = PRIORS.map(|(_, share)| share);
        let mut weights = expected;
        for _ in 0..ROUNDS {
            let mut credit = expected.map(|share| share * PRIOR_LOOKS);
            let mut chances = [PRIOR_LOOKS; COMPONENTS];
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
                let present: f32 = given.iter().map(|&(slot, _)| weights[slot]).sum();
                let explained: f32 = given
                    .iter()
                    .map(|&(slot, given)| weights[slot] * given)
                    .sum();
                for &(slot, given) in given {
                    credit[slot] += weight * weights[slot] * given / explained;
                    chances[slot] += weight / present;
                }
            }
            weights = std::array::from_fn(|slot| credit[slot] / chances[slot]);
        }
        Self(weights)
    }

    pub fn of(&self, component: Component) -> f32 {
        self.0[component.slot()]
    }
}
