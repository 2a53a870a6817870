//! The measures of attention, through the interface that the server uses.

mod applicants;
mod awkward;
mod committee;
mod missed;
mod order;
mod periods;
mod scores;
mod simulation;
mod targets;
mod team;
mod verdicts;
