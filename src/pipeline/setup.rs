//! From options to what a stream works with.

use super::decompress::Request;
use super::memory::{Demand, Layout, MemoryPlan};
use crate::allowance::Allowance;
use crate::engine::{Pool, Workers};
use crate::error::Result;
use crate::options::{MemoryBound, Options};

/// What a stream that decodes works with.
pub struct Setup {
    pub workers: Workers,
    /// For all of the content.
    pub request: Request,
}

/// Checks `options`. `adjust` adds what this kind of stream needs to the layout of a lone one.
fn allowance(options: &Options, decodes: bool, adjust: impl Fn(Layout) -> Layout) -> Result<Allowance> {
    let limit = match options.memory {
        MemoryBound::Share(allowance) => return options.validate().map(|()| allowance),
        MemoryBound::Limit(limit) => Some(limit),
        MemoryBound::None => None,
    };
    let demand = Demand { decodes, limit, ..Demand::default() };
    MemoryPlan::fit(options, demand, &|threads, _| adjust(Layout::one_stream(threads)))
        .map(|plan| plan.allowance)
}

fn workers(options: &Options, allowance: &Allowance) -> Workers {
    let pool = options.pool.clone().unwrap_or_else(|| Pool::new(allowance.threads));
    Workers::new(options.engine, pool, allowance.threads, allowance.in_flight)
}

pub fn workers_for_compressing(options: &Options) -> Result<Workers> {
    // The block that is being filled is one more than the engine holds.
    let allowance = allowance(options, false, |layout| Layout { reuses_buffers: true, ..layout })?;
    Ok(workers(options, &allowance))
}

impl Setup {
    /// For a stream that passes its content straight to a sink.
    pub fn for_decoding(options: &Options) -> Result<Self> {
        Ok(Self::of(options, &allowance(options, true, |layout| layout)?))
    }

    /// For a stream that keeps its content until that is read, and needs `other_memory` besides.
    pub fn for_reading(options: &Options, other_memory: u64) -> Result<Self> {
        let allowance =
            allowance(options, true, |layout| Layout { holds_output: true, other_memory, ..layout })?;
        Ok(Self::of(options, &allowance))
    }

    fn of(options: &Options, allowance: &Allowance) -> Self {
        Self { workers: workers(options, allowance), request: Request::new(options, allowance) }
    }
}
