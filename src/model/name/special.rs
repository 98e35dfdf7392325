//! The prefixes by which a toolchain derives one name from another. [`Name`](super::Name) has a method for each.

/// `__imp_f` is the pointer through which a Windows program reaches `f` in a DLL.
pub(super) const IMPORT_POINTER: &[u8] = b"__imp_";

/// `_ZTV6Sprite` is the vtable of `Sprite`. These are from the Itanium C++ ABI, "Special Names".
pub(super) const VTABLE: &[u8] = b"_ZTV";
/// The table of vtables that a class with virtual bases uses while it is constructed.
pub(super) const VTABLE_TABLE: &[u8] = b"_ZTT";
/// What `typeid`, `dynamic_cast` and `catch` read.
pub(super) const TYPE_INFO: &[u8] = b"_ZTI";
/// `_ZTW5count` is the function through which C++ reaches the `thread_local` variable `count`.
pub(super) const THREAD_LOCAL_WRAPPER: &[u8] = b"_ZTW";
/// All of the Itanium names above start so, as do thunks and the names of types.
pub(super) const ITANIUM_SPECIAL: &[u8] = b"_ZT";

/// `??_7Sprite@@6B@` is MSVC's vtable of `Sprite`.
pub(super) const MSVC_VTABLE: &[u8] = b"??_7";

/// Where thread-locals are emulated, as with MinGW's GCC, `__emutls_v.count` takes the place of `count`.
pub(super) const EMULATED_THREAD_LOCAL: &str = "__emutls_v.";

/// A linker defines `__start_hooks` and `__stop_hooks` at the two ends of the section `hooks`.
pub(super) const SECTION_BOUNDS: [&[u8]; 2] = [b"__start_", b"__stop_"];
