//! The completions for bash, zsh and fish.

use super::flags;
use crate::flags::flag::Flag;
use pargz::Options;

const NOTICE: &str = "Made by pargz --generate, from the table of flags.";

/// What a shell is to offer as the value of a flag.
enum Offer {
    /// The flag takes no value, or only after `=`.
    NoValue,
    Files,
    Folders,
    /// These words, apart by spaces. There may be none.
    Words(String),
}

/// Spellings that a shell can treat alike.
struct Entry {
    spellings: Vec<String>,
    summary: String,
    offer: Offer,
}

fn offer(flag: &Flag) -> Offer {
    match flag.value.filter(|_| flag.needs_value()).map(|value| value.shown) {
        None => Offer::NoValue,
        Some("FILE") => Offer::Files,
        Some("DIR") => Offer::Folders,
        Some(_) if flag.name() == "--level" => {
            Offer::Words(Options::LEVELS.map(|level| level.to_string()).collect::<Vec<_>>().join(" "))
        }
        Some(shown) => {
            let words: Vec<&str> =
                shown.split('|').filter(|word| !word.contains(char::is_uppercase)).collect();
            Offer::Words(words.join(" "))
        }
    }
}

fn entries() -> Vec<Entry> {
    let entry = |spellings: &str, summary: String, offer: Offer| Entry {
        spellings: spellings.split(' ').map(String::from).collect(),
        summary,
        offer,
    };
    let mut entries = Vec::new();
    for flag in flags() {
        entries.push(entry(flag.spellings, flag.summary.into(), offer(flag)));
        for shorthand in flag.shorthands {
            let summary = format!("{} {}", flag.name(), shorthand.value);
            entries.push(entry(shorthand.spellings, summary, Offer::NoValue));
        }
    }
    let spellings = Options::LEVELS.map(|level| format!("-{level}")).collect();
    entries.push(Entry { spellings, summary: "the level".into(), offer: Offer::NoValue });
    entries
}

pub fn bash() -> String {
    let mut values = String::new();
    let mut spellings = String::new();
    for entry in entries() {
        spellings += &format!("\n            {}", entry.spellings.join(" "));
        match entry.offer {
            Offer::Words(words) if !words.is_empty() => {
                values += &format!("        {}) words='{words}' ;;\n", entry.spellings.join("|"));
            }
            _ => {}
        }
    }
    format!(
        r#"# bash completion for pargz. {NOTICE}

_pargz() {{
    local current=${{COMP_WORDS[COMP_CWORD]}} previous=${{COMP_WORDS[COMP_CWORD - 1]}} words=
    # bash splits --engine=seq at the equals sign.
    if [[ $current == = ]]; then
        current=
    elif [[ $previous == = ]]; then
        previous=${{COMP_WORDS[COMP_CWORD - 2]}}
    fi
    case $previous in
{values}        *) [[ $current == -* ]] && words='{spellings}' ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}}

complete -o default -F _pargz pargz unpargz
"#
    )
}

pub fn zsh() -> String {
    let mut text = format!("#compdef pargz unpargz\n# {NOTICE}\n\n_arguments -s -S \\\n");
    for Entry { spellings, summary, offer } in entries() {
        let action = match offer {
            Offer::NoValue => String::new(),
            Offer::Files => ":file:_files".into(),
            Offer::Folders => ":folder:_files -/".into(),
            Offer::Words(words) if words.is_empty() => ":value: ".into(),
            Offer::Words(words) => format!(":value:({words})"),
        };
        // `=` and `+` say that the value may be joined to the flag, or be the next word.
        let joint = |spelling: &str| match spelling.starts_with("--") {
            _ if action.is_empty() => "",
            true => "=",
            false => "+",
        };
        let names: Vec<String> = spellings.iter().map(|name| format!("{name}{}", joint(name))).collect();
        let names = if names.len() == 1 { names.concat() } else { format!("{{{}}}", names.join(",")) };
        text += &format!("    {names}'[{}]{action}' \\\n", summary.replace(':', r"\:"));
    }
    text + "    '*:file:_files'\n"
}

pub fn fish() -> String {
    let mut text = format!("# fish completion for pargz. {NOTICE}\n\n");
    for Entry { spellings, summary, offer } in entries() {
        text += "complete -c pargz";
        for spelling in spellings {
            let kind = match spelling.len() {
                _ if spelling.starts_with("--") => 'l',
                2 => 's',
                _ => 'o',
            };
            text += &format!(" -{kind} {}", spelling.trim_start_matches('-'));
        }
        text += &match offer {
            Offer::NoValue => String::new(),
            Offer::Files => " -r".into(),
            Offer::Folders => " -xa '(__fish_complete_directories)'".into(),
            Offer::Words(words) if words.is_empty() => " -x".into(),
            Offer::Words(words) => format!(" -xa '{words}'"),
        };
        text += &format!(" -d '{summary}'\n");
    }
    text + "complete -c unpargz -w pargz\n"
}
