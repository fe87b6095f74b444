//! Output that was decoded without knowing the window before it.
//!
//! A cell is a little-endian 16-bit number: a byte, or a marker with its top bit set that names a
//! place in that window. Decoding starts after a window of markers, and matches copy them like any
//! other cell. Once the window is known, one table turns both kinds into bytes.

use super::WINDOW;
use super::native::{Cpu, LANES, Portable, Vector, loops};
use std::hint::select_unpredictable;
use std::ops::Range;

pub type Cell = [u8; 2];

const MARKER: usize = 1 << 15;
const _: () = assert!(MARKER == WINDOW);
/// Cells are resolved so many at a time, in passes that stay in the L1 cache.
const BATCH: usize = 1024;
/// The cells of one mask, and how many runs among them are still quicker than a lookup for each.
const GROUP: usize = 2 * LANES;
const MOST_RUNS: u32 = 32;

/// What each cell stands for, and room to read a vector from any of them.
pub type CellTable = [u8; (1 << 16) + LANES];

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

/// Turns the cells of `memory` with the indices `range` into bytes that end at `end`, in the same
/// memory and no earlier than the cells do.
pub fn resolve(memory: &mut [u8], range: Range<usize>, end: usize, table: &CellTable) {
    match Vector::detect() {
        Some(cpu) => cpu.run(
            loops::ResolveCells,
            #[inline(always)]
            || resolve_on(cpu, memory, range, end, table),
        ),
        None => resolve_on(Portable, memory, range, end, table),
    }
}

#[inline(always)]
fn resolve_on<C: Cpu>(cpu: C, memory: &mut [u8], range: Range<usize>, end: usize, table: &CellTable) {
    assert!(end >= 2 * range.end);
    let mut numbers = [0u16; 1 + BATCH + 1];
    let mut found = [0u8; BATCH + LANES];
    // Backwards, so that no cell is overwritten before it is read. But as the bytes draw away from
    // the cells, ever longer stretches can be done forwards, which the processor fetches ahead.
    let mut index = range.end;
    let shift = end - range.end;
    while index >= range.start + BATCH {
        let len = (shift - index).clamp(BATCH, index - range.start) / BATCH * BATCH;
        index -= len;
        for at in (index..index + len).step_by(BATCH) {
            let mut all: u16 = 0;
            for (number, cell) in
                numbers[1..=BATCH].iter_mut().zip(memory[2 * at..][..2 * BATCH].as_chunks().0)
            {
                *number = u16::from_le_bytes(*cell);
                all |= *number;
            }
            if is_marker(all) {
                look_up_runs(cpu, &numbers, &mut found, table, &memory[2 * (at + BATCH)..]);
            }
            for ((byte, &number), &found) in
                memory[shift + at..][..BATCH].iter_mut().zip(&numbers[1..]).zip(&found)
            {
                *byte = select_unpredictable(is_marker(number), found, number as u8);
            }
        }
    }
    for index in (range.start..index).rev() {
        memory[shift + index] = table[number(&[memory[2 * index], memory[2 * index + 1]])];
    }
}

/// Finds the bytes for the markers of a batch, which starts at `numbers[1]`. Meanwhile the `next`
/// one is fetched.
///
/// A match copies markers in a row, so most follow the one before. Each such run is one vector
/// move from the table, whose overrun the next run or the choice of a plain byte covers.
#[inline(always)]
fn look_up_runs<C: Cpu>(
    cpu: C,
    numbers: &[u16; 1 + BATCH + 1],
    found: &mut [u8; BATCH + LANES],
    table: &CellTable,
    next: &[u8],
) {
    let mut flags = [0u8; BATCH];
    for (at, flag) in flags.iter_mut().enumerate() {
        let starts_run = is_marker(numbers[at + 1]) & (numbers[at + 1] != numbers[at].wrapping_add(1));
        *flag = if starts_run { 0xff } else { 0 };
    }
    for (group, flags) in flags.as_chunks::<LANES>().0.as_chunks::<2>().0.iter().enumerate() {
        if let Some(next) = next.get(2 * GROUP * group..=2 * GROUP * group + GROUP) {
            cpu.prefetch(&next[0]);
            cpu.prefetch(&next[GROUP]);
        }
        let mut starts =
            u64::from(cpu.gather_bits(&flags[0]) | 1) | u64::from(cpu.gather_bits(&flags[1]) | 1) << LANES;
        let numbers = &numbers[1 + group * GROUP..][..=GROUP];
        let found = &mut found[group * GROUP..][..GROUP + LANES];
        if starts.count_ones() > MOST_RUNS {
            if numbers[..GROUP].iter().fold(0, |others, number| others | (number ^ numbers[0])) == 0 {
                found[..GROUP].fill(table[usize::from(numbers[0])]);
            } else {
                found.iter_mut().zip(numbers).for_each(|(byte, &number)| *byte = table[usize::from(number)]);
            }
            continue;
        }
        while starts != 0 {
            // Four at a time, whether or not there are so many: the count cannot be predicted.
            for _ in 0..4 {
                let at = starts.trailing_zeros() as usize;
                found[at..][..LANES].copy_from_slice(&table[usize::from(numbers[at])..][..LANES]);
                starts &= starts.wrapping_sub(1);
            }
        }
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
    resolve_on(Portable, &mut portable, range.clone(), end, &table);
    assert!(portable.ends_with(&expected));
    for cpu in super::native::vector_cpus() {
        let mut memory = cells.concat();
        cpu.run(
            loops::ResolveCells,
            #[inline(always)]
            || resolve_on(cpu, &mut memory, range.clone(), end, &table),
        );
        assert!(memory.ends_with(&expected));
    }
}
