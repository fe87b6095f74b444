//! The guesses that lie ahead of the lead: where each stands, where a run must stop, and where the
//! next guess would help most.

use super::run::Run;
use super::search::Start;
use crate::pipeline::decompress::sizing::Sizing;
use crate::pipeline::map::Index;
use std::collections::VecDeque;

/// Each search in a row that finds nothing doubles the gap to the next, up to so many times.
const MOST_DOUBLINGS: u32 = 5;

pub struct Guess {
    /// Where its first search began. No other guess has this number.
    pub origin: u64,
    /// How far its search or its run has come, and the expansion that it has seen.
    pub position: u64,
    pub expansion: f64,
    pub state: GuessState,
}

pub enum GuessState {
    /// Its run has met a fault, so the start was probably false. The search is to go on.
    Disproved,
    Searching,
    /// No start was found. The run before it has to go through its input.
    Fruitless,
    /// The run is `None` while a worker has it.
    Decoding(Start, Option<Box<Run>>),
}

/// What lies before a run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Course {
    /// It may decode the input up to this offset.
    Until(u64),
    /// It stands exactly at the start of the guess with this index, which thereby agrees with it.
    Arrived(usize),
    /// It has come to input that is still being searched.
    Waiting,
}

/// Where a new guess is to go.
#[derive(Clone, Copy)]
pub struct Opening {
    pub index: usize,
    pub origin: u64,
    pub expansion: f64,
}

/// In the order of their origins.
#[derive(Default)]
pub struct Guesses {
    pub all: VecDeque<Guess>,
    /// How many searches in a row have found nothing.
    pub misses: u32,
}

impl Guesses {
    pub fn index_of(&self, origin: u64) -> Option<usize> {
        self.all.binary_search_by_key(&origin, |guess| guess.origin).ok()
    }

    /// The course of `run`, which is that of the guess at `index` or else the lead, if the input is
    /// there up to `input_end`. The lead waits for no search.
    pub fn course(&self, index: Option<usize>, run: &Run, input_end: u64) -> Course {
        let position = run.position();
        // On its way into the next member, a run may have read input that is only just being added.
        let mut until = input_end.max(position);
        for (later, guess) in self.all.iter().enumerate().skip(index.map_or(0, |index| index + 1)) {
            match guess.state {
                _ if guess.origin > until => break,
                GuessState::Searching if index.is_some() && guess.position <= position => {
                    return Course::Waiting;
                }
                GuessState::Searching if index.is_some() => until = until.min(guess.position),
                GuessState::Decoding(start, _) if start.position == position => {
                    if run.decoder.is_at(start.state) {
                        return Course::Arrived(later);
                    } else if run.needs_input_until <= position {
                        // The bits that it holds may yet bring it there.
                        until = position;
                    }
                }
                GuessState::Decoding(start, _) if start.position > position => {
                    until = until.min(start.position)
                }
                _ => {}
            }
        }
        Course::Until(until)
    }

    /// Takes out a guess that the lead, at `position`, has gone past.
    pub fn pop_passed(&mut self, position: u64) -> Option<Guess> {
        let is_passed = |guess: &Guess| match guess.state {
            GuessState::Decoding(start, _) => start.position < position,
            _ => guess.position < position,
        };
        let mut begun = self.all.iter().take_while(|guess| guess.origin < position);
        self.all.remove(begun.position(is_passed)?)
    }

    /// The first place where a run has far to go, so that another should take over a part of its way.
    /// Beyond the last guess, that is the rest of the input.
    pub fn opening(&self, lead: Outlook, sizing: &Sizing, index_file: Option<&Index>) -> Option<Opening> {
        let Outlook { mut position, mut expansion, input_end, mut content_wanted } = lead;
        for index in 0..=self.all.len() {
            let next = self.all.get(index);
            let end = next.map_or(input_end, |next| next.position.min(next.origin));
            let gap = end.saturating_sub(position);
            let left = next.is_none().then_some(gap);
            if let Some(span) =
                sizing.span(expansion, left).map(|span| span << self.misses.min(MOST_DOUBLINGS))
                && gap >= 2 * span
                && span as f64 * expansion < content_wanted
            {
                let origin = index_file.and_then(|file| point_near(position + span, span, file));
                let origin = origin.filter(|&origin| origin < end).unwrap_or(position + span);
                return Some(Opening { index, origin, expansion });
            }
            let next = next?;
            content_wanted -= next.position.saturating_sub(position) as f64 * expansion;
            position = position.max(next.position);
            expansion = next.expansion;
        }
        None
    }
}

/// Where the lead stands, and what is wanted beyond it.
#[derive(Clone, Copy)]
pub struct Outlook {
    pub position: u64,
    pub expansion: f64,
    pub input_end: u64,
    pub content_wanted: f64,
}

/// The offset of a point of `index` that lies from half a `span` before `offset` to two after it.
fn point_near(offset: u64, span: u64, index: &Index) -> Option<u64> {
    let first = index.points().partition_point(|point| point.bit / 8 < offset - span / 2);
    Some(index.points().get(first)?.bit / 8).filter(|&found| found < offset + 2 * span)
}
