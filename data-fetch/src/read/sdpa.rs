//! Sparse SDPA files, which state: maximise ⟨F₀, X⟩ subject to ⟨Fᵢ, X⟩ = cᵢ and X ⪰ 0. The cost is C = −F₀.

use super::text::Lines;
use super::{Input, number, quote};
use crate::error::Flaw;
use crate::selection::Selection;
use crate::{Block, Constraint, Entry, Sdp, limits};

/// An entry of the matrix F with this number, and where it was written.
struct Listed {
    matrix: usize,
    entry: Entry,
    line: u64,
}

impl Listed {
    fn position(&self) -> (usize, u32, u32, u32) {
        (self.matrix, self.entry.block, self.entry.row, self.entry.column)
    }
}

pub(super) fn read(input: Input, selection: &Selection) -> Result<Sdp, Flaw> {
    let mut lines = Lines::new(input, b"\"*#%")?;
    let constraints = count(&mut lines, "constraints", limits::CONSTRAINTS)?;
    let block_count = count(&mut lines, "blocks", limits::CONSTRAINTS)?;
    let sizes = numbers(&mut lines, block_count, "block sizes")?;
    let blocks = blocks(&sizes).map_err(|cause| lines.flaw(cause))?;
    let rhs = numbers(&mut lines, constraints, "right-hand sides")?;
    let mut listed = Vec::new();
    while lines.advance()? {
        let (matrix, entry) = entry(lines.current(), constraints, &blocks).map_err(|cause| lines.flaw(cause))?;
        listed.push(Listed { matrix, entry, line: lines.number });
        limits::check(listed.len(), limits::VALUES, "entries").map_err(|cause| lines.flaw(cause))?;
    }
    listed.sort_by_key(Listed::position);
    if let Some([first, second]) = listed.array_windows().find(|[a, b]| a.position() == b.position()) {
        let cause = format!("this repeats the entry of line {}; list one triangle, and each entry once", first.line);
        return Err(Flaw::at(second.line, cause));
    }
    listed.retain(|listed| listed.entry.value != 0.0);
    assemble(blocks, &listed, &rhs, selection)
}

fn assemble(blocks: Vec<Block>, listed: &[Listed], rhs: &[f64], selection: &Selection) -> Result<Sdp, Flaw> {
    let start = |matrix: usize| listed.partition_point(|listed| listed.matrix < matrix);
    let entries = |matrix: usize| listed[start(matrix)..start(matrix + 1)].iter().map(|listed| listed.entry);
    let empty: Vec<_> = (1..=rhs.len()).filter(|&matrix| entries(matrix).len() == 0).collect();
    if let Some(matrix) = empty.iter().find(|&matrix| rhs[matrix - 1] != 0.0) {
        let cause =
            format!("constraint {matrix} has no entries, yet must equal {}; is the file complete?", rhs[matrix - 1]);
        return Err(Flaw::new(cause));
    }
    let warning =
        |first| format!("{} constraints have no entries, from number {first}; is the file complete?", empty.len());
    let constraint = |row: usize| Constraint { entries: entries(row + 1).collect(), rhs: rhs[row] };
    Ok(Sdp {
        blocks,
        cost: entries(0).map(|entry| Entry { value: -entry.value, ..entry }).collect(),
        constraints: selection.kept(rhs.len()).map(constraint).collect(),
        total_constraints: rhs.len(),
        objective_sign: -1.0,
        known_optimum: None,
        warnings: empty.first().map(warning).into_iter().collect(),
    })
}

/// The words of a line up to any remark. Braces, brackets and commas are spacing.
fn fields(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    let end = line.iter().position(|byte| b"=*\"#".contains(byte)).unwrap_or(line.len());
    line[..end].split(|byte| byte.is_ascii_whitespace() || b",{}()".contains(byte)).filter(|field| !field.is_empty())
}

fn count(lines: &mut Lines, what: &str, limit: usize) -> Result<usize, Flaw> {
    let found = numbers(lines, 1, &format!("number of {what}"))?[0];
    if found < 1.0 || found.fract() != 0.0 {
        return Err(lines.flaw(format!("the number of {what} must be a whole number from 1, not {found}")));
    }
    limits::check(found as usize, limit, what).map_err(|cause| lines.flaw(cause))?;
    Ok(found as usize)
}

/// Reads `count` numbers from one line or several. Words after the last of them are a remark.
fn numbers(lines: &mut Lines, count: usize, what: &str) -> Result<Vec<f64>, Flaw> {
    let mut found = Vec::new();
    while found.len() < count {
        if !lines.advance()? {
            return Err(Flaw::new(format!("the file ends within the {what}: {} of {count} are there", found.len())));
        }
        let mut fields = fields(lines.current());
        for field in fields.by_ref().take(count - found.len()) {
            found.push(number::finite(field).map_err(|cause| lines.flaw(format!("in the {what}, {cause}")))?);
        }
        if fields.next().and_then(number::parse).is_some() {
            return Err(lines.flaw(format!("too many numbers for the {what} (expected {count}); check the header")));
        }
    }
    Ok(found)
}

/// A negative size marks a diagonal block.
fn blocks(sizes: &[f64]) -> Result<Vec<Block>, String> {
    let mut entries = 0usize;
    let block = |&signed: &f64| {
        if signed == 0.0 || signed.fract() != 0.0 {
            return Err(format!("a block size must be a whole number other than 0, not {signed}"));
        }
        let block = Block { size: signed.abs() as usize, diagonal: signed < 0.0 };
        if !block.diagonal {
            limits::check(block.size, limits::BLOCK_SIZE, "rows in a block")?;
        }
        entries = entries.saturating_add(if block.diagonal { block.size } else { block.size.pow(2) });
        limits::check(entries, limits::BLOCK_SIZE.pow(2), "entries in the blocks").map(|()| block)
    };
    sizes.iter().map(block).collect()
}

fn entry(line: &[u8], constraints: usize, blocks: &[Block]) -> Result<(usize, Entry), String> {
    let [matrix, block, row, column, value] = fields(line).take(6).collect::<Vec<_>>()[..] else {
        return Err(format!(
            "expected 'matrix block row column value', as in the sparse SDPA format, and found {}",
            quote(line)
        ));
    };
    let index = |field, what: &str, least: usize, most: usize| {
        let index = number::whole(field).filter(|index| (least..=most).contains(index));
        index
            .map(|index| index - least)
            .ok_or_else(|| format!("the {what} {} is not between {least} and {most}", quote(field)))
    };
    let (matrix, block) = (index(matrix, "matrix", 0, constraints)?, index(block, "block", 1, blocks.len())?);
    let Block { size, diagonal } = blocks[block];
    let (row, column) = (index(row, "row", 1, size)? as u32, index(column, "column", 1, size)? as u32);
    if diagonal && row != column {
        return Err(format!(
            "block {} is diagonal (its size is negative), and this entry is off the diagonal",
            block + 1
        ));
    }
    Ok((
        matrix,
        Entry { block: block as u32, row: row.min(column), column: row.max(column), value: number::finite(value)? },
    ))
}
