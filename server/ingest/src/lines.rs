//! Line numbers as an editor shows them, whichever line ends a file uses.

pub struct Lines<'a> {
    bytes: &'a [u8],
    counted_to: usize,
    line: usize,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            bytes: text.as_bytes(),
            counted_to: 0,
            line: 1,
        }
    }

    /// Returns the line, counted from 1, of the byte at `offset`. Offsets must be asked for in
    /// ascending order.
    pub fn at(&mut self, offset: usize) -> usize {
        let (bytes, from) = (self.bytes, self.counted_to);
        self.counted_to = offset.clamp(from, bytes.len());
        let ends = memchr::memchr2_iter(b'\n', b'\r', &bytes[from..self.counted_to]);
        // A text-mode copy of CRLF doubles the CR, and is still one line end.
        let starts_crlf =
            |at: usize| matches!(bytes[at..], [b'\r', b'\n', ..] | [b'\r', b'\r', b'\n', ..]);
        self.line += ends.filter(|at| !starts_crlf(from + at)).count();
        self.line
    }
}
