//! Reports all that decoding has found amiss. Every action that decodes ends here, so that no flag hides
//! what `-t` would say.

use super::Conversion;
use crate::batch::Case;
use crate::batch::admit::Target;
use crate::failure::Result;
use pargz::frontend::{Detail, Overview};
use pargz::{Error, ErrorKind};

impl Conversion<'_> {
    /// Keeps `overview`, and reports the trailing data or missing BGZF end marker that it shows.
    pub(super) fn review(&mut self, overview: Overview) -> Result<()> {
        let rules = &self.run.settings.rules;
        self.overview = overview;
        let looks_further = rules.looks_past_zip || !self.overview.ends_in_zip;
        match self.overview.trailing_data.take() {
            Some(error) if looks_further => self.leave_unread(error)?,
            Some(_) if self.overview.stray_bytes > 1 && self.would_remove_source() => {
                self.warned = true;
                self.remark("kept, since other data follows the zip");
            }
            None if self.overview.padding_len > 0 && looks_further => self.report(Case::TrailingZeros, ""),
            _ => {}
        }
        if let Some(offset) = self.overview.copied_garbage {
            self.report(
                Case::GarbageCopied,
                &format!("trailing garbage copied as it is, from byte {offset}"),
            );
        }
        if self.overview.summary.lacks_end_marker && rules.checks_bgzf_end {
            self.warn("this BGZF file has no end marker, and has probably been cut short; -q accepts that");
        }
        Ok(())
    }

    fn would_remove_source(&self) -> bool {
        self.run.settings.removes_sources() && self.item.size.is_some()
    }

    /// Reports data after the part that was decoded. At the least, the source is then kept.
    fn leave_unread(&mut self, error: Error) -> Result<()> {
        let settings = &self.run.settings;
        let has_entries = error.detail() == Some(Detail::MoreEntries);
        // One entry must not pass for the whole under the archive's name.
        if has_entries && settings.derives_names() && matches!(self.target, Target::File(_)) {
            return Err(error);
        } else if settings.rules.stray_byte_is_cut && self.overview.stray_bytes == 1 {
            return Err(Error::new(ErrorKind::Truncated, "unexpected end of file"));
        }
        self.warned = true;
        self.report(
            if has_entries { Case::EntriesIgnored } else { Case::TrailingGarbage },
            &error.to_string(),
        );
        if self.would_remove_source() {
            self.report(Case::KeptUnread, "");
        }
        Ok(())
    }
}
