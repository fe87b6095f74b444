//! The `miniz` codec: miniz_oxide behind the block codec interface.

use super::{DecodeError, Encode, Ending, Report, Step, Stop, Strategy, Tuning};
use miniz_oxide::deflate::core::deflate_flags::TDEFL_FORCE_ALL_STATIC_BLOCKS;
use miniz_oxide::deflate::core::{
    CompressionStrategy, CompressorOxide, TDEFLFlush, TDEFLStatus, compress,
    create_comp_flags_from_zip_params,
};
use miniz_oxide::inflate::TINFLStatus;
use miniz_oxide::inflate::core::{DecompressorOxide, decompress, inflate_flags};

#[derive(Default)]
pub struct Encoder {
    state: Option<(Tuning, Box<CompressorOxide>)>,
}

impl Encode for Encoder {
    // Inlined, its large stack frame would be touched for the native codec too.
    #[inline(never)]
    fn encode(
        &mut self,
        tuning: Tuning,
        input: &[u8],
        output: &mut [u8],
        ending: Ending,
        _: Report<'_>,
    ) -> Option<usize> {
        let state = match &mut self.state {
            Some((kept, state)) if *kept == tuning => {
                state.reset();
                state
            }
            other => &mut other.insert((tuning, new_state(tuning, 0))).1,
        };
        compress_all(state, input, output, ending)
    }
}

impl Encoder {
    /// Like [`encode`](Encode::encode) up to a sync flush, with the earlier inputs as history. After it
    /// has returned `None`, the next call starts without history.
    pub fn encode_piece(&mut self, tuning: Tuning, input: &[u8], output: &mut [u8]) -> Option<usize> {
        /// In shorter pieces, the header of a code costs more than the code saves. miniz does not
        /// weigh that, so the first piece decides for all.
        const WORTH_A_CODE: usize = 2 << 10;
        let more_flags = if input.len() < WORTH_A_CODE { TDEFL_FORCE_ALL_STATIC_BLOCKS } else { 0 };
        let (_, state) = self.state.get_or_insert_with(|| (tuning, new_state(tuning, more_flags)));
        let len = compress_all(state, input, output, Ending::Sync);
        self.state.take_if(|_| len.is_none());
        len
    }
}

fn new_state(tuning: Tuning, more_flags: u32) -> Box<CompressorOxide> {
    const RAW_DEFLATE: i32 = -15;
    // miniz's level 1 has a loop of its own, which knows no strategy.
    let (level, strategy) = match tuning.strategy {
        Strategy::Matches => (tuning.level as i32, CompressionStrategy::Default),
        Strategy::Rle => (2, CompressionStrategy::RLE),
        Strategy::Huffman => (2, CompressionStrategy::HuffmanOnly),
    };
    let flags = create_comp_flags_from_zip_params(level, RAW_DEFLATE, strategy as i32);
    Box::new(CompressorOxide::new(flags | more_flags))
}

fn compress_all(
    state: &mut CompressorOxide,
    input: &[u8],
    output: &mut [u8],
    ending: Ending,
) -> Option<usize> {
    let (flush, expected) = match ending {
        Ending::Sync => (TDEFLFlush::Sync, TDEFLStatus::Okay),
        Ending::Final => (TDEFLFlush::Finish, TDEFLStatus::Done),
    };
    let (status, consumed, written) = compress(state, input, output, flush);
    // A flush that fills the buffer may have lost its marker, so it counts as not fitting.
    (status == expected && consumed == input.len() && written < output.len()).then_some(written)
}

#[derive(Default)]
pub struct Decoder {
    state: DecompressorOxide,
}

impl Decoder {
    /// Never inlined, or its large stack frame would be touched for the native codec too.
    #[inline(never)]
    pub fn boxed() -> Box<Self> {
        Box::default()
    }

    pub fn reset(&mut self) {
        self.state.init();
    }

    pub fn decode(&mut self, input: &[u8], output: &mut [u8], mut filled: usize) -> Step {
        // Only a non-wrapping buffer catches a distance that reaches before the start.
        const FLAGS: u32 = inflate_flags::TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF
            | inflate_flags::TINFL_FLAG_HAS_MORE_INPUT
            | inflate_flags::TINFL_FLAG_STOP_ON_BLOCK_BOUNDARY;
        let mut consumed = 0;
        let stop = loop {
            let (status, read, written) =
                decompress(&mut self.state, &input[consumed..], output, filled, FLAGS);
            consumed += read;
            filled += written;
            match status {
                TINFLStatus::BlockBoundary => {
                    let aligned = self.state.block_boundary_state().is_some_and(|state| state.num_bits == 0);
                    if aligned && consumed == input.len() {
                        break Stop::BetweenBlocks;
                    }
                }
                TINFLStatus::Done => break Stop::End,
                TINFLStatus::NeedsMoreInput => break Stop::NeedsInput,
                TINFLStatus::HasMoreOutput => break Stop::OutputFull,
                _ => break Stop::Invalid(DecodeError::Unspecified),
            }
        };
        Step { consumed, filled, stop }
    }
}
