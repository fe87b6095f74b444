//! The files that studies run on. All are made in the scratch folder, so a user's data is only read.

use crate::about;
use crate::material::{Cycle, Invented, Random};
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

const MIB: u64 = 1 << 20;

pub enum Origin {
    Generated,
    Corpus(PathBuf),
    User(PathBuf),
}

#[derive(Clone)]
pub struct Workload {
    pub name: String,
    /// The file, or the folder of a tree.
    pub path: PathBuf,
    /// The files of a tree, below `path`; `None` for a single file.
    pub files: Option<Vec<PathBuf>>,
    pub bytes: u64,
}

/// A real file and its size.
type Real = (PathBuf, u64);

pub struct Workloads {
    pub origin: Origin,
    folder: PathBuf,
    /// The real files that workloads are cut from; none if the data is generated.
    sources: Vec<Real>,
    /// The size of most workloads. Runs on it are short, so that there can be many.
    size: u64,
}

/// The regular files at or under `path`, in order.
fn real_files(path: &Path, found: &mut Vec<Real>) -> io::Result<()> {
    let kind = fs::symlink_metadata(path).map_err(about(path))?;
    if kind.is_file() {
        found.push((path.to_owned(), kind.len()));
    } else if kind.is_dir() {
        let mut entries = fs::read_dir(path)
            .map_err(about(path))?
            .map(|entry| Ok(entry?.path()))
            .collect::<io::Result<Vec<_>>>()?;
        entries.sort();
        entries.iter().try_for_each(|entry| real_files(entry, found))?;
    }
    Ok(())
}

impl Workloads {
    pub fn new(origin: Origin, scratch: &Path, cores: usize, quick: bool) -> io::Result<Self> {
        let mut sources = Vec::new();
        match &origin {
            Origin::Generated => {}
            Origin::Corpus(folder) => real_files(&folder.join("kinds"), &mut sources)?,
            Origin::User(path) => real_files(path, &mut sources)?,
        }
        let available =
            if let Origin::Generated = origin { u64::MAX } else { sources.iter().map(|(_, len)| len).sum() };
        if available == 0 {
            return Err(io::Error::other("there is no data in the files given"));
        }
        let size = available.min(cores.clamp(2, 64) as u64 * if quick { 4 * MIB } else { 8 * MIB });
        if size < available && matches!(origin, Origin::User(_)) {
            eprintln!("Measuring on a sample of {} MiB.", size / MIB);
        }
        Ok(Self { origin, folder: scratch.to_owned(), sources, size })
    }

    /// Cuts files of these sizes from `sources`, unless that has been done. Their names are
    /// numbers, which no tool treats specially.
    fn cut(&self, name: &str, sources: &[Real], sizes: &[u64], is_tree: bool) -> io::Result<Workload> {
        const FILES_PER_FOLDER: usize = 32;
        let path = self.folder.join(name.replace(' ', "-"));
        let files: Vec<PathBuf> =
            (0..sizes.len()).map(|index| format!("{}/{index}", index / FILES_PER_FOLDER).into()).collect();
        if !path.exists() {
            let mut material: Box<dyn Read> = if sources.is_empty() {
                Box::new(Invented::new())
            } else {
                Box::new(Cycle::new(sources.iter().map(|(path, _)| path.clone()).collect()))
            };
            for (file, &size) in files.iter().zip(sizes) {
                let target = if is_tree { path.join(file) } else { path.clone() };
                fs::create_dir_all(target.parent().unwrap_or(&self.folder))?;
                io::copy(
                    &mut material.by_ref().take(size),
                    &mut File::create(&target).map_err(about(&target))?,
                )?;
            }
        }
        Ok(Workload { name: name.into(), path, files: is_tree.then_some(files), bytes: sizes.iter().sum() })
    }

    /// A copy of real files, as far as `size` allows.
    fn copy(&self, name: &str, sources: &[Real], size: u64) -> io::Result<Workload> {
        // A file counts for at least a page, which bounds their number too.
        let mut left = size;
        let fit = |&(_, len): &Real| {
            let kept = (left > 0).then_some(len.min(left));
            left = left.saturating_sub(len.max(4096));
            kept
        };
        let sizes: Vec<u64> = sources.iter().map_while(fit).collect();
        self.cut(name, sources, &sizes, true)
    }

    fn tree(&self, name: &str, material: &Workload, sizes: &[u64]) -> io::Result<Workload> {
        self.cut(name, &[(material.path.clone(), material.bytes)], sizes, true)
    }

    /// A file of `size` bytes, in pieces from all over the data. It repeats the data if that is shorter.
    pub fn file(&self, name: &str, size: u64) -> io::Result<Workload> {
        const PIECES: u64 = 16;
        let available: u64 = self.sources.iter().map(|(_, len)| len).sum();
        let path = self.folder.join(name.replace(' ', "-"));
        if size < available && !path.exists() {
            let mut file = File::create(&path).map_err(about(&path))?;
            for piece in 0..PIECES {
                let len = (piece + 1) * size / PIECES - piece * size / PIECES;
                self.copy_part(piece * (available / PIECES), len, &mut file)?;
            }
        }
        self.cut(name, &self.sources, &[size], false)
    }

    /// Copies `len` bytes from `offset` on, as if the real files were one.
    fn copy_part(&self, mut offset: u64, mut len: u64, to: &mut File) -> io::Result<()> {
        for (path, file_len) in &self.sources {
            if len > 0 && offset < *file_len {
                let mut from = File::open(path).map_err(about(path))?;
                from.seek(SeekFrom::Start(offset))?;
                len -= io::copy(&mut from.take(len), to)?;
            }
            offset = offset.saturating_sub(*file_len);
        }
        Ok(())
    }

    pub fn repeat(&self, name: &str, file: &Workload, times: usize) -> io::Result<Workload> {
        self.cut(name, &[(file.path.clone(), file.bytes)], &[file.bytes * times as u64], false)
    }

    pub fn one_large(&self) -> io::Result<Workload> {
        self.file("one large", self.size)
    }

    /// For work so fast that the large file would be over before all threads have started.
    pub fn one_long(&self) -> io::Result<Workload> {
        self.file("one long", 4 * self.size)
    }

    /// For the slowest tools.
    pub fn sample(&self) -> io::Result<Workload> {
        self.file("sample", self.size.div_ceil(16).min(MIB))
    }

    fn users_tree(&self) -> Option<io::Result<Workload>> {
        matches!(&self.origin, Origin::User(path) if path.is_dir())
            .then(|| self.copy("your tree", &self.sources, self.size.max(8 * MIB)))
    }

    pub fn many_small(&self) -> io::Result<Workload> {
        if let Origin::Corpus(folder) = &self.origin {
            let mut tree = Vec::new();
            real_files(&folder.join("tree"), &mut tree)?;
            return self.copy("many small", &tree, self.size / 2);
        }
        let mut random = Random(1);
        let sizes: Vec<u64> = (0..=self.size >> 15).map(|_| 512 + random.skewed(8) * 256).collect();
        self.users_tree().unwrap_or_else(|| self.tree("many small", &self.one_large()?, &sizes))
    }

    /// Sizes from 24K up, each class four times the last and with the same number of bytes.
    pub fn mixed(&self) -> io::Result<Workload> {
        let share = (self.size / 6).max(1);
        let classes = (0..6).map(|class| (24 << 10 << (2 * class)).min(share));
        let mut sizes: Vec<u64> = classes.flat_map(|size| vec![size; (share / size) as usize]).collect();
        Random(2).shuffle(&mut sizes);
        self.users_tree().unwrap_or_else(|| self.tree("mixed", &self.one_large()?, &sizes))
    }

    /// The user's data as it is laid out, or else one large file.
    pub fn primary(&self) -> io::Result<Workload> {
        self.users_tree().unwrap_or_else(|| self.one_large())
    }

    pub fn all(&self) -> io::Result<Vec<Workload>> {
        if let Origin::User(_) = self.origin {
            return Ok(vec![self.primary()?]);
        }
        let many_large = self.tree("many large", &self.one_large()?, &[self.size / 4; 8])?;
        Ok(vec![self.one_large()?, self.many_small()?, many_large, self.mixed()?])
    }
}
