//! The sizes of the decoding tables, on which those who build them and those who read them agree.

/// The most bytes of output that a whole match may have, so that it is copied in one move.
pub const MAX_WHOLE_MATCH: usize = 32;
/// The root of a table is the part that the next bits of the stream index directly.
pub const MAX_ROOT_BITS: usize = 12;
pub const DISTANCE_ROOT_BITS: usize = 8;

// In a complete code a subtable holds at least two symbols. A litlen root is at most four bits
// short of the longest code, so there are at most 2^12 + 144 * 16 entries, and for distances
// 256 + 16 * 128. The sizes are powers of two, so that a mask is the bounds check.
pub const LITLEN_SIZE: usize = 8192;
pub const DISTANCE_SIZE: usize = 4096;
