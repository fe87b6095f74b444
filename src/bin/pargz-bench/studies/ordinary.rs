//! Decoding a file that gzip wrote, on each engine. The content is only checked, and not written.

use crate::bench::Bench;
use crate::heat::Contender;
use crate::process;
use crate::ratio::median;
use crate::table::{Findings, Table, cells, figure};
use crate::verdict::{conclude, recommend};
use std::io;

pub fn ordinary(bench: &mut Bench) -> io::Result<Findings> {
    let workload = bench.workloads.one_long()?;
    let archive = &bench.scratch.join("ordinary.gz");
    bench.progress.show("compressing with gzip");
    process::run(r#"gzip -6 -c "$1" > "$2""#, &workload.path, archive)?;
    let choices = ["--engine threads", "--engine arena", "--engine seq"];
    let contender = |flags: &str| {
        let line = format!(r#"pargz --no-progress -t -p{} {flags} "$1""#, bench.cores);
        Contender {
            escort: None,
            bytes: workload.bytes,
            baseline: 0,
            run: Box::new(move || process::run(&line, archive, archive)),
        }
    };
    let contenders = choices.map(contender).into();
    let records = bench.race(contenders)?;

    let mut table = Table::new("workload,configuration,test,MB/s,MiB,processor time");
    for (flags, record) in choices.iter().zip(&records) {
        let processor_time =
            figure(1e3 * median(record.runs.iter().map(|usage| usage.cpu_seconds)), 0, " ms");
        let names = ["gzip's file", flags].map(String::from);
        table.rows.push(names.into_iter().chain(cells(Some(record))).chain([processor_time]).collect());
    }
    let rivals = choices.into_iter().zip(records.iter().map(|record| record.ratio())).skip(1);
    Ok(Findings::new(
        table,
        conclude(recommend("test gzip's file", rivals).into_iter().collect(), choices[0]),
    ))
}
