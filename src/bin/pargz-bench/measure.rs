//! The method: a warm-up, then interleaved round trips from a clean state, each one checked.

use crate::process::{self, Usage};
use crate::rounds::{Rounds, Runs};
use crate::workload::Workload;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, IsTerminal, Write};
use std::path::{Path, PathBuf};

/// One configuration on one workload.
#[derive(Clone)]
pub struct Trial {
    pub workload: Workload,
    pub label: String,
    /// Shell lines. For a file they turn `$1` into `$2`; for a tree they work in place under `$1`.
    pub compress: String,
    pub decompress: String,
    /// Another program's archive, for a trial of decompression alone.
    pub archive: Option<PathBuf>,
    pub threads: usize,
    /// The line of a chart that it lies on, and where.
    pub series: String,
    pub x: f64,
}

pub struct Measured {
    pub trial: Trial,
    pub packed_bytes: u64,
    /// Compression, then decompression.
    pub runs: [Runs; 2],
}

impl Measured {
    /// Megabytes of content a second, in each direction.
    pub fn speeds(&self) -> [f64; 2] {
        self.runs.each_ref().map(|runs| self.trial.workload.bytes as f64 / 1e6 / runs.seconds())
    }

    pub fn percent(&self) -> f64 {
        100.0 * self.packed_bytes as f64 / self.trial.workload.bytes as f64
    }
}

/// A round trip that takes longer needs no warm-up, and only the least number of rounds.
const SLOW_SECONDS: f64 = 8.0;

/// `length` is how many times the usual time it may take.
pub fn measure(
    study: &str,
    trials: Vec<Trial>,
    rounds: &Rounds,
    length: u32,
    scratch: &Path,
) -> io::Result<Vec<Measured>> {
    let mut all: Vec<Measured> = trials
        .into_iter()
        .map(|trial| Measured { trial, packed_bytes: 0, runs: Default::default() })
        .collect();
    let count = all.len();
    let on_terminal = io::stderr().is_terminal();
    let has_had_enough = |measured: &Measured| {
        measured.runs[0].0.len() >= rounds.least && measured.runs[0].seconds() > SLOW_SECONDS
    };
    rounds.repeat(length, |round| {
        let stage = if round == 0 { "warm-up".into() } else { format!("round {round}") };
        if !on_terminal {
            eprintln!("{study}: {stage}");
        }
        for step in 0..count {
            // Each round starts elsewhere, so that no trial always follows the same one.
            let measured = &mut all[(step + round * (count / rounds.least + 1)) % count];
            if has_had_enough(measured) {
                continue;
            }
            let Trial { workload, label, .. } = &measured.trial;
            if on_terminal {
                eprint!("\r\x1b[K{study}: {stage}, {}/{count}: {label}", step + 1);
            }
            let failed =
                |error: io::Error| io::Error::other(format!("{label} on {}: {error}", workload.name));
            let (packed_bytes, usages) =
                round_trip(&measured.trial, &scratch.join("trial")).map_err(failed)?;
            measured.packed_bytes = packed_bytes;
            if round > 0 || usages[0].is_some_and(|usage| usage.seconds > SLOW_SECONDS) {
                measured.runs.iter_mut().zip(usages).for_each(|(runs, usage)| runs.0.extend(usage));
            }
        }
        Ok(all.iter().all(|measured| has_had_enough(measured) || measured.runs.iter().all(Runs::is_steady)))
    })?;
    if on_terminal {
        eprint!("\r\x1b[K");
    }
    Ok(all)
}

/// Returns the compressed size and the usage of both directions. `folder` is its to fill.
fn round_trip(trial: &Trial, folder: &Path) -> io::Result<(u64, [Option<Usage>; 2])> {
    fs::create_dir(folder)?;
    let original = &trial.workload.path;
    let run = |line: &str, from: &Path, to: &Path| {
        warm_pages(trial.workload.bytes, folder).and_then(|()| process::run(line, from, to))
    };
    let result = match &trial.workload.files {
        None => {
            let archive = trial.archive.clone().unwrap_or(folder.join("data.gz"));
            let back = folder.join("back");
            let compress =
                trial.archive.is_none().then(|| run(&trial.compress, original, &archive)).transpose()?;
            let decompress = run(&trial.decompress, &archive, &back)?;
            expect_same(original, &back)?;
            (fs::metadata(archive)?.len(), [compress, Some(decompress)])
        }
        Some(files) => {
            let compress = run(&trial.compress, original, folder)?;
            let mut packed_bytes = 0;
            for archive in files.iter().map(|file| file.with_extension("gz")) {
                let moved = folder.join(&archive);
                fs::create_dir_all(moved.parent().unwrap_or(folder))?;
                fs::rename(original.join(archive), &moved)?;
                packed_bytes += fs::metadata(moved)?.len();
            }
            let decompress = run(&trial.decompress, folder, folder)?;
            files.iter().try_for_each(|file| expect_same(&original.join(file), &folder.join(file)))?;
            (packed_bytes, [Some(compress), Some(decompress)])
        }
    };
    fs::remove_dir_all(folder).map(|()| result)
}

/// Writes and deletes `bytes`. A virtual machine may return idle memory to its host, and getting
/// it back can cost more than decoding; that would count against whatever follows a slow run.
fn warm_pages(bytes: u64, folder: &Path) -> io::Result<()> {
    let mut file = tempfile::tempfile_in(folder)?;
    let zeros = vec![0; 256 << 10];
    (0..bytes * 3 / 2).step_by(zeros.len()).try_for_each(|_| file.write_all(&zeros))
}

/// In little memory: a child's peak starts from that of its parent.
fn expect_same(original: &Path, copy: &Path) -> io::Result<()> {
    let open = |path: &Path| File::open(path).map(|file| BufReader::with_capacity(128 << 10, file));
    let mut first = open(original)?;
    let mut second = open(copy)?;
    loop {
        let a = first.fill_buf()?;
        let b = second.fill_buf()?;
        let len = a.len().min(b.len());
        if a[..len] != b[..len] || a.is_empty() != b.is_empty() {
            return Err(io::Error::other("the round trip changed the data"));
        } else if len == 0 {
            return Ok(());
        }
        first.consume(len);
        second.consume(len);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_round_trip_that_changes_the_data_stops_the_study() {
        for (decompress, error) in [
            ("cat", None),
            ("head -c 3", Some("changed the data")),
            ("tr a b", Some("changed the data")),
            ("false", Some("failed")),
        ] {
            let scratch = tempfile::tempdir().unwrap();
            let path = scratch.path().join("data");
            fs::write(&path, "data").unwrap();
            let trial = Trial {
                workload: Workload { name: "w".into(), path, files: None, bytes: 4 },
                label: "l".into(),
                compress: "cp \"$1\" \"$2\"".into(),
                decompress: format!("{decompress} < \"$1\" > \"$2\""),
                archive: None,
                threads: 1,
                series: String::new(),
                x: 0.0,
            };
            let rounds = Rounds { least: 3, limit: Default::default(), cores: 1, lent: Default::default() };
            match measure("test", vec![trial], &rounds, 1, scratch.path()) {
                Ok(all) => {
                    assert!(error.is_none() && all[0].runs[1].0.len() == 3 && all[0].percent() == 100.0)
                }
                Err(found) => assert!(found.to_string().contains(error.unwrap())),
            }
        }
    }
}
