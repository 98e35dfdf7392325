//! `diff`: what a release took from its users.
