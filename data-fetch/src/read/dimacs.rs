//! DIMACS graphs (`p edge VERTICES EDGES`, then `e I J` for each edge), read as their Lovász theta problem.

use std::collections::BTreeSet;

use super::text::{Lines, words};
use super::{Input, number, quote};
use crate::error::Flaw;
use crate::sdp::theta_problem;
use crate::selection::Selection;
use crate::{Sdp, limits};

pub(super) fn read(input: Input, selection: &Selection) -> Result<Sdp, Flaw> {
    let mut lines = Lines::new(input, b"cC#%")?;
    if !lines.advance()? {
        return Err(Flaw::new("the file has no line 'p edge VERTICES EDGES'"));
    }
    let (vertices, promised) = header(lines.current()).map_err(|cause| lines.flaw(cause))?;
    let header_line = lines.number;
    let (mut edges, mut listed, mut loops) = (BTreeSet::new(), 0, 0);
    while lines.advance()? {
        let (from, to) = edge(lines.current(), vertices).map_err(|cause| lines.flaw(cause))?;
        listed += 1;
        if from == to {
            loops += 1;
        } else {
            edges.insert((from.min(to), from.max(to)));
        }
        limits::check(edges.len(), limits::CONSTRAINTS, "edges").map_err(|cause| lines.flaw(cause))?;
    }
    // Files that list each edge in both directions count it once or twice.
    let is_exact = promised == listed || promised == edges.len();
    // Others list it once and count it twice. One line of two is more likely a file cut short.
    let is_doubled = !is_exact
        && listed > 1
        && [listed, edges.len(), edges.len() + loops].contains(&(promised / 2))
        && promised % 2 == 0;
    if !is_exact && !is_doubled {
        let cause = format!("the header promises {promised} edges, and the file lists {listed}; is it complete?");
        return Err(Flaw::at(header_line, cause));
    }
    let mut sdp = theta_problem(vertices as u32, edges.into_iter(), selection);
    sdp.warnings.extend(is_doubled.then(|| {
        format!("the header promises {promised} edges, and the file lists {listed}; it is taken to count each twice")
    }));
    sdp.warnings.extend((loops > 0).then(|| format!("edges from a vertex to itself are ignored: {loops} of them")));
    Ok(sdp)
}

fn header(line: &[u8]) -> Result<(usize, usize), String> {
    if let [b"p" | b"P", _, vertices, edges] = words(line).take(5).collect::<Vec<_>>()[..]
        && let (Some(vertices @ 1..), Some(edges)) = (number::whole(vertices), number::whole(edges))
    {
        limits::check(vertices, limits::BLOCK_SIZE, "vertices")?;
        limits::check(edges, 2 * limits::CONSTRAINTS, "lines of edges")?;
        return Ok((vertices, edges));
    }
    Err(format!("expected 'p edge VERTICES EDGES', and found {}", quote(line)))
}

fn edge(line: &[u8], vertices: usize) -> Result<(u32, u32), String> {
    let [b"e" | b"E", from, to] = words(line).take(4).collect::<Vec<_>>()[..] else {
        return Err(format!("expected an edge 'e I J', and found {}; weights are not supported", quote(line)));
    };
    let vertex = |word| match number::whole(word) {
        Some(vertex) if (1..=vertices).contains(&vertex) => Ok(vertex as u32 - 1),
        _ => Err(format!("the vertex {} is not between 1 and {vertices}", quote(word))),
    };
    Ok((vertex(from)?, vertex(to)?))
}
