//! The debug sections of an object, with their relocations.
