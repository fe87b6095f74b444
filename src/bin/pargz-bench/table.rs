//! A study's findings as text, Markdown and CSV.

use crate::measure::Measured;
use crate::rounds::Runs;

pub struct Table {
    pub head: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

pub struct Findings {
    pub table: Table,
    /// Sentences after the table.
    pub remarks: Vec<String>,
    pub csv: String,
    /// Gnuplot scripts, each with what is added to the study's name for it.
    pub charts: Vec<(&'static str, String)>,
}

/// A figure, or a dash for one that was not measured.
pub fn figure(value: f64, decimals: usize, unit: &str) -> String {
    if value.is_nan() { "-".into() } else { format!("{value:.decimals$}{unit}") }
}

/// With its spread, and its mark if it is too noisy to rank.
pub fn speed_cell(speed: f64, runs: &Runs) -> String {
    let decimals = if speed < 1.0 { 2 } else { usize::from(speed < 20.0) };
    runs.mark().to_owned() + &figure(speed, decimals, &format!(" ±{:.0}%", 100.0 * runs.spread()))
}

impl Table {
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

impl Findings {
    pub fn of(all: &[Measured], cores: usize, chart: String) -> Self {
        let titles = |titles: &str| titles.split(',').map(String::from).collect();
        let mut table = Table {
            head: titles("workload,configuration,size,compress MB/s,peak MiB,decompress MB/s,peak MiB"),
            rows: Vec::new(),
        };
        let head = titles(
            "workload,configuration,threads,more_threads_than_cores,bytes,compressed_bytes,compress_seconds,compress_spread,compress_peak_mib,decompress_seconds,decompress_spread,decompress_peak_mib",
        );
        let mut raw = Table { head, rows: Vec::new() };
        for measured in all {
            let trial = &measured.trial;
            let is_crowded = trial.threads > cores;
            let label =
                format!("{}{}", trial.label, if is_crowded { " (more threads than cores)" } else { "" });
            let mut row = vec![trial.workload.name.clone(), label, figure(measured.percent(), 2, "%")];
            let mut fields = vec![
                trial.workload.name.clone(),
                trial.label.clone(),
                trial.threads.to_string(),
                is_crowded.to_string(),
            ];
            fields.extend([trial.workload.bytes, measured.packed_bytes].map(|bytes| bytes.to_string()));
            for (runs, speed) in measured.runs.iter().zip(measured.speeds()) {
                row.extend([speed_cell(speed, runs), figure(runs.peak_mib(), 0, "")]);
                fields.extend(
                    [runs.seconds(), runs.spread(), runs.peak_mib()]
                        .map(|value| if value.is_nan() { String::new() } else { format!("{value:.4}") }),
                );
            }
            table.rows.push(row);
            raw.rows.push(fields);
        }
        Self { table, remarks: Vec::new(), csv: raw.csv(), charts: vec![("", chart)] }
    }

    pub fn text(&self) -> String {
        let lines = self.table.aligned().into_iter().map(|row| row.join("  "));
        lines.chain(self.remarks.iter().cloned()).map(|line| line + "\n").collect()
    }

    pub fn markdown(&self) -> String {
        let mut lines: Vec<String> =
            self.table.lines().map(|row| format!("| {} |\n", row.join(" | "))).collect();
        lines.insert(1, format!("|---|---|{}\n", "--:|".repeat(self.table.head.len() - 2)));
        lines.into_iter().chain(self.remarks.iter().map(|remark| format!("\n{remark}\n"))).collect()
    }
}
