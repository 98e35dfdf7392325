//! What the user makes of the findings: rule levels, exceptions, the configuration and the baseline.

mod baseline;
pub(crate) mod config;
mod identity;
mod levels;
mod overrides;

pub(crate) use baseline::Baseline;
pub(crate) use identity::Identity;
pub(crate) use levels::{Level, Levels, rule_named};
pub(crate) use overrides::Override;
