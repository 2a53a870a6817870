//! Draws where people's pointers and eyes have rested, and senses what lies under them.

mod displays;
mod layer;
mod projection;
pub mod sensor;

pub use displays::heat;
pub use layer::Layer;
pub use projection::Projection;
