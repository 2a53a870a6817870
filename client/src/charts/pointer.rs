//! What the pointer, the wheel and the keys do on a chart.

use leptos::prelude::*;
use sightline_charts::scene::Mark;
use sightline_shared::ids::RowId;
use sightline_shared::view::ChartKind;
use web_sys::{KeyboardEvent, PointerEvent, WheelEvent};

use super::Scene;
use super::dwell::Projection;
use super::fingers::Fingers;
use super::gesture::{Gesture, Tool, Tools};
use super::props::{ChartEvent, ChartProps};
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
    pub projection: Memo<Option<Shared<Projection>>>,
    pub zoom: RwSignal<Option<(Span, Span)>>,
    pub pointed: RwSignal<Option<Mark>>,
    pub gesture: RwSignal<Option<Gesture>>,
    pub pointer: RwSignal<Option<Point>>,
    pub fingers: StoredValue<Fingers>,
}

impl Controls {
    /// Zooms about a point, or about the middle for `None`, and then pans by `drag`.
    pub fn move_view(self, about: Option<Point>, magnify: f64, drag: Point) {
        let Some(scene) = self.scene.get_untracked() else {
            return;
        };
        let (plot, layout) = (&scene.plot, &scene.layout);
        let pane = &layout.panes[about.map_or(0, |point| layout.pane_at(point))];
        let (x, y) = about.unwrap_or(pane.frame.centre());
        let whole = (plot.x.domain, plot.y.domain);
        // Most kinds zoom along one axis only, so that the baseline and all bands stay visible.
        let zooms_both = matches!(plot.kind, ChartKind::Scatter | ChartKind::HeatMap);
        let spans = (
            if plot.options.horizontal {
                whole.0
            } else {
                pane.x_scale.moved(whole.0, x, magnify, drag.0)
            },
            if zooms_both || plot.options.horizontal {
                pane.y_scale.moved(whole.1, y, magnify, drag.1)
            } else {
                whole.1
            },
        );
        self.zoom.set((spans != whole).then_some(spans));
        self.point_at(None);
    }

    fn subject(self, mark: Mark) -> Option<Subject> {
        match mark {
            Mark::Row(row) => Some(Subject::Row(row)),
            Mark::Group(at) => {
                let scene = self.scene.get_untracked()?;
                Some(Subject::Group(Shared::new(
                    scene.plot.group(scene.groups().get(at)?),
                )))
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
        if self.fingers.write_value().press(event) {
            return self.gesture.set(None);
        }
        self.gesture.set(Some(Gesture {
            tool,
            edit: self.edit(event.shift_key(), event.alt_key()),
            path: vec![point],
        }));
    }

    pub fn cancel(self) {
        self.fingers.set_value(Fingers::default());
        self.gesture.set(None);
    }

    pub fn moved(self, event: &PointerEvent) {
        let (point, _) = browser::position(event);
        let pinch = self.fingers.write_value().moved(event.pointer_id(), point);
        if let Some(pinch) = pinch {
            return self.move_view(Some(pinch.about), pinch.magnify, pinch.drag);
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
        self.fingers.write_value().lift(event);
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
                let region = gesture.region(&scene);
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
