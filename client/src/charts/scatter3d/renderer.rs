//! Draws marks with WebGL, and finds the visible ones by drawing their numbers as colours (GPU picking).

use js_sys::{Float32Array, Uint8Array};
use sightline_charts::coloring::Theme;
use wasm_bindgen::JsCast;
use web_sys::{
    HtmlCanvasElement, WebGlBuffer, WebGlFramebuffer, WebGlProgram, WebGlRenderbuffer,
    WebGlRenderingContext as Gl, WebGlTexture,
};

use super::orbit::{DISTANCE, Orbit};
use crate::browser;
use crate::model::{Point, Rgb};

/// A mark's style, stored in its colour's fourth byte. All are opaque, so a covered mark never
/// shows.
#[derive(Clone, Copy)]
pub enum MarkStyle {
    Hollow = 0,
    Plain = 128,
    Ringed = 255,
}

const VERTEX_SHADER: &str = "
    attribute vec3 position;
    attribute vec4 color;
    uniform mat3 rotation;
    uniform vec2 focal;
    uniform float away, diameter;
    varying vec4 tint;
    void main() {
        vec3 turned = position * rotation;
        float depth = away - turned.z;
        gl_Position = vec4(turned.xy * focal / depth, -turned.z / 2.0, 1.0);
        gl_PointSize = diameter * away / depth;
        tint = color;
    }";
const FRAGMENT_SHADER: &str = "
    precision mediump float;
    uniform bool picking;
    uniform vec3 surface, ink;
    varying vec4 tint;
    void main() {
        float r = 2.0 * length(gl_PointCoord - 0.5);
        if (r > 1.0) discard;
        vec3 hollow = mix(mix(surface, tint.rgb, 0.14), tint.rgb, smoothstep(0.58, 0.78, r));
        vec3 plain = mix(tint.rgb, surface, 0.7 * smoothstep(0.78, 1.0, r));
        vec3 ringed = mix(tint.rgb, ink, smoothstep(0.6, 0.8, r));
        gl_FragColor = vec4(picking ? tint.rgb : tint.a < 0.25 ? hollow : tint.a < 0.75 ? plain : ringed, 1.0);
    }";

pub struct Renderer {
    canvas: HtmlCanvasElement,
    gl: Gl,
    program: WebGlProgram,
    positions: WebGlBuffer,
    colors: WebGlBuffer,
    /// Each mark's index plus one, encoded as a colour for picking.
    numbers: WebGlBuffer,
    picking: (WebGlFramebuffer, WebGlTexture, WebGlRenderbuffer),
    marks: usize,
    camera: (Orbit, Point),
    /// Whether the picking buffer is up to date with the screen.
    is_picked: bool,
}

impl Renderer {
    /// Returns `None` if the browser has no WebGL.
    pub fn new(canvas: &HtmlCanvasElement) -> Option<Self> {
        let gl: Gl = canvas.get_context("webgl").ok()??.dyn_into().ok()?;
        let program = gl.create_program()?;
        for (kind, source) in [
            (Gl::VERTEX_SHADER, VERTEX_SHADER),
            (Gl::FRAGMENT_SHADER, FRAGMENT_SHADER),
        ] {
            let shader = gl.create_shader(kind)?;
            gl.shader_source(&shader, source);
            gl.compile_shader(&shader);
            gl.attach_shader(&program, &shader);
        }
        gl.link_program(&program);
        gl.get_program_parameter(&program, Gl::LINK_STATUS)
            .as_bool()
            .filter(|&is_linked| is_linked)?;
        gl.use_program(Some(&program));
        gl.enable(Gl::DEPTH_TEST);
        // Dithering would change the numbers that picking draws.
        gl.disable(Gl::DITHER);
        let picking = (
            gl.create_framebuffer()?,
            gl.create_texture()?,
            gl.create_renderbuffer()?,
        );
        let positions = gl.create_buffer()?;
        let colors = gl.create_buffer()?;
        let numbers = gl.create_buffer()?;
        Some(Self {
            canvas: canvas.clone(),
            gl,
            program,
            positions,
            colors,
            numbers,
            picking,
            marks: 0,
            camera: Default::default(),
            is_picked: false,
        })
    }

    fn fill(&self, buffer: &WebGlBuffer, data: &js_sys::Object) {
        self.gl.bind_buffer(Gl::ARRAY_BUFFER, Some(buffer));
        self.gl
            .buffer_data_with_array_buffer_view(Gl::ARRAY_BUFFER, data, Gl::STATIC_DRAW);
    }

    pub fn load(&mut self, positions: &[f32]) {
        (self.marks, self.is_picked) = (positions.len() / 3, false);
        let numbers: Vec<u8> = (1..=self.marks as u32).flat_map(u32::to_le_bytes).collect();
        self.fill(&self.positions, &Float32Array::from(positions));
        self.fill(&self.numbers, &Uint8Array::from(&numbers[..]));
    }

    pub fn color(&self, colors: &[u8]) {
        self.fill(&self.colors, &Uint8Array::from(colors));
    }

    pub fn draw(&mut self, orbit: Orbit, size: Point, theme: Theme) {
        self.is_picked &= self.camera == (orbit, size);
        self.camera = (orbit, size);
        let ratio = browser::pixel_ratio();
        let (width, height) = ((size.0 * ratio) as u32, (size.1 * ratio) as u32);
        if (self.canvas.width(), self.canvas.height()) != (width, height) {
            self.canvas.set_width(width);
            self.canvas.set_height(height);
        }
        for (name, Rgb(color)) in [("surface", theme.surface), ("ink", theme.ink)] {
            self.gl.uniform3fv_with_f32_array(
                self.gl.get_uniform_location(&self.program, name).as_ref(),
                &color.map(|part| f32::from(part) / 255.0),
            );
        }
        self.gl.bind_framebuffer(Gl::FRAMEBUFFER, None);
        self.render(false, ratio);
    }

    fn render(&self, picking: bool, ratio: f64) {
        let (gl, (orbit, size)) = (&self.gl, self.camera);
        let uniform = |name| gl.get_uniform_location(&self.program, name);
        let focal = 2.0 * orbit.focal_px(size);
        let diameter = (330.0 / (self.marks as f64).sqrt()).clamp(2.5, 11.0);
        gl.viewport(0, 0, (size.0 * ratio) as i32, (size.1 * ratio) as i32);
        gl.uniform_matrix3fv_with_f32_array(
            uniform("rotation").as_ref(),
            false,
            orbit
                .rotation()
                .map(|row| row.map(|part| part as f32))
                .as_flattened(),
        );
        gl.uniform2f(
            uniform("focal").as_ref(),
            (focal / size.0) as f32,
            (focal / size.1) as f32,
        );
        gl.uniform1f(uniform("away").as_ref(), DISTANCE as f32);
        gl.uniform1f(uniform("diameter").as_ref(), (diameter * ratio) as f32);
        gl.uniform1i(uniform("picking").as_ref(), picking.into());
        for (name, buffer, parts, kind) in [
            ("position", &self.positions, 3, Gl::FLOAT),
            (
                "color",
                if picking { &self.numbers } else { &self.colors },
                4,
                Gl::UNSIGNED_BYTE,
            ),
        ] {
            let attribute = gl.get_attrib_location(&self.program, name) as u32;
            gl.bind_buffer(Gl::ARRAY_BUFFER, Some(buffer));
            gl.enable_vertex_attrib_array(attribute);
            gl.vertex_attrib_pointer_with_i32(attribute, parts, kind, kind != Gl::FLOAT, 0, 0);
        }
        gl.clear(Gl::COLOR_BUFFER_BIT | Gl::DEPTH_BUFFER_BIT);
        gl.draw_arrays(Gl::POINTS, 0, self.marks as i32);
    }

    /// The marks that show at least one pixel within `reach` of a point, the nearest first.
    pub fn pick(&mut self, (x, y): Point, reach: f64) -> Vec<usize> {
        let (gl, (width, height)) = (&self.gl, (self.camera.1.0 as i32, self.camera.1.1 as i32));
        let (frame, texture, depth) = &self.picking;
        gl.bind_framebuffer(Gl::FRAMEBUFFER, Some(frame));
        if !std::mem::replace(&mut self.is_picked, true) {
            gl.bind_texture(Gl::TEXTURE_2D, Some(texture));
            _ = gl.tex_image_2d_with_i32_and_i32_and_i32_and_format_and_type_and_opt_u8_array(
                Gl::TEXTURE_2D,
                0,
                Gl::RGBA as i32,
                width,
                height,
                0,
                Gl::RGBA,
                Gl::UNSIGNED_BYTE,
                None,
            );
            gl.framebuffer_texture_2d(
                Gl::FRAMEBUFFER,
                Gl::COLOR_ATTACHMENT0,
                Gl::TEXTURE_2D,
                Some(texture),
                0,
            );
            gl.bind_renderbuffer(Gl::RENDERBUFFER, Some(depth));
            gl.renderbuffer_storage(Gl::RENDERBUFFER, Gl::DEPTH_COMPONENT16, width, height);
            gl.framebuffer_renderbuffer(
                Gl::FRAMEBUFFER,
                Gl::DEPTH_ATTACHMENT,
                Gl::RENDERBUFFER,
                Some(depth),
            );
            self.render(true, 1.0);
        }
        let (half, side) = (reach as i32, 2 * reach as usize + 1);
        let mut pixels = vec![0; 4 * side * side];
        _ = gl.read_pixels_with_opt_u8_array(
            x as i32 - half,
            height - y as i32 - half,
            side as i32,
            side as i32,
            Gl::RGBA,
            Gl::UNSIGNED_BYTE,
            Some(&mut pixels),
        );
        let seen = pixels
            .chunks_exact(4)
            .enumerate()
            .filter_map(|(at, pixel)| {
                let squared =
                    ((at % side) as i32 - half).pow(2) + ((at / side) as i32 - half).pow(2);
                let mark = (u32::from_le_bytes([pixel[0], pixel[1], pixel[2], 0]) as usize)
                    .checked_sub(1)?;
                (squared <= half * half).then_some((squared, mark))
            });
        let mut seen: Vec<(i32, usize)> = seen.collect();
        seen.sort_unstable();
        let mut known = std::collections::HashSet::new();
        seen.into_iter()
            .map(|(_, mark)| mark)
            .filter(|&mark| known.insert(mark))
            .collect()
    }
}
