//! The model that is fitted to a round's ratings, and a cache of the last few.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use sightline_analysis::fairness::{
    Comparison, Cut, Measure, MemberLeans, Model, Rating, Ratings, compare_members,
};
use sightline_shared::fairness::{Interval, Unadjustable};
use sightline_shared::form::rounded;
use sightline_shared::groups::Groups;
use sightline_shared::review::{Adjusted, ReviewSummary};
use sightline_shared::round::Round;

/// Members with different conflicts of interest see different ratings, so each needs a fit of their own.
const CACHED_FITS: usize = 8;

pub struct Fit {
    pub ratings: Ratings,
    pub model: Result<Model, Unadjustable>,
}

/// Most changes to a review are keystrokes in a comment, which leave the ratings as they were.
#[derive(Clone, Default)]
pub struct Fits(Arc<Mutex<VecDeque<Arc<Fit>>>>);

impl Fits {
    pub fn of(&self, ratings: Ratings) -> Arc<Fit> {
        let cached = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(fit) = cached().iter().find(|fit| fit.ratings.all == ratings.all) {
            return fit.clone();
        }
        let (fit, mut cached) = (Arc::new(Fit::new(ratings)), cached());
        cached.push_front(fit.clone());
        cached.truncate(CACHED_FITS);
        fit
    }
}

/// What members are compared on, and whether all their reviews are in.
pub struct Terms {
    pub attributes: Vec<Groups>,
    pub is_final: bool,
}

impl Fit {
    pub fn new(ratings: Ratings) -> Self {
        Self {
            model: Model::fit(&ratings),
            ratings,
        }
    }

    pub fn cut(&self, round: &Round) -> Option<Cut> {
        Cut::new(
            self.model.as_ref().ok()?,
            round.places?,
            round.form.total_scale().is_low_best,
        )
    }

    /// Compares each member with colleagues, in the order of the ratings' members.
    pub fn compare(
        &self,
        measure: Measure,
        Terms {
            attributes,
            is_final,
        }: &Terms,
        is_late: &dyn Fn(&Rating) -> Option<bool>,
    ) -> Vec<MemberLeans> {
        compare_members(&Comparison {
            ratings: &self.ratings,
            model: self.model.as_ref().ok(),
            measure,
            is_final: *is_final,
            attributes,
            is_late,
        })
    }

    /// Gives a summary's rows their adjusted scores. The ratings are its reviews' totals.
    pub fn adjust(&self, summary: &mut ReviewSummary) {
        let (Ok(model), Some(round)) = (&self.model, summary.this_round()) else {
            return;
        };
        let (cut, scale) = (self.cut(round), round.form.total_scale());
        for row in &mut summary.rows {
            if let (Some(scores), Ok(at)) = (
                &mut row.scores,
                self.ratings.rows.binary_search_by_key(&row.row, |of| of.0),
            ) {
                let Interval { value, low, high } = model.interval(model.rows[at]);
                let [value, low, high] = [
                    value,
                    low.max(scale.min).min(value),
                    high.min(scale.max).max(value),
                ]
                .map(|score| rounded(score, 4));
                scores.adjusted = Some(Adjusted {
                    score: Interval { value, low, high },
                    readers_offset: rounded(model.readers_offset(&self.ratings, at), 4),
                    chance: cut.as_ref().map(|cut| rounded(cut.chance(at), 4)),
                });
            }
        }
    }
}
