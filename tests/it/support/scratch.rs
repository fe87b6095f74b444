//! A scratch folder in which shell lines run the real program.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// For another processor, the build is told of a script that starts the program in an emulator.
pub const PARGZ: &str = match option_env!("PARGZ_UNDER_TEST") {
    Some(script) => script,
    None => env!("CARGO_BIN_EXE_pargz"),
};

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

impl Default for Scratch {
    fn default() -> Self {
        Self::new()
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
        let output = self
            .command("timeout")
            .args(["600", "bash", "-eo", "pipefail", "-c", &format!("{PRELUDE}{line}")])
            .output()
            .unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        Ran { line: line.into(), code: output.status.code().unwrap_or(-1), stdout: output.stdout, stderr }
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> Ran {
        self.run(line).exits(0)
    }

    /// Whether `probe` succeeds. If not, the test says that it is skipped, or fails if
    /// `PARGZ_SKIP_NOTHING` is set.
    #[track_caller]
    pub fn can(&self, probe: &str) -> bool {
        let ran = self.run(probe);
        if ran.code != 0 {
            let reason = format!("`{probe}` fails here with status {}: {}", ran.code, ran.stderr.trim());
            assert!(std::env::var_os("PARGZ_SKIP_NOTHING").is_none(), "{reason}");
            // Not `eprintln!`, whose text the harness hides when a test passes.
            let test = std::thread::current().name().unwrap_or_default().to_owned();
            std::io::stderr().write_all(format!("SKIPPED {test}: {reason}\n").as_bytes()).unwrap();
        }
        ran.code == 0
    }

    #[track_caller]
    pub fn can_trace(&self) -> bool {
        self.can("strace -o /dev/null true")
    }

    /// Whether `as_user` works. It opens the folder to that user.
    #[track_caller]
    pub fn can_be_another_user(&self) -> bool {
        self.can("chmod 777 .; as_user true")
    }
}

/// Functions for every shell line.
const PRELUDE: &str = r#"
# failing CALL:ERRNO[,CALL:ERRNO...] COMMAND: those system calls fail in COMMAND.
failing() {
    local faults=() fault
    for fault in ${1//,/ }; do faults+=(-e "inject=?${fault%%:*}:error=${fault#*:}"); done
    strace -fqq -o /dev/null "${faults[@]}" "${@:2}"
}
# Another user may not be able to reach the program, so it is passed open.
as_user() { setpriv --reuid=54321 --regid=54321 --clear-groups "${@/#pargz//proc/self/fd/9}" 9< "$(command -v pargz)"; }
nonblocking() { perl -MFcntl -e 'fcntl($_, F_SETFL, fcntl($_, F_GETFL, 0) | O_NONBLOCK) for STDIN, STDOUT, STDERR; exec @ARGV' "$@"; }
exits() { local status=0; "${@:2}" || status=$?; test "$status" = "$1"; }
export -f failing as_user nonblocking exits
"#;

#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_millis(1));
    }
}
