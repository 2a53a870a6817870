//! The product in Chromium, driven with real pointer and key events.

#[path = "../harness/chromium.rs"]
mod chromium;
#[path = "../harness/mod.rs"]
#[expect(dead_code, reason = "the tests of the server use the rest")]
mod harness;
#[path = "../harness/relay.rs"]
mod relay;
#[path = "../harness/trial.rs"]
mod trial;

mod attention;
mod audit;
mod awareness;
mod balance;
mod charts;
mod classroom;
mod collaboration;
mod columns;
mod committee;
mod connection;
mod fairness;
mod findings;
mod fixture;
mod history;
mod hosting;
mod intent;
mod lesson;
mod outbox;
mod questions;
mod released_outbox;
mod screens;
mod shared_text;
mod touch;
mod undo;
mod upload;
mod writing;
