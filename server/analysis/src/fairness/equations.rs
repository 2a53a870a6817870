//! The sparse equations of the crossed model, after Bates et al., "Fitting Linear Mixed-Effects
//! Models Using lme4". There is an unknown for each row and for each member.
//!
//! With Z the matrix that marks each rating's row and member, and Λ the diagonal of their standard
//! deviations over the residual's, the equations' matrix is ΛZᵀZΛ + I.

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::sparse::linalg::amd;
use faer::sparse::linalg::cholesky::simplicial::{
    self, SimplicialLdltRef, SymbolicSimplicialCholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};
use faer::{Conj, MatMut, Par};

use super::Ratings;

/// The most multiplications in one factorisation. A fit takes about a hundred factorisations.
const MOST_WORK: f64 = 1e8;

/// The unknowns are in an order that keeps the factor sparse.
pub struct Equations {
    /// The position among the unknowns of each row, and then of each member.
    pub positions: Vec<usize>,
    /// For each unknown, 0 if it is a row's and 1 if it is a member's.
    pub kinds: Vec<usize>,
    /// For each unknown, how many ratings it has.
    pub counts: Vec<f64>,
    upper: SymbolicSparseColMat<usize>,
    symbolic: SymbolicSimplicialCholesky<usize>,
}

/// Returns the pattern of the matrix's upper triangle, with each unknown at its position.
fn pattern(ratings: &Ratings, positions: &[usize]) -> SymbolicSparseColMat<usize> {
    let size = positions.len();
    let links = ratings.positions.iter().map(|&(row, member)| {
        let (row, member) = (positions[row], positions[ratings.rows.len() + member]);
        (row.max(member), row.min(member))
    });
    let mut entries = Vec::from_iter(links.chain((0..size).map(|at| (at, at))));
    entries.sort_unstable();
    let starts = (0..=size).map(|column| entries.partition_point(|entry| entry.0 < column));
    SymbolicSparseColMat::new_checked(
        size,
        size,
        starts.collect(),
        None,
        entries.iter().map(|entry| entry.1).collect(),
    )
}

impl Equations {
    /// Returns `None` if a fit would take too long. A member has at most one rating of a row.
    pub fn new(ratings: &Ratings) -> Option<Self> {
        let size = ratings.rows.len() + ratings.members.len();
        let (mut order, mut positions) = (vec![0; size], Vec::from_iter(0..size));
        let unordered = pattern(ratings, &positions);
        let entries = unordered.compute_nnz();
        let mut memory = MemBuffer::new(StackReq::any_of(&[
            amd::order_scratch::<usize>(size, entries),
            simplicial::prefactorize_symbolic_cholesky_scratch::<usize>(size, entries),
            simplicial::factorize_simplicial_symbolic_cholesky_scratch::<usize>(size),
        ]));
        let stack = MemStack::new(&mut memory);
        amd::order(
            &mut order,
            &mut positions,
            unordered.as_ref(),
            amd::Control::default(),
            stack,
        )
        .ok()?;

        let upper = pattern(ratings, &positions);
        let (mut tree, mut lengths) = (vec![0; size], vec![0; size]);
        let tree = simplicial::prefactorize_symbolic_cholesky(
            &mut tree,
            &mut lengths,
            upper.as_ref(),
            stack,
        );
        if lengths
            .iter()
            .map(|&length| (length as f64).powi(2))
            .sum::<f64>()
            > MOST_WORK
        {
            return None;
        }
        let symbolic = simplicial::factorize_simplicial_symbolic_cholesky(
            upper.as_ref(),
            tree,
            &lengths,
            stack,
        )
        .ok()?;
        let count = |unknown: usize| match unknown.checked_sub(ratings.rows.len()) {
            None => ratings.rows[unknown].1.len(),
            Some(member) => ratings.members[member].1.len(),
        };
        Some(Self {
            positions,
            kinds: order
                .iter()
                .map(|&unknown| usize::from(unknown >= ratings.rows.len()))
                .collect(),
            counts: order.iter().map(|&unknown| count(unknown) as f64).collect(),
            upper,
            symbolic,
        })
    }

    /// `ratios` holds the standard deviations of rows and of members, over the residual's.
    pub fn factorize(&self, ratios: [f64; 2]) -> Factor<'_> {
        let size = self.counts.len();
        let mut entries = vec![ratios[0] * ratios[1]; self.upper.compute_nnz()];
        for (column, &end) in self.upper.col_ptr()[1..].iter().enumerate() {
            entries[end - 1] = 1.0 + self.counts[column] * ratios[self.kinds[column]].powi(2);
        }
        let mut values = vec![0.0; self.symbolic.len_val()];
        let mut memory = MemBuffer::new(simplicial::factorize_simplicial_numeric_ldlt_scratch::<
            usize,
            f64,
        >(size));
        let matrix = SparseColMatRef::new(self.upper.as_ref(), &entries);
        simplicial::factorize_simplicial_numeric_ldlt(
            &mut values,
            matrix,
            Default::default(),
            &self.symbolic,
            MemStack::new(&mut memory),
        )
        .expect("the identity plus a semidefinite matrix has no pivot below 1");
        Factor {
            symbolic: &self.symbolic,
            values,
        }
    }
}

/// The matrix as LDLᵀ. Each column holds its entry of D, and then its entries of L.
pub struct Factor<'a> {
    symbolic: &'a SymbolicSimplicialCholesky<usize>,
    values: Vec<f64>,
}

impl Factor<'_> {
    pub fn log_determinant(&self) -> f64 {
        let starts = &self.symbolic.col_ptr()[..self.symbolic.ncols()];
        starts.iter().map(|&start| self.values[start].ln()).sum()
    }

    pub fn solve(&self, right: &[f64]) -> Vec<f64> {
        let mut solution = right.to_vec();
        let mut memory = MemBuffer::new(self.symbolic.solve_in_place_scratch::<f64>(1));
        let column = MatMut::from_column_major_slice_mut(&mut solution, right.len(), 1);
        SimplicialLdltRef::new(self.symbolic, &self.values).solve_in_place_with_conj(
            Conj::No,
            column,
            Par::Seq,
            MemStack::new(&mut memory),
        );
        solution
    }

    /// Returns the diagonal of the matrix's inverse. Takahashi's recurrence needs the inverse only
    /// where the factor has an entry.
    pub fn inverse_diagonal(&self) -> Vec<f64> {
        let (starts, rows, size) = (
            self.symbolic.col_ptr(),
            self.symbolic.row_idx(),
            self.symbolic.ncols(),
        );
        let below = |column: usize| starts[column] + 1..starts[column + 1];
        let (mut inverse, mut entry_of_row) = (vec![0.0; self.values.len()], vec![0; size]);
        for column in (0..size).rev() {
            below(column).for_each(|entry| entry_of_row[rows[entry]] = entry);
            for entry in below(column) {
                inverse[entry] -= inverse[starts[rows[entry]]] * self.values[entry];
                for known in below(rows[entry]) {
                    let other = entry_of_row[rows[known]];
                    if below(column).contains(&other) {
                        inverse[other] -= inverse[known] * self.values[entry];
                        inverse[entry] -= inverse[known] * self.values[other];
                    }
                }
            }
            let rest: f64 = below(column)
                .map(|entry| inverse[entry] * self.values[entry])
                .sum();
            inverse[starts[column]] = 1.0 / self.values[starts[column]] - rest;
        }
        starts[..size].iter().map(|&start| inverse[start]).collect()
    }
}
