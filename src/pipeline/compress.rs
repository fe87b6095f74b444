//! Writes one member from blocks of input.

use super::{Meter, Summary};
use crate::container::{END_BLOCK, Framing, Header, Pack, Provenance, Trailer};
use crate::engine::{Conveyor, Crew, Job, Receipt, Receiver};
use crate::error::Result;
use crate::options::Options;
use crate::storage::{Chunk, Input, Sink};
use std::io::Read;

/// The member as written so far.
struct Member<S> {
    sink: S,
    trailer: Trailer,
    written: u64,
    meter: Option<Meter>,
}

impl<S: Sink> Member<S> {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.written += bytes.len() as u64;
        self.sink.append(bytes)
    }
}

impl<S: Sink> Receiver for Member<S> {
    fn sink(&mut self) -> &mut dyn Sink {
        &mut self.sink
    }

    fn accept(&mut self, receipt: Receipt) {
        self.trailer.add_block(receipt.checksum, receipt.consumed as u64);
        self.written += receipt.produced as u64;
        if let Some(meter) = &self.meter {
            meter(receipt.consumed as u64);
        }
    }
}

pub struct Compressor<S> {
    conveyor: Box<dyn Conveyor<Pack>>,
    member: Member<S>,
    crew: Crew,
    options: Options,
    /// Until it is written.
    header: Option<Vec<u8>>,
    next_number: u32,
}

impl<S: Sink> Compressor<S> {
    pub fn new(
        sink: S,
        crew: &Crew,
        options: &Options,
        provenance: &Provenance,
        meter: Option<Meter>,
    ) -> Self {
        Self {
            conveyor: crew.conveyor(),
            member: Member { sink, trailer: Trailer::default(), written: 0, meter },
            crew: crew.clone(),
            options: options.clone(),
            header: Some(Header::encode(provenance)),
            next_number: 0,
        }
    }

    pub fn sink(&mut self) -> &mut S {
        &mut self.member.sink
    }

    pub fn into_sink(self) -> S {
        self.member.sink
    }

    fn job(&self, input: Chunk, framing: Framing) -> Job<Pack> {
        Job {
            task: Pack {
                codec: self.options.codec,
                level: self.options.level,
                raw_len: input.len(),
                framing,
            },
            input,
        }
    }

    /// Adds a block, which is not empty, to a marked member.
    pub fn push(&mut self, block: Chunk) -> Result<()> {
        if let Some(header) = self.header.take() {
            self.member.append(&header)?;
        }
        let job = self.job(block, Framing::Marked(self.next_number));
        self.next_number = self.next_number.wrapping_add(1);
        self.conveyor.push(job, &mut self.member)
    }

    /// Writes every block pushed so far.
    pub fn flush(&mut self) -> Result<()> {
        self.conveyor.flush(&mut self.member)
    }

    /// Ends the member with the block `last`, which may be empty.
    pub fn finish(&mut self, last: Chunk) -> Result<Summary> {
        if let Some(header) = self.header.take() {
            let (receipt, member) = self.job(last, Framing::Alone(header)).run_buffered(&self.crew.spares)?;
            self.member.sink.append(&member)?;
            self.member.accept(receipt);
        } else {
            if last.len() > 0 {
                self.push(last)?;
            }
            self.flush()?;
            self.member.append(&[&END_BLOCK[..], &self.member.trailer.encode()].concat())?;
        }
        Ok(Summary { uncompressed: self.member.trailer.content_len(), compressed: self.member.written })
    }

    /// Compresses all of `input`.
    pub fn run<R: Read>(mut self, input: &mut Input<R>) -> Result<Summary> {
        let block_size = self.options.block_size;
        loop {
            let block = input.take(block_size, &mut || self.flush())?;
            // Only the first block has to know whether another follows.
            if block.len() < block_size || (self.header.is_some() && input.peek(1)?.is_empty()) {
                return self.finish(block);
            }
            self.push(block)?;
        }
    }
}
