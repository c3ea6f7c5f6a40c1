//! The Resinc plugin.
