//! A workspace's rules, driven through its engine with no server and no disk.

mod column_secrecy;
mod columns;
mod commands;
mod convergence;
mod durability;
mod fixture;
mod memory;
mod simulation;
