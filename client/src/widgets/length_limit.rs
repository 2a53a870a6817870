//! Limits on the length of what is typed. `maxlength` is not used, since it cuts a paste in silence.

use leptos::prelude::*;
use sightline_shared::figures::{count, counted};
use web_sys::{Event, HtmlInputElement};

/// Returns a sentence that says how far a text is over a limit, if it is.
pub fn excess(text: &str, max_chars: usize) -> Option<String> {
    let extra = text.chars().count().saturating_sub(max_chars);
    (extra > 0).then(|| {
        let (extra, limit) = (counted(extra, "character"), count(max_chars));
        format!("This is {extra} over the limit of {limit}.")
    })
}

/// Returns an `input` handler for a one-line field. While its text is too long, the browser says so
/// beside it, and does not submit its form.
pub fn limit_length(max_chars: usize) -> impl Fn(Event) + Copy {
    move |event| {
        let input = event_target::<HtmlInputElement>(&event);
        let excess = excess(&input.value(), max_chars);
        input.set_custom_validity(excess.as_deref().unwrap_or_default());
        if excess.is_some() {
            input.report_validity();
        }
    }
}
