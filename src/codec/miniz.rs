//! The `miniz` codec: miniz_oxide behind the block codec interface.

use super::{DecodeError, Encode, Ending, Report, Step, Stop, Strategy, Tuning};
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
        const RAW_DEFLATE: i32 = -15;
        let state = match &mut self.state {
            Some((kept, state)) if *kept == tuning => {
                state.reset();
                state
            }
            other => {
                // Its level 1 has a loop of its own, which knows no strategy.
                let (level, strategy) = match tuning.strategy {
                    Strategy::Matches => (tuning.level as i32, CompressionStrategy::Default),
                    Strategy::Rle => (2, CompressionStrategy::RLE),
                    Strategy::Huffman => (2, CompressionStrategy::HuffmanOnly),
                };
                let flags = create_comp_flags_from_zip_params(level, RAW_DEFLATE, strategy as i32);
                &mut other.insert((tuning, Box::new(CompressorOxide::new(flags)))).1
            }
        };
        let (flush, expected) = match ending {
            Ending::Sync => (TDEFLFlush::Sync, TDEFLStatus::Okay),
            Ending::Final => (TDEFLFlush::Finish, TDEFLStatus::Done),
        };
        let (status, consumed, written) = compress(state, input, output, flush);
        // A flush that fills the buffer may have lost its marker, so it counts as not fitting.
        (status == expected && consumed == input.len() && written < output.len()).then_some(written)
    }
}

#[derive(Default)]
pub struct Decoder {
    state: DecompressorOxide,
}

impl Decoder {
    /// Not inlined, for the same reason.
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
