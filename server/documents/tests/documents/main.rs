//! Reads and renders documents through a real child process. Every person here is simulated.

mod archives;
mod harness;
mod reading;
mod refusals;
mod rendering;
