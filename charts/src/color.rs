//! A colour, and the arithmetic that charts do on it.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rgb(pub [u8; 3]);

impl Rgb {
    pub fn of_number(number: u32) -> Self {
        let [_, red, green, blue] = number.to_be_bytes();
        Self([red, green, blue])
    }

    pub fn on(gradient: colorous::Gradient, at: f64) -> Self {
        Self(gradient.eval_continuous(at).as_array())
    }

    /// Mixes this colour with another. A `share` of 0 gives this one, and 1 gives the other.
    pub fn towards(self, other: Rgb, share: f64) -> Self {
        Self([0, 1, 2].map(|at| {
            (f64::from(self.0[at]) * (1.0 - share) + f64::from(other.0[at]) * share).round() as u8
        }))
    }

    pub fn css(self) -> String {
        let [red, green, blue] = self.0;
        format!("#{red:02x}{green:02x}{blue:02x}")
    }
}
