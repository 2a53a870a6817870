//! A picture in a chart's place, with the grid of attention on it.

use leptos::html;
use leptos::prelude::*;
use sightline_charts::axis::PixelScale;
use sightline_charts::layout::Pane;
use sightline_charts::rect::Rect;
use sightline_shared::dwell::Surface;
use sightline_shared::protocol::Picture;

use super::dwell::{Layer, Projection};
use super::props::ChartProps;
use crate::browser;
use crate::model::probe::Probe;
use crate::model::{Point, Shared};

/// Centres the picture at the largest size that fits, like CSS's `object-fit: contain`.
fn fitted(size: Point, natural: Point) -> Projection {
    let scale = (size.0 / natural.0).min(size.1 / natural.1);
    let corner = (
        (size.0 - natural.0 * scale) / 2.0,
        (size.1 - natural.1 * scale) / 2.0,
    );
    let frame = Rect::between(corner, (size.0 - corner.0, size.1 - corner.1));
    let scale = |pixels| PixelScale {
        data: (0.0, 1.0),
        pixels,
    };
    Projection::of_picture(
        size,
        Pane {
            frame,
            x_scale: scale((frame.left, frame.right)),
            y_scale: scale((frame.top, frame.bottom)),
        },
    )
}

#[component]
pub fn PicturePanel(
    props: ChartProps,
    /// The picture and its address, or `None` if it has been removed.
    picture: Memo<Option<(Picture, String)>>,
    children: Children,
) -> impl IntoView {
    let (stage, image) = (NodeRef::<html::Div>::new(), NodeRef::<html::Img>::new());
    let (size, natural) = (browser::size_of(stage), RwSignal::new(None));
    let surface = Memo::new(move |_| {
        picture
            .get()
            .map(|(picture, _)| Surface::Picture(picture.id))
    });
    let projection = Memo::new(move |_| {
        natural
            .get()
            .map(|natural| Shared::new(fitted(size.get(), natural)))
    });
    Effect::new(move || {
        let sense = Box::new(move |point| projection.get()?.sense(surface.get()?, point, &[]));
        if let Some(image) = image.get() {
            props.dwell.add_probe.run(Probe {
                element: image.into(),
                sense,
                uses_centre: false.into(),
            });
        }
    });
    let beneath =
        move |ctx: &web_sys::CanvasRenderingContext2d, projection: &Projection| match image
            .get_untracked()
            .zip(projection.frames().next())
        {
            Some((image, frame)) => ctx.draw_image_with_html_image_element_and_dw_and_dh(
                &image,
                frame.left,
                frame.top,
                frame.width(),
                frame.height(),
            ),
            None => Ok(()),
        };
    let name = move || picture.get().map(|(picture, _)| picture.name);
    view! {
        <header class="chart-head">
            <h2>{name}</h2>
            <span class="caption">"Hold A to see where people have looked"</span>
            {children()}
        </header>
        <div class="stage picture" node_ref=stage>
            <img
                node_ref=image
                alt=name
                draggable="false"
                hidden=move || picture.read().is_none()
                src=move || picture.get().map(|(_, address)| address)
                on:load:target=move |event| {
                    let image = event.target();
                    natural.set(Some((image.natural_width().into(), image.natural_height().into())));
                }
            />
            <Layer props surface projection has_marks=false beneath />
            <Show when=move || picture.read().is_none()>
                <p class="nothing">"This picture has been removed."</p>
            </Show>
        </div>
    }
}
