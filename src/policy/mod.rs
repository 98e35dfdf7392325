//! What the user asks for, and makes of the findings: the options, `ldlint.toml`, rule levels and the baseline.

mod baseline;
pub(crate) mod config;
mod identity;
mod keys;
mod levels;
mod options;
mod overrides;

pub(crate) use baseline::Baseline;
pub(crate) use identity::Identity;
pub(crate) use levels::rule_named;
pub use options::Options;
pub(crate) use overrides::Level;
