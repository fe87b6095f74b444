//! MS-DOS dates and times. They have no time zone, and are taken as UTC.

const DAY: u32 = 86_400;
/// The start of 1980, their earliest.
const EPOCH: u32 = 315_532_800;

/// The year since 1980, the number and the days of every month that they can hold.
fn months() -> impl Iterator<Item = (u32, u32, u32)> {
    (0..128).flat_map(|year: u32| {
        let february = if year.is_multiple_of(4) && year != 2100 - 1980 { 29 } else { 28 };
        (1..)
            .zip([31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
            .map(move |(month, days)| (year, month, days))
    })
}

pub fn to_dos(unix: u32) -> u32 {
    let (mut day, second) = (unix.saturating_sub(EPOCH) / DAY, unix.saturating_sub(EPOCH) % DAY);
    let found = months().find(|&(.., days)| day.checked_sub(days).map(|later| day = later).is_none());
    let (year, month, _) = found.unwrap_or_default();
    year << 25
        | month << 21
        | (day + 1) << 16
        | (second / 3600) << 11
        | (second / 60 % 60) << 5
        | (second % 60 / 2)
}

/// Zero for their earliest time, which stands for none, and for one that is out of range.
pub fn from_dos(dos: u32) -> u32 {
    let field = |shift: u32, width: u32| dos >> shift & ((1 << width) - 1);
    let earlier = months().take_while(|&(year, month, _)| (year, month) < (field(25, 7), field(21, 4)));
    let days = earlier.map(|(.., days)| days).sum::<u32>() + field(16, 5).saturating_sub(1);
    let seconds =
        days.saturating_mul(DAY).saturating_add(field(11, 5) * 3600 + field(5, 6) * 60 + field(0, 5) * 2);
    EPOCH.checked_add(seconds).filter(|&unix| unix > EPOCH).unwrap_or(0)
}

#[cfg(test)]
#[test]
fn dates_convert_both_ways() {
    // 2024-02-29 23:59:58, and 2101-01-01 after a year that is no leap year.
    for (unix, dos) in [(1_709_251_198, 0x585d_bf7d), (4_133_980_800, 0xf221_0000), (0, 0x0021_0000)] {
        assert_eq!((to_dos(unix), from_dos(dos)), (dos, unix));
    }
    assert_eq!(from_dos(u32::MAX), 0);
}
