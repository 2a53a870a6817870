//! Captures where the pointer or the eyes rest on a chart, and holds what the server makes of it.
//! It follows Srinivasan et al., "Attention-Aware Visualization".

mod batches;
mod capture;
mod store;
mod triggers;

pub use store::DwellStore;

/// Starts capturing, and subscribes to whatever the attention display shows.
pub(super) fn start(store: &'static DwellStore) {
    capture::start(store);
    store.subscribe();
}
