//! Every flag of pargz. After a change here, `make manuals` rewrites the man page and the completions.
//!
//! The comment on a row is the flag's paragraph in the man page. There, text between backticks is
//! set in bold and text between asterisks in italics.

use super::flag::{Flag, Section, Shorthand, Spelling, flag_table};
use super::values::{self, Blocks, ByteRange, Manual, Spacing};
use crate::batch::{Nesting, Threshold};
use crate::files::WriteMode;
use pargz::{Codec, Engine, Format};
use std::time::Duration;

/// A value of any bytes, by its index in [`Parsed::names`](super::Parsed::names).
pub type NameIndex = usize;

flag_table! {
    "What to do" {
        /// Decompress gzip, BGZF, zlib, a zip of one entry or compress's .Z, whichever the content is.
        /// The suffixes .gz, -gz, .z, -z, _z, .bgz, .bgzf, .zz, .zip and .deflate come off, in any
        /// letter case; .tgz and .taz become .tar.
        /// A zip of more entries is a warning and is never removed; only `-c` and `-o` give its first entry.
        /// Nor is a zip removed whose one entry is a link or a folder.
        /// Of a file that is cut short, standard output gets all that can be decoded, and then comes
        /// the error.
        switch decompress: bool =
            Flag::new("-d --decompress --uncompress", "decompress gzip, zlib, zip or .Z").common("decompress");

        /// Decode and check, and write nothing.
        /// Here as with `-d`, BGZF without its end marker is a warning; `-q` accepts it as whole, as
        /// Illumina's bcl2fastq writes it.
        switch test: bool = Flag::new("-t --test", "check archives").common("check archives");

        /// Show true sizes, past 4 GiB and over all members.
        /// Blocks that pargz wrote and members that state their size are not decoded, so their content
        /// is not checked.
        /// With `-v`, show the table of blocks.
        switch list: bool = Flag::new("-l --list", "show true sizes").common("show true sizes");

        /// With `-d`: write those bytes to standard output, or to `-o`.
        /// Without *LENGTH*, or where it reaches too far, the range stops at the end.
        /// Only the blocks needed are decoded and checked.
        /// A file without blocks is decoded up to there, unless `--index` is given.
        /// Its CRC is checked only if it was decoded from its start, and ends soon after the range.
        option range: Option<ByteRange> by range =
            Flag::new("--range", "with -d: only these bytes").value("START:LENGTH").extension();

        /// With `-d`: recover every undamaged block, put zeros for the rest wherever its length can be
        /// known, and list the losses.
        /// A block that is cut short gives what can be decoded of it.
        /// Of other formats than gzip it gives what comes before the fault.
        /// The exit status is 2 if there was damage.
        /// The archive is never removed.
        switch salvage: bool = Flag::new("--salvage", "with -d: recover all that is undamaged").extension();

        /// From storing (0) and fastest (1) to 9; `-0` to `-12` are short for it.
        /// The default is 6.
        /// Levels 10 to 12 search for the smallest output, as zopfli does, at ten to a hundred times the
        /// work of 9 and up to 50M of memory a thread.
        /// They need the native codec (see `--codec`).
        option level: Option<u32> by level = Flag::new("--level", "from 0 to 12, or -0 to -12; default 6")
            .value("N")
            .shorthands(&[
                Shorthand { spellings: "--fast", value: "1" },
                Shorthand { spellings: "--best", value: "9" },
            ])
            .common("-0 to -12; default 6")
            .extension();

        /// Print the settings chosen and what would happen to each file, and change nothing.
        switch dry_run: bool = Flag::new("--dry-run", "print the plan and change nothing").extension();
    }

    "Formats" {
        /// What to write, with the suffix .gz, .gz, .zz, .zip or .deflate.
        /// bgzf is what samtools and tabix index.
        /// A zip has one entry, with the source's name and, without `-n`, its time.
        /// One that is made from a pipe waits in a temporary file until the input ends or passes 4 GiB,
        /// since its header must say whether the sizes need 64 bits.
        /// raw is DEFLATE without a checksum; to be read, it needs this flag or its suffix.
        /// With this flag or the suffix .zz, whatever starts like zlib is zlib; otherwise that is
        /// decided by decoding its start.
        option format: Option<Format> by format = Flag::new("--format", "what to write; default gzip")
            .value(values::FORMATS.shown)
            .shorthands(&[
                Shorthand { spellings: "-z --zlib", value: "zlib" },
                Shorthand { spellings: "-K --zip", value: "zip" },
            ])
            .generation(1);

        /// End blocks where the content says, so that an edit changes the output only nearby, for
        /// rsync, restic or borg.
        /// The block size is then the most that a block holds, 256K by default; on average it holds half.
        /// A smaller one changes less of the output and compresses less.
        switch rsyncable: bool =
            Flag::new("-R --rsyncable", "let an edit change the output only nearby").generation(1);

        /// Store *TEXT* in a gzip or zip header.
        option comment: Option<NameIndex> =
            Flag::new("--comment", "store a comment in the header").raw_value("TEXT").generation(1);

        /// Look for no repeats.
        /// The levels from 1 up are then alike.
        switch huffman: bool = Flag::new("-H --huffman", "look for no repeats").overrules("--rle").generation(1);

        /// Look only for runs of one byte.
        /// The levels from 1 up are then alike.
        switch rle: bool =
            Flag::new("-U --rle", "look only for runs of one byte").overrules("--huffman").generation(1);

        /// Write all that has come from a pipe once its oldest byte has waited that long.
        /// Where that happens often, the rest of a gzip file is written as ordinary gzip, which
        /// compresses short pieces better.
        /// The compressed bytes then depend on timing.
        /// Use it with standard output: a file that pargz creates has a temporary name until the end.
        option flush_after: Option<Duration> by seconds =
            Flag::new("--flush-after", "hold no input back for longer than this").value("SECONDS").generation(1);

        /// Check *x*.gz as `-t` does, and write an index for it: a list of points where decoding can start.
        /// For BGZF that is htslib's *x*.gz.gzi, which has a point for every block.
        /// Otherwise it is *x*.gz.gzindex, in the GZIDX format of indexed_gzip and rapidgzip.
        /// That has a point after about every *SPACING* bytes of content: at least 32K, and 1M by default.
        /// Each point takes 32K, and a seek decodes the content between two or three of them.
        option make_index: Option<Spacing> by spacing =
            Flag::new("--make-index", "write x.gz.gzindex, or x.gz.gzi for BGZF")
                .optional_value("SPACING", "default")
                .generation(1);

        /// With `-d` or `-t`, on one file: use such an index, from any of those programs.
        /// `--range` then decodes only near the range, and a GZIDX also makes it cheaper to decode
        /// the whole file in parallel.
        /// An index that does not fit is an error.
        /// This flag and `--make-index` need the native codec.
        option index: Option<NameIndex> =
            Flag::new("--index", "with -d or -t: seek and decode by this index").raw_value("FILE").generation(1);
    }

    "Files" {
        /// Write to standard output, one file after another.
        switch stdout: bool =
            Flag::new("-c --stdout --to-stdout", "write to standard output").common("to standard output");

        /// Write the one output to *FILE*.
        option output: Option<NameIndex> =
            Flag::new("-o --output", "write to this file").raw_value("FILE").common("to this file").extension();

        /// Write under *DIR*.
        /// Each path keeps its last part and all below it, as with cp -r.
        option output_dir: Option<NameIndex> =
            Flag::new("--output-dir", "write under DIR, mirroring the input tree").raw_value("DIR").extension();

        /// Enter folders.
        /// Symbolic links and special files in them are passed over with a warning.
        /// Without `-K`, *x*.zip counts as an archive there only if its entry is called *x*.
        switch recursive: bool = Flag::new("-r --recursive", "enter folders").common("enter folders");

        /// Replace existing outputs, follow a symbolic link that is named, compress a named file that
        /// has the suffix, remove a source that has other hard links or whose mode or times could not
        /// be copied, and use a terminal for compressed data.
        /// An output never replaces a file that the run reads: another input, the index or a manifest.
        /// A source always stays if the disk had no room for its attributes.
        /// With `-dc`, copy data that is not compressed in a format that gzip or pargz reads; after
        /// compressed data, that is also a warning.
        switch force: bool = Flag::new("-f --force", "replace outputs, and follow links").common("replace outputs");

        /// Use *SUF* in place of .gz.
        option suffix: Option<NameIndex> = Flag::new("-S --suffix", "use SUF in place of .gz").raw_value("SUF");

        /// Store the name and time in the header, or restore them from it.
        /// Of a stored name only the last part is used.
        switch name: bool =
            Flag::new("-N --name", "store or restore the name and time").overrules("--no-name --time --no-time");

        /// Neither store nor restore the name and time.
        /// This is the default.
        switch no_name: bool =
            Flag::new("-n --no-name", "use no name or time (the default)").overrules("--name --time --no-time");

        /// Store the time in the header, or restore it from there.
        switch time: bool = Flag::new("-M --time", "store or restore the time").overrules("--no-time").generation(1);

        /// Neither store nor restore the time, even after `-N`.
        switch no_time: bool = Flag::new("-m -T --no-time", "use no time").overrules("--time").generation(1);

        /// The name that standard input has in a zip; the default is -.
        option alias: Option<NameIndex> =
            Flag::new("-A --alias", "the name of standard input in a zip").raw_value("NAME").generation(1);
    }

    "Safety" {
        /// Delete the source once its output is on disk under its name.
        /// Any error or warning keeps it, as do `-c`, `-t` and `-l`.
        switch remove_origin: bool = Flag::new("--remove-origin --rm", "delete the source once its output is safe")
            .common("delete the source")
            .extension();

        /// Keep the source, even if `--rm` is given.
        switch keep: bool = Flag::new("-k --keep", "keep the source, even with --rm").common("keep the source");

        /// Read each output back and compare it with its source, decoding with miniz_oxide, before it
        /// gets its name.
        switch verify: bool = Flag::new("--verify", "decode each output again, and compare").extension();

        /// Sync every output: files, standard output, open descriptors and the manifest.
        /// Otherwise only those are synced whose source is deleted.
        switch synchronous: bool =
            Flag::new("-Y --synchronous", "sync every output, even without --rm").generation(1);

        /// When decompressing into a file that it creates, pargz leaves runs of 32K or more of zeros as holes.
        /// This writes them out, as a swap file or a preallocated database needs.
        switch no_sparse: bool =
            Flag::new("--no-sparse", "write long runs of zeros, not holes").generation(1).extension();

        /// Write the MD5 of the uncompressed content of each file that succeeded, sorted by name, in
        /// the format of md5sum.
        /// With `--rm` each line is on disk before its source goes, so a manifest that is cut short, or
        /// goes to a stream, is sorted only in parts.
        /// With `--rm` or `-f`, a manifest that exists is added to, and keeps the lines of files that
        /// are not read again.
        /// A file for which it has another MD5 is an error, unless `-f` lets that line be replaced.
        option manifest: Option<NameIndex> =
            Flag::new("--manifest", "write or add MD5s of the content, as md5sum").raw_value("FILE").extension();

        /// With `-d` or `-t`: check against such a manifest, whose names are relative to the current folder.
        /// A mismatch, a listed file that is not among the inputs, and a line that cannot be read are errors.
        /// An archive that is not listed is a warning.
        option check: Option<NameIndex> =
            Flag::new("--check", "with -d or -t: check against a manifest").raw_value("FILE").extension();
    }

    "Strategy" {
        /// Use *N* workers, at most 1024.
        /// The default is one for each core.
        option threads: Option<usize> by threads =
            Flag::new("-p -@ --threads --processes", "worker threads; default one for each core")
                .value("N")
                .common("default: all cores")
                .extension();

        /// seq uses no threads; threads (the default) a pool with an ordered ring; and arena a pool that
        /// works in batches through one large buffer.
        option engine: Option<Engine> by engine =
            Flag::new("--engine", "how threads share blocks; default threads").value(values::ENGINES.shown).extension();

        /// The DEFLATE implementation: our own (the default) or miniz_oxide.
        option codec: Option<Codec> by codec =
            Flag::new("--codec", "the DEFLATE implementation; default native").value(values::CODECS.shown).extension();

        /// A smaller file is one worker's job; a larger one's blocks are shared out.
        /// With auto, the default, a file under 4M is one worker's job only while other files keep the
        /// workers busy.
        /// So is an ordinary gzip file of any size, since sharing it out takes more work in all.
        option threshold: Option<Threshold> by threshold =
            Flag::new("--threshold", "a smaller file is one job; default auto").value("SIZE|auto").extension();

        /// From 1K to 64M; the default is 1M, but 2M at level 11 and 4M at level 12.
        /// auto gives a file 64 to 128 blocks of 32K to 4M.
        /// per-thread gives each thread one block, and twice-per-thread makes equal blocks of about 1M
        /// but at most two a thread; with these two the compressed bytes depend on `-p`.
        /// Input of unknown length gets the default.
        option block_size: Option<Blocks> by blocks = Flag::new("--block-size", "from 1K to 64M; default 1M")
            .value("SIZE|auto|per-thread|twice-per-thread")
            .overrules("--blocksize")
            .extension();

        /// How files share *p* threads.
        /// flat (the default) puts small files and the blocks of large ones in one queue, and split does
        /// the small files first.
        /// blocks does one file at a time, oversubscribe *p* files with *p* threads each, and sqrt
        /// ceil(sqrt *p*) files that divide the threads.
        /// The last three do not use the threshold.
        option nesting: Option<Nesting> by nesting = Flag::new("--nesting", "how files share threads; default flat")
            .value(values::NESTINGS.shown)
            .extension();

        /// stream writes in order, pwrite in parallel at offsets, and mmap in parallel through a mapping.
        /// The default is mmap for arena, pwrite for threads when decompressing, and otherwise stream;
        /// for standard output it is always stream.
        /// Where the output cannot seek, be truncated or be mapped, and on FUSE, stream is used, and
        /// `-v` says so.
        option write: Option<WriteMode> by write_mode =
            Flag::new("--write", "how output reaches a file").value(values::WRITE_MODES.shown).extension();

        /// Keep resident memory under *SIZE*.
        /// First the blocks in flight are reduced, then threads down to 4, then the block size (16M, 12M, 8M,
        /// 6M, ... 32K), then the remaining threads.
        /// When decompressing, the block size is fixed by the file.
        /// A limit that cannot be met is refused with the least that would do.
        /// It cannot go with `--salvage`, `-lv`, `--index` or `--make-index`.
        /// With or without it, pargz stays under half of the memory limit of its container (cgroup
        /// version 1 or 2), as far as fewer threads and blocks in flight can achieve that.
        option memory_limit: Option<u64> by size =
            Flag::new("--memory-limit", "fit threads and blocks to this much memory").value("SIZE").extension();
    }

    "Messages" {
        /// Print no warnings.
        switch quiet: bool =
            Flag::new("-q --quiet --silent", "print no warnings").overrules("--verbose").common("no warnings");

        /// Also print each file's sizes and ratio.
        switch verbose: bool =
            Flag::new("-v --verbose", "print sizes and ratios").overrules("--quiet").common("sizes and ratios");

        /// Always show progress.
        /// By default it is shown on a terminal, once the work has taken a second.
        switch progress: bool = Flag::new("--progress", "always show progress").overrules("--no-progress").extension();

        /// Never show progress.
        switch no_progress: bool = Flag::new("--no-progress", "never show progress").overrules("--progress").extension();

        /// Show the common flags.
        switch short_help: bool = Flag::new("-h --help", "show the common flags").common("this text");

        /// Show all flags.
        switch help_all: bool = Flag::new("--help-all", "show all flags").common("all flags").extension();

        /// Show the version.
        switch version: bool = Flag::new("-V --version", "show the version").common("the version");

        /// Show the version and the licence.
        switch license: bool = Flag::new("-L --license", "show the licence").generation(1);

        /// Print this man page, or the completions for a shell.
        option generate: Option<Manual> by manual =
            Flag::new("--generate", "print the man page, or completions").value(values::MANUALS.shown).generation(2);
    }

    "From pigz" {
        /// The block size in KiB, or any value of `--block-size`.
        option blocksize: Option<Blocks> by blocks_in_kib =
            Flag::new("-b --blocksize", "the block size in KiB").value("KIB").overrules("--block-size");

        /// Make blocks that need no others, which they always are.
        switch independent: bool = Flag::new("-i --independent", "independent blocks, as they always are");

        /// With `-11`: use level 10 for 1 or less, and level 12 for over 15.
        option iterations: Option<u32> =
            Flag::new("-I --iterations", "with -11: level 10 for 1, and 12 for over 15").value("N").generation(1);

        /// With `-11`: use level 12, unless `-I` says 10.
        switch first: bool = Flag::new("-F --first", "with -11: level 12").generation(1);

        /// With `-11`: use level 12 for 0 or over 15, unless `-I` says 10.
        option maxsplits: Option<u32> =
            Flag::new("-J --maxsplits", "with -11: level 12 for 0 and for over 15").value("N").generation(1);

        /// With `-11`: stay at level 11, which splits blocks only where that is smaller.
        switch oneblock: bool = Flag::new("-O --oneblock", "with -11: split only where that is smaller").generation(1);
    }
}

/// The two flags of the miniz_par tools. They change what other flags mean, so `scan` puts a line
/// that has one into the flags above before it reads that.
pub const MINIZ_PAR: Section = Section {
    title: "For scripts written for the miniz_par compressors",
    flags: &[
        Flag {
            manual: &[
                "Compress; 1 removes the source.",
                "`-r` then takes 0|1, and `-t` takes the threshold.",
            ],
            ..Flag::new("-C", "compress; 1 removes the source").value("0|1")
        },
        Flag {
            manual: &["Decompress; 1 removes the source.", "`-r` and `-t` take values as with `-C`."],
            ..Flag::new("-D", "decompress; 1 removes the source").value("0|1")
        },
    ],
};

/// Every way to type a flag of the table.
pub fn spellings() -> impl Iterator<Item = Spelling> {
    SECTIONS.iter().flat_map(|section| section.flags).flat_map(Flag::all_spellings)
}

/// The flag that the program's own code spells so. Tests try each such spelling.
pub fn named(text: &str) -> Spelling {
    spellings().find(|spelling| spelling.text == text).expect("the table has this flag")
}
