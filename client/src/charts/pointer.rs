//! What the pointer, the wheel and the keys do on a chart.

use leptos::prelude::*;
use sightline_shared::ids::RowId;
use web_sys::{KeyboardEvent, PointerEvent, WheelEvent};

use super::gesture::{Gesture, Tool, Tools};
use super::props::{ChartEvent, ChartProps};
use super::scene::{Mark, Scene};
use crate::browser;
use crate::model::{Edit, Point, Shared, Span, Subject};

/// Zoom follows the distance scrolled, because a trackpad sends many small events.
const ZOOM_PER_WHEEL_PX: f64 = 0.0018;
pub const ZOOM_STEP: f64 = 1.5;

/// How much a turn of the wheel magnifies.
pub fn wheel_zoom(event: &WheelEvent) -> f64 {
    const LINE_PX: f64 = 30.0;
    let pixels = event.delta_y()
        * if event.delta_mode() == WheelEvent::DOM_DELTA_PIXEL {
            1.0
        } else {
            LINE_PX
        };
    (-pixels * ZOOM_PER_WHEEL_PX).exp()
}

#[derive(Clone, Copy)]
pub struct Controls {
    pub props: ChartProps,
    pub likely: Memo<Vec<RowId>>,
    pub tools: Tools,
    pub scene: Memo<Option<Shared<Scene>>>,
    pub zoom: RwSignal<Option<(Span, Span)>>,
    pub pointed: RwSignal<Option<Mark>>,
    pub gesture: RwSignal<Option<Gesture>>,
    pub pointer: RwSignal<Option<Point>>,
    /// The fingers that are down, by their ids. Two of them pinch.
    pub fingers: StoredValue<Vec<(i32, Point)>>,
}

impl Controls {
    /// Zooms about a point, or about the middle for `None`, and then pans by `drag`.
    pub fn move_view(self, about: Option<Point>, magnify: f64, drag: Point) {
        let Some(scene) = self.scene.get_untracked() else {
            return;
        };
        let (x, y) = about.unwrap_or(scene.frame.centre());
        let whole = (scene.plot.x.domain, scene.plot.y.domain);
        // Bar and strip charts zoom only along x, so that the baseline and all strips stay visible.
        let keeps_height = !scene.groups().is_empty() || scene.strip_reach > 0.0;
        let y_span = if keeps_height {
            whole.1
        } else {
            scene.y_scale.moved(whole.1, y, magnify, drag.1)
        };
        let spans = (scene.x_scale.moved(whole.0, x, magnify, drag.0), y_span);
        self.zoom.set((spans != whole).then_some(spans));
        self.point_at(None);
    }

    fn subject(self, mark: Mark) -> Option<Subject> {
        match mark {
            Mark::Row(row) => Some(Subject::Row(row)),
            Mark::Group(at) => {
                let scene = self.scene.get_untracked()?;
                Some(Subject::Group(scene.groups().get(at)?.group.clone()))
            }
        }
    }

    pub fn point_at(self, mark: Option<Mark>) {
        if self.pointed.get_untracked() != mark {
            self.pointed.set(mark);
            let subject = mark.and_then(|mark| self.subject(mark));
            self.props.emit(ChartEvent::PointedAt(subject));
        }
    }

    fn hit(self, point: Point) -> Option<Mark> {
        self.scene
            .get_untracked()?
            .hit(point, &self.likely.read_untracked())
    }

    fn edit(self, shift: bool, alt: bool) -> Edit {
        match (shift, alt) {
            (_, true) => Edit::Subtract,
            (true, _) => Edit::Add,
            _ => self.tools.edit.get_untracked(),
        }
    }

    /// A plain click opens a row; one that adds or subtracts changes the selection instead.
    fn press(self, mark: Option<Mark>, edit: Edit) {
        let props = self.props;
        match (mark.and_then(|mark| self.subject(mark)), edit) {
            (None, Edit::Replace) => props.emit(ChartEvent::Cleared),
            (None | Some(Subject::Selection), _) => {}
            (Some(Subject::Row(row)), Edit::Replace) => props.emit(ChartEvent::Opened(row)),
            (Some(Subject::Row(row)), Edit::Subtract)
                if !props.selected.read_untracked().contains(row) => {}
            (Some(Subject::Row(row)), _) => props.emit(ChartEvent::Toggled(row)),
            (Some(Subject::Group(group)), _) => {
                props.emit(ChartEvent::PointedAt(None));
                props.emit(ChartEvent::Brushed(edit, group.rows.clone()));
            }
        }
    }

    pub fn down(self, event: &PointerEvent) {
        const MIDDLE_BUTTON: i16 = 1;
        let tool = match event.button() {
            0 => self.tools.tool.get_untracked(),
            MIDDLE_BUTTON => Tool::Pan,
            _ => return,
        };
        browser::capture_pointer(event);
        let (point, _) = browser::position(event);
        if event.pointer_type() == "touch" {
            let mut fingers = self.fingers.write_value();
            fingers.push((event.pointer_id(), point));
            if fingers.len() > 1 {
                return self.gesture.set(None);
            }
        }
        self.gesture.set(Some(Gesture {
            tool,
            edit: self.edit(event.shift_key(), event.alt_key()),
            path: vec![point],
        }));
    }

    /// Notes where a finger is now, and says whether that was a pinch.
    fn pinch(self, id: i32, point: Point) -> bool {
        let spread = |fingers: &[(i32, Point)]| match *fingers {
            [(_, a), (_, b), ..] => Some((
                ((a.0 + b.0) / 2.0, (a.1 + b.1) / 2.0),
                (a.0 - b.0).hypot(a.1 - b.1).max(1.0),
            )),
            _ => None,
        };
        let before = spread(&self.fingers.read_value());
        self.fingers
            .write_value()
            .iter_mut()
            .filter(|finger| finger.0 == id)
            .for_each(|finger| finger.1 = point);
        let change = before.zip(spread(&self.fingers.read_value()));
        change
            .map(|((from, was), (to, is))| {
                self.move_view(Some(from), is / was, (to.0 - from.0, to.1 - from.1))
            })
            .is_some()
    }

    pub fn cancel(self) {
        self.fingers.write_value().clear();
        self.gesture.set(None);
    }

    pub fn moved(self, event: &PointerEvent) {
        let (point, _) = browser::position(event);
        if self.pinch(event.pointer_id(), point) {
            return;
        }
        self.pointer.set(Some(point));
        let Some((tool, last)) = self.gesture.with_untracked(|gesture| {
            gesture
                .as_ref()
                .map(|gesture| (gesture.tool, gesture.end()))
        }) else {
            return self.point_at(self.hit(point));
        };
        self.gesture
            .write()
            .iter_mut()
            .for_each(|gesture| gesture.path.push(point));
        if tool == Tool::Pan {
            self.move_view(Some(last), 1.0, (point.0 - last.0, point.1 - last.1));
        } else if self
            .gesture
            .read_untracked()
            .as_ref()
            .is_some_and(Gesture::is_drag)
        {
            self.point_at(None);
        }
    }

    pub fn up(self, event: &PointerEvent) {
        self.fingers
            .write_value()
            .retain(|finger| finger.0 != event.pointer_id());
        let (Some(gesture), Some(scene)) =
            (self.gesture.write().take(), self.scene.get_untracked())
        else {
            return;
        };
        match gesture.tool {
            Tool::Pan if gesture.is_drag() => {}
            Tool::Rectangle | Tool::Lasso | Tool::Pan if !gesture.is_drag() => {
                self.press(self.hit(gesture.end()), gesture.edit)
            }
            _ => {
                let region = gesture.region(&scene, self.props.table.rows());
                self.props.emit(ChartEvent::Brushed(gesture.edit, region));
            }
        }
    }

    pub fn left(self) {
        self.pointer.set(None);
        self.point_at(None);
    }

    pub fn wheel(self, event: &WheelEvent) {
        event.prevent_default();
        self.move_view(
            Some(browser::position(event).0),
            wheel_zoom(event),
            (0.0, 0.0),
        );
    }

    pub fn key(self, event: &KeyboardEvent) {
        const PAN_PX: f64 = 60.0;
        if event.ctrl_key() || event.meta_key() {
            return;
        }
        let pointed = self.pointed.get_untracked();
        let step = |(x, y): Point| {
            if event.shift_key() {
                return self.move_view(None, 1.0, (-x * PAN_PX, -y * PAN_PX));
            }
            self.point_at(
                self.scene
                    .get_untracked()
                    .and_then(|scene| scene.neighbour(pointed, (x, y))),
            );
        };
        match event.key().as_str() {
            "ArrowLeft" => step((-1.0, 0.0)),
            "ArrowRight" => step((1.0, 0.0)),
            "ArrowUp" => step((0.0, -1.0)),
            "ArrowDown" => step((0.0, 1.0)),
            "Enter" if pointed.is_some() => self.press(pointed, Edit::Replace),
            " " => self.press(pointed, Edit::Add),
            "Escape" => {
                self.gesture.set(None);
                self.props.emit(ChartEvent::Cleared);
            }
            "+" | "=" => self.move_view(None, ZOOM_STEP, (0.0, 0.0)),
            "-" => self.move_view(None, 1.0 / ZOOM_STEP, (0.0, 0.0)),
            "0" => self.zoom.set(None),
            _ => return,
        }
        event.prevent_default();
    }
}
