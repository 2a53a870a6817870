//! The screens, which connect the stores to widgets and charts.

pub mod class;
pub mod explore;
pub mod history;
pub mod home;
pub mod join;
pub mod people;
pub mod privacy;
pub mod review;
pub mod settings;
pub mod team;
mod upload;
