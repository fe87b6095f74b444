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
    /// The size of the large workloads.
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
    pub fn new(origin: Origin, scratch: &Path, quick: bool) -> io::Result<Self> {
        let mut sources = Vec::new();
        match &origin {
            Origin::Generated => {}
            Origin::Corpus(folder) => real_files(&folder.join("kinds"), &mut sources)?,
            Origin::User(path) => real_files(path, &mut sources)?,
        }
        let available =
            if let Origin::Generated = origin { 128 * MIB } else { sources.iter().map(|(_, len)| len).sum() };
        if available == 0 {
            return Err(io::Error::other("there is no data in the files given"));
        }
        let size = available.min(if quick { 8 * MIB } else { 1024 * MIB });
        if size < available && matches!(origin, Origin::User(_)) {
            eprintln!("Measuring on the first {} MiB of the data.", size / MIB);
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
            // Or the writing would go on during the measurements.
            std::process::Command::new("sync").status()?;
        }
        Ok(Workload { name: name.into(), path, files: is_tree.then_some(files), bytes: sizes.iter().sum() })
    }

    /// A copy of real files, as far as the size allows.
    fn copy(&self, name: &str, sources: &[Real]) -> io::Result<Workload> {
        // A file counts for at least a page, which bounds their number too.
        let mut left = self.size.max(8 * MIB);
        let fit = |&(_, len): &Real| {
            let kept = (left > 0).then_some(len.min(left));
            left = left.saturating_sub(len.max(4096));
            kept
        };
        let sizes: Vec<u64> = sources.iter().map_while(fit).collect();
        self.cut(name, sources, &sizes, true)
    }

    pub fn file(&self, name: &str, size: u64) -> io::Result<Workload> {
        self.cut(name, &self.sources, &[size], false)
    }

    pub fn repeat(&self, name: &str, file: &Workload, times: usize) -> io::Result<Workload> {
        self.cut(name, &[(file.path.clone(), file.bytes)], &[file.bytes * times as u64], false)
    }

    pub fn one_large(&self) -> io::Result<Workload> {
        self.file("one large", self.size)
    }

    /// Up to eight MiB from all over the large file, for the slowest tools.
    pub fn sample(&self) -> io::Result<Workload> {
        const PIECES: u64 = 8;
        let large = self.one_large()?;
        let path = self.folder.join("sample");
        let mut from = File::open(&large.path)?;
        let mut to = File::create(&path)?;
        let mut bytes = 0;
        for piece in 0..PIECES {
            from.seek(SeekFrom::Start(piece * (large.bytes / PIECES)))?;
            bytes += io::copy(&mut (&from).take(MIB.min(large.bytes.div_ceil(8 * PIECES))), &mut to)?;
        }
        Ok(Workload { name: "sample".into(), path, files: None, bytes })
    }

    fn users_tree(&self) -> Option<io::Result<Workload>> {
        matches!(&self.origin, Origin::User(path) if path.is_dir())
            .then(|| self.copy("your tree", &self.sources))
    }

    pub fn many_small(&self) -> io::Result<Workload> {
        if let Origin::Corpus(folder) = &self.origin {
            let mut tree = Vec::new();
            real_files(&folder.join("tree"), &mut tree)?;
            return self.copy("many small", &tree);
        }
        let mut random = Random(1);
        let sizes: Vec<u64> = (0..=self.size >> 15).map(|_| 512 + random.skewed(8) * 256).collect();
        self.users_tree().unwrap_or_else(|| self.cut("many small", &self.sources, &sizes, true))
    }

    /// Sizes from 24K up, each class four times the last and with the same number of bytes.
    pub fn mixed(&self) -> io::Result<Workload> {
        let share = (self.size / 6).max(1);
        let classes = (0..6).map(|class| (24 << 10 << (2 * class)).min(share));
        let mut sizes: Vec<u64> = classes.flat_map(|size| vec![size; (share / size) as usize]).collect();
        let mut random = Random(2);
        (1..sizes.len()).for_each(|last| sizes.swap(last, random.below(last as u64 + 1) as usize));
        self.users_tree().unwrap_or_else(|| self.cut("mixed", &self.sources, &sizes, true))
    }

    /// The user's data as it is laid out, or else one large file.
    pub fn primary(&self) -> io::Result<Workload> {
        self.users_tree().unwrap_or_else(|| self.one_large())
    }

    pub fn all(&self) -> io::Result<Vec<Workload>> {
        if let Origin::User(_) = self.origin {
            return Ok(vec![self.primary()?]);
        }
        let many_large = self.cut("many large", &self.sources, &[self.size / 8; 8], true)?;
        Ok(vec![self.many_small()?, self.one_large()?, many_large, self.mixed()?])
    }
}
