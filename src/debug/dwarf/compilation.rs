//! The language, compiler and flags that a unit records.

use gimli::DwLang;

pub(in crate::debug) struct Compilation<'a> {
    pub(super) language: Option<DwLang>,
    /// The compiler, and for GCC its flags.
    pub(super) producer: &'a [u8],
}

impl Compilation<'_> {
    pub fn is_cpp(&self) -> bool {
        matches!(
            self.language,
            Some(
                gimli::DW_LANG_C_plus_plus
                    | gimli::DW_LANG_C_plus_plus_03
                    | gimli::DW_LANG_C_plus_plus_11
                    | gimli::DW_LANG_C_plus_plus_14
                    | gimli::DW_LANG_C_plus_plus_17
                    | gimli::DW_LANG_C_plus_plus_20
                    | gimli::DW_LANG_C_plus_plus_23
                    | gimli::DW_LANG_ObjC_plus_plus
            )
        )
    }

    /// Whether it is C, C++ or Objective-C, of any year.
    pub fn is_c_family(&self) -> bool {
        let is_c = matches!(
            self.language,
            Some(
                gimli::DW_LANG_C
                    | gimli::DW_LANG_C89
                    | gimli::DW_LANG_C99
                    | gimli::DW_LANG_C11
                    | gimli::DW_LANG_C17
                    | gimli::DW_LANG_C23
                    | gimli::DW_LANG_ObjC
            )
        );
        is_c || self.is_cpp()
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
}
