//! The real binary, through its commands, routes and sockets.

#[path = "../harness/mod.rs"]
mod harness;

mod access;
mod attention;
mod commands;
mod committee;
mod demo;
mod durability;
mod formats;
mod insights;
mod member;
mod people;
mod portable;
mod rights;
mod secrecy;
mod settings;
mod sockets;
mod uploads;
