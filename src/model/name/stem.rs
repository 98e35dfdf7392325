//! A cheap key for finding look-alikes: the identifier at the heart of a name.
//!
//! It only has to agree between the spellings of one name. Candidates are demangled afterwards.

use super::special::EMULATED_THREAD_LOCAL;

pub(super) fn of(bare: &[u8]) -> &[u8] {
    match bare {
        [b'_', b'Z', rest @ ..] => itanium(rest).unwrap_or(bare),
        [b'?', rest @ ..] => msvc(rest),
        _ => c(bare),
    }
}

/// Compilers add `.isra.0` to the clones of a function, and `__emutls_v.` to a thread-local.
fn c(name: &[u8]) -> &[u8] {
    match name.strip_prefix(EMULATED_THREAD_LOCAL.as_bytes()) {
        Some(variable) => of(variable),
        None => &name[..memchr::memchr(b'.', name).unwrap_or(name.len())],
    }
}

fn msvc(name: &[u8]) -> &[u8] {
    let name = match name {
        [b'?', b'$', template @ ..] => template,
        [b'?', b'_', _, class @ ..] | [b'?', _, class @ ..] => class,
        _ => name,
    };
    &name[..memchr::memchr(b'@', name).unwrap_or(name.len())]
}

/// The last identifier before the template arguments or parameters, or an operator's code.
fn itanium(mut rest: &[u8]) -> Option<&[u8]> {
    let (mut nested, mut last) = (false, None);
    loop {
        rest = match rest {
            [b'T', b'V' | b'I' | b'S' | b'T' | b'W' | b'H', tail @ ..] if !nested => tail,
            [b'N', tail @ ..] if !nested => {
                nested = true;
                tail
            }
            [b'S', b't', tail @ ..] | [b'L', tail @ ..] => tail,
            [b'K' | b'V' | b'R' | b'O', tail @ ..] if last.is_none() => tail,
            [b'B', tag @ ..] => identifier(tag)?.1,
            [b'1'..=b'9', ..] => {
                let (name, tail) = identifier(rest)?;
                if !nested {
                    return Some(name);
                }
                last = Some(name);
                tail
            }
            [b'a'..=b'z', _, ..] => return Some(&rest[..2]),
            _ => return last,
        };
    }
}

/// Splits `3fooRest` into `foo` and `Rest`.
#[inline]
fn identifier(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let digits = text.iter().take(6).take_while(|byte| byte.is_ascii_digit()).count();
    let length = text[..digits]
        .iter()
        .fold(0, |length, digit| length * 10 + usize::from(digit - b'0'));
    text[digits..].split_at_checked(length)
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_spelling_has_the_same_stem() {
        for name in [
            "get",
            "get.isra.0",
            "__emutls_v.get",
            "_Z3geti",
            "_ZL3getv",
            "_ZNK1a1B3getB5cxx11Ev",
            "_ZN12_GLOBAL__N_13getEv",
            "_ZTW3get",
            "?get@B@a@@QEAAHXZ",
        ] {
            assert_eq!(super::of(name.as_bytes()), b"get", "{name}");
        }
    }
}
