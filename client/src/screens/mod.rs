//! The screens, which connect the stores to widgets and charts.

pub mod account;
pub mod answers;
mod application;
mod charted;
pub mod class;
pub mod columns;
pub mod explore;
pub mod fairness;
pub mod findings;
pub mod hints;
pub mod history;
pub mod home;
pub mod join;
mod lesson;
pub mod meeting;
pub mod people;
pub mod privacy;
pub mod ranking;
pub mod review;
pub mod rounds;
mod saved_chart;
pub mod settings;
pub mod team;
mod unreached;
mod upload;
