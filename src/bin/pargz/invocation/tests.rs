use super::*;
use crate::batch::{Action, Destination};
use crate::flags::values;
use std::path::Path;

fn parsed(line: &str) -> Result<Invocation, String> {
    let mut words = line.split(' ').map(OsString::from);
    let persona = Persona::of(words.next().unwrap().as_ref());
    parse(&persona, words.collect(), &|_| None).map_err(|exit| match exit {
        EarlyExit::Help => manuals::short_help(),
        EarlyExit::Print(text) | EarlyExit::Usage(text) | EarlyExit::Failure(text) => text,
    })
}

fn settings(line: &str) -> String {
    format!("{:?}", parsed(line).unwrap().settings)
}

#[test]
fn flags_mean_the_same_however_they_are_typed() {
    let expected = settings("pargz --decompress --stdout --level 9 --threads 2 --engine seq");
    for line in [
        "pargz -dc9p2 --engine=seq",
        "pargz -1 -p 7 --eng SEQ -d --best -c -d --processes=2",
        "pargzcat -9p 2 --engine seq",
    ] {
        assert_eq!(settings(line), expected, "{line}");
    }
}

#[test]
fn a_shortened_flag_keeps_its_meaning_beside_newer_ones() {
    for (short, long) in [
        ("--fo", "--force"),
        ("--for", "--force"),
        ("--co miniz", "--codec miniz"),
        ("--i", "--independent"),
        ("--inde", "--independent"),
        ("--li", "--list"),
        ("--ma m", "--manifest m"),
        ("--form zlib", "-z"),
        ("--rs", "-R"),
        ("--zi", "-K"),
        ("-d --index i a", "-d --index=i a"),
    ] {
        assert_eq!(settings(&format!("pargz {short}")), settings(&format!("pargz {long}")));
    }
}

#[test]
fn the_flags_for_zopfli_choose_a_level() {
    for (flags, level) in [
        ("-11", 11),
        ("-11 -I 1", 10),
        ("-11 -I 15 -O -J 2", 11),
        ("-11 -I 16", 12),
        ("-11 -F", 12),
        ("-11 -J 0", 12),
        ("-9 -I 99", 9),
    ] {
        for program in ["pargz", "pigz"] {
            assert_eq!(
                parsed(&format!("{program} {flags}")).unwrap().settings.coding.level,
                Some(level),
                "{flags}"
            );
        }
    }
}

#[test]
fn values_and_names_may_look_like_flags() {
    let invocation = parsed("pargz -o -d -- -t").unwrap();
    assert_eq!(
        (invocation.settings.action, invocation.settings.destination),
        (Action::Compress, Destination::File("-d".into()))
    );
    assert_eq!(invocation.paths, [Path::new("-t")]);
    assert_eq!(
        parsed("pargz -C 0 -t 77 -- -r").unwrap().settings.threshold,
        crate::batch::Threshold::Size(77)
    );
}

#[test]
fn the_later_of_two_rivals_wins() {
    assert_eq!(parsed("pargz -qv").unwrap().verbosity, Verbosity::Verbose);
    assert_eq!(settings("pargz -N -b 64 -n --block-size 2M"), settings("pargz --block-size 2M"));
}

#[test]
fn sizes_take_any_common_unit() {
    for text in ["1572864", "1536K", "1536kb", "1.5M", "1.5 MiB", "1.5mi", "1572864B"] {
        assert_eq!(values::size(text), Ok(3 << 19), "{text}");
    }
    for text in ["", "K", "-1", "1.5", "1,5M", "1.2.3M", "1X", "99999999999T", "1e3"] {
        assert!(values::size(text).is_err(), "{text}");
    }
}

#[test]
fn a_wrong_line_is_refused_with_its_cause() {
    for (line, cause) in [
        ("pargz -p0", "at least 1"),
        ("pargz -p", "--threads needs a value"),
        ("pargz -13", "from 0 to 12"),
        ("pargz --engine fast", "seq, threads, arena"),
        ("pargz --block-size 65M", "from 1K to 64M"),
        ("pargz --force=1", "takes no value"),
        ("pargz --ver", "ambiguous"),
        ("pargz -o x a b", "-o takes one input"),
        ("pargz -c -o x a", "only one of"),
        ("pargz --range 0:1 a", "go with -d"),
        ("pargz -d --range 5 a", "START:LENGTH"),
        ("pargz -c --verify a", "--verify reads an output file"),
        ("pargz --check m a", "--check goes with"),
        ("pargz -T4", "-p sets the number"),
        ("pargz -A x", "goes with -K"),
        ("pargz -d --index i --memory-limit 1G a", "cannot keep to"),
        ("pargz -zN a", "only gzip and zip"),
        ("pargz -R --block-size auto a", "--rsyncable needs"),
        ("pargz --index i a", "--index goes with"),
        ("pargz --make-index -t a", "--make-index cannot"),
        ("pargz --make-index=x a", "expected a size"),
        ("pargz --best=1", "--best takes no value"),
        ("pargz --flush-after -1", "expected seconds"),
        ("pargz -C 0 -r a", "takes 0 or 1"),
    ] {
        assert!(parsed(line).err().is_some_and(|problem| problem.contains(cause)), "{line}");
    }
}

#[test]
fn help_is_given_whatever_else_is_wrong() {
    assert_eq!(parsed("pargz -p0 -h --force").err(), Some(manuals::short_help()));
}

#[test]
fn argh_takes_every_flag_of_the_table_with_each_word_that_is_offered() {
    for spelling in flags::spellings() {
        let flag = spelling.flag;
        let shown = flag.value.filter(|_| spelling.implied_value.is_none()).map_or("", |value| value.shown);
        for word in shown.split('|') {
            let value = match word {
                "START:LENGTH" => "1:2",
                "N" => "2",
                _ if word.contains(char::is_uppercase) => "4096",
                _ => word,
            };
            let typed =
                if word.is_empty() { spelling.text.into() } else { format!("{}={value}", flag.name()) };
            let line = flags::scan(vec![typed.clone().into()], Line::default()).unwrap();
            assert_eq!(line.parse().err(), None, "{typed}");
        }
        assert_eq!(flags::spellings().filter(|other| other.text == spelling.text).count(), 1);
        flag.overrules
            .split_whitespace()
            .for_each(|rival| assert_eq!(flags::named(rival).flag.name(), rival));
    }
}

#[test]
fn every_flag_of_gzip_and_pigz_stands_for_flags_that_exist() {
    for program in ["gzip", "pigz"] {
        let syntax = Persona::of(program.as_ref()).tool.syntax.unwrap();
        for (letters, names, _) in syntax.flags {
            let letters = letters.chars().map(|letter| format!("-{letter}"));
            for flag in letters.chain(names.split_whitespace().map(|name| format!("--{name}"))) {
                let problem = parsed(&format!("{program} {flag} 64")).err().unwrap_or_default();
                assert!(!problem.contains("Unrecognized"), "{program} {flag}: {problem}");
            }
        }
    }
}
