//! A configuration on a workload: one round trip that is checked, and then timed runs from a clean state.

use crate::process::{self, Usage};
use crate::workload::Workload;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Compress,
    Decompress,
}

impl Direction {
    pub const BOTH: [Self; 2] = [Self::Compress, Self::Decompress];

    pub fn name(self) -> &'static str {
        ["compress", "decompress"][self as usize]
    }
}

#[derive(Clone)]
pub struct Trial {
    pub workload: Workload,
    /// Trials of one group are compared, and its first is their baseline.
    pub group: String,
    /// What a user would type to choose it.
    pub label: String,
    /// Shell lines. For a file they turn `$1` into `$2`; for a tree they work in place under `$1`.
    pub compress: String,
    pub decompress: String,
    /// The directions that are timed.
    pub timed: &'static [Direction],
    /// Another program's archive, for a trial of decompression alone.
    pub archive: Option<PathBuf>,
    /// A shell line that only starts the program's interpreter. Its time is not counted.
    pub start_up: Option<&'static str>,
    pub threads: usize,
    /// Its line or colour in a chart.
    pub series: String,
}

/// pargz with `flags`, which are also its label, writing to files of its own.
pub fn pargz(workload: &Workload, series: &str, threads: usize, flags: &str) -> Trial {
    let operands = if workload.files.is_some() { r#"-r "$1""# } else { r#""$1" -o "$2""# };
    let line = |direction: &str| format!("pargz {direction} --no-progress -p{threads} {flags} {operands}");
    Trial {
        workload: workload.clone(),
        group: workload.name.clone(),
        label: flags.into(),
        compress: line(""),
        decompress: line("-d"),
        timed: &Direction::BOTH,
        archive: None,
        start_up: None,
        threads,
        series: series.into(),
    }
}

/// A trial whose round trip has been checked. Its archives are kept in its folder.
pub struct Prepared<'a> {
    trial: &'a Trial,
    folder: PathBuf,
    pub packed_bytes: u64,
}

impl<'a> Prepared<'a> {
    /// `folder` is its to make and fill.
    pub fn new(trial: &'a Trial, folder: PathBuf) -> io::Result<Self> {
        let mut this = Self { trial, folder, packed_bytes: 0 };
        this.packed_bytes = this.round_trip().map_err(|error| this.explain(error))?;
        Ok(this)
    }

    fn explain(&self, error: io::Error) -> io::Error {
        io::Error::other(format!("{} on {}: {error}", self.trial.label, self.trial.workload.name))
    }

    fn kept_archive(&self) -> PathBuf {
        self.trial.archive.clone().unwrap_or(self.folder.join("kept.gz"))
    }

    /// The files that a run makes.
    fn outputs(&self, direction: Direction) -> Vec<PathBuf> {
        let Workload { path, files, .. } = &self.trial.workload;
        match (files, direction) {
            (None, _) => vec![self.folder.join("output")],
            (Some(files), Direction::Compress) => {
                files.iter().map(|file| path.join(file).with_extension("gz")).collect()
            }
            (Some(files), Direction::Decompress) => files.iter().map(|file| self.folder.join(file)).collect(),
        }
    }

    fn run(&self, direction: Direction) -> io::Result<Usage> {
        let Trial { workload, compress, decompress, start_up, .. } = self.trial;
        let (line, input) = match direction {
            Direction::Compress => (compress, workload.path.clone()),
            Direction::Decompress if workload.files.is_some() => (decompress, self.folder.clone()),
            Direction::Decompress => (decompress, self.kept_archive()),
        };
        warm_pages(workload.bytes / if direction == Direction::Compress { 3 } else { 1 }, &self.folder)?;
        process::run(line, &input, &self.folder.join("output"))?.without(*start_up)
    }

    /// Returns the compressed size.
    fn round_trip(&self) -> io::Result<u64> {
        fs::create_dir_all(&self.folder)?;
        let Workload { path, files, .. } = &self.trial.workload;
        let (originals, archives): (Vec<PathBuf>, Vec<PathBuf>) = match files {
            None => (vec![path.clone()], vec![self.kept_archive()]),
            Some(files) => files
                .iter()
                .map(|file| (path.join(file), self.folder.join(file).with_extension("gz")))
                .unzip(),
        };
        if self.trial.archive.is_none() {
            self.run(Direction::Compress)?;
            for (made, kept) in self.outputs(Direction::Compress).iter().zip(&archives) {
                fs::create_dir_all(kept.parent().unwrap_or(&self.folder))?;
                fs::rename(made, kept)?;
            }
        }
        self.run(Direction::Decompress)?;
        for (original, copy) in originals.iter().zip(self.outputs(Direction::Decompress)) {
            expect_same(original, &copy)?;
            fs::remove_file(copy)?;
        }
        archives.iter().map(|archive| Ok(fs::metadata(archive)?.len())).sum()
    }

    /// Makes one run, and removes what it has written.
    pub fn time(&self, direction: Direction) -> io::Result<Usage> {
        let timed = self.run(direction);
        let cleaned = timed
            .and_then(|usage| self.outputs(direction).iter().try_for_each(fs::remove_file).map(|()| usage));
        cleaned.map_err(|error| self.explain(error))
    }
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
        let workload = Workload { name: "w".into(), path, files: None, bytes: 4 };
        let trial = Trial {
            compress: "cp \"$1\" \"$2\"".into(),
            decompress: format!("{decompress} < \"$1\" > \"$2\""),
            ..pargz(&workload, "", 1, "")
        };
        match Prepared::new(&trial, scratch.path().join("trial")) {
            Ok(prepared) => assert!(error.is_none() && prepared.packed_bytes == 4),
            Err(found) => assert!(found.to_string().contains(error.unwrap())),
        }
    }
}
