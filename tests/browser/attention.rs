//! Capturing where people look, and showing it back: on charts, on a picture and in 3D.

use fantoccini::actions::KeyAction;
use serde_json::{Value, json};

use crate::fixture::{CLUSTERS, Fixture};
use crate::harness::{ADMIN, PIXEL_PNG, eventually};
use crate::person::{Person, Point};

impl Person {
    /// Keeps the pointer moving around a point, for this many of the page's sampling ticks.
    fn wiggle_pointer(&self, (x, y): Point, ticks: usize) {
        for tick in 0..ticks {
            self.point_at((x + (tick % 2) as f64, y));
            self.wait(100);
        }
    }

    /// Waits on the page's own timer, so that its sampling ticks have run too.
    pub fn wait(&self, ms: u32) {
        self.run(
            "return new Promise(done => setTimeout(done, arguments[0]))",
            &[json!(ms)],
        );
    }

    /// Shows the attention display, which makes the page send the samples that it has gathered.
    pub fn send_batch(&self) {
        self.keys([KeyAction::Down { value: 'a' }]);
        self.sees(".attention-status", "capture is paused");
        self.keys([KeyAction::Up { value: 'a' }]);
        self.is_up_to_date();
    }

    pub fn sees_attention(&self) {
        let script = "const layer = find('canvas.attention');
            return !!layer && layer.getContext('2d').getImageData(0, 0, layer.width, layer.height).data.some(byte => byte > 0)";
        eventually("the attention display", || {
            (self.run(script, &[]) == true).then_some(())
        });
    }
}

impl Fixture {
    pub fn attention(&self, query: &str) -> Value {
        self.server
            .call(
                "GET",
                &format!("/api/workspaces/{}/attention?{query}", self.workspace),
                ADMIN,
                "",
            )
            .json()
    }

    #[track_caller]
    fn peaks_near(&self, query: &str, (x, y): Point, within: f64) {
        let peak = eventually("a peak", || {
            Some(self.attention(query)["peak"].clone()).filter(Value::is_object)
        });
        assert!(
            (peak["x"].as_f64().unwrap() - x).hypot(peak["y"].as_f64().unwrap() - y) < within,
            "{peak}"
        );
    }

    /// Every row whose mark has had attention.
    fn marks_attended(&self) -> Vec<u64> {
        let events = self
            .server
            .call(
                "GET",
                &format!("/api/workspaces/{}/events", self.workspace),
                ADMIN,
                "",
            )
            .text();
        let events = events
            .lines()
            .map(|line| serde_json::from_str::<Value>(line).unwrap());
        let mut rows: Vec<u64> = events
            .flat_map(|event| event["marks"].as_array().cloned().unwrap_or_default())
            .map(|mark| mark[0].as_u64().unwrap())
            .collect();
        rows.sort_unstable();
        rows.dedup();
        rows
    }
}

const PLANE: &str = "x=Income&y=Amount";

#[test]
fn two_windows_of_different_sizes_peak_on_the_same_data_and_the_held_key_pauses_capture() {
    let fixture = Fixture::new();
    let (ana, bo) = (
        fixture.member_at("Ana", (1180, 800)),
        fixture.member_at("Bo", (1700, 1150)),
    );
    // Each member lingers longest somewhere else, so only their sum peaks on the spot that they
    // share.
    for (person, alone) in [(&ana, 0), (&bo, 2)] {
        person.wiggle_pointer(person.on_chart(CLUSTERS[alone]), 12);
        person.wiggle_pointer(person.on_chart(CLUSTERS[1]), 10);
        person.look_away();
        person.send_batch();
    }
    fixture.peaks_near(PLANE, (60.0, 80.0), 6.0);
    assert!(
        fixture
            .marks_attended()
            .iter()
            .any(|row| (50..100).contains(row))
    );

    let before = fixture.attention(PLANE);
    assert!(!ana.has("canvas.attention", ""));
    ana.keys([KeyAction::Down { value: 'a' }]);
    ana.sees_attention();
    ana.wiggle_pointer(ana.on_chart((0.8, 0.15)), 8);
    bo.sees(".live-pointer", "Ana");
    // A resting pointer gathers nothing either, once the key is let go.
    ana.wait(1_700);
    ana.keys([KeyAction::Up { value: 'a' }]);
    ana.wait(600);
    assert!(!ana.has("canvas.attention", ""));
    ana.send_batch();
    assert_eq!(fixture.attention(PLANE), before);

    bo.click("button", "Attention options");
    bo.click("label", "Show teammates' pointers");
    eventually("the pointer to go", || {
        (!bo.has(".live-pointer", "")).then_some(())
    });
    bo.sees_redraw(|| {
        bo.choose("Display", "Marks: blur the studied");
        bo.choose("When", "Always");
    });
}

#[test]
fn a_generated_gaze_stream_has_a_map_of_its_own_and_a_hidden_tab_gathers_nothing() {
    let fixture = Fixture::new();
    let ana = fixture.member("Ana");
    let stream = "const [x, y, ms] = arguments; let n = 0;
        const timer = setInterval(() => postMessage({type: 'sightline.gaze', x: x + 6 * Math.cos(n), y: y + 6 * Math.sin(n++)}), 16);
        return new Promise(done => setTimeout(() => done(clearInterval(timer)), ms));";
    let gaze = |cluster: usize| {
        let (x, y) = ana.on_chart(CLUSTERS[cluster]);
        ana.run(stream, &[json!(x), json!(y), json!(1_200)]);
        ana.wait(400);
        ana.send_batch();
    };
    ana.look_away();
    ana.send_batch();
    let pointers_map = fixture.attention(&format!("{PLANE}&source=pointer"));
    gaze(2);
    fixture.peaks_near(&format!("{PLANE}&source=gaze"), (90.0, 30.0), 6.0);
    assert_eq!(
        fixture.attention(&format!("{PLANE}&source=pointer")),
        pointers_map
    );
    fixture.reports("Ana", "interactions", 0);

    // WebDriver never hides a tab, so the test fakes `document.hidden`.
    let before = fixture.attention(PLANE);
    ana.run(
        "Object.defineProperty(document, 'hidden', {value: true})",
        &[],
    );
    gaze(0);
    assert_eq!(fixture.attention(PLANE), before);
}

#[test]
fn attention_shows_on_a_picture_that_the_facilitator_adds() {
    let fixture = Fixture::new();
    let (teacher, pupil) = (fixture.facilitator("Teacher"), fixture.member("Pupil"));
    let file = teacher.folder.path().join("harbour.png");
    std::fs::write(&file, PIXEL_PNG).unwrap();
    teacher.click("nav a", "Settings");
    teacher.type_in(".pictures input", file.to_str().unwrap());
    teacher.click(".pictures button", "Harbour");

    pupil.choose("Chart", "Picture");
    pupil.wiggle_pointer(pupil.within(".stage img", "", (0.25, 0.5)), 8);
    pupil.look_away();
    pupil.send_batch();
    let source = pupil.run("return find('.stage img').src", &[]);
    fixture.peaks_near(
        &format!(
            "picture={}",
            source.as_str().unwrap().rsplit('/').next().unwrap()
        ),
        (0.25, 0.5),
        0.04,
    );
    teacher.click(".attention-menu > button", "Attention");
    teacher.sees_attention();
}

#[test]
fn in_3d_a_mark_hidden_behind_another_gains_nothing() {
    let fixture = Fixture::with(
        "Name,Across,Up,Depth\nFront one,5,5,9\nHidden one,5,5,1\nLow corner,0,0,0\nHigh corner,10,10,10\n",
    );
    let ana = fixture.member("Ana");
    ana.choose("Chart", "3D scatter");
    ana.click("button", "Look from the front");
    ana.wiggle_pointer(ana.on_chart((0.5, 0.5)), 8);
    ana.sees(".row-card", "Front one");
    ana.look_away();
    ana.send_batch();
    assert_eq!(fixture.marks_attended(), [0]);

    // Half a turn brings it to the front, where the centre of view finds it.
    ana.click("button", "Centre");
    ana.keys([KeyAction::Down { value: 'a' }]);
    let (x, y) = ana.on_chart((0.15, 0.2));
    ana.drag(&[(x, y), (x + 393.0, y)]);
    ana.keys([KeyAction::Up { value: 'a' }]);
    ana.wiggle_pointer((x, y), 6);
    ana.send_batch();
    assert_eq!(fixture.marks_attended(), [0, 1]);

    ana.click("button", "Save as an image");
    let title = &ana.texts(".chart-head h2")[0];
    assert!(
        ana.downloaded(&format!("{title}.png"))
            .starts_with(b"\x89PNG")
    );

    ana.choose("Chart", "Table");
    ana.run("const real = HTMLCanvasElement.prototype.getContext; HTMLCanvasElement.prototype.getContext = function (kind) { return kind == 'webgl' ? null : real.call(this, kind) }", &[]);
    ana.choose("Chart", "3D scatter");
    ana.sees(".stage", "This browser has no WebGL");
}
