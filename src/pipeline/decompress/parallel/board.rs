//! The state of all work on a stream, and the choice of what to do next.
//!
//! It stands under one lock, and nothing here takes long. A worker takes a [`Chore`] with all that
//! it needs, does it without the lock, and brings back an [`Outcome`]. No chore waits for another.

use super::chores::{Chore, Outcome, Owner};
use super::guesses::{Course, Guess, GuessState, Guesses, Opening, Outlook};
use super::run::Run;
use super::segment::{Content, Permit, Segment};
use crate::codec::Decoder;
use crate::pipeline::decompress::sizing::Sizing;
use crate::pipeline::map::Index;
use std::collections::VecDeque;
use std::sync::Arc;

/// The segments that no guess may take, so that the lead can always go on.
const KEPT_FOR_LEAD: usize = 3;

enum Lead {
    Parked(Box<Run>),
    Busy,
    /// It has halted, or has used all the input that there will be.
    Ended(Remainder),
}

/// The lead at its end, for the sequential reader to go on with.
pub struct Remainder {
    pub decoder: Decoder,
    pub window: Vec<u8>,
    pub position: u64,
    pub is_halted: bool,
}

/// A segment of true content, on its way to the driver.
enum Piece {
    Unfinished(Segment),
    Busy,
    Ready(Content),
}

/// What [`Board::choose`] has found to do. A flag says whether the run needs a new segment first.
#[derive(Clone, Copy)]
enum Choice {
    Link(usize),
    DecodeLead(bool),
    Finish(usize),
    DecodeGuess(usize, bool),
    SearchAgain(usize),
    Guess(Opening),
}

pub struct Board {
    sizing: Sizing,
    lead: Lead,
    /// Where the lead was last seen, and what the driver has given it and wants of it.
    pub outlook: Outlook,
    pub is_input_over: bool,
    guesses: Guesses,
    /// While its windows prove true.
    index: Option<Arc<Index>>,
    pieces: VecDeque<Piece>,
    /// How many pieces the driver has taken.
    delivered: u64,
    /// The offset in the content where the pieces end, and that up to which the driver wants them.
    raw_end: u64,
    pub raw_limit: u64,
    permits: Permit,
    /// A decoder's tables are too large to be allocated for each run.
    spare_decoders: Vec<Decoder>,
}

impl Board {
    /// `lead` has a clone of `permits`, and its content starts at `raw_position`.
    pub fn new(
        lead: Run,
        raw_position: u64,
        permits: Permit,
        sizing: Sizing,
        index: Option<Arc<Index>>,
    ) -> Self {
        let position = lead.position();
        Self {
            outlook: Outlook {
                position,
                expansion: lead.expansion(),
                input_end: position,
                content_wanted: 0.0,
            },
            lead: Lead::Parked(Box::new(lead)),
            is_input_over: false,
            guesses: Guesses::default(),
            index,
            pieces: VecDeque::new(),
            delivered: 0,
            raw_end: raw_position,
            raw_limit: raw_position,
            permits,
            spare_decoders: Vec::new(),
            sizing,
        }
    }

    fn free_segments(&self) -> usize {
        (self.sizing.segments + 1).saturating_sub(Arc::strong_count(&self.permits))
    }

    /// Whether `run` should close its segment, so that the driver gets content, or gets rid of input.
    fn needs_segment(&self, owner: Owner, run: &Run) -> bool {
        run.open.is_full()
            || run.open.input.end - run.open.input.start >= self.sizing.most_input_per_segment()
            || (owner == Owner::Lead
                && run.open.len() > 0
                && self.raw_end + run.open.len() as u64 >= self.raw_limit)
    }

    fn can_go_on(&self, run: &Run) -> bool {
        !run.is_halted && run.needs_input_until <= self.outlook.input_end
    }

    fn choose_for_lead(&self) -> Option<Choice> {
        let Lead::Parked(run) = &self.lead else { return None };
        let needs_segment = self.needs_segment(Owner::Lead, run);
        match self.guesses.course(None, run, self.outlook.input_end) {
            _ if self.raw_end >= self.raw_limit => None,
            Course::Arrived(index) => {
                matches!(self.guesses.all[index].state, GuessState::Decoding(_, Some(_)))
                    .then_some(Choice::Link(index))
            }
            _ if !self.can_go_on(run) || (needs_segment && self.free_segments() == 0) => None,
            _ => Some(Choice::DecodeLead(needs_segment)),
        }
    }

    fn choose_among_guesses(&self) -> Option<Choice> {
        let free = self.free_segments().saturating_sub(KEPT_FOR_LEAD);
        let content_wanted = self.raw_limit.saturating_sub(self.raw_end) as f64;
        let outlook = Outlook { content_wanted, ..self.outlook };
        let may_guess =
            self.sizing.may_guess && free > 0 && self.guesses.all.len() < 2 * self.sizing.segments;
        let opening = may_guess.then(|| self.guesses.opening(outlook, &self.sizing, self.index.as_deref()));
        // Memory is left for the runs that have begun, which are needed before any further on.
        let is_affordable =
            |opening: &Opening| opening.index < self.guesses.all.len() || free > self.sizing.segments / 8;
        let opening = opening.flatten().filter(is_affordable);
        let mut earlier =
            self.guesses.all.iter().enumerate().take(opening.map_or(usize::MAX, |found| found.index));
        let begun = earlier.find_map(|(index, guess)| match &guess.state {
            GuessState::Disproved if free > 0 => Some(Choice::SearchAgain(index)),
            GuessState::Decoding(_, Some(run)) if self.can_go_on(run) => {
                let needs_segment = self.needs_segment(Owner::Guess(guess.origin), run);
                let has_way =
                    matches!(self.guesses.course(Some(index), run, outlook.input_end), Course::Until(_));
                (has_way && (free > 0 || !needs_segment)).then_some(Choice::DecodeGuess(index, needs_segment))
            }
            _ => None,
        });
        begun.or(opening.map(Choice::Guess))
    }

    /// What the driver needs soonest comes first.
    fn choose(&self) -> Option<Choice> {
        let unfinished = || self.pieces.iter().position(|piece| matches!(piece, Piece::Unfinished(_)));
        let may_need_guesses = !matches!(self.lead, Lead::Ended(_));
        self.choose_for_lead()
            .or_else(|| unfinished().map(Choice::Finish))
            .or_else(|| may_need_guesses.then(|| self.choose_among_guesses()).flatten())
    }

    pub fn has_chore(&self) -> bool {
        self.choose().is_some()
    }

    pub fn take_chore(&mut self) -> Option<Chore> {
        let permit = |board: &Self, is_needed: bool| is_needed.then(|| board.permits.clone());
        Some(match self.choose()? {
            Choice::Link(index) => {
                let GuessState::Decoding(_, guess) = self.guesses.all.remove(index)?.state else {
                    return None;
                };
                Chore::Link { lead: self.take_lead()?, guess: guess? }
            }
            Choice::DecodeLead(needs_segment) => Chore::Decode {
                owner: Owner::Lead,
                run: self.take_lead()?,
                permit: permit(self, needs_segment),
            },
            Choice::Finish(index) => {
                let Piece::Unfinished(segment) = std::mem::replace(&mut self.pieces[index], Piece::Busy)
                else {
                    return None;
                };
                Chore::Finish { number: self.delivered + index as u64, segment }
            }
            Choice::DecodeGuess(index, needs_segment) => {
                let Guess { origin, state: GuessState::Decoding(_, run), .. } = &mut self.guesses.all[index]
                else {
                    return None;
                };
                Chore::Decode {
                    owner: Owner::Guess(*origin),
                    run: run.take()?,
                    permit: permit(self, needs_segment),
                }
            }
            Choice::SearchAgain(index) => self.start_search(index),
            Choice::Guess(Opening { index, origin, expansion }) => {
                let guess = Guess { origin, position: origin, expansion, state: GuessState::Searching };
                self.guesses.all.insert(index, guess);
                self.start_search(index)
            }
        })
    }

    fn take_lead(&mut self) -> Option<Box<Run>> {
        let Lead::Parked(run) = std::mem::replace(&mut self.lead, Lead::Busy) else { return None };
        Some(run)
    }

    fn start_search(&mut self, index: usize) -> Chore {
        let end = self.guesses.all.get(index + 1).map_or(self.outlook.input_end, |next| next.origin);
        let guess = &mut self.guesses.all[index];
        guess.state = GuessState::Searching;
        Chore::Search {
            origin: guess.origin,
            range: guess.position..end.min(guess.position + Sizing::LONGEST_SEARCH),
            expansion: guess.expansion,
            permit: self.permits.clone(),
            decoder: self.spare_decoders.pop(),
            index: self.index.clone(),
        }
    }

    /// Takes note of where `run` has come. Returns the offset up to which it is to decode next, or
    /// `None` if it is to be parked.
    pub fn report(&mut self, owner: Owner, run: &mut Run) -> Option<u64> {
        let index = match owner {
            Owner::Lead => {
                self.follow_lead(run);
                None
            }
            Owner::Guess(origin) => {
                let index = self.guesses.index_of(origin)?;
                let guess = &mut self.guesses.all[index];
                guess.position = run.position();
                guess.expansion = run.expansion();
                let is_awaited = matches!(&self.lead, Lead::Parked(lead)
                    if self.guesses.course(None, lead, self.outlook.input_end) == Course::Arrived(index));
                Some((!is_awaited).then_some(index)?)
            }
        };
        let Course::Until(until) = self.guesses.course(index, run, self.outlook.input_end) else {
            return None;
        };
        (self.can_go_on(run) && !self.needs_segment(owner, run)).then_some(until)
    }

    fn follow_lead(&mut self, lead: &mut Run) {
        lead.closed.drain(..).for_each(|segment| self.add_piece(segment));
        self.outlook.position = lead.position();
        self.outlook.expansion = lead.expansion();
        while let Some(passed) = self.guesses.pop_passed(lead.position()) {
            if let GuessState::Decoding(_, Some(run)) = passed.state {
                self.spare_decoders.push(run.decoder);
            }
        }
    }

    fn add_piece(&mut self, segment: Segment) {
        self.raw_end += segment.len() as u64;
        self.pieces.push_back(Piece::Unfinished(segment));
    }

    pub fn record(&mut self, outcome: Outcome) {
        match outcome {
            Outcome::Parked(Owner::Lead, lead) => self.park_lead(lead),
            Outcome::Parked(Owner::Guess(origin), run) => self.park_guess(origin, run),
            Outcome::Linked { lead, spare, is_kept } => {
                self.spare_decoders.push(spare);
                // rapidgzip blanks the parts of a window that are not needed, so its windows never prove equal.
                self.index.take_if(|_| !is_kept);
                self.park_lead(lead);
            }
            Outcome::Found(origin, start, run) => {
                self.guesses.misses = 0;
                if let Some(index) = self.guesses.index_of(origin) {
                    self.guesses.all[index].state = GuessState::Decoding(start, None);
                }
                self.park_guess(origin, run);
            }
            Outcome::NotFound(origin, searched_until, spare) => {
                self.spare_decoders.push(spare);
                self.guesses.misses = self.guesses.misses.saturating_add(1);
                if let Some(index) = self.guesses.index_of(origin) {
                    let guess = &mut self.guesses.all[index];
                    guess.position = guess.position.max(searched_until);
                    guess.state = GuessState::Fruitless;
                }
            }
            Outcome::Finished(number, content) => {
                self.pieces[(number - self.delivered) as usize] = Piece::Ready(content)
            }
        }
    }

    fn park_lead(&mut self, mut lead: Box<Run>) {
        self.follow_lead(&mut lead);
        self.lead = Lead::Parked(lead);
        self.end_lead_if_done();
    }

    fn park_guess(&mut self, origin: u64, run: Box<Run>) {
        let guess = self.guesses.index_of(origin).map(|index| &mut self.guesses.all[index]);
        let Some(Guess { state, position, .. }) = guess else { return self.spare_decoders.push(run.decoder) };
        match state {
            GuessState::Decoding(start, _) if run.is_halted => {
                *position = run.position().max(start.position + 1);
                *state = GuessState::Disproved;
                self.spare_decoders.push(run.decoder);
            }
            GuessState::Decoding(_, parked) => {
                *position = run.position();
                *parked = Some(run);
            }
            _ => {}
        }
    }

    pub fn end_lead_if_done(&mut self) {
        let is_done = matches!(&self.lead, Lead::Parked(run) if run.is_halted || (self.is_input_over && !self.can_go_on(run)));
        if let Some(run) = is_done.then(|| self.take_lead()).flatten() {
            let window = run.open.window().unwrap_or_default().to_vec();
            let position = run.position();
            self.lead =
                Lead::Ended(Remainder { decoder: run.decoder, window, position, is_halted: run.is_halted });
            self.add_piece(run.open);
            self.guesses.all.clear();
        }
    }

    /// Whether the lead can get no further without more input.
    pub fn is_starved(&self) -> bool {
        matches!(&self.lead, Lead::Parked(run) if !self.can_go_on(run))
    }

    /// Whether the driver has something to do: content to deliver, input to give, or the end.
    pub fn needs_driver(&self) -> bool {
        match self.pieces.front() {
            Some(piece) => matches!(piece, Piece::Ready(_)),
            None => matches!(self.lead, Lead::Ended(_)) || self.is_starved(),
        }
    }

    pub fn take_content(&mut self) -> Option<Content> {
        let Piece::Ready(content) = self.pieces.pop_front_if(|piece| matches!(piece, Piece::Ready(_)))?
        else {
            return None;
        };
        self.delivered += 1;
        Some(content)
    }

    /// The lead, once it has ended and all its content has been taken.
    pub fn take_remainder(&mut self) -> Option<Remainder> {
        if !self.pieces.is_empty() || !matches!(self.lead, Lead::Ended(_)) {
            return None;
        }
        let Lead::Ended(remainder) = std::mem::replace(&mut self.lead, Lead::Busy) else { return None };
        Some(remainder)
    }
}
