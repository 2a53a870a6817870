//! The top of the app: it chooses what the page shows, and draws the frame around a workspace.

mod connection;
mod notices;
mod router;
mod shell;

pub use router::open_page;
