//! Generic controls. They take props and callbacks, and never read a store.

mod choice;
mod confirm;
mod containers;
mod editor;
mod icon;
mod length_limit;
mod prose;
mod share_link;
mod shared_text;
mod sortable;
mod splitter;
mod virtual_list;

pub use choice::{check, named, picker, picker_of, picker_with_notes, segmented};
pub use confirm::{ConfirmDialog, Confirmation, Confirmer};
pub use containers::{Alert, Brand, Dialog, Menu, Sheet, empty, progress, rebuilt};
pub use icon::{FileButton, Glyph, Icon, IconButton};
pub use length_limit::{excess, limit_length};
pub use prose::prose;
pub use share_link::{CopyField, QrCode};
pub use shared_text::SharedTextArea;
pub use sortable::sortable;
pub use splitter::{Edge, Splitter};
pub use virtual_list::{ROW_PX, VirtualList};

/// Formats a share between 0 and 1 as a CSS percentage.
pub fn css_share(share: f64) -> String {
    format!(
        "{:.2}%",
        if share.is_finite() {
            share.clamp(0.0, 1.0) * 100.0
        } else {
            0.0
        }
    )
}

pub fn css_px(length: f64) -> String {
    format!("{length:.1}px")
}

/// Formats points for the `points` attribute of an SVG polyline.
pub fn svg_points(points: impl IntoIterator<Item = (f64, f64)>) -> String {
    points
        .into_iter()
        .map(|(x, y)| format!("{x:.2},{y:.2} "))
        .collect()
}
