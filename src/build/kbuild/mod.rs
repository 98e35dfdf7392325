//! Kbuild, the Makefiles of Linux and of the projects that borrow them.

mod build;
mod dropped;
pub(crate) mod record;
mod vmlinux;

pub(super) use build::read;
