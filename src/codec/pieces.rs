//! Compresses a stream that comes in short pieces, each of which may refer to those before it.

use super::{Codec, Ending, Strategy, Tuning, bound, miniz, native, stored};

/// The longest piece. Longer ones lose little by a start without history.
pub const MAX_PIECE: usize = (64 << 10) - 1;

/// The encoder that remembers the earlier pieces.
enum History {
    /// Level 0 and the strategies that do not search for matches need no history.
    None,
    Native(native::Pieces),
    Miniz(miniz::Encoder),
}

/// Compresses the pieces of one stream. Its outputs must be joined in order, with nothing in between,
/// since each may refer to those before.
pub struct PieceEncoder {
    tuning: Tuning,
    history: History,
    output: Vec<u8>,
}

impl PieceEncoder {
    pub fn new(tuning: Tuning) -> Self {
        let history = match tuning.codec {
            _ if tuning.level == 0 || tuning.strategy != Strategy::Matches => History::None,
            Codec::Native => History::Native(native::Pieces::new(tuning.level)),
            Codec::Miniz => History::Miniz(miniz::Encoder::default()),
        };
        Self { tuning, history, output: Vec::new() }
    }

    /// The DEFLATE data of `piece`, which has at most [`MAX_PIECE`] bytes, up to a sync flush.
    pub fn encode(&mut self, piece: &[u8]) -> &[u8] {
        let Self { tuning, history, output } = self;
        output.resize(output.len().max(bound(piece.len())), 0);
        let target = &mut output[..bound(piece.len())];
        let len = match history {
            History::None => Some(super::encode(*tuning, piece, target, Ending::Sync, &mut |_| Some(()))),
            History::Native(encoder) => encoder.encode(piece, target),
            History::Miniz(encoder) => encoder.encode_piece(*tuning, piece, target),
        };
        let len = len.unwrap_or_else(|| stored::write(piece, target, Ending::Sync));
        &output[..len]
    }
}
