//! Limits on size. Input beyond one is refused before memory is taken for it.

/// Rows of a table.
pub const ROWS: usize = 1_000_000_000;
/// Columns of a table, and so the greatest LIBSVM index.
pub const COLUMNS: usize = 100_000_000;
/// Distinct values of a one-hot encoded column.
pub const LEVELS: usize = 100_000;
/// Values that one process holds: the non-zeros of a sparse table or an SDP, or all entries of a dense table.
pub const VALUES: usize = 2_000_000_000;
/// Constraints of an SDP.
pub const CONSTRAINTS: usize = 10_000_000;
/// The side of a block of an SDP, and the vertices of a graph. All blocks together hold at most its square.
pub const BLOCK_SIZE: usize = 10_000;
/// Bytes in one line of text.
pub const LINE_BYTES: usize = 64 << 20;
/// How many times its size a compressed file may expand, once past [`FREE_EXPANSION_BYTES`].
pub const EXPANSION: u64 = 250;
/// Bytes that any compressed file may expand to.
pub const FREE_EXPANSION_BYTES: u64 = 32 << 20;
/// Bytes in one download.
pub const DOWNLOAD_BYTES: u64 = 1 << 30;

/// Says that there are too many of `what`, if there are.
pub(crate) fn check(count: usize, limit: usize, what: &str) -> Result<(), String> {
    if count > limit { Err(format!("{count} {what} are over the limit of {limit}")) } else { Ok(()) }
}
