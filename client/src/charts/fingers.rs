//! The fingers that are down on a chart. Two of them pinch.

use web_sys::PointerEvent;

use crate::browser;
use crate::model::Point;

/// How two fingers have moved since they last did.
pub struct Pinch {
    pub about: Point,
    pub magnify: f64,
    pub drag: Point,
}

#[derive(Default)]
pub struct Fingers(Vec<(i32, Point)>);

impl Fingers {
    /// Notes a press, and tells whether several fingers are down now.
    pub fn press(&mut self, event: &PointerEvent) -> bool {
        if event.pointer_type() == "touch" {
            self.0
                .push((event.pointer_id(), browser::position(event).0));
        }
        self.0.len() > 1
    }

    pub fn lift(&mut self, event: &PointerEvent) {
        self.0.retain(|finger| finger.0 != event.pointer_id());
    }

    /// Notes where a finger is now, and returns the pinch if there is one.
    pub fn moved(&mut self, id: i32, point: Point) -> Option<Pinch> {
        let before = self.spread();
        self.0
            .iter_mut()
            .filter(|finger| finger.0 == id)
            .for_each(|finger| finger.1 = point);
        let ((from, was), (to, is)) = before.zip(self.spread())?;
        Some(Pinch {
            about: from,
            magnify: is / was,
            drag: (to.0 - from.0, to.1 - from.1),
        })
    }

    /// Returns the point between the first two fingers, and their distance.
    fn spread(&self) -> Option<(Point, f64)> {
        let [(_, a), (_, b), ..] = self.0[..] else {
            return None;
        };
        Some((
            (a.0.midpoint(b.0), a.1.midpoint(b.1)),
            (a.0 - b.0).hypot(a.1 - b.1).max(1.0),
        ))
    }
}
