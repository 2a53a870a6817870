//! The real binary, through its commands, routes and sockets.

#[path = "../harness/mod.rs"]
mod harness;

mod access;
mod attention;
mod commands;
mod demo;
mod durability;
mod insights;
mod member;
mod portable;
mod settings;
mod sockets;
mod uploads;
