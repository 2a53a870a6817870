//! A committee's measures: against values that were worked out independently, and on simulated committees.

mod error_rates;
mod references;
mod simulation;
