//! Where attention went, what it overlooked, and whether chance explains the gap.
//!
//! The published scores are those of Wall et al., "Warning, Bias May Occur", as used by Narechania
//! et al., "Lumos". `docs/measures.md` explains them and the verdict that people see.
//!
//! A [`Tally`] only logs interactions. When asked about someone, it folds what is new into their
//! `scope`, whose `attention` is summed over each `attribute` of the `pool`, and makes an
//! `assessment` of that against a `target`.

mod assessment;
mod attention;
mod attribute;
mod balance;
mod blind_spots;
mod cautions;
mod chance;
mod contrast;
mod course;
mod cuts;
mod distance;
mod expectation;
mod facet;
mod history;
mod lean;
mod missed;
mod pool;
mod report;
mod scope;
mod scopes;
mod scores;
mod tally;
mod target;
mod team;
mod traces;
mod usage;

pub use report::{AttributeReport, MemberReport, Report, ScopeReport};
pub use tally::{Lens, Tally};
