//! What the user makes of the findings: rule levels and exceptions.

mod levels;

pub(crate) use levels::{Level, Levels, rule_named};
