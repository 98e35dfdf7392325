//! What a function's name tells about its arguments.

use crate::model::Name;

/// In the name of GCC's function that runs a unit's initialisers, for the priority that it is given.
const GCC_DISPATCHER: &str = "__static_initialization_and_destruction_";
/// In the names of the functions that compilers write around initialisers.
const WRAPPERS: [&str; 4] = ["_GLOBAL__", GCC_DISPATCHER, "__cxx_global_", "??__E"];

pub(super) fn is_wrapper(link_name: &[u8]) -> bool {
    str::from_utf8(link_name).is_ok_and(|name| WRAPPERS.iter().any(|part| name.contains(part)))
}

/// `_ZGVZ3getvE4text` says whether the function's `static text` has been constructed.
pub(super) fn is_guard(variable: Name) -> bool {
    variable.bare.starts_with(b"_ZGV")
}

#[derive(Clone, Debug, Default)]
pub(super) struct Signature {
    pub is_constructor: bool,
    pub has_this: bool,
    /// The arguments that point to something which it is sure to use, even if its code cannot be read.
    pub used_arguments: Vec<usize>,
}

impl Signature {
    /// Another library's function may only keep the address that it is given, and Itanium names do not tell
    /// its `this` from a first parameter. So only the standard library and `const` members count as users.
    pub fn of(name: Name) -> Self {
        let Some(cpp) = name.cpp() else { return Self::default() };
        let [outermost, .., last] = cpp.path.as_slice() else {
            return Self::default();
        };
        let scope = &cpp.path[cpp.path.len() - 2];
        let is_standard = outermost == "std";
        let is_const = cpp.signature[cpp.parameters().len()..].contains("const");

        let is_constructor = without_arguments(scope) == without_arguments(last);
        let has_this = is_constructor || (cpp.may_be_member() && !cpp.is_static());
        let mut used_arguments = Vec::new();
        if has_this && !is_constructor && (is_standard || is_const) {
            used_arguments.push(0);
        }
        if is_standard {
            let first = usize::from(has_this);
            used_arguments.extend(reference_parameters(cpp.parameters()).map(|position| first + position));
        }
        Self {
            is_constructor,
            has_this,
            used_arguments,
        }
    }
}

/// `vector` for `vector<int>`, and `text` for `text[abi:cxx11]`.
fn without_arguments(name: &str) -> &str {
    name.split(['<', '[']).next().unwrap_or(name)
}

/// 1 for `(std::pair<int, int>*, std::string const&)`.
fn reference_parameters(parameters: &str) -> impl Iterator<Item = usize> {
    let mut depth = 0;
    let ends_a_parameter = move |letter: char| {
        match letter {
            '(' | '<' => depth += 1,
            ')' | '>' => depth -= 1,
            _ => {}
        }
        depth == 0 || (depth == 1 && letter == ',')
    };
    let parameters = parameters.split(ends_a_parameter).enumerate();
    parameters.filter_map(|(position, parameter)| parameter.ends_with('&').then_some(position))
}
