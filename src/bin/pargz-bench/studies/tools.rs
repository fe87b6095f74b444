//! The gzip tools that are compared, and their command lines.

use crate::measure::Trial;
use crate::process::output_of;
use crate::workload::Workload;

#[derive(Clone, Copy)]
pub struct Tool {
    pub name: &'static str,
    /// Command lines without their file. `{p}` is the number of threads and `{l}` the level.
    compress: &'static str,
    decompress: &'static str,
    /// For the large file, and for a sample of it.
    pub levels: &'static [u32],
    pub slow_levels: &'static [u32],
    /// The programs whose archives it is also timed on.
    pub reads: &'static [&'static str],
    pub is_charted: bool,
}

const fn tool(name: &'static str, compress: &'static str, decompress: &'static str) -> Tool {
    Tool { name, compress, decompress, levels: &[6], slow_levels: &[], reads: &[], is_charted: true }
}

const UNPARGZ: &str = "pargz --no-progress -p{p} -dc";
const GZIP: &[&str] = &["gzip"];

#[rustfmt::skip]
pub const TOOLS: [Tool; 16] = [
    Tool { levels: &[1, 2, 3, 4, 5, 6, 7, 8, 9, 10], slow_levels: &[9, 10, 11, 12], reads: &["gzip", "bgzip"],
        ..tool("pargz", "pargz --no-progress -p{p} -{l} -c", UNPARGZ) },
    Tool { reads: GZIP, is_charted: false,
        ..tool("pargz miniz", "pargz --no-progress --codec miniz -p{p} -{l} -c", "pargz --no-progress --codec miniz -p{p} -dc") },
    Tool { is_charted: false, ..tool("pargz bgzf", "pargz --no-progress --format bgzf -p{p} -{l} -c", UNPARGZ) },
    Tool { is_charted: false, ..tool("pargz -R", "pargz --no-progress -R -p{p} -{l} -c", UNPARGZ) },
    Tool { slow_levels: &[9], reads: GZIP, ..tool("gzip", "gzip -{l} -c", "gzip -dc") },
    Tool { levels: &[1, 6], slow_levels: &[11], reads: GZIP, ..tool("pigz", "pigz -p{p} -{l} -c", "pigz -p{p} -dc") },
    Tool { is_charted: false, ..tool("pigz -R", "pigz -R -p{p} -{l} -c", "pigz -p{p} -dc") },
    Tool { levels: &[1, 6], reads: &["bgzip"], ..tool("bgzip", "bgzip -@{p} -l{l} -c", "bgzip -@{p} -dc") },
    tool("crabz", "crabz -Q -p{p} -l{l}", "crabz -Q -p{p} -d"),
    Tool { levels: &[1, 6, 9], ..tool("crabz mgzip", "crabz -Q -f mgzip -p{p} -l{l}", "crabz -Q -f mgzip -p{p} -d") },
    Tool { levels: &[1, 6, 9], slow_levels: &[9, 12], reads: GZIP, ..tool("gzippy", "gzippy -p{p} --level {l} -c", "gzippy -p{p} -dc") },
    Tool { levels: &[1, 3], reads: GZIP, ..tool("igzip", "igzip -T{p} -{l} -c", "igzip -dc") },
    Tool { levels: &[1, 6], slow_levels: &[12], reads: GZIP, ..tool("libdeflate", "libdeflate-gzip -{l} -c", "libdeflate-gzip -dc") },
    Tool { levels: &[], slow_levels: &[15], ..tool("zopfli", "zopfli --i{l} -c", "gzip -dc") },
    Tool { levels: &[], reads: GZIP, ..tool("rapidgzip", "", "rapidgzip -P{p} -dc") },
    Tool { levels: &[], reads: GZIP, ..tool("rapidgzip-rust", "", "rapidgzip-rust -P{p} -dc") },
];

/// Name, program, and the line for a tree, where `{d}` is the flag to decompress.
pub const TREE_TOOLS: [(&str, &str, &str); 3] = [
    ("pargz -r", "pargz", r#"pargz --no-progress -p{p} {d} -r "$1""#),
    ("pigz -r", "pigz", r#"pigz -p{p} {d} -rk "$1""#),
    (
        "xargs libdeflate",
        "libdeflate-gzip",
        r#"sh -c 'find "$0" -type f > "$0.list" && xargs -P{p} -n500 -d"\n" -a "$0.list" libdeflate-gzip {d} -k' "$1""#,
    ),
];

impl Tool {
    pub fn program(&self) -> &'static str {
        self.compress.split_whitespace().chain(self.decompress.split(' ')).next().unwrap_or_default()
    }

    pub fn trial(&self, workload: &Workload, level: u32, cores: usize) -> Trial {
        let line = |pattern: &str| {
            format!(
                r#"{} "$1" > "$2""#,
                pattern.replace("{p}", &cores.to_string()).replace("{l}", &level.to_string())
            )
        };
        let counts_iterations = self.compress.contains("--i{l}");
        Trial {
            workload: workload.clone(),
            label: if counts_iterations { self.name.into() } else { format!("{} -{level}", self.name) },
            compress: line(self.compress),
            decompress: line(self.decompress),
            archive: None,
            threads: cores,
            series: self.name.into(),
            x: 0.0,
        }
    }
}

pub fn is_installed(program: &str) -> bool {
    output_of(&format!("command -v {program}")).is_some()
}

/// The program's name, with its version if it tells one.
pub fn with_version(program: &str) -> String {
    let line =
        format!("{{ {program} --version || {program} -V; }} 2>&1 | grep -oE '[0-9]+(\\.[0-9]+)+' | head -1");
    format!("{program} {}", output_of(&line).unwrap_or_default()).trim().into()
}
