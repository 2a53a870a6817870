//! The measures of attention, through the interface that the server uses.

mod applicants;
mod committee;
mod edge_cases;
mod missed;
mod order;
mod periods;
mod scores;
mod simulation;
mod targets;
mod team;
mod verdicts;
