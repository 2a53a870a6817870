//! Attention maps over HTTP, live pointers, and pictures.

use serde_json::json;
use sightline_shared::dwell::{Pointer, Surface};
use sightline_shared::protocol::{ToServer, Watch};

use crate::harness::{ADMIN, PIXEL_PNG, Server, loans};
use crate::member::Member;

#[test]
fn dwells_sum_to_a_peak_in_data_units_last_and_move_no_score() {
    let mut server = Server::start();
    let workspace = server.create(&loans());
    let dwell = |member, samples| json!({"member": member, "at": 1, "kind": "dwell", "source": "gaze", "x": "Income", "y": "Amount", "samples": samples});
    let events = [
        dwell("Ana", json!([[60, 80, 400], [30, 20, 600]])),
        dwell("Bo", json!([[60, 80, 400], [1e300, 0, 900]])),
    ];
    server.post_events(&workspace, ADMIN, &events).json();
    server.restart();
    let map = |query: &str| {
        server.call(
            "GET",
            &format!("/api/workspaces/{workspace}/attention?{query}"),
            ADMIN,
            "",
        )
    };
    let peak = map("x=Amount&y=Income").json()["peak"].clone();
    assert!(
        (peak["x"].as_f64().unwrap() - 80.0).abs() < 1.0
            && (peak["y"].as_f64().unwrap() - 60.0).abs() < 1.0,
        "{peak}"
    );
    for nothing in [
        "x=Income&y=Amount&source=pointer",
        "x=Income&y=Amount&term=short_term",
        "x=Income&y=Age",
    ] {
        assert!(map(nothing).json()["peak"].is_null());
    }
    assert_eq!(
        [map("x=Income&y=Salary").status, map("x=Income").status],
        [422, 400]
    );
    assert_eq!(server.report(&workspace)["team"]["interactions"], 0);
}

#[test]
fn a_pointer_reaches_only_those_on_the_same_axes_who_want_it() {
    let server = Server::start();
    let workspace = server.create(&loans());
    let [mut ana, mut bo] = ["Ana", "Bo"]
        .map(|name| Member::join(&server, &workspace, name).connect(&server.address()));
    let plane = |y: &str| Surface::Plane("Income".into(), y.into());
    ana.send(&ToServer::Point(Some(Pointer {
        surface: plane("Amount"),
        at: (1.0, 2.0),
        brush: vec![],
    })));
    for (y, pointers, shown) in [
        ("Amount", true, 1),
        ("Age", true, 0),
        ("Amount", true, 1),
        ("Amount", false, 0),
    ] {
        bo.send(&ToServer::Watch(Watch {
            surfaces: vec![plane(y)],
            pointers,
            ..Watch::default()
        }));
        bo.update(|update| update.pointers.filter(|pointers| pointers.len() == shown));
    }
    assert_eq!(
        server
            .call(
                "GET",
                &format!("/api/workspaces/{workspace}/events"),
                ADMIN,
                ""
            )
            .text(),
        ""
    );
}

#[test]
fn only_a_facilitator_adds_or_removes_a_picture_and_only_png_or_jpeg() {
    let server = Server::start();
    let workspace = server.create(&loans());
    let (ana, chair) = (
        Member::join(&server, &workspace, "Ana"),
        Member::facilitate(&server, &workspace, "Chair"),
    );
    assert_eq!(
        ana.call(&server, "POST", "pictures?name=Map", PIXEL_PNG)
            .status,
        403
    );
    assert_eq!(
        chair
            .call(
                &server,
                "POST",
                "pictures?name=Map",
                "<svg onload='alert(1)'></svg>"
            )
            .status,
        422
    );
    let mut vast = PIXEL_PNG.to_vec();
    vast[16..24].copy_from_slice(&[0, 1, 0, 0, 0, 1, 0, 0]);
    assert!(
        chair
            .call(&server, "POST", "pictures?name=Map", vast)
            .text()
            .contains("megapixels")
    );

    let route = format!(
        "pictures/{}",
        chair
            .call(&server, "POST", "pictures?name=Map", PIXEL_PNG)
            .json()["id"]
            .as_str()
            .unwrap()
    );
    let served = ana.call(&server, "GET", &route, "");
    assert_eq!(
        (served.header("content-type"), &served.body[..]),
        ("image/png", PIXEL_PNG)
    );
    assert_eq!(
        [&ana, &chair].map(|member| member.call(&server, "DELETE", &route, "").status),
        [403, 204]
    );
    assert_eq!(ana.call(&server, "GET", &route, "").status, 404);
}
