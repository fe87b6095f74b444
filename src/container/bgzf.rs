//! BGZF, as section 4.1 of the SAM specification has it.

/// The most content in a member. Stored, it still fits the 16 bits that state a member's size.
pub const MAX_CONTENT: usize = 0xff00;
pub const HEADER_LEN: usize = 18;
/// The empty member at the end, by which a reader knows that the file is whole.
pub const END_MARKER: [u8; 28] = *b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0\x1b\0\x03\0\0\0\0\0\0\0\0\0";

/// The header of a member that has `len` bytes in all.
pub fn header(len: usize) -> [u8; HEADER_LEN] {
    let mut header: [u8; HEADER_LEN] = std::array::from_fn(|at| END_MARKER[at]);
    let size = u16::try_from(len - 1).expect("no member is larger than its content when stored");
    header[HEADER_LEN - 2..].copy_from_slice(&size.to_le_bytes());
    header
}

/// What every member starts with. A writer that has not finished sends these bytes of the next
/// member ahead, so that its output so far is not taken for a whole file.
pub const SENT_AHEAD: [u8; 2] = [END_MARKER[0], END_MARKER[1]];

/// Whether a writer may have stopped for now, having sent `bytes` after a whole member or block.
pub fn may_pause_after(bytes: &[u8]) -> bool {
    SENT_AHEAD.starts_with(bytes)
}
