//! Explains and completes a selection, after Gadhave et al., "Predicting Intent Behind Selections
//! in Scatterplot Visualizations". [`Patterns::find`] does the slow work once for some columns,
//! [`rank`] compares the result with a selection, and [`apply`] finds a saved pattern again.

mod candidate;
mod clusters;
mod decision_tree;
mod evidence;
mod gaussians;
mod independence;
mod neighbourhood;
mod outliers;
mod patterns;
mod ranking;
mod reapply;
mod rules;
mod scores;
mod skyline;
mod space;
mod stage;
mod strokes;
mod sweep;
mod taste;
mod trend;
mod wording;

pub use patterns::Patterns;
pub use ranking::{Ranking, rank};
pub use reapply::apply;
pub use sightline_shared::progress::Progress;
pub use strokes::Strokes;
pub use taste::{Responses, Taste};
