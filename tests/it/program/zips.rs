//! Zip files and the tools that own them: kinds of entries, times, and sizes past 4 GiB.

use crate::support::*;

#[test]
fn a_zip_of_one_link_or_folder_stays() {
    let dir = Scratch::with(&[("f", b"content")]);
    if dir.can("command -v zip") {
        dir.ok(&format!(
            "ln -s f l; mkdir d; zip -qy link.zip l; zip -q folder.zip d; rm -r l d; ln -s {PARGZ} unpigz"
        ));
        dir.run("pargz -df --rm link.zip").exits(2).says("its one entry is a symbolic link -- unchanged");
        dir.run("pargz -df --rm folder.zip").exits(2).says("its one entry is a folder -- unchanged");
        dir.run("./unpigz link.zip").exits(1).says("symbolic link");
        dir.run("pargz -d --rm link.zip -o out").exits(2).says("written as a file");
        assert_eq!(dir.ok("pargz -t folder.zip; pargz -dc link.zip").silently().text(), "f");
        assert_eq!(dir.names(), "f folder.zip link.zip out unpigz");
    }
}

#[test]
fn the_dos_time_is_local_in_both_directions() {
    let dir = Scratch::with(&[("f", b"content")]);
    if dir.can("command -v zip python3") {
        for (zone, time) in [("JST-9", "2024-06-01 12:00"), ("EST5EDT,M3.2.0,M11.1.0", "2021-07-04 23:30")] {
            dir.ok(&format!(
                "export TZ={zone}; touch -d '{time}' f; pargz -fK f; python3 -m zipfile -l f.zip | grep '{time}'
                rm f.zip; zip -qXm f.zip f; pargz -dN --rm f.zip; test \"$(date -r f '+%F %R')\" = '{time}'"
            ));
        }
    }
}

#[test]
fn times_before_1970_and_after_2038_come_back() {
    let dir = Scratch::with(&[("f", b"content")]);
    for time in [-86_401i64, 2_500_000_001] {
        if dir.can(&format!("touch -d @{time} f; test $(stat -c %Y f) = {time}")) {
            dir.ok(&format!(
                "pargz -K --rm f; touch f.zip; pargz -dN --rm f.zip; test $(stat -c %Y f) = {time}"
            ));
        }
    }
}

#[test]
fn a_pipe_gives_the_bytes_that_a_file_gives() {
    let dir = Scratch::with(&[("f", &noise(3 << 20, 1))]);
    for engine in ENGINE_NAMES {
        dir.ok(&format!(
            "pargz -Kn < f > a.zip; cat f | pargz -K --engine {engine} -fo b.zip; cmp a.zip b.zip"
        ));
    }
    // With nowhere to wait, it still writes a valid zip.
    dir.ok("cat f | TMPDIR=/nowhere pargz -K | pargz -d | cmp - f").says("64-bit sizes");
}

#[test]
fn a_zip_past_4_gib_is_read_from_a_pipe() {
    let dir = Scratch::new();
    if dir.can("command -v bsdtar") {
        dir.ok("truncate -s 4100M f; pargz -1Kn < f > a.zip; cat f | pargz -1K | cmp - a.zip
            test $(cat a.zip | bsdtar -xOf - | wc -c) = 4299161600");
    }
}
