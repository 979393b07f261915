//! Semidefinite programs in standard form.

use crate::selection::Selection;

/// Minimise ⟨C, X⟩ subject to ⟨Aᵢ, X⟩ = bᵢ, over block-diagonal X ⪰ 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Sdp {
    /// The diagonal blocks of X.
    pub blocks: Vec<Block>,
    /// C.
    pub cost: Vec<Entry>,
    /// The constraints that were kept.
    pub constraints: Vec<Constraint>,
    /// The number of constraints in the source, kept or not.
    pub total_constraints: usize,
    /// Report the objective as `objective_sign` × ⟨C, X⟩: −1 for SDPA files, which maximise, and otherwise +1.
    pub objective_sign: f64,
    /// The least value of ⟨C, X⟩, where theory gives it.
    pub known_optimum: Option<f64>,
    /// What the user should know about how the source was read.
    pub warnings: Vec<String>,
}

/// One diagonal block of X.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    /// The number of rows and of columns.
    pub size: usize,
    /// Whether the block is itself diagonal, that is, a vector of non-negative numbers.
    pub diagonal: bool,
}

/// An entry of a symmetric matrix, indexed from 0 with `row <= column`. No position occurs twice in a matrix.
///
/// An entry off the diagonal stands for its mirror image too, so it adds 2 × `value` × X\[row, column\] to ⟨A, X⟩.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry {
    /// The block.
    pub block: u32,
    /// The row within the block.
    pub row: u32,
    /// The column within the block.
    pub column: u32,
    /// The value.
    pub value: f64,
}

/// ⟨A, X⟩ = b.
#[derive(Clone, Debug, PartialEq)]
pub struct Constraint {
    /// A.
    pub entries: Vec<Entry>,
    /// b.
    pub rhs: f64,
}

/// The Lovász theta problem, whose optimum is −θ: minimise −⟨J, X⟩ with trace X = 1, then Xᵢⱼ = 0 for each edge.
pub(crate) fn theta_problem(vertices: u32, edges: impl Iterator<Item = (u32, u32)>, selection: &Selection) -> Sdp {
    let entry = |row, column, value| Entry { block: 0, row, column, value };
    let mut constraints = Vec::new();
    if selection.keeps(0) {
        constraints.push(Constraint { entries: (0..vertices).map(|i| entry(i, i, 1.0)).collect(), rhs: 1.0 });
    }
    let mut total_constraints = 1;
    for (row, column) in edges {
        if selection.keeps(total_constraints) {
            constraints.push(Constraint { entries: vec![entry(row, column, 1.0)], rhs: 0.0 });
        }
        total_constraints += 1;
    }
    let mut cost = Vec::with_capacity(vertices as usize * (vertices as usize + 1) / 2);
    cost.extend((0..vertices).flat_map(|row| (row..vertices).map(move |column| entry(row, column, -1.0))));
    Sdp {
        blocks: vec![Block { size: vertices as usize, diagonal: false }],
        cost,
        constraints,
        total_constraints,
        objective_sign: 1.0,
        known_optimum: None,
        warnings: Vec::new(),
    }
}
