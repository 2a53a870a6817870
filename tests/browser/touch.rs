//! What a finger does on a chart, and what it does not.

use serde_json::json;

use crate::fixture::Fixture;
use crate::harness::eventually;

const PHONE: (u32, u32) = (420, 860);

#[test]
fn a_tap_on_a_popup_or_a_scroll_from_outside_gives_the_chart_no_attention() {
    let fixture = Fixture::new();
    let ana = fixture.member_with_touch("Ana", PHONE);
    let peak = || fixture.attention("x=Income&y=Amount&source=touch")["peak"].clone();
    // The dialog closes under the finger, and leaves the chart there.
    ana.tap("button", "Show the numbers");
    let close = ana.within("dialog footer button", "Copy", (0.5, 0.5));
    ana.run(
        "find('dialog footer button').onclick = () => find('dialog').close()",
        &[],
    );
    ana.touch(&[&[close]]);
    ana.tap(".chart-options button", "Options");
    let below = ana.within(".chart-options .check", "Median", (0.5, 0.5));
    ana.run("find('.chart-options .check', 'Median').onpointerdown = () => find('.menu-panel').hidden = true", &[]);
    ana.touch(&[&[below]]);
    ana.wait(400);
    let (head, chart) = (
        ana.within(".chart-head h2", "", (0.2, 0.5)),
        ana.on_chart((0.3, 0.5)),
    );
    ana.touch(&[&[
        head,
        (head.0, head.1 + 40.0),
        chart,
        (chart.0, chart.1 + 5.0),
    ]]);
    ana.wait(400);
    ana.send_batch();
    assert!(peak().is_null(), "{}", peak());

    ana.touch(&[&[ana.on_chart((0.5, 0.7))]]);
    ana.wait(1_200);
    ana.send_batch();
    eventually("a tap's attention", || peak().is_object().then_some(()));
    let grid: Vec<Vec<f64>> =
        serde_json::from_value(fixture.attention("x=Income&y=Amount&source=touch")["grid"].clone())
            .unwrap();
    assert!(
        grid.concat().iter().all(|&ms| ms < 1_000.0),
        "a tap counted for a second"
    );
}

#[test]
fn the_3d_view_zooms_by_a_pinch_and_comes_back_after_a_lost_context() {
    let fixture = Fixture::new();
    let ana = fixture.member_with_touch("Ana", PHONE);
    ana.choose("Chart", "3D scatter");
    ana.sees(".space svg text", "Income");
    let width = || {
        ana.run("return find('.space svg').getBBox().width", &[])
            .as_f64()
            .unwrap()
    };
    let before = width();
    let finger = |side: f64| [0.05, 0.1, 0.15].map(|out| ana.on_chart((0.5 + side * out, 0.5)));
    ana.touch(&[&finger(-1.0), &finger(1.0)]);
    eventually("the cube to grow", || {
        (width() > 1.3 * before).then_some(())
    });

    let redrawn = ana.run(
        "const canvas = find('.space canvas'), gl = canvas.getContext('webgl'), loser = gl.getExtension('WEBGL_lose_context');
        return new Promise(done => {
            canvas.addEventListener('webglcontextlost', () => setTimeout(() => {
                gl.drawArrays = (...parts) => { WebGLRenderingContext.prototype.drawArrays.apply(gl, parts); done([parts[2], gl.getError()]); };
                loser.restoreContext();
            }));
            loser.loseContext();
        })",
        &[],
    );
    assert!(
        redrawn[0].as_u64().unwrap() >= 144 && redrawn[1] != json!(0x0502),
        "{redrawn}"
    );
}
