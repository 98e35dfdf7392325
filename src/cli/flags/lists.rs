//! How a flag that may be repeated meets the same list in the configuration.

pub(in crate::cli) fn replace_if_given<T>(configured: &mut Vec<T>, given: Vec<T>) {
    if !given.is_empty() {
        *configured = given;
    }
}
