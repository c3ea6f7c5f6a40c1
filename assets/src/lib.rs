//! Data that Resinc carries inside its programs.
