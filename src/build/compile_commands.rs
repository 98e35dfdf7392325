//! `compile_commands.json`.
