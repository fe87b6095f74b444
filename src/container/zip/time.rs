//! The three ways in which a zip entry states its time.
//!
//! Every entry has an MS-DOS time: local, in steps of two seconds, from 1980 to 2107. The extra
//! field `UT` has the exact time as a signed 32-bit number, so only up to 2038. Later times go into
//! the NTFS field.

use crate::container::fields::{extras, get, put};

const DAY: i64 = 86_400;
/// The start of 1980, and of 2108.
const DOS_TIMES: std::ops::Range<i64> = 315_532_800..4_354_819_200;
/// The earliest MS-DOS time. It stands for none.
const NO_DOS_TIME: u32 = 0x0021_0000;

const UNIX_FIELD: [u8; 2] = *b"UT";
const HAS_MODIFIED_TIME: u8 = 1;
const NTFS_FIELD: [u8; 2] = [0x0a, 0];
/// Within the NTFS field, after four reserved bytes: the times of change, access and creation.
const NTFS_TIMES: [u8; 2] = [1, 0];
/// NTFS counts tenths of a microsecond, from 1601.
const NTFS_TICKS: u64 = 10_000_000;
const NTFS_EPOCH: i64 = -11_644_473_600;

/// Gives the seconds by which local time is ahead of UTC, at a time in seconds since 1970.
#[derive(Clone, Copy, Debug)]
pub struct TimeZone(pub fn(i64) -> i64);

impl TimeZone {
    pub const UTC: Self = Self(|_| 0);

    fn to_local(self, unix: i64) -> i64 {
        unix.saturating_add(self.0(unix))
    }

    /// Converts a local time to UTC. The zone's offset depends on the result, so it is looked up at a
    /// first guess of the result.
    fn to_unix(self, local: i64) -> i64 {
        local - self.0(local - self.0(local))
    }
}

/// Every month that an MS-DOS time can hold, as its year since 1980, its number and its count of days.
fn months() -> impl Iterator<Item = (i64, i64, i64)> {
    (0..128).flat_map(|year: i64| {
        let february = if year % 4 == 0 && year != 2100 - 1980 { 29 } else { 28 };
        (1..)
            .zip([31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
            .map(move |(month, days)| (year, month, days))
    })
}

/// Converts to an MS-DOS time. `unix` is zero for no time, and a time out of range gives the nearest
/// that is in range.
pub fn to_dos(unix: i64, zone: TimeZone) -> u32 {
    let since_1980 = zone.to_local(unix).clamp(DOS_TIMES.start, DOS_TIMES.end - 1) - DOS_TIMES.start;
    let second = since_1980 % DAY;
    let mut day = since_1980 / DAY;
    for (year, month, days) in months() {
        if day < days {
            let date = year << 9 | month << 5 | (day + 1);
            return (date << 16 | (second / 3600) << 11 | (second / 60 % 60) << 5 | (second % 60 / 2)) as u32;
        }
        day -= days;
    }
    NO_DOS_TIME
}

fn from_dos(dos: u32, zone: TimeZone) -> i64 {
    if dos <= NO_DOS_TIME {
        return 0;
    }
    let field = |shift: u32, width: u32| i64::from(dos >> shift & ((1 << width) - 1));
    let earlier = months().take_while(|&(year, month, _)| (year, month) < (field(25, 7), field(21, 4)));
    let days = earlier.map(|(.., days)| days).sum::<i64>() + (field(16, 5) - 1).max(0);
    zone.to_unix(DOS_TIMES.start + days * DAY + field(11, 5) * 3600 + field(5, 6) * 60 + field(0, 5) * 2)
}

/// The extra field with the exact time. It is empty for zero, which is no time.
pub fn exact_field(unix: i64) -> Vec<u8> {
    let mut field = Vec::new();
    let ticks =
        u64::try_from(unix.saturating_sub(NTFS_EPOCH)).ok().and_then(|since| since.checked_mul(NTFS_TICKS));
    match (i32::try_from(unix), ticks) {
        (Ok(0), _) | (Err(_), None) => {}
        (Ok(seconds), _) => {
            field.extend(UNIX_FIELD);
            put(&mut field, &[(2, 5), (1, HAS_MODIFIED_TIME.into()), (4, seconds.cast_unsigned().into())]);
        }
        (Err(_), Some(ticks)) => {
            field.extend(NTFS_FIELD);
            put(&mut field, &[(2, 32), (4, 0)]);
            field.extend(NTFS_TIMES);
            put(&mut field, &[(2, 24), (8, ticks), (8, ticks), (8, ticks)]);
        }
    }
    field
}

/// The best time that an entry's MS-DOS time and `extra` fields give, or zero for none.
pub fn read(dos: u32, extra: &[u8], zone: TimeZone) -> i64 {
    let rough = from_dos(dos, zone);
    let exact = extras(extra).find_map(|(tag, data)| match (tag, data) {
        (UNIX_FIELD, &[present, a, b, c, d, ..]) if present & HAS_MODIFIED_TIME != 0 => {
            let unsigned = i64::from(u32::from_le_bytes([a, b, c, d]));
            // Info-ZIP, and pargz 0.1, let a time after 2038 wrap. The MS-DOS time shows that.
            let has_wrapped = (unsigned - rough).abs() <= 2 * DAY;
            Some(if has_wrapped { unsigned } else { i32::from_le_bytes([a, b, c, d]).into() })
        }
        (NTFS_FIELD, [_, _, _, _, attributes @ ..]) => {
            let (_, times) = extras(attributes).find(|(tag, _)| *tag == NTFS_TIMES)?;
            Some(get(times, 0, 8))
                .filter(|&ticks| ticks > 0)
                .map(|ticks| (ticks / NTFS_TICKS) as i64 + NTFS_EPOCH)
        }
        _ => None,
    });
    exact.unwrap_or(rough)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_convert_both_ways() {
        // 2024-02-29 23:59:58, and 2101-01-01 after a year that is no leap year.
        for (unix, dos) in [(1_709_251_198, 0x585d_bf7d), (4_133_980_800, 0xf221_0000), (0, NO_DOS_TIME)] {
            assert_eq!((to_dos(unix, TimeZone::UTC), from_dos(dos, TimeZone::UTC)), (dos, unix));
        }
    }

    #[test]
    fn local_times_come_back_on_both_sides_of_a_change_of_offset() {
        const CHANGE: i64 = 1_700_000_000;
        let zone = TimeZone(|unix| if unix < CHANGE { 9 * 3600 } else { 10 * 3600 });
        for unix in (CHANGE - 2 * DAY..CHANGE + 2 * DAY).step_by(1800) {
            assert_eq!(from_dos(to_dos(unix, zone), zone), unix);
        }
    }

    #[test]
    fn exact_times_come_back_from_before_1970_and_after_2038() {
        for unix in [-3_000_000_001, -86_401, 0, 1, (1 << 31) - 1, (1 << 31) + 1, 5_000_000_001] {
            assert_eq!(read(to_dos(unix, TimeZone::UTC), &exact_field(unix), TimeZone::UTC), unix);
        }
        let wrapped = exact_field(3_000_000_001 - (1 << 32));
        assert_eq!(read(to_dos(3_000_000_001, TimeZone::UTC), &wrapped, TimeZone::UTC), 3_000_000_001);
    }
}
