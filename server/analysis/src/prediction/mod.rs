//! Anticipates the row that a member will look at next. [`Mixture`] is the default predictor, and
//! [`Particles`] is the published one that it improves on.
//!
//! Observing an event only records it. A query does the work, over a window of recent looks, and
//! caches nothing that would make its answer depend on earlier queries.

mod density;
mod favourites;
mod forecast;
mod history;
mod logit;
mod mixture;
mod particles;
mod plane;
mod scene;
mod team;
mod unreached;
mod weights;

pub use mixture::Mixture;
pub use particles::Particles;
