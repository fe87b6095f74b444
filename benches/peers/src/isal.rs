//! ISA-L, behind safe functions.
#![allow(unsafe_code)]

type Call = unsafe extern "C" fn(from: *const u8, from_len: u32, to: *mut u8, to_len: u32) -> i64;

unsafe extern "C" {
    fn peer_compress(from: *const u8, from_len: u32, to: *mut u8, to_len: u32) -> i64;
    fn peer_decompress(from: *const u8, from_len: u32, to: *mut u8, to_len: u32) -> i64;
}

fn call(function: Call, from: &[u8], to: &mut [u8]) -> Option<usize> {
    let from_len = from.len().try_into().ok()?;
    let to_len = to.len().try_into().ok()?;
    // SAFETY: both functions only read the first slice and write the second, within the lengths given.
    unsafe { function(from.as_ptr(), from_len, to.as_mut_ptr(), to_len) }.try_into().ok()
}

/// At level 1.
pub fn compress(content: &[u8], gzip: &mut [u8]) -> Option<usize> {
    call(peer_compress, content, gzip)
}

pub fn decompress(gzip: &[u8], content: &mut [u8]) -> Option<usize> {
    call(peer_decompress, gzip, content)
}
