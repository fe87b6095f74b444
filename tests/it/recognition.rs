//! Telling zlib, which has no sure signature, from data that is not compressed.

use crate::support::*;
use pargz::{ErrorKind, Format, Options};
use proptest::prelude::{Just, Strategy, any, prop, prop_oneof, proptest};

/// Lengths at which a stored block's header can be valid UTF-8: 0xc240 is `40 c2 bf 3d`.
fn lengths_that_look_like_text() -> impl Strategy<Value = usize> {
    (0xc2..=0xdfusize, 0x40..=0x7fusize).prop_map(|(high, low)| high << 8 | low)
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn whatever_is_written_is_read_back_with_no_hint(
        format in prop::sample::select(&[Format::Gzip, Format::Bgzf, Format::Zlib, Format::Zlib, Format::Zip][..]),
        level in prop_oneof![Just(0), 0..=12u32],
        len in prop_oneof![0..40usize, 0..3000usize, 0..140_000usize, lengths_that_look_like_text()],
        (kind, seed, piece) in (0..3, any::<u64>(), prop_oneof![1..9usize, Just(usize::MAX)]),
    ) {
        let len = if level > 9 { len % 5000 } else { len };
        let data = [text(len, seed), noise(len, seed), vec![seed as u8; len]][kind as usize].clone();
        let packed = pack(&data, &Options::new().format(format).level(level));
        let mut back = Vec::new();
        pargz::decompress(Trickle(&packed, piece), &mut back, &Options::new()).unwrap();
        assert!(back == data);
    }
}

#[test]
fn stored_zlib_that_is_text_is_still_zlib_when_it_is_cut_or_damaged() {
    let mut packed = pack(&text(0xc240, 1), &Options::new().format(Format::Zlib).level(0));
    assert!(str::from_utf8(&packed[..1000]).is_ok());
    assert_eq!(unpack(&packed[..100], &Options::new()).unwrap_err().kind(), ErrorKind::Truncated);
    packed[50] ^= 1;
    assert_eq!(unpack(&packed, &Options::new()).unwrap_err().kind(), ErrorKind::Damaged);
}

#[test]
fn text_is_zlib_only_if_the_caller_says_so() {
    for content in
        ["x^", "x^2 + y^2", "x = 1", "80 columns", &"x^2\n".repeat(50_000), &"80,1,2\n".repeat(50_000)]
    {
        assert_eq!(
            unpack(content.as_bytes(), &Options::new()).unwrap_err().to_string(),
            "not in gzip format"
        );
    }
    let named = Options::new().format(Format::Zlib);
    assert_eq!(unpack(b"x^", &named).unwrap_err().kind(), ErrorKind::Truncated);
    assert_eq!(unpack(&plain(b"gzip all the same"), &named).unwrap(), b"gzip all the same");
}

#[test]
fn zlib_that_needs_a_dictionary_says_so() {
    let dictionary = text(3000, 2);
    for len in [5, 100, 100_000] {
        let mut zlib = flate2::Compress::new(Default::default(), true);
        let mut packed = Vec::with_capacity(len + 99);
        zlib.set_dictionary(&dictionary).unwrap();
        zlib.compress_vec(&text(len, 2), &mut packed, flate2::FlushCompress::Finish).unwrap();
        assert!(
            unpack(&packed, &Options::new()).unwrap_err().to_string().contains("preset dictionary"),
            "{len}"
        );
    }
}
