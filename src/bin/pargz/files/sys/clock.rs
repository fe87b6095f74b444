//! Times in the user's zone.

use std::fmt;

#[allow(clippy::useless_conversion, reason = "the width differs among systems")]
fn local_parts(seconds: i64) -> Option<libc::tm> {
    let seconds = seconds.try_into().ok()?;
    // SAFETY: all zeros is a valid `tm`, and the call gets two live values.
    unsafe {
        let mut parts: libc::tm = std::mem::zeroed();
        (!libc::localtime_r(&seconds, &mut parts).is_null()).then_some(parts)
    }
}

/// The seconds by which local time is ahead of UTC, at a time in seconds since 1970.
#[allow(clippy::useless_conversion, reason = "the width differs among systems")]
pub fn local_offset(seconds: i64) -> i64 {
    local_parts(seconds).map_or(0, |parts| parts.tm_gmtoff.into())
}

/// A moment in the user's zone. It is displayed as its month and day, such as `Feb  3`.
#[derive(Clone, Copy)]
pub struct LocalTime {
    pub year: i32,
    month: usize,
    day: i32,
    hour: i32,
    minute: i32,
}

impl LocalTime {
    /// `None` if the year is out of the system's range.
    pub fn of(seconds: i64) -> Option<Self> {
        let parts = local_parts(seconds)?;
        let year = parts.tm_year.saturating_add(1900);
        let month = parts.tm_mon as usize % 12;
        Some(Self { year, month, day: parts.tm_mday, hour: parts.tm_hour, minute: parts.tm_min })
    }

    pub fn time_of_day(&self) -> String {
        format!("{:02}:{:02}", self.hour, self.minute)
    }
}

impl fmt::Display for LocalTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{:3}", &"JanFebMarAprMayJunJulAugSepOctNovDec"[3 * self.month..][..3], self.day)
    }
}
