//! The language, compiler and flags that a unit records.

use gimli::DwLang;

pub(in crate::debug) struct Compilation<'a> {
    pub(super) language: Option<DwLang>,
    /// The compiler, and for GCC its flags.
    pub(super) producer: &'a [u8],
}

impl Compilation<'_> {
    pub fn is_cpp(&self) -> bool {
        self.language_name().contains("_plus_plus")
    }

    /// Whether it is C, C++ or Objective-C, of any year.
    pub fn is_c_family(&self) -> bool {
        let family = self
            .language_name()
            .trim_end_matches(|letter: char| letter.is_ascii_digit());
        self.is_cpp() || matches!(family, "DW_LANG_C" | "DW_LANG_ObjC")
    }

    /// GCC's `-g1` describes each function as if it took and returned nothing.
    pub fn may_omit_types(&self) -> bool {
        let mut levels = self.flags().filter(|flag| {
            matches!(
                *flag,
                b"-g" | b"-g1" | b"-g2" | b"-g3" | b"-ggdb" | b"-ggdb1" | b"-ggdb3"
            )
        });
        self.is_gcc() && levels.next().is_none_or(|flag| flag.ends_with(b"1"))
    }

    /// Without optimisation, GCC keeps the static variables that nothing uses.
    pub fn may_keep_unused(&self) -> bool {
        self.is_gcc()
            && self
                .flags()
                .find(|flag| flag.starts_with(b"-O"))
                .is_none_or(|flag| flag == b"-O0")
    }

    pub fn is_clang(&self) -> bool {
        self.flags().any(|word| word == b"clang")
    }

    fn is_gcc(&self) -> bool {
        self.producer.starts_with(b"GNU")
    }

    /// The last comes first, since it is the one that counts.
    fn flags(&self) -> impl Iterator<Item = &[u8]> {
        self.producer.rsplit(|&byte| byte == b' ')
    }

    fn language_name(&self) -> &'static str {
        self.language
            .and_then(|language| language.static_string())
            .unwrap_or_default()
    }
}
