//! What the `resinc` programs share.
