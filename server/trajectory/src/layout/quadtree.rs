//! Approximates the force of all points on each one, after Barnes and Hut, "A hierarchical O(N log
//! N) force-calculation algorithm".

use super::vec2::Vec2;

/// A cell acts as one body on what is farther away than its diagonal divided by this.
const OPENING: f32 = 0.9;
const LEAF_BODIES: usize = 8;
/// Bodies that are still together at this depth lie on one another, and stay in one leaf.
const MAX_DEPTH: usize = 48;
const LANES: usize = 8;

#[derive(Clone, Copy)]
struct Body {
    position: Vec2,
    mass: f32,
    point: u32,
}

/// A node of the tree. Cells are listed depth first, so a traversal needs no stack.
struct Cell {
    centre: Vec2,
    mass: f32,
    corners: (Vec2, Vec2),
    /// The square of the distance beyond which the cell acts as one body.
    far: f32,
    bodies: std::ops::Range<usize>,
    /// The first cell that is not inside this one.
    after: usize,
}

/// Bodies stored with an array for each coordinate, so that the compiler can vectorise the sums.
#[derive(Default)]
struct Sources {
    x: Vec<f32>,
    y: Vec<f32>,
    mass: Vec<f32>,
}

impl Sources {
    fn push(&mut self, position: Vec2, mass: f32) {
        self.x.push(position.x);
        self.y.push(position.y);
        self.mass.push(mass);
    }

    fn act_on(&self, position: Vec2, kernel: &impl Fn(f32) -> (f32, f32)) -> (Vec2, f32) {
        let [mut x, mut y, mut potential] = [[0.0; LANES]; 3];
        let [xs, ys, masses] = [&self.x, &self.y, &self.mass].map(|all| all.as_chunks::<LANES>().0);
        for ((xs, ys), masses) in xs.iter().zip(ys).zip(masses) {
            for lane in 0..LANES {
                let (dx, dy) = (position.x - xs[lane], position.y - ys[lane]);
                let (push, level) = kernel(dx * dx + dy * dy);
                x[lane] += dx * push * masses[lane];
                y[lane] += dy * push * masses[lane];
                potential[lane] += level * masses[lane];
            }
        }
        (
            Vec2::new(x.iter().sum(), y.iter().sum()),
            potential.iter().sum(),
        )
    }
}

/// `kernel` maps a squared distance, which may be 0, to a push for each unit of separation and a
/// potential. Returns the push on each point and the sum of all potentials, both weighted by the
/// mass of their source. The sum includes each point's potential on itself.
pub fn repel(
    positions: &[Vec2],
    mass: impl Fn(usize) -> f32,
    kernel: impl Fn(f32) -> (f32, f32),
) -> (Vec<Vec2>, f64) {
    let body = |(point, &position)| Body {
        position,
        mass: mass(point),
        point: point as u32,
    };
    let mut bodies: Vec<Body> = positions.iter().enumerate().map(body).collect();
    let mut cells = Vec::new();
    divide(&mut bodies, 0, 0, &mut cells);

    let (mut pushes, mut total) = (vec![Vec2::ORIGIN; positions.len()], 0.0);
    let mut sources = Sources::default();
    let mut at = 0;
    while let Some(cell) = cells.get(at) {
        // Bodies that are close together share one traversal of the tree, because the traversal
        // costs more than the arithmetic.
        if cell.bodies.len() > 4 * LEAF_BODIES && cell.after > at + 1 {
            at += 1;
            continue;
        }
        gather(&cells, &bodies, cell.corners, &mut sources);
        for body in &bodies[cell.bodies.clone()] {
            let (push, potential) = sources.act_on(body.position, &kernel);
            pushes[body.point as usize] = push;
            total += f64::from(potential);
        }
        at = cell.after;
    }
    (pushes, total)
}

/// Lists what acts on the bodies within a box.
fn gather(cells: &[Cell], bodies: &[Body], (low, high): (Vec2, Vec2), sources: &mut Sources) {
    for list in [&mut sources.x, &mut sources.y, &mut sources.mass] {
        list.clear();
    }
    let mut at = 0;
    while let Some(cell) = cells.get(at) {
        let Vec2 { x, y } = cell.centre;
        let gap = Vec2::new(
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
                .for_each(|body| sources.push(body.position, body.mass));
        }
    }
    while !sources.x.len().is_multiple_of(LANES) {
        sources.push(Vec2::ORIGIN, 0.0);
    }
}

fn divide(bodies: &mut [Body], first: usize, depth: usize, cells: &mut Vec<Cell>) {
    let Some(&Body { position, .. }) = bodies.first() else {
        return;
    };
    let (mut low, mut high, mut moment, mut mass) = (position, position, Vec2::ORIGIN, 0.0);
    for body in &*bodies {
        low = Vec2::new(low.x.min(body.position.x), low.y.min(body.position.y));
        high = Vec2::new(high.x.max(body.position.x), high.y.max(body.position.y));
        moment += body.position * body.mass;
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
        let (left, right) = split(bodies, |position| position.x < middle.x);
        let mut first = first;
        for half in [left, right] {
            let (below, above) = split(half, |position| position.y < middle.y);
            for quarter in [below, above] {
                divide(quarter, first, depth + 1, cells);
                first += quarter.len();
            }
        }
    }
    cells[at].after = cells.len();
}

/// Partitions bodies into those that pass a test, and the others.
fn split(bodies: &mut [Body], test: impl Fn(Vec2) -> bool) -> (&mut [Body], &mut [Body]) {
    let mut passed = 0;
    for at in 0..bodies.len() {
        let passes = test(bodies[at].position);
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
        let mut rng = crate::seeded_rng();
        let positions: Vec<Vec2> = (0..600).map(|_| Vec2::random(&mut rng, 20.0)).collect();
        let mass = |point: usize| (1 + point % 3) as f32;
        let near = |squared: f32| 1.0 / (1.0 + squared);
        let (pushes, total) = repel(&positions, mass, |squared| (near(squared), near(squared)));
        let (mut error, mut size, mut exact_total) = (0.0, 0.0, 0.0);
        for (&position, push) in positions.iter().zip(pushes) {
            let mut exact = Vec2::ORIGIN;
            for (point, &other) in positions.iter().enumerate() {
                let level = mass(point) * near((position - other).squared());
                exact += (position - other) * level;
                exact_total += f64::from(level);
            }
            error += (push - exact).length();
            size += exact.length();
        }
        assert!(error < 0.02 * size, "{error} of {size}");
        assert!((total / exact_total - 1.0).abs() < 0.03);
    }
}
