//! The patterns behind a selection.
