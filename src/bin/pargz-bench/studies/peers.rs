//! pargz against the other gzip tools that are installed. On a single file every tool, pargz
//! too, writes to standard output, which is a file.

use super::tools::{TOOLS, TREE_TOOLS, Tool};
use crate::bench::{Bench, Measured, groups};
use crate::chart;
use crate::process;
use crate::table::Findings;
use crate::trial::{Direction, Trial, pargz};
use crate::verdict::against_best_peer;
use crate::workload::Workload;
use std::io;

/// The levels that `levels_of` names for each tool. Decompression is timed for level 6 alone.
fn compressing(
    tools: &[Tool],
    workload: &Workload,
    cores: usize,
    levels_of: fn(&Tool) -> &[u32],
) -> Vec<Trial> {
    let trial = |tool: &Tool, level: u32| Trial {
        timed: if level == 6 { &Direction::BOTH } else { &[Direction::Compress] },
        ..tool.trial(workload, level, cores)
    };
    tools.iter().flat_map(|tool| levels_of(tool).iter().map(|&level| trial(tool, level))).collect()
}

/// Each tool that can, on the archive that `maker` writes.
fn reading(tools: &[Tool], maker: &Tool, bench: &mut Bench) -> io::Result<Vec<Trial>> {
    let file = bench.workloads.one_long()?;
    let archive = bench.scratch.join(format!("by-{}.gz", maker.name));
    bench.progress.show(&format!("compressing with {}", maker.name));
    process::run(&maker.trial(&file, 6, bench.cores).compress, &file.path, &archive)?;
    let trial = |tool: &Tool| Trial {
        group: format!("{}'s file", maker.name),
        label: tool.name.into(),
        timed: &[Direction::Decompress],
        archive: Some(archive.clone()),
        ..tool.trial(&file, 6, bench.cores)
    };
    Ok(tools.iter().filter(|tool| tool.reads.contains(&maker.name)).map(trial).collect())
}

fn on_tree(tools: &[Tool], tree: &Workload, cores: usize) -> Vec<Trial> {
    let present =
        TREE_TOOLS.into_iter().filter(|(_, program, _)| tools.iter().any(|tool| tool.name == *program));
    // Enough batches to keep all cores busy to the end, and few enough that starting them costs little.
    let batch = tree.files.as_ref().map_or(1, Vec::len).div_ceil(4 * cores);
    let trial = |(name, program, pattern): (&str, &str, &str)| {
        let pattern = pattern.replace("{p}", &cores.to_string()).replace("{n}", &batch.to_string());
        let line = |direction: &str| pattern.replace("{d}", direction);
        Trial {
            label: name.into(),
            compress: line(""),
            decompress: line("-d"),
            ..pargz(tree, program, cores, "")
        }
    };
    present.map(trial).collect()
}

fn charts(all: &[Measured]) -> Vec<(&'static str, String)> {
    // The variants of a tool would crowd the charts.
    let is_shown = |measured: &&Measured| {
        !measured.trial.series.contains(' ') || measured.trial.series == "crabz -f mgzip"
    };
    let group = |name: &str| -> Vec<&Measured> {
        let shown = all.iter().filter(|measured| measured.trial.group == name).filter(is_shown);
        shown.filter(|measured| measured.trial.series != "crabz").collect()
    };
    let mut charts = vec![
        ("", chart::trade_off(&group("one large"), "pargz -6")),
        ("-smallest", chart::trade_off(&group("sample"), "pargz -10")),
    ];
    let readers = group("gzip's file");
    charts.extend(
        (!readers.is_empty()).then(|| ("-decompression", chart::bars(&readers, &[Direction::Decompress]))),
    );
    charts
}

/// A line for each workload and direction in which there is a peer.
fn standings(all: &[Measured]) -> Vec<String> {
    let mut lines = Vec::new();
    // On the sample the tools differ in size, and speed alone would not be a fair ranking.
    for group in groups(all).filter(|group| group[0].trial.group != "sample") {
        for direction in Direction::BOTH {
            let standing = against_best_peer(group, direction, |label| !label.starts_with("pargz"));
            lines.extend(
                standing.map(|text| format!("To {} \"{}\", {text}.", direction.name(), group[0].trial.group)),
            );
        }
    }
    lines
}

pub fn peers(bench: &mut Bench) -> io::Result<Findings> {
    let (present, absent): (Vec<Tool>, Vec<Tool>) = TOOLS.into_iter().partition(Tool::is_installed);
    let Bench { workloads, cores, .. } = &*bench;
    let cores = *cores;
    let mut trials = compressing(&present, &workloads.one_large()?, cores, |tool| tool.usual_levels);
    trials.extend(compressing(&present, &workloads.one_long()?, cores, |tool| tool.fast_levels));
    // The sample is too short to share out.
    trials.extend(compressing(&present, &workloads.sample()?, 1, |tool| tool.slow_levels));
    for maker in present.iter().filter(|maker| TOOLS[0].reads.contains(&maker.name)) {
        trials.extend(reading(&present, maker, bench)?);
    }
    trials.extend(on_tree(&present, &bench.workloads.many_small()?, cores));
    let all = bench.measure(trials)?;

    let standings = standings(&all);
    let list = |indent: &str| standings.iter().map(|line| format!("\n{indent}- {line}")).collect::<String>();
    let verdict = match standings.is_empty() {
        true => "No peer is installed.".into(),
        false => format!("Against the fastest peer whose output is at most 5% larger:{}", list("")),
    };
    let mut findings = Findings { charts: charts(&all), ..Findings::of(&all, verdict, String::new()) };
    findings.answer = Some((format!("Where do we stand on {cores} cores?"), list("  ")));
    for (title, tools) in [("Measured", present), ("Not installed, see `scripts/install-peers`", absent)] {
        let mut names: Vec<String> = tools.iter().map(Tool::with_version).collect();
        names.sort();
        names.dedup();
        findings.remarks.extend((!names.is_empty()).then(|| format!("{title}: {}.", names.join(", "))));
    }
    Ok(findings)
}
