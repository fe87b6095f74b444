//! Files that other programs wrote.

use crate::support::*;
use pargz::ErrorKind;

#[cfg(all(unix, feature = "cli"))]
const FORMATS: [Sized; 3] = [Sized::Bgzf, Sized::Mgzip, Sized::Migz];

/// Checks every reader on a stream, and every engine of the program on a file.
#[track_caller]
fn assert_decodes(gzip: &[u8], data: &[u8]) {
    for reader in readers() {
        assert!(unpack(gzip, &reader).unwrap() == data, "{reader:?}");
    }
    #[cfg(all(unix, feature = "cli"))]
    for engine in ENGINE_NAMES {
        let dir = Scratch::with(&[("a.gz", gzip)]);
        dir.ok(&format!("pargz -d -p3 --threshold 0 --engine {engine} a.gz")).silently();
        dir.assert_holds("a", data);
    }
}

#[test]
fn every_optional_header_field_is_read() {
    let data = text(500, 1);
    for flags in 0..32u8 {
        let mut header = HEADER.to_vec();
        header[3] = flags;
        for (flag, field) in
            [(4, &b"\x05\0ab\x01\0c"[..]), (8, b"name\0"), (16, &[&[b'c'; 200_000][..], &[0]].concat())]
        {
            header.extend(if flags & flag != 0 { field } else { &[] });
        }
        if flags & 2 != 0 {
            header.extend(&crc32fast::hash(&header).to_le_bytes()[..2]);
        }
        let mut gzip = [header, deflate(&data), trailer(&data)].concat();
        assert_eq!(unpack(&gzip, &pargz::Options::new()).unwrap(), data);
        gzip[5] ^= 1;
        assert_eq!(unpack(&gzip, &pargz::Options::new()).is_err(), flags & 2 != 0);
    }
}

#[test]
fn members_of_every_kind_follow_one_another() {
    let short = text(5000, 2);
    let long = text(3 << 20, 3);
    let members = [
        pack_blocks(&short, 1024),
        plain(&long),
        sized(Sized::Bgzf, &short, 0),
        plain(b""),
        pack_blocks(&short, 2048),
        sized(Sized::Migz, b"", 0),
        plain(&long),
    ];
    assert_decodes(&members.concat(), &[&short[..], &long, &short, &short, &long].concat());
}

#[test]
fn many_empty_members_and_blocks_decode() {
    assert_decodes(&plain(b"").repeat(20_000), b"");
    assert_decodes(
        &[&HEADER[..], &[0, 0, 0, 0xff, 0xff].repeat(100_000), &[3, 0], &trailer(b"")].concat(),
        b"",
    );
}

#[test]
fn a_long_member_that_is_cut_or_damaged_fails() {
    let mut gzip = plain(&text(4 << 20, 4));
    let len = gzip.len();
    for reader in readers() {
        for cut in [len / 2, len - 9, len - 1] {
            assert_eq!(unpack(&gzip[..cut], &reader).unwrap_err().kind(), ErrorKind::Truncated);
        }
    }
    gzip[len * 3 / 4..][..64].fill(0xff);
    for reader in readers() {
        assert!(unpack(&gzip, &reader).is_err());
    }
}

#[cfg(all(unix, feature = "cli"))]
fn sized_file(format: Sized, data: &[u8], error: impl Fn(usize) -> i64) -> Vec<u8> {
    data.chunks(60_000)
        .chain([&[][..]])
        .enumerate()
        .flat_map(|(index, part)| sized(format, part, error(index)))
        .collect()
}

#[cfg(all(unix, feature = "cli"))]
#[test]
fn stated_sizes_are_used() {
    let data = text(3 << 20, 5);
    for format in FORMATS {
        let mut gzip = sized_file(format, &data, |_| 0);
        assert_decodes(&gzip, &data);
        // Only a reader that skips the first member gets past this.
        gzip[100] ^= 0xff;
        let dir = Scratch::with(&[("a.gz", &gzip)]);
        assert!(dir.ok("pargz -l a.gz").text().contains(" 3145728 "));
        assert_eq!(dir.ok("pargz -d --range 2M:10 a.gz").stdout, data[2 << 20..][..10]);
        dir.run("pargz -t a.gz").exits(1).says("damaged");
    }
}

#[cfg(all(unix, feature = "cli"))]
#[test]
fn a_wrong_stated_size_changes_nothing() {
    let data = text(3 << 20, 6);
    let next_len = |format| sized(format, &data[31 * 60_000..][..60_000], 0).len() as i64;
    for format in FORMATS {
        for error in [-1, 1, 2, next_len(format), 1 << 21] {
            let gzip = sized_file(format, &data, |index| if index == 30 { error } else { 0 });
            assert_decodes(&gzip, &data);
            let dir = Scratch::with(&[("a.gz", &gzip)]);
            assert!(dir.ok("pargz -l a.gz").text().contains(" 3145728 "), "{format:?} {error}");
            assert_eq!(dir.ok("pargz -d --range 3000000:10 a.gz").stdout, data[3_000_000..][..10]);
        }
    }
}

#[cfg(all(unix, feature = "cli"))]
#[test]
fn other_formats_are_named() {
    for (magic, name) in [
        (&b"\xfd7zXZ\0"[..], "xz"),
        (b"\x28\xb5\x2f\xfd", "zstd"),
        (b"BZh9", "bzip2"),
        (b"PK\x03\x04", "zip"),
    ] {
        Scratch::with(&[("a.gz", magic)])
            .run("pargz -d a.gz")
            .exits(1)
            .says("a.gz: not in gzip format")
            .says(&format!(" {name} file"));
    }
}

#[cfg(all(unix, feature = "cli"))]
#[test]
fn bgzf_without_its_end_marker_is_decoded_with_a_warning() {
    let data = text(200_000, 7);
    let whole = bgzf(&data, 60_000);
    let cut = &whole[..whole.len() - sized(Sized::Bgzf, b"", 0).len()];
    let misstated = sized(Sized::Bgzf, &data[..9], 5);
    let dir = Scratch::with(&[("whole.gz", &whole), ("cut.gz", cut), ("a", &data), ("odd.gz", &misstated)]);
    assert!(unpack(cut, &pargz::Options::new()).unwrap() == data);
    for engine in ENGINE_NAMES {
        let pargz = format!("pargz --threshold 0 --engine {engine}");
        for job in
            ["-df --rm cut.gz", "-t < <(cat cut.gz)", "-l cut.gz", "-t odd.gz", "-t <(cat whole.gz cut.gz)"]
        {
            dir.run(&format!("{pargz} {job}")).exits(2).says("has no end marker");
        }
        dir.ok(&format!(
            "cmp cut a; {pargz} -t whole.gz <(cat cut.gz whole.gz); {pargz} -d --range 0:9 cut.gz"
        ))
        .silently();
    }
    dir.run("pargz -dc --salvage cut.gz").exits(2).says("unknown number of bytes at 200000");
    for name in ["gzip -dc", "pigz -dc", "gunzip -c", "unpigz -c", "zcat"] {
        dir.ok(&format!("set -- {name}; ln -s {PARGZ} $1; ./{name} cut.gz | cmp - a")).silently();
    }
}
