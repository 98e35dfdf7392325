//! pkg-config's `.pc` files, which say how to compile and link with a library. pkg-config itself is not run.

mod catalog;
mod file;
mod flags;

pub(crate) use catalog::{Package, Packages, is_same_library, package_cflags};
#[cfg(feature = "fuzzing")]
pub(crate) use file::PackageFile;
