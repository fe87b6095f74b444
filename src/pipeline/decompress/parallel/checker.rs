//! Checks each job's members in order, before its content goes out.

use super::task::JobReport;
use crate::container::Trailer;
use crate::engine::{Consumer, JobSummary, abandoned};
use crate::error::Result;
use crate::io::Sink;
use crate::pipeline::boundary::Boundary;
use crate::pipeline::decompress::member::{OpenMember, Wrapper};
use crate::pipeline::decompress::output::Delivery;
use crate::pipeline::decompress::sizing::Sizing;
use std::collections::VecDeque;
use std::sync::mpsc::Receiver;

/// What the jobs so far add up to.
pub struct Totals {
    pub reports: VecDeque<Receiver<JobReport>>,
    pub sizing: Sizing,
    pub member: OpenMember,
    pub trailer: Trailer,
    /// The offsets that they have reached in the input and the content.
    pub position: u64,
    pub raw_position: u64,
    pub range_end: u64,
    pub check_until: u64,
    /// Members that have been checked, with where they end in the input and the content.
    pub closed: Vec<(OpenMember, u64, u64)>,
    pub is_halted: bool,
    /// Set when no more content may go out: by a fault, or past the range.
    pub verdict: Option<Result<()>>,
}

impl Totals {
    /// Adds content, and says whether it ends too far past the range to be checked.
    fn add(&mut self, part: &Trailer) -> bool {
        self.trailer.append(part);
        self.raw_position += part.content_len();
        self.raw_position > self.check_until
    }

    /// Goes through a job's members as the sequential reader would, and returns its verdict if it
    /// would stop.
    fn follow(&mut self, report: &JobReport) -> Option<Result<()>> {
        for (part, boundary) in &report.ends {
            if self.add(part) {
                return Some(Ok(()));
            } else if let Err(error) = self.member.check_gzip_trailer(&boundary.trailer, &self.trailer) {
                return Some(Err(self.member.explain(error)));
            }
            self.closed.push((self.member, boundary.offset, self.raw_position));
            if self.raw_position >= self.range_end {
                return Some(Ok(()));
            }
            self.member = OpenMember {
                wrapper: Wrapper::gzip(boundary.is_bgzf),
                offset: boundary.offset,
                raw_offset: self.raw_position,
            };
            self.trailer = Trailer::default();
        }
        self.add(&report.rest).then_some(Ok(()))
    }
}

pub struct Checker<'a> {
    pub totals: &'a mut Totals,
    pub delivery: Delivery<'a>,
}

impl Consumer for Checker<'_> {
    fn sink(&mut self) -> &mut dyn Sink {
        &mut self.delivery
    }

    fn admit(&mut self, summary: JobSummary) -> JobSummary {
        let totals = &mut *self.totals;
        let report = totals.reports.pop_front().and_then(|report| report.try_recv().ok());
        let (None, Some(report)) = (&totals.verdict, report) else {
            totals.verdict.get_or_insert_with(|| Err(abandoned()));
            return JobSummary::default();
        };
        let before = totals.raw_position;
        let consumed = report.position.saturating_sub(totals.position);
        totals.sizing.learn(report.guessed_right, consumed, summary.produced);
        for &boundary in &report.boundaries {
            self.delivery
                .output
                .tracker
                .expect(Boundary { raw_offset: before + boundary.raw_offset, ..boundary });
        }
        totals.verdict = totals.follow(&report);
        totals.position += consumed;
        totals.is_halted = report.is_halted;
        JobSummary {
            consumed: consumed as usize,
            produced: (totals.raw_position - before) as usize,
            ..summary
        }
    }

    fn accept(&mut self, summary: JobSummary) {
        self.delivery.accept(summary);
    }
}
