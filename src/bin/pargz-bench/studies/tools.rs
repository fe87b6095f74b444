//! The gzip tools that are compared, and their command lines.

use crate::process::output_of;
use crate::trial::{Trial, pargz};
use crate::workload::Workload;

#[derive(Clone, Copy)]
pub struct Tool {
    pub name: &'static str,
    /// Command lines without their file. `{p}` is the number of threads and `{l}` the level.
    compress: &'static str,
    decompress: &'static str,
    /// For a tool that runs in Python: a line that only starts it, and one that prints its version.
    python: Option<[&'static str; 2]>,
    /// The levels that are set against pargz's 6, against its 1, and against its 10 on a small sample.
    pub usual_levels: &'static [u32],
    pub fast_levels: &'static [u32],
    pub slow_levels: &'static [u32],
    /// The programs whose archives it is also timed on.
    pub reads: &'static [&'static str],
}

const fn tool(name: &'static str, compress: &'static str, decompress: &'static str) -> Tool {
    let levels = &[];
    Tool {
        name,
        compress,
        decompress,
        python: None,
        usual_levels: levels,
        fast_levels: levels,
        slow_levels: levels,
        reads: &[],
    }
}

const UNPARGZ: &str = "pargz --no-progress -p{p} -dc";
const GZIP: &[&str] = &["gzip"];
/// Debian's `igzip` ignores `-T`, so this is the way to run ISA-L on all cores.
const THREADED_ISAL: &str = "python3 -c 'import shutil, sys; from isal import igzip_threaded as isal; \
    sink = isal.open(sys.stdout.buffer, \"wb\", {l}, threads={p}); \
    shutil.copyfileobj(open(sys.argv[1], \"rb\", 0), sink, 1 << 20); sink.close()'";
const THREADED_UNISAL: &str = "python3 -c 'import shutil, sys; from isal import igzip_threaded as isal; \
    shutil.copyfileobj(isal.open(sys.argv[1]), sys.stdout.buffer, 1 << 20)'";
const PYTHON_ISAL: [&str; 2] =
    ["python3 -c 'import shutil, isal.igzip_threaded'", "python3 -c 'import isal; print(isal.__version__)'"];

#[rustfmt::skip]
pub const TOOLS: [Tool; 17] = [
    Tool { usual_levels: &[6, 1, 2, 4, 9], fast_levels: &[1], slow_levels: &[10, 9, 11, 12], reads: &["gzip", "bgzip"],
        ..tool("pargz", "pargz --no-progress -p{p} -{l} -c", UNPARGZ) },
    Tool { reads: GZIP, ..tool("pargz --codec miniz", "", "pargz --no-progress --codec miniz -p{p} -dc") },
    Tool { usual_levels: &[6], ..tool("pargz --format bgzf", "pargz --no-progress --format bgzf -p{p} -{l} -c", UNPARGZ) },
    Tool { usual_levels: &[6], ..tool("pargz -R", "pargz --no-progress -R -p{p} -{l} -c", UNPARGZ) },
    Tool { usual_levels: &[6], reads: GZIP, ..tool("gzip", "gzip -{l} -c", "gzip -dc") },
    Tool { usual_levels: &[1, 6], slow_levels: &[11], reads: GZIP, ..tool("pigz", "pigz -p{p} -{l} -c", "pigz -p{p} -dc") },
    Tool { usual_levels: &[1, 6], reads: &["bgzip"], ..tool("bgzip", "bgzip -@{p} -l{l} -c", "bgzip -@{p} -dc") },
    Tool { usual_levels: &[6], ..tool("crabz", "crabz -Q -p{p} -l{l}", "crabz -Q -p{p} -d") },
    Tool { usual_levels: &[1, 6, 9], fast_levels: &[1],
        ..tool("crabz -f mgzip", "crabz -Q -f mgzip -p{p} -l{l}", "crabz -Q -f mgzip -p{p} -d") },
    Tool { usual_levels: &[1, 6], slow_levels: &[9, 12], reads: GZIP,
        ..tool("gzippy", "gzippy -p{p} --level {l} -c", "gzippy -p{p} -dc") },
    Tool { fast_levels: &[1], reads: GZIP, ..tool("igzip", "igzip -T{p} -{l} -c", "igzip -dc") },
    Tool { usual_levels: &[1, 3], fast_levels: &[1], reads: GZIP, python: Some(PYTHON_ISAL),
        ..tool("isal.igzip_threaded", THREADED_ISAL, THREADED_UNISAL) },
    Tool { usual_levels: &[1, 6], slow_levels: &[12], reads: GZIP,
        ..tool("libdeflate-gzip", "libdeflate-gzip -{l} -c", "libdeflate-gzip -dc") },
    Tool { slow_levels: &[15], ..tool("zopfli", "zopfli --i{l} -c", "gzip -dc") },
    Tool { reads: GZIP, python: Some(["rapidgzip --version > /dev/null", "rapidgzip --version"]),
        ..tool("rapidgzip", "", "rapidgzip -P{p} --verify -dcf") },
    Tool { reads: GZIP, ..tool("rapidgzip-rust", "", "rapidgzip-rust -P{p} -dc") },
    Tool { usual_levels: &[6], ..tool("pigz -R", "pigz -R -p{p} -{l} -c", "pigz -p{p} -dc") },
];

/// Name, program, and the line for a tree, where `{d}` is the flag to decompress and `{n}` the files in
/// a batch.
pub const TREE_TOOLS: [(&str, &str, &str); 3] = [
    ("pargz -r", "pargz", r#"pargz --no-progress -p{p} {d} -r "$1""#),
    ("pigz -r", "pigz", r#"pigz -p{p} {d} -rk "$1""#),
    (
        "xargs libdeflate-gzip",
        "libdeflate-gzip",
        r#"sh -c 'find "$0" -type f > "$0.list" && xargs -P{p} -n{n} -d"\n" -a "$0.list" libdeflate-gzip {d} -k' "$1""#,
    ),
];

impl Tool {
    /// The tool of this `name`, if it is installed.
    pub fn installed(name: &str) -> Option<Self> {
        TOOLS.into_iter().find(|tool| tool.name == name).filter(Self::is_installed)
    }

    /// Its name without flags.
    pub fn program(&self) -> &'static str {
        self.name.split(' ').next().unwrap_or_default()
    }

    pub fn is_installed(&self) -> bool {
        match self.python {
            Some([start_up, _]) => output_of(start_up).is_some(),
            None => output_of(&format!("command -v {}", self.program())).is_some(),
        }
    }

    /// Its program's name, with the version if it tells one.
    pub fn with_version(&self) -> String {
        let program = self.program();
        let ask = self.python.map_or(format!("{program} --version || {program} -V"), |[_, ask]| ask.into());
        let line = format!("{{ {ask}; }} 2>&1 | grep -oE '[0-9]+(\\.[0-9]+)+' | head -1");
        format!("{program} {}", output_of(&line).unwrap_or_default()).trim().into()
    }

    pub fn trial(&self, workload: &Workload, level: u32, cores: usize) -> Trial {
        let line = |pattern: &str| {
            let command = pattern.replace("{p}", &cores.to_string()).replace("{l}", &level.to_string());
            format!(r#"{command} "$1" > "$2""#)
        };
        let counts_iterations = self.compress.contains("--i{l}");
        Trial {
            label: if counts_iterations { self.name.into() } else { format!("{} -{level}", self.name) },
            compress: line(self.compress),
            decompress: line(self.decompress),
            start_up: self.python.map(|[start_up, _]| start_up),
            ..pargz(workload, self.name, cores, "")
        }
    }
}
