//! The screens, which connect the stores to widgets and charts.

mod application;
pub mod class;
pub mod columns;
pub mod explore;
pub mod fairness;
pub mod history;
pub mod home;
pub mod join;
pub mod meeting;
pub mod people;
pub mod privacy;
pub mod ranking;
pub mod review;
pub mod rounds;
pub mod settings;
pub mod team;
mod upload;
