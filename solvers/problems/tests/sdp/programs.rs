//! Random programs with a known answer, and changes that keep the answer.

use consensus_problems::{Cone, Constraint, Entry, Finding, Program};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const CONES: [Cone; 3] =
    [Cone { size: 4, diagonal: false }, Cone { size: 3, diagonal: false }, Cone { size: 4, diagonal: true }];
const CONSTRAINTS: usize = 7;

pub struct Case {
    pub program: Program,
    pub answer: Result<f64, Finding>,
    /// An upper bound on the diagonal of each block of a solution.
    sizes: [f64; 3],
    random: ChaCha8Rng,
}

/// The changes that a case can be put through.
#[derive(Clone, Copy, Debug)]
pub enum Change {
    Constraints,
    Blocks,
    Cost,
    LooseBound,
    LooseDualBound,
}

/// A matrix with an entry at every position of the blocks' upper triangles.
fn matrix(mut value: impl FnMut(usize, usize, usize) -> f64) -> Vec<Entry> {
    let mut entries = Vec::new();
    for (block, cone) in CONES.iter().enumerate() {
        for (row, column) in (0..cone.size).flat_map(|row| (row..cone.size).map(move |column| (row, column))) {
            if row == column || !cone.diagonal {
                let value = value(block, row, column);
                entries.push(Entry { block: block as u32, row: row as u32, column: column as u32, value });
            }
        }
    }
    entries
}

fn product(a: &[Entry], b: &[Entry]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a.value * b.value * if a.row == a.column { 1.0 } else { 2.0 }).sum()
}

fn add(sum: &mut [Entry], factor: f64, term: &[Entry]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| sum.value += factor * term.value);
}

fn sparse(random: &mut ChaCha8Rng) -> Vec<Entry> {
    matrix(|_, _, _| if random.random_bool(0.5) { random.random_range(-1.0..1.0) } else { 0.0 })
}

/// V ⪰ 0 and S ⪰ 0 with VS = 0: in a matrix block, xxᵀ and a multiple of the projection along x.
fn complementary(random: &mut ChaCha8Rng) -> (Vec<Entry>, Vec<Entry>) {
    let x = CONES.map(|cone| (0..cone.size).map(|_| random.random_range(0.3..1.5)).collect::<Vec<f64>>());
    let primal =
        matrix(|block, p, q| if CONES[block].diagonal && p % 2 == 0 { 0.0 } else { x[block][p] * x[block][q] });
    let dual = matrix(|block, p, q| match CONES[block].diagonal {
        true => f64::from(p % 2 == 0),
        false => f64::from(p == q) - x[block][p] * x[block][q] / x[block].iter().map(|x| x * x).sum::<f64>(),
    });
    (primal, dual)
}

impl Case {
    /// A program whose optimum is known, or that has this `finding`.
    pub fn new(seed: u64, finding: Option<Finding>) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let (primal, mut cost) = complementary(&mut random);
        let identity = matrix(|_, p, q| f64::from(p == q));
        let mut rows: Vec<_> = (0..CONSTRAINTS).map(|_| sparse(&mut random)).collect();
        if finding == Some(Finding::Unbounded) {
            // The identity is a ray.
            for row in &mut rows {
                let slope = product(row, &identity) / product(&identity, &identity);
                add(row, -slope, &identity);
            }
            add(&mut cost, -1.0, &identity);
        } else {
            rows[0].clone_from(&identity);
        }
        let mut rhs: Vec<f64> = rows.iter().map(|row| product(row, &primal)).collect();
        rows.iter().for_each(|row| add(&mut cost, random.random_range(-1.0..1.0), row));
        if finding == Some(Finding::Infeasible) {
            // The first two constraints add up to trace V = −1.
            let second = rows[1].clone();
            add(&mut rows[0], -1.0, &second);
            rhs[0] = -1.0 - rhs[1];
        }
        let answer = finding.map_or(Ok(product(&cost, &primal)), Err);
        let constraints = rows.into_iter().zip(rhs).map(|(entries, rhs)| Constraint { entries, rhs }).collect();
        Self { program: Program { cones: CONES.to_vec(), cost, constraints }, answer, sizes: [30.0; 3], random }
    }

    fn factor(&mut self) -> f64 {
        [1e-8, 1.0, 1e8][self.random.random_range(0..3)]
    }

    /// The entry 1 of a new block with one variable.
    fn new_variable(&mut self) -> Entry {
        self.program.cones.push(Cone { size: 1, diagonal: true });
        Entry { block: self.program.cones.len() as u32 - 1, row: 0, column: 0, value: 1.0 }
    }

    /// Makes a change. Bounds come last, and the dual one only where no constraint or cost has been scaled.
    pub fn apply(&mut self, change: Change) {
        match change {
            Change::Constraints => {
                for row in 0..self.program.constraints.len() {
                    let (factor, constraint) = (self.factor(), &mut self.program.constraints[row]);
                    constraint.entries.iter_mut().for_each(|entry| entry.value *= factor);
                    constraint.rhs *= factor;
                }
            }
            Change::Blocks => {
                let factors: Vec<f64> = (0..self.program.cones.len()).map(|_| self.factor()).collect();
                let Program { cost, constraints, .. } = &mut self.program;
                let entries = constraints.iter_mut().flat_map(|constraint| &mut constraint.entries).chain(cost);
                entries.for_each(|entry| entry.value *= factors[entry.block as usize]);
                self.sizes.iter_mut().zip(factors).for_each(|(size, factor)| *size /= factor);
            }
            Change::Cost => {
                let factor = if self.random.random_bool(0.5) { 1e8 } else { 1e-8 };
                self.program.cost.iter_mut().for_each(|entry| entry.value *= factor);
                self.answer = self.answer.map(|optimum| factor * optimum);
            }
            // On one entry of the diagonal, or on the trace.
            Change::LooseBound => {
                let is_trace = self.random.random_bool(0.5);
                let mut entries = matrix(|block, p, q| f64::from(p == q && (is_trace || block + p == 0)));
                entries.push(self.new_variable());
                let rhs = 1e9 * if is_trace { self.sizes.iter().sum() } else { self.sizes[0] };
                self.program.constraints.push(Constraint { entries, rhs });
            }
            // A constraint may be missed at a prohibitive price, which bounds its multiplier.
            Change::LooseDualBound => {
                let variable = self.new_variable();
                self.program.constraints[2].entries.push(variable);
                self.program.cost.push(Entry { value: 1e10, ..variable });
            }
        }
    }
}

/// A program in diagonal variables alone, from its cost and its rows, each with its right-hand side last.
pub fn linear(cost: &[f64], rows: &[&[f64]]) -> Program {
    let entries =
        |row: &[f64]| (0..).zip(row).map(|(at, &value)| Entry { block: 0, row: at, column: at, value }).collect();
    let constraint = |row: &&[f64]| Constraint { entries: entries(&row[..cost.len()]), rhs: row[cost.len()] };
    let cones = vec![Cone { size: cost.len(), diagonal: true }];
    Program { cones, cost: entries(cost), constraints: rows.iter().map(constraint).collect() }
}
