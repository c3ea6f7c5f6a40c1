//! The published figures of the methods that only the command offers.

mod structures;
mod table_bounds;
mod words;
