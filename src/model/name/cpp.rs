//! A C++ name in parts, the same for Itanium and MSVC mangling.

use super::{Convention, demangle};

/// The inline namespaces and tags by which standard libraries keep their ABIs apart.
const ABI_MARKS: [&str; 7] = [
    "[abi:cxx11]",
    "__cxx11::",
    "__ndk1::",
    "__1::",
    "__2::",
    "__debug::",
    "__cxx1998::",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct CppName {
    /// Namespaces and classes, outermost first, and then the name itself.
    pub path: Vec<String>,
    /// `(int, char) const`; empty for a variable.
    pub signature: String,
    /// The whole declaration, where the name encodes more than the above, as MSVC's do.
    pub declaration: Option<String>,
}

impl CppName {
    pub(super) fn parse(bare: &[u8]) -> Option<Self> {
        let qualified = demangle::qualified(bare)?;
        let source = demangle::source(bare)?;
        let signature = source.strip_prefix(&qualified).unwrap_or_default().to_owned();
        Some(Self {
            path: split_scopes(&qualified),
            signature,
            declaration: demangle::msvc_declaration(bare),
        })
    }

    pub fn qualified(&self) -> String {
        self.path.join("::")
    }

    /// The signature without the qualifiers that follow it.
    pub fn parameters(&self) -> &str {
        self.signature.rfind(')').map_or("", |end| &self.signature[..=end])
    }

    /// The one that MSVC writes just before the name.
    pub(super) fn convention(&self) -> Option<Convention> {
        use Convention::{Cdecl, Fastcall, Stdcall, Thiscall, Vectorcall};
        let (declaration, start) = (self.declaration.as_ref()?, self.path.first()?.split('<').next()?);
        [Cdecl, Stdcall, Fastcall, Vectorcall, Thiscall]
            .into_iter()
            .find(|convention| declaration.contains(&format!("__{convention} {start}")))
    }

    /// Whether MSVC marks it as a static member.
    pub fn is_static(&self) -> bool {
        self.declaration
            .as_ref()
            .is_some_and(|declaration| declaration.contains(": static "))
    }

    /// Itanium names do not tell a class from a namespace, so a capital letter is taken as the sign.
    pub fn may_be_member(&self) -> bool {
        match (&self.declaration, self.path.as_slice()) {
            (Some(declaration), _) => ["public:", "protected:", "private:"]
                .iter()
                .any(|access| declaration.starts_with(access)),
            (None, [.., scope, _]) => {
                self.parameters() != self.signature || scope.contains('<') || scope.starts_with(char::is_uppercase)
            }
            (None, _) => false,
        }
    }

    /// The name as it would be with any standard library.
    pub fn without_abi(&self) -> Self {
        let neutral = |text: &str| {
            let plain = ABI_MARKS
                .iter()
                .fold(text.replace(" >", ">"), |text, mark| text.replace(mark, ""));
            // Only the oldest ABI has abbreviations for these.
            plain
                .replace(
                    "std::basic_string<char, std::char_traits<char>, std::allocator<char>>",
                    "std::string",
                )
                .replace("std::basic_ostream<char, std::char_traits<char>>", "std::ostream")
                .replace("std::basic_istream<char, std::char_traits<char>>", "std::istream")
                .replace("std::basic_iostream<char, std::char_traits<char>>", "std::iostream")
        };
        Self {
            path: split_scopes(&neutral(&self.qualified())),
            signature: neutral(&self.signature),
            declaration: None,
        }
    }
}

/// Splits at each `::` that is outside template arguments and parentheses.
fn split_scopes(qualified: &str) -> Vec<String> {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0_usize);
    for (at, letter) in qualified.char_indices() {
        match letter {
            '<' | '(' => depth += 1,
            '>' | ')' => depth = depth.saturating_sub(1),
            ':' if depth == 0 && at >= start && qualified[at..].starts_with("::") => {
                parts.push(qualified[start..at].to_owned());
                start = at + 2;
            }
            _ => {}
        }
    }
    parts.push(qualified[start..].to_owned());
    parts
}
