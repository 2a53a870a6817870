//! Measures where attention went, what it overlooked, and whether chance explains the gap.
//!
//! The published scores are those of Wall et al., "Warning, Bias May Occur", as used by Narechania
//! et al., "Lumos". `docs/measures.md` explains them and the verdict that people see.
//!
//! The *pool* is the set of rows that are measured. A *scope* is the attention of a member or of
//! the team over one period. A *look* is a click on one row, or a long enough hover.
//!
//! A [`Tally`] only logs interactions as they come. On a query, it adds the new ones to the `scope`
//! concerned, sums the scope's `attention` over each `attribute`, and compares the sums with each
//! `target` to make an `assessment`.

mod assessment;
mod attention;
mod attribute;
mod balance;
mod blind_spots;
mod cautions;
mod contrast;
mod cuts;
mod distance;
mod exemptions;
mod expectation;
mod history;
mod lean;
mod missed;
mod pool;
mod report;
mod row_totals;
mod scope;
mod scopes;
mod scores;
mod significance;
mod subgroup;
mod tally;
mod target;
mod team;
mod timeline;
mod usage;

pub use report::{AttributeReport, MemberReport, Report, ScopeReport};
pub use tally::{Lens, Tally};
pub use usage::Usage;
