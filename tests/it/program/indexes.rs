//! `--make-index` and `--index`, and the other programs that have such files.

use crate::support::*;

fn scratch() -> Scratch {
    let scratch = Scratch::with(&[("f", &text(12 << 20, 1))]);
    scratch.ok("gzip -1 < f > a.gz; tail -c +9000001 f | head -c 100 > part || :");
    scratch
}

#[test]
fn an_index_serves_ranges_and_decoding_on_every_engine() {
    let scratch = scratch();
    scratch.ok("pargz --format bgzf f; pargz --make-index --rm a.gz f.gz; cat a.gz | pargz --make-index -o piped; cmp piped a.gz.gzindex");
    assert_eq!(scratch.names(), "a.gz a.gz.gzindex f f.gz f.gz.gzi part piped");
    for engine in ENGINE_NAMES {
        scratch.ok(&format!(
            "for both in 'a.gz.gzindex a.gz' 'f.gz.gzi f.gz'; do
                pargz --engine {engine} -p4 -d --range 9000000:100 --index $both | cmp - part
                pargz --engine {engine} -p4 -d --range 5: --index $both | cmp - <(tail -c +6 f)
                pargz --engine {engine} -p4 -dc --index $both | cmp - f
            done"
        ));
    }
    scratch.run("pargz -dc --index a.gz.gzindex f.gz").exits(1).says("does not fit this file");
    scratch.run("pargz -d --range 9M:1 --index f.gz.gzi a.gz").exits(1).says("does not fit this file");
    scratch.run("pargz -dc --index none a.gz").exits(1).says("cannot open the index none");
    scratch.run("pargz -dc --index f a.gz").exits(1).says("neither GZIDX nor");
    scratch.run("pargz -z f; pargz --make-index f.zz").exits(1).says("only that can be indexed");
}

#[test]
fn wrong_windows_cannot_change_what_is_decoded() {
    let scratch = scratch();
    scratch.ok("pargz --make-index a.gz");
    let mut index = scratch.read("a.gz.gzindex");
    index[1000..].fill(b'x');
    scratch.write("wrong", &index);
    scratch.ok("pargz -p8 -dc --index wrong a.gz | cmp - f");
    let ran = scratch.run("pargz -d --range 9000000:100 --index wrong a.gz").exits(1).says("another window");
    assert_eq!(ran.stdout, b"");
}

#[test]
fn our_gzi_is_that_of_bgzip() {
    let scratch = scratch();
    if scratch.can("command -v bgzip") {
        scratch.ok("bgzip -l1 < f > b.gz; pargz --make-index b.gz -o ours; bgzip -r b.gz; cmp ours b.gz.gzi");
    }
}

#[test]
fn gzidx_goes_both_ways_with_indexed_gzip_and_rapidgzip() {
    let scratch = scratch();
    if scratch.can("python3 -c 'import indexed_gzip, rapidgzip'") {
        scratch.ok("pargz --make-index a.gz; python3 -c '
import indexed_gzip, rapidgzip
for name, open_file in [(\"zran\", indexed_gzip.IndexedGzipFile), (\"rapid\", rapidgzip.open)]:
    with open_file(\"a.gz\") as file:
        file.import_index(\"a.gz.gzindex\"); file.seek(9000000)
        assert file.read(100) == open(\"part\", \"rb\").read()
    with open_file(\"a.gz\") as file:
        file.read(); file.export_index(name)
'
            for index in zran rapid; do
                pargz -d --index $index --range 9000000:100 a.gz | cmp - part; pargz -dc --index $index a.gz | cmp - f
            done");
    }
}

#[test]
fn make_index_takes_a_spacing() {
    let data = text(8 << 20, 9);
    let dir = Scratch::with(&[("a", &data), ("a.gz", &plain(&data)), ("b.gz", &bgzf(&data[..99_000], 9000))]);
    dir.ok("pargz --make-index a.gz -o usual; pargz --make-index=3M a.gz -o sparse
        pargz -d --index sparse --range 7M:9 a.gz | cmp - <(tail -c 1M a | head -c 9)");
    assert_eq!(dir.read("sparse").len() >> 15, 2);
    assert!(dir.read("usual").len() >> 15 > 5);
    dir.run("pargz -f --make-index=1K a.gz").exits(1).says("at least 32K");
    dir.run("pargz --make-index=4M b.gz").exits(0).says("does not apply to BGZF");
}

#[test]
fn a_wrong_point_within_a_range_never_cuts_it_short_in_silence() {
    let data = text(8 << 20, 10);
    let dir = Scratch::with(&[("a.gz", &plain(&data)), ("b.gz", &bgzf(&data, 60_000))]);
    dir.ok("pargz --make-index a.gz b.gz");
    for (name, index, row, range) in
        [("a.gz", "a.gz.gzindex", 35 + 18 * 2, "0:2500000"), ("b.gz", "b.gz.gzi", 8 + 16 * 20, "1330000:9")]
    {
        let mut wrong = dir.read(index);
        wrong[row] ^= 1;
        // A plain spacing in place of the checksum, as other programs write it.
        if name == "a.gz" {
            wrong[6] = 0;
            wrong[23..27].copy_from_slice(&(1u32 << 20).to_le_bytes());
        }
        dir.write("wrong", &wrong);
        for engine in ENGINE_NAMES {
            dir.run(&format!("pargz -dp3 --engine {engine} --index wrong --range {range} {name} > out"))
                .exits(1)
                .says("does not fit");
        }
    }
}
