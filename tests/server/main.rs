//! The real binary, through its commands, routes and sockets.

#[path = "../harness/mod.rs"]
mod harness;
#[path = "../harness/trial.rs"]
mod trial;

mod access;
mod attention;
mod backups;
mod bad_disk;
mod commands;
mod committee;
mod crowding;
mod damage;
mod demo;
mod disk;
mod documents;
mod durability;
mod fairness;
mod faults;
mod findings;
mod formats;
mod fuzzing;
mod insights;
mod lessons;
mod member;
mod operating;
mod panel;
mod people;
mod portable;
mod post_rights;
mod reading_time;
mod relations;
mod review_files;
mod revoking;
mod rights;
mod rounds;
mod secrecy;
mod settings;
mod sockets;
mod uploads;
