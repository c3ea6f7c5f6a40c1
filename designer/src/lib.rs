//! Specs in, verified banks out.
