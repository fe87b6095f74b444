//! A scratch folder in which shell lines run the real program.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

pub const PARGZ: &str = env!("CARGO_BIN_EXE_pargz");

pub struct Scratch(tempfile::TempDir);

pub struct Ran {
    line: String,
    pub code: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}\n{}", self.line, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "{}\nexpected {text:?} in:\n{}", self.line, self.stderr);
        self
    }

    #[track_caller]
    pub fn silently(self) -> Self {
        assert_eq!(self.stderr, "", "{}", self.line);
        self
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into_owned()
    }
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let scratch = Self::new();
        files.iter().for_each(|(name, data)| scratch.write(name, data));
        scratch
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, data: &[u8]) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), data).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn assert_holds(&self, name: &str, data: &[u8]) {
        assert!(self.read(name) == data, "{name} has other content");
    }

    /// Every name but those of folders, sorted and joined by spaces.
    pub fn names(&self) -> String {
        self.ok("find . ! -type d | cut -c3- | LC_ALL=C sort").text().trim_end().replace('\n', " ")
    }

    pub fn command(&self, program: &str) -> Command {
        let path =
            format!("{}:{}", Path::new(PARGZ).parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut command = Command::new(program);
        command.current_dir(self.path("")).env("PATH", path).env_remove("GZIP").stdin(Stdio::null());
        command
    }

    /// Runs a bash line. A hang ends as exit status 124.
    pub fn run(&self, line: &str) -> Ran {
        let output =
            self.command("timeout").args(["600", "bash", "-eo", "pipefail", "-c", line]).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        Ran { line: line.into(), code: output.status.code().unwrap_or(-1), stdout: output.stdout, stderr }
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> Ran {
        self.run(line).exits(0)
    }

    /// Whether `probe` succeeds. If not, the test says that it is skipped.
    pub fn can(&self, probe: &str) -> bool {
        let works = self.run(probe).code == 0;
        if !works {
            eprintln!("skipped: `{probe}` fails on this machine");
        }
        works
    }
}

#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_millis(1));
    }
}
