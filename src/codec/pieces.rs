//! Compresses a stream that comes in short pieces, each of which may refer to those before it.

use super::{Codec, Ending, Strategy, Tuning, bound, miniz, native, stored};

/// The longest piece. Longer ones lose little by a start without history.
pub const MAX_PIECE: usize = (64 << 10) - 1;

enum History {
    /// The tuning has no use for one.
    None,
    Native(native::Pieces),
    Miniz(miniz::Encoder),
}

/// What it writes must be joined in order, with nothing in between.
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
        let room = &mut output[..bound(piece.len())];
        let len = match history {
            History::None => Some(super::encode(*tuning, piece, room, Ending::Sync, &mut |_| Some(()))),
            History::Native(encoder) => encoder.encode(piece, room),
            History::Miniz(encoder) => encoder.go_on(*tuning, piece, room),
        };
        let len = len.unwrap_or_else(|| stored::write(piece, room, Ending::Sync));
        &output[..len]
    }
}
