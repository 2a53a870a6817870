//! Reads from the page which parts of the open application are on screen.

use leptos::prelude::document;
use sightline_shared::reading_time::Place;
use wasm_bindgen::JsCast;
use web_sys::Element;

/// A page counts once this much of it is in sight, or all of it.
const LEAST_VISIBLE_PX: f64 = 80.0;

/// Returns each place in sight with its share. On a phone the form can take the application's
/// place, and its time then goes to the application as a whole.
pub fn in_sight() -> Vec<(Place, f64)> {
    let panel = document()
        .query_selector(".application-panel")
        .ok()
        .flatten();
    let Some(panel) = panel.filter(|panel| panel.client_height() > 0) else {
        return vec![(Place::default(), 1.0)];
    };
    let place = Place {
        section: panel.get_attribute("data-section"),
        document: panel
            .get_attribute("data-document")
            .and_then(|id| id.parse().ok()),
        page: None,
    };
    let pages = visible_pages(&panel).unwrap_or_default();
    let total: f64 = pages.iter().map(|page| page.1).sum();
    if pages.is_empty() {
        return vec![(place, 1.0)];
    }
    pages
        .into_iter()
        .map(|(page, height)| {
            (
                Place {
                    page: Some(page),
                    ..place.clone()
                },
                height / total,
            )
        })
        .collect()
}

/// Returns each page's number and its visible height.
fn visible_pages(panel: &Element) -> Option<Vec<(u16, f64)>> {
    let (frame, pages) = (
        panel.get_bounding_client_rect(),
        panel.query_selector_all("[data-page]").ok()?,
    );
    let visible = |at: u32| {
        let page = pages
            .get(at)?
            .dyn_into::<Element>()
            .ok()?
            .get_bounding_client_rect();
        let height = page.bottom().min(frame.bottom()) - page.top().max(frame.top());
        (height > 0.0 && height >= LEAST_VISIBLE_PX.min(page.height() - 1.0))
            .then_some((at as u16, height))
    };
    Some((0..pages.length()).filter_map(visible).collect())
}
