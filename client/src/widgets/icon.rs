//! Line icons on a 20 × 20 grid, and the buttons that carry them.

use leptos::prelude::*;
use sightline_shared::table::Kind;

#[derive(Clone, Copy, PartialEq)]
pub enum Glyph {
    Sightline,
    Close,
    Plus,
    Minus,
    Chevron,
    Filter,
    Upload,
    Download,
    Rectangle,
    Lasso,
    Brush,
    Pan,
    Fit,
    Zoom,
    Numbers,
    Options,
    Panel,
    Eye,
    Bin,
    Bookmark,
    Up,
    Link,
    Undo,
    Redo,
    Play,
    Pause,
    Back,
    Next,
    Grip,
    Of(Kind),
}

impl Glyph {
    fn path(self) -> &'static str {
        match self {
            Self::Sightline => "M3 16l6.5-5.5M17 7.5a4 4 0 1 1-8 0a4 4 0 0 1 8 0M13 7.5h.01",
            Self::Close => "M5 5l10 10M15 5L5 15",
            Self::Plus => "M10 4v12M4 10h12",
            Self::Minus => "M4 10h12",
            Self::Chevron => "M6 8l4 4l4-4",
            Self::Filter => "M3 5h14M6 10h8M8.5 15h3",
            Self::Upload => "M10 13V3M6 7l4-4l4 4M3 13v4h14v-4",
            Self::Download => "M10 3v10M6 9l4 4l4-4M4 17h12",
            Self::Rectangle => {
                "M3 7V4h3M9 4h2M14 4h3v3M17 9.5v1M17 13v3h-3M11 16H9M6 16H3v-3M3 10.5v-1"
            }
            Self::Lasso => {
                "M6 12.5C4 11.7 3 10.4 3 8.5C3 5.7 6 4 10 4s7 1.7 7 4.5S14 13 10 13H8M8 13a1.5 1.5 0 1 0-1.5 1.5c0 1.5-.8 2.3-2 2.7"
            }
            Self::Brush => {
                "M17 3l-7.5 8.5M9.5 11.5c-2.5-1.5-4.5 0-4.7 2C4.6 15 4 15.8 3 16.3c3 1.4 7.8.4 6.5-4.8"
            }
            Self::Pan => "M10 2v16M2 10h16M8 4l2-2l2 2M8 16l2 2l2-2M4 8l-2 2l2 2M16 8l2 2l-2 2",
            Self::Fit => "M3 7V3h4M13 3h4v4M17 13v4h-4M7 17H3v-4",
            Self::Zoom => "M14 9A5 5 0 1 1 4 9a5 5 0 0 1 10 0M12.7 12.7L17 17M9 7v4M7 9h4",
            Self::Numbers => "M3.5 4.5h13v11h-13zM3.5 8.2h13M3.5 11.8h13M8.5 4.5v11",
            Self::Options => {
                "M3 6.5h7M14 6.5h3M3 13.5h3M10 13.5h7M14 6.5a2 2 0 1 1-4 0a2 2 0 0 1 4 0M10 13.5a2 2 0 1 1-4 0a2 2 0 0 1 4 0"
            }
            Self::Panel => "M3 4h14v12H3zM12.5 4v12",
            Self::Eye => {
                "M2 10c2-3.7 4.7-5.5 8-5.5s6 1.8 8 5.5c-2 3.7-4.7 5.5-8 5.5S4 13.7 2 10M12.3 10a2.3 2.3 0 1 1-4.6 0a2.3 2.3 0 0 1 4.6 0"
            }
            Self::Bin => "M4 6h12M8 6V3.5h4V6M5.5 6l.7 11h7.6l.7-11",
            Self::Up => "M6 12l4-4l4 4",
            Self::Bookmark => "M5.5 3.5h9V17L10 13.5L5.5 17z",
            Self::Link => {
                "M8.5 11.5l3-3M9 6l1.5-1.5a3.5 3.5 0 0 1 5 5L14 11M11 14l-1.5 1.5a3.5 3.5 0 0 1-5-5L6 9"
            }
            Self::Undo => "M7 4L3.5 7.5L7 11M3.5 7.5H12a4.2 4.2 0 0 1 0 8.5H9",
            Self::Redo => "M13 4l3.5 3.5L13 11M16.5 7.5H8A4.2 4.2 0 0 0 8 16h3",
            Self::Play => "M6.5 4.5l9 5.5l-9 5.5z",
            Self::Pause => "M7 4.5v11M13 4.5v11",
            Self::Back => "M12 5l-5 5l5 5",
            Self::Next => "M8 5l5 5l-5 5",
            Self::Grip => "M5 7.5h10M5 12.5h10",
            Self::Of(Kind::Number) => "M8 4L6.5 16M13.5 4L12 16M4.5 8h12M3.5 12.5h12",
            Self::Of(Kind::Date) => "M4 5.5h12V16H4zM4 9h12M7.5 3.5v3M12.5 3.5v3",
            Self::Of(Kind::Category) => {
                "M4 4h4.5v4.5H4zM11.5 4H16v4.5h-4.5zM4 11.5h4.5V16H4zM11.5 11.5H16V16h-4.5z"
            }
            Self::Of(Kind::Duration) => {
                "M10 3.5a6.5 6.5 0 100 13a6.5 6.5 0 000-13zM10 6.5V10l2.5 2"
            }
            Self::Of(Kind::Choices) => {
                "M3.5 6l1.5 1.5L8 4.5M3.5 13.5L5 15l3-3M11 6.5h5.5M11 14h5.5"
            }
            Self::Of(Kind::Text) => "M4 5.5h12M4 10h12M4 14.5h7",
        }
    }
}

#[component]
pub fn Icon(glyph: Glyph) -> impl IntoView {
    view! {
        <svg class="icon" viewBox="0 0 20 20" aria-hidden="true">
            <path d=glyph.path() />
        </svg>
    }
}

#[component]
pub fn IconButton(
    glyph: Glyph,
    #[prop(into)] label: String,
    #[prop(into)] on_press: Callback<()>,
    /// If given, the button is a toggle, and this says whether it is on.
    #[prop(optional, into)]
    pressed: Option<Signal<bool>>,
) -> impl IntoView {
    view! {
        <button
            type="button"
            class="icon-button"
            title=label.clone()
            aria-label=label
            aria-pressed=move || pressed.map(|pressed| pressed.get().to_string())
            on:click=move |_| on_press.run(())
        >
            <Icon glyph />
        </button>
    }
}

/// A button that opens the file picker.
#[component]
pub fn FileButton(
    label: &'static str,
    accept: &'static str,
    #[prop(into)] on_file: Callback<(web_sys::File,)>,
) -> impl IntoView {
    view! {
        <label class="button file">
            <input
                type="file"
                class="visually-hidden"
                accept=accept
                on:change:target=move |event| {
                    event
                        .target()
                        .files()
                        .and_then(|files| files.get(0))
                        .into_iter()
                        .for_each(|file| on_file.run((file,)));
                    event.target().set_value("");
                }
            />
            <Icon glyph=Glyph::Upload />
            {label}
        </label>
    }
}
