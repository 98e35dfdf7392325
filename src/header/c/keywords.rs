//! The keywords of C, with the extensions of GCC, Clang and Microsoft's compiler.

use super::tokens::is_word;

/// The part that a word plays in a declaration.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Word {
    Typedef,
    Internal,
    Extern,
    Inline,
    ThreadLocal,
    Qualifier,
    /// It may have arguments in parentheses.
    Attribute,
    Asm,
    Type,
    /// A type that is spelled with an argument.
    TypeOperator,
    Tag,
    Assertion,
    Identifier,
}

/// Compilers accept most keywords with two underscores before them, or on both sides.
pub(super) fn without_underscores(word: &[u8]) -> &[u8] {
    word.strip_prefix(b"__")
        .map_or(word, |rest| rest.strip_suffix(b"__").unwrap_or(rest))
}

/// None for punctuation and literals.
pub(super) fn classify(token: &[u8]) -> Option<Word> {
    if !is_word(token) {
        return None;
    }

    let word = with_optional_underscores(token)
        .or_else(|| with_underscores(token))
        .or_else(|| with_one_spelling(token));
    Some(word.unwrap_or(Word::Identifier))
}

/// `inline`, `__inline` and `__inline__` are one keyword.
fn with_optional_underscores(token: &[u8]) -> Option<Word> {
    match without_underscores(token) {
        b"const" | b"volatile" | b"restrict" => Some(Word::Qualifier),
        b"inline" => Some(Word::Inline),
        b"asm" => Some(Word::Asm),
        b"signed" => Some(Word::Type),
        b"typeof" | b"typeof_unqual" => Some(Word::TypeOperator),
        _ => None,
    }
}

/// `__thread` is a keyword, but `thread` is an identifier.
fn with_underscores(token: &[u8]) -> Option<Word> {
    if !token.starts_with(b"__") {
        return None;
    }

    match without_underscores(token) {
        b"attribute" | b"declspec" | b"pragma" => Some(Word::Attribute),
        b"forceinline" => Some(Word::Inline),
        b"complex" | b"int8" | b"int16" | b"int32" | b"int64" | b"int128" | b"int128_t" | b"uint128_t"
        | b"float128" | b"builtin_va_list" | b"auto_type" => Some(Word::Type),
        b"thread" => Some(Word::ThreadLocal),
        b"extension" | b"cdecl" | b"stdcall" | b"fastcall" | b"vectorcall" | b"thiscall" | b"regcall"
        | b"unaligned" | b"ptr32" | b"ptr64" | b"w64" => Some(Word::Qualifier),
        _ => None,
    }
}

fn with_one_spelling(token: &[u8]) -> Option<Word> {
    match token {
        b"typedef" => Some(Word::Typedef),
        b"static" | b"register" | b"constexpr" => Some(Word::Internal),
        b"extern" | b"__private_extern__" => Some(Word::Extern),
        b"_Thread_local" | b"thread_local" => Some(Word::ThreadLocal),
        b"_Noreturn" | b"_Nonnull" | b"_Nullable" | b"_Null_unspecified" | b"_cdecl" | b"_stdcall" | b"_fastcall" => {
            Some(Word::Qualifier)
        }
        b"_Alignas" | b"alignas" => Some(Word::Attribute),
        b"void" | b"char" | b"short" | b"int" | b"long" | b"float" | b"double" | b"unsigned" | b"_Bool" | b"bool"
        | b"_Complex" => Some(Word::Type),
        b"_Atomic" | b"_BitInt" => Some(Word::TypeOperator),
        b"struct" | b"union" | b"enum" => Some(Word::Tag),
        b"_Static_assert" | b"static_assert" => Some(Word::Assertion),
        _ => None,
    }
}
