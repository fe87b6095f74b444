//! Output that was decoded without knowing the window before it.
//!
//! A cell is a little-endian 16-bit number: a byte, or a marker with its top bit set that names a
//! place in that window. Decoding starts after a window of markers, and matches copy them like any
//! other cell. Once the window is known, one table turns both kinds into bytes.

use super::WINDOW;
use super::native::{Cpu, Vector, loops};
use std::ops::Range;

pub type Cell = [u8; 2];

const MARKER: usize = 1 << 15;
const _: () = assert!(MARKER == WINDOW);
/// Cells are resolved so many at a time, by way of a copy that stays in the L1 cache.
const BATCH: usize = 1024;
/// Where so many cells in a row have no marker, they need no lookup.
const GROUP: usize = 64;

/// What each cell stands for.
pub type CellTable = [u8; 1 << 16];

fn number(cell: &Cell) -> usize {
    u16::from_le_bytes(*cell).into()
}

#[inline(always)]
fn is_marker(number: u16) -> bool {
    usize::from(number) >= MARKER
}

pub fn write_markers(cells: &mut [Cell]) {
    for (cell, place) in cells[..WINDOW].iter_mut().zip(0u16..) {
        *cell = (MARKER as u16 | place).to_le_bytes();
    }
}

pub fn has_marker(cells: &[Cell]) -> bool {
    cells.rchunks(256).any(|part| is_marker(part.iter().fold(0, |all, cell| all | u16::from_le_bytes(*cell))))
}

/// Whether a marker names a place before the start of a window that has only `len` bytes.
pub fn reaches_before(cells: &[Cell], len: usize) -> bool {
    len < WINDOW && cells.iter().any(|cell| (MARKER..MARKER + WINDOW - len).contains(&number(cell)))
}

pub fn fill_table(table: &mut CellTable, window: &[u8]) {
    table.iter_mut().zip(0..=u8::MAX).for_each(|(slot, byte)| *slot = byte);
    table[MARKER + WINDOW - window.len()..][..window.len()].copy_from_slice(window);
}

/// The table for cells among which is no marker.
pub fn table_without_window() -> &'static CellTable {
    static TABLE: CellTable = {
        let mut table = [0; _];
        let mut byte = 0;
        while byte <= u8::MAX as usize {
            table[byte] = byte as u8;
            byte += 1;
        }
        table
    };
    &TABLE
}

/// Turns the cells of `memory` with the indices `range` into bytes that end at `end`, in the same
/// memory and no earlier than the cells do.
pub fn resolve(memory: &mut [u8], range: Range<usize>, end: usize, table: &CellTable) {
    match Vector::detect() {
        Some(cpu) => cpu.run(
            loops::ResolveCells,
            #[inline(always)]
            || resolve_in_place(memory, range, end, table),
        ),
        None => resolve_in_place(memory, range, end, table),
    }
}

#[inline(always)]
fn resolve_in_place(memory: &mut [u8], range: Range<usize>, end: usize, table: &CellTable) {
    assert!(end >= 2 * range.end);
    // Backwards, so that no cell is overwritten before it is read. But as the bytes draw away from
    // the cells, ever longer stretches can be done forwards, which the processor fetches ahead.
    let mut index = range.end;
    let shift = end - range.end;
    let mut copy = [0; 2 * BATCH];
    while index >= range.start + BATCH {
        let len = ((shift - index).min(index - range.start) / BATCH).max(1) * BATCH;
        let (cells, bytes): (&[u8], &mut [u8]) = if shift - index >= len {
            let (before, after) = memory.split_at_mut(2 * index);
            (&before[2 * (index - len)..], &mut after[shift - index - len..][..len])
        } else {
            copy.copy_from_slice(&memory[2 * (index - BATCH)..2 * index]);
            (&copy, &mut memory[shift + index - BATCH..][..BATCH])
        };
        for (cells, bytes) in cells.as_chunks().0.iter().zip(bytes.as_chunks_mut().0) {
            resolve_group(cells, bytes, table);
        }
        index -= len;
    }
    for index in (range.start..index).rev() {
        memory[shift + index] = table[number(&[memory[2 * index], memory[2 * index + 1]])];
    }
}

#[inline(always)]
fn resolve_group(cells: &[u8; 2 * GROUP], bytes: &mut [u8; GROUP], table: &CellTable) {
    let numbers = cells.as_chunks().0.iter().map(|&cell| u16::from_le_bytes(cell));
    if !is_marker(numbers.clone().fold(0, |all, number| all | number)) {
        return bytes.iter_mut().zip(numbers).for_each(|(byte, number)| *byte = number as u8);
    }
    // Loads and stores set the pace, so two cells share a load and four bytes a store. Read afresh,
    // or the compiler would pick them out of the vectors above, which is slower.
    let pairs: &[[u8; 4]] = std::hint::black_box(cells).as_chunks().0;
    let look_up = |pair: [u8; 4]| {
        let pair = u32::from_le_bytes(pair) as usize;
        u32::from(table[pair & 0xffff]) | u32::from(table[pair >> 16]) << 8
    };
    for ([first, second], bytes) in pairs.as_chunks().0.iter().zip(bytes.as_chunks_mut().0) {
        *bytes = (look_up(*first) | look_up(*second) << 16).to_le_bytes();
    }
}

#[cfg(test)]
#[test]
fn runs_repeats_and_lone_markers_are_resolved_in_place() {
    let mut table = [0; _];
    fill_table(&mut table, &(0..WINDOW).map(|at| (at * 7 + at / 251) as u8).collect::<Vec<u8>>());
    let stretch = |seed: usize| {
        let first = if seed.is_multiple_of(3) { seed % 200 } else { MARKER + seed * 997 % (WINDOW - 256) };
        (0..[1, 2, 5, 33, 56][seed * seed % 11 % 5] * (1 + seed % 2 * usize::from(first > 255) * 3))
            .map(move |at| first + at * usize::from(seed % 7 > 1))
    };
    let cells: Vec<Cell> = (0..3000).flat_map(stretch).map(|number| (number as u16).to_le_bytes()).collect();
    let range = 5..cells.len();
    let expected = cells[5..].iter().map(|cell| table[number(cell)]).collect::<Vec<u8>>();
    let mut portable = cells.concat();
    let end = 2 * cells.len();
    resolve_in_place(&mut portable, range.clone(), end, &table);
    assert!(portable.ends_with(&expected));
    for cpu in super::native::vector_cpus() {
        let mut memory = cells.concat();
        cpu.run(
            loops::ResolveCells,
            #[inline(always)]
            || resolve_in_place(&mut memory, range.clone(), end, &table),
        );
        assert!(memory.ends_with(&expected));
    }
}
