//! The real binary, through its commands, routes and sockets.

#[path = "../harness/mod.rs"]
mod harness;
#[path = "../harness/peers.rs"]
mod peers;
#[path = "../harness/trial.rs"]
mod trial;

mod access;
mod accounts;
mod attention;
mod audit;
mod backups;
mod bad_disk;
mod commands;
mod committee;
mod cookie_jar;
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
mod mail;
mod member;
mod operating;
mod panel;
mod people;
mod portable;
mod post_rights;
mod reading_time;
mod relations;
mod retention;
mod review_files;
mod revoking;
mod rights;
mod rounds;
mod row_erasing;
mod scheduled_backups;
mod secrecy;
mod sessions;
mod settings;
mod sockets;
mod uploads;
