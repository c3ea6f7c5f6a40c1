//! The room that the designer leaves in the baked filters, and that variable ratios rely on.

/// How early the glide filter's stopband starts, as a share of its transition band. A variable ratio
/// may exceed its nominal one by that much without aliasing.
pub const GLIDE_MARGIN: f64 = 0.03;

/// How far the wide table's passband and stopband each reach past their nominal edges, as a share of them.
pub const WIDE_MARGIN: f64 = 0.04;
