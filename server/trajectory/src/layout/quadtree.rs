//! Approximates what all points do to each one, after Barnes and Hut, "A hierarchical O(N log N)
//! force-calculation algorithm".

use super::spot::Spot;

/// A cell acts as one body on what is farther away than its diagonal divided by this.
const OPENING: f32 = 0.9;
const LEAF_BODIES: usize = 8;
/// Bodies that are still together at this depth lie on one another, and stay in one leaf.
const MAX_DEPTH: usize = 48;
const LANES: usize = 8;

#[derive(Clone, Copy)]
struct Body {
    spot: Spot,
    mass: f32,
    point: u32,
}

/// Cells are listed depth first, so a walk needs no stack.
struct Cell {
    centre: Spot,
    mass: f32,
    corners: (Spot, Spot),
    /// The square of the distance from which it acts as one body.
    far: f32,
    bodies: std::ops::Range<usize>,
    /// The first cell that is not inside this one.
    after: usize,
}

/// Bodies by coordinate, so that several are worked on at once.
#[derive(Default)]
struct Sources {
    x: Vec<f32>,
    y: Vec<f32>,
    mass: Vec<f32>,
}

impl Sources {
    fn push(&mut self, spot: Spot, mass: f32) {
        self.x.push(spot.x);
        self.y.push(spot.y);
        self.mass.push(mass);
    }

    fn act_on(&self, spot: Spot, kernel: &impl Fn(f32) -> (f32, f32)) -> (Spot, f32) {
        let [mut x, mut y, mut potential] = [[0.0; LANES]; 3];
        let [xs, ys, masses] = [&self.x, &self.y, &self.mass].map(|all| all.as_chunks::<LANES>().0);
        for ((xs, ys), masses) in xs.iter().zip(ys).zip(masses) {
            for lane in 0..LANES {
                let (dx, dy) = (spot.x - xs[lane], spot.y - ys[lane]);
                let (push, level) = kernel(dx * dx + dy * dy);
                x[lane] += dx * push * masses[lane];
                y[lane] += dy * push * masses[lane];
                potential[lane] += level * masses[lane];
            }
        }
        (
            Spot::new(x.iter().sum(), y.iter().sum()),
            potential.iter().sum(),
        )
    }
}

/// `kernel` maps a squared distance, which may be 0, to a push for each unit of separation and a
/// potential. Returns the push on each point and the sum of all potentials, both weighted by the
/// mass of their source. The sum includes each point's potential on itself.
pub fn repel(
    spots: &[Spot],
    mass: impl Fn(usize) -> f32,
    kernel: impl Fn(f32) -> (f32, f32),
) -> (Vec<Spot>, f64) {
    let body = |(point, &spot)| Body {
        spot,
        mass: mass(point),
        point: point as u32,
    };
    let mut bodies: Vec<Body> = spots.iter().enumerate().map(body).collect();
    let mut cells = Vec::new();
    divide(&mut bodies, 0, 0, &mut cells);

    let (mut pushes, mut total) = (vec![Spot::ORIGIN; spots.len()], 0.0);
    let mut sources = Sources::default();
    let mut at = 0;
    while let Some(cell) = cells.get(at) {
        // Close bodies share one walk through the tree, which costs more than the arithmetic.
        if cell.bodies.len() > 4 * LEAF_BODIES && cell.after > at + 1 {
            at += 1;
            continue;
        }
        gather(&cells, &bodies, cell.corners, &mut sources);
        for body in &bodies[cell.bodies.clone()] {
            let (push, potential) = sources.act_on(body.spot, &kernel);
            pushes[body.point as usize] = push;
            total += f64::from(potential);
        }
        at = cell.after;
    }
    (pushes, total)
}

/// Lists what acts on the bodies within a box.
fn gather(cells: &[Cell], bodies: &[Body], (low, high): (Spot, Spot), sources: &mut Sources) {
    for list in [&mut sources.x, &mut sources.y, &mut sources.mass] {
        list.clear();
    }
    let mut at = 0;
    while let Some(cell) = cells.get(at) {
        let Spot { x, y } = cell.centre;
        let gap = Spot::new(
            (low.x - x).max(x - high.x).max(0.0),
            (low.y - y).max(y - high.y).max(0.0),
        );
        if gap.squared() >= cell.far {
            sources.push(cell.centre, cell.mass);
            at = cell.after;
            continue;
        }
        at += 1;
        if cell.after == at {
            let leaf = &bodies[cell.bodies.clone()];
            leaf.iter()
                .for_each(|body| sources.push(body.spot, body.mass));
        }
    }
    while !sources.x.len().is_multiple_of(LANES) {
        sources.push(Spot::ORIGIN, 0.0);
    }
}

fn divide(bodies: &mut [Body], first: usize, depth: usize, cells: &mut Vec<Cell>) {
    let Some(&Body { spot, .. }) = bodies.first() else {
        return;
    };
    let (mut low, mut high, mut moment, mut mass) = (spot, spot, Spot::ORIGIN, 0.0);
    for body in &*bodies {
        low = Spot::new(low.x.min(body.spot.x), low.y.min(body.spot.y));
        high = Spot::new(high.x.max(body.spot.x), high.y.max(body.spot.y));
        moment += body.spot * body.mass;
        mass += body.mass;
    }
    let at = cells.len();
    cells.push(Cell {
        centre: moment * (1.0 / mass),
        mass,
        corners: (low, high),
        far: (high - low).squared() / (OPENING * OPENING),
        bodies: first..first + bodies.len(),
        after: 0,
    });
    if bodies.len() > LEAF_BODIES && depth < MAX_DEPTH && low != high {
        let middle = (low + high) * 0.5;
        let (left, right) = split(bodies, |spot| spot.x < middle.x);
        let mut first = first;
        for half in [left, right] {
            let (below, above) = split(half, |spot| spot.y < middle.y);
            for quarter in [below, above] {
                divide(quarter, first, depth + 1, cells);
                first += quarter.len();
            }
        }
    }
    cells[at].after = cells.len();
}

/// Those that pass a test, and the others.
fn split(bodies: &mut [Body], test: impl Fn(Spot) -> bool) -> (&mut [Body], &mut [Body]) {
    let mut passed = 0;
    for at in 0..bodies.len() {
        let passes = test(bodies[at].spot);
        bodies.swap(passed, at);
        passed += usize::from(passes);
    }
    bodies.split_at_mut(passed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pushes_are_close_to_the_sum_over_all_pairs() {
        let mut rng = crate::seeded();
        let spots: Vec<Spot> = (0..600).map(|_| Spot::random(&mut rng, 20.0)).collect();
        let mass = |point: usize| (1 + point % 3) as f32;
        let near = |squared: f32| 1.0 / (1.0 + squared);
        let (pushes, total) = repel(&spots, mass, |squared| (near(squared), near(squared)));
        let (mut error, mut size, mut exact_total) = (0.0, 0.0, 0.0);
        for (&spot, push) in spots.iter().zip(pushes) {
            let mut exact = Spot::ORIGIN;
            for (point, &other) in spots.iter().enumerate() {
                let level = mass(point) * near((spot - other).squared());
                exact += (spot - other) * level;
                exact_total += f64::from(level);
            }
            error += (push - exact).length();
            size += exact.length();
        }
        assert!(error < 0.02 * size, "{error} of {size}");
        assert!((total / exact_total - 1.0).abs() < 0.03);
    }
}
