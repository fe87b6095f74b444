//! A study's findings as text, Markdown and CSV.

use crate::bench::Measured;
use crate::record::Record;
use crate::trial::Direction;

pub struct Table {
    pub head: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

pub struct Findings {
    pub table: Table,
    /// Sentences after the table.
    pub remarks: Vec<String>,
    /// What to do, for this data and machine.
    pub verdict: String,
    /// What the report opens with: a question and its answer.
    pub answer: Option<(String, String)>,
    pub csv: String,
    /// Gnuplot scripts, each with what is added to the study's name for it.
    pub charts: Vec<(&'static str, String)>,
}

/// A figure, or a dash for one that was not measured.
pub fn figure(value: f64, decimals: usize, unit: &str) -> String {
    if value.is_nan() { "-".into() } else { format!("{value:.decimals$}{unit}") }
}

/// A record's ratio, speed and peak memory.
pub fn cells(record: Option<&Record>) -> [String; 3] {
    let Some(record) = record else { return ["-"; 3].map(String::from) };
    let speed = record.speed();
    [
        if record.is_baseline() { "baseline".into() } else { record.ratio().to_string() },
        figure(speed, if speed < 1.0 { 2 } else { usize::from(speed < 20.0) }, ""),
        figure(record.peak_mib(), 0, ""),
    ]
}

impl Table {
    /// The `titles` are separated by commas.
    pub fn new(titles: &str) -> Self {
        Self { head: titles.split(',').map(String::from).collect(), rows: Vec::new() }
    }

    pub fn add_column(&mut self, title: &str, cells: impl Iterator<Item = String>) {
        self.head.push(title.into());
        self.rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell));
    }

    pub fn csv(&self) -> String {
        let quoted = |cell: &String| {
            if cell.contains([',', '"']) {
                format!("\"{}\"", cell.replace('"', "\"\""))
            } else {
                cell.clone()
            }
        };
        self.lines().map(|row| row.iter().map(quoted).collect::<Vec<_>>().join(",") + "\n").collect()
    }

    fn lines(&self) -> impl Iterator<Item = &Vec<String>> {
        [&self.head].into_iter().chain(&self.rows)
    }

    /// The first two columns are names, and the rest figures.
    fn aligned(&self) -> Vec<Vec<String>> {
        let width = |column: usize| self.lines().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let pad = |(column, cell): (usize, &String)| {
            if column < 2 {
                format!("{cell:<0$}", width(column))
            } else {
                format!("{cell:>0$}", width(column))
            }
        };
        self.lines().map(|row| row.iter().enumerate().map(pad).collect()).collect()
    }
}

/// The figures of `all` without rounding or marks.
fn raw_table(all: &[Measured]) -> Table {
    let mut table = Table::new(
        "group,configuration,direction,threads,bytes,compressed_bytes,runs,ratio,low,high,megabytes_a_second,peak_mib",
    );
    for measured in all {
        let trial = &measured.trial;
        for direction in Direction::BOTH {
            let Some(record) = measured.record(direction) else { continue };
            let ratio = record.ratio();
            let counts =
                [trial.threads as u64, trial.workload.bytes, measured.packed_bytes, record.runs.len() as u64];
            let mut row = vec![trial.group.clone(), trial.label.clone(), direction.name().into()];
            row.extend(counts.map(|count| count.to_string()));
            row.extend(
                [ratio.median, ratio.low, ratio.high, record.speed(), record.peak_mib()]
                    .map(|value| figure(value, 4, "")),
            );
            table.rows.push(row);
        }
    }
    table
}

impl Findings {
    pub fn new(table: Table, verdict: String) -> Self {
        Self { csv: table.csv(), table, verdict, answer: None, remarks: Vec::new(), charts: Vec::new() }
    }

    pub fn of(all: &[Measured], verdict: String, chart: String) -> Self {
        let mut table = Table::new("workload,configuration,size,compress,MB/s,MiB,decompress,MB/s,MiB");
        for measured in all {
            let trial = &measured.trial;
            let mut row = vec![trial.group.clone(), trial.label.clone(), figure(measured.percent(), 2, "%")];
            row.extend(Direction::BOTH.into_iter().flat_map(|direction| cells(measured.record(direction))));
            table.rows.push(row);
        }
        Self { csv: raw_table(all).csv(), charts: vec![("", chart)], ..Self::new(table, verdict) }
    }

    pub fn text(&self) -> String {
        let lines = self.table.aligned().into_iter().map(|row| row.join("  "));
        let verdict = format!("Verdict: {}", self.verdict);
        lines.chain(self.remarks.iter().cloned()).chain([verdict]).map(|line| line + "\n").collect()
    }

    pub fn markdown(&self) -> String {
        let mut lines: Vec<String> =
            self.table.lines().map(|row| format!("| {} |\n", row.join(" | "))).collect();
        lines.insert(1, format!("|---|---|{}\n", "--:|".repeat(self.table.head.len() - 2)));
        let verdict = format!("**Verdict.** {}", self.verdict);
        lines.extend(self.remarks.iter().chain([&verdict]).map(|remark| format!("\n{remark}\n")));
        lines.concat()
    }
}
