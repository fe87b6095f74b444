//! What the table says of a flag.

/// A flag of pargz. [`new`](Self::new) starts one, and the other constant functions add to it.
#[derive(Clone, Copy)]
pub struct Flag {
    /// Its letters and long names, apart by spaces. Messages know it by the first long name.
    pub spellings: &'static str,
    /// Its field in `Typed`, by which argh knows it.
    pub field: &'static str,
    /// One line for `--help-all` and the completions.
    pub summary: &'static str,
    /// The few words that the flag has in `--help`, if it is common enough to be there.
    pub brief: Option<&'static str>,
    /// The lines of its paragraph in the man page.
    pub manual: &'static [&'static str],
    /// `None` for a switch.
    pub value: Option<Value>,
    pub shorthands: &'static [Shorthand],
    /// The flags, apart by spaces, that no longer count when this one comes after them.
    pub overrules: &'static str,
    /// 0 for the first flags, and one more for each later set. See [`generation`](Self::generation).
    pub generation: u8,
    /// Whether it also works, spelled in full, under the names gzip and pigz, which lack it.
    pub is_extension: bool,
}

#[derive(Clone, Copy)]
pub struct Value {
    /// How the manuals show it, such as `FILE` or `SIZE|auto`. Alternatives in lower case are words
    /// to be typed as they are, and the completions offer them.
    pub shown: &'static str,
    /// Whether it is any bytes, as a path is. argh takes only UTF-8, and gets a number in its place.
    pub is_raw: bool,
    /// The value to use if it is left out, where that is allowed. Such a value must be joined to the flag
    /// by `=`.
    pub default: Option<&'static str>,
}

/// Spellings that stand for a flag with a certain value, as `--best` does for `--level 9`.
#[derive(Clone, Copy)]
pub struct Shorthand {
    pub spellings: &'static str,
    pub value: &'static str,
}

/// One way to type a flag.
#[derive(Clone, Copy)]
pub struct Spelling {
    pub text: &'static str,
    pub flag: &'static Flag,
    /// The value that a shorthand stands for.
    pub implied_value: Option<&'static str>,
}

pub struct Section {
    pub title: &'static str,
    pub flags: &'static [Flag],
}

impl Flag {
    pub const fn new(spellings: &'static str, summary: &'static str) -> Self {
        Self {
            spellings,
            field: "",
            summary,
            brief: None,
            manual: &[],
            value: None,
            shorthands: &[],
            overrules: "",
            generation: 0,
            is_extension: false,
        }
    }

    pub const fn common(self, brief: &'static str) -> Self {
        Self { brief: Some(brief), ..self }
    }

    pub const fn value(self, shown: &'static str) -> Self {
        Self { value: Some(Value { shown, is_raw: false, default: None }), ..self }
    }

    pub const fn raw_value(self, shown: &'static str) -> Self {
        Self { value: Some(Value { shown, is_raw: true, default: None }), ..self }
    }

    pub const fn optional_value(self, shown: &'static str, default: &'static str) -> Self {
        Self { value: Some(Value { shown, is_raw: false, default: Some(default) }), ..self }
    }

    pub const fn shorthands(self, shorthands: &'static [Shorthand]) -> Self {
        Self { shorthands, ..self }
    }

    pub const fn overrules(self, overrules: &'static str) -> Self {
        Self { overrules, ..self }
    }

    /// Sets the flag's generation. A shortened flag means the one of the earliest generation that it fits.
    /// So a flag that is added after a release must have a higher number than any in that release, or it
    /// would take away the meaning of command lines that work.
    pub const fn generation(self, generation: u8) -> Self {
        Self { generation, ..self }
    }

    pub const fn extension(self) -> Self {
        Self { is_extension: true, ..self }
    }

    /// The name by which messages and the program's own code know it.
    pub fn name(&self) -> &'static str {
        self.spellings.split(' ').find(|spelling| spelling.starts_with("--")).unwrap_or(self.spellings)
    }

    /// Whether it takes the next word, if no value is joined to it.
    pub fn needs_value(&self) -> bool {
        self.value.is_some_and(|value| value.default.is_none())
    }

    /// Its own spellings, and then those of its shorthands.
    pub fn all_spellings(&'static self) -> impl Iterator<Item = Spelling> {
        let each = move |spellings: &'static str, implied_value: Option<&'static str>| {
            spellings.split(' ').map(move |text| Spelling { text, flag: self, implied_value })
        };
        let shorthands =
            self.shorthands.iter().flat_map(move |short| each(short.spellings, Some(short.value)));
        each(self.spellings, None).chain(shorthands)
    }
}

/// Makes two things of one table: the struct `Typed`, which argh fills, and `SECTIONS`.
///
/// A row is the flag's paragraph for the man page, `switch` or `option`, its field in `Typed`, the
/// function that reads its value unless `FromStr` does, and its [`Flag`].
macro_rules! flag_table {
    ($($title:literal {$(
        $(#[doc = $manual:literal])+
        $kind:ident $field:ident: $type:ident $(<$inner:ty>)? $(by $reader:ident)? = $flag:expr;
    )+})+) => {
        /// The values of the flags, each as it was typed last.
        #[derive(argh::FromArgs)]
        pub struct Typed {$($(
            /// see its row
            #[argh($kind $(, from_str_fn(values::$reader))?)]
            pub $field: $type $(<$inner>)?,
        )+)+}

        pub const SECTIONS: &[Section] =
            &[$(Section { title: $title, flags: &[$(Flag { field: stringify!($field), manual: &[$($manual),+], ..$flag }),+] }),+];
    };
}
pub(super) use flag_table;
