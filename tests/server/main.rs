//! The real binary, through its commands, routes and sockets.

#[path = "../harness/mod.rs"]
mod harness;

mod access;
mod commands;
mod demo;
mod durability;
mod insights;
mod member;
mod settings;
mod sockets;
mod uploads;
