//! The product in Chromium, and its main jobs in Firefox and WebKit too, driven with real pointer and key events.

#[path = "../harness/drivers.rs"]
mod drivers;
#[path = "../harness/mod.rs"]
#[expect(dead_code, reason = "the tests of the server use the rest")]
mod harness;
#[path = "../harness/peers.rs"]
#[expect(dead_code, reason = "the tests of the server use the rest")]
mod peers;
#[path = "../harness/person.rs"]
mod person;
#[path = "../harness/relay.rs"]
mod relay;
#[path = "../harness/trial.rs"]
mod trial;

mod administration;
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
mod signing_in;
mod touch;
mod undo;
mod upload;
mod writing;
