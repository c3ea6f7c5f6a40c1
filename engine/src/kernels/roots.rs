//! Roots of unity, `e^(-2πi·index/count)`, as their real and imaginary parts.

use std::f64::consts::{FRAC_PI_2, TAU};

/// Each quick root is the product of one of this many neighbours and a coarse one.
const FINE_ROOTS: usize = 64;
/// What rounding π/2 to 64 bits leaves out.
const FRAC_PI_2_REST: f64 = 6.123_233_995_736_766e-17;

/// How a transform finds its roots, whose errors are a good part of its noise.
#[derive(Clone, Copy)]
pub(crate) enum Roots {
    /// Within a few roundings. A sine for every root would take longer than all else in building a converter.
    Quick,
    /// Within one rounding.
    Precise,
}

impl Roots {
    pub(super) fn one(self, index: usize, count: usize) -> [f64; 2] {
        match self {
            Self::Quick => {
                let (sin, cos) = (-TAU * (index % count) as f64 / count as f64).sin_cos();
                [cos, sin]
            }
            Self::Precise => precise(index, count),
        }
    }

    /// Gives the root of any index below `count`.
    pub(super) fn all(self, count: usize) -> impl Fn(usize) -> [f64; 2] {
        let fine: Vec<_> = (0..FINE_ROOTS).map(|index| self.one(index, count)).collect();
        let coarse: Vec<_> = (0..count).step_by(FINE_ROOTS).map(|index| self.one(index, count)).collect();
        move |index| match self {
            Self::Quick => {
                let ([a, b], [c, d]) = (coarse[index / FINE_ROOTS], fine[index % FINE_ROOTS]);
                [a * c - b * d, a * d + b * c]
            }
            Self::Precise => precise(index, count),
        }
    }
}

/// Takes out the nearest quarter turn in integers, and corrects for the rounding of the angle that is left.
fn precise(index: usize, count: usize) -> [f64; 2] {
    let quarters = (4 * index + count / 2) / count;
    let (rest, count) = ((4 * index) as f64 - (quarters * count) as f64, count as f64);
    let share = rest / count;
    let angle = share * FRAC_PI_2;
    let missed = share.mul_add(FRAC_PI_2, -angle)
        + share * FRAC_PI_2_REST
        + share.mul_add(-count, rest) / count * FRAC_PI_2;
    let (sin, cos) = angle.sin_cos();
    let (sin, cos) = (sin + missed * cos, cos - missed * sin);
    [[cos, -sin], [-sin, -cos], [-cos, sin], [sin, cos]][quarters % 4]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn precise_roots_are_right_to_the_last_bit() {
        let (half, most) = (0.5, 0.75_f64.sqrt());
        for (index, wanted) in [(1, [most, -half]), (3, [0.0, -1.0]), (7, [-most, half]), (10, [half, most])]
        {
            let mut parts = Roots::Precise.one(index, 12).into_iter().zip(wanted);
            assert!(
                parts.all(|(part, wanted)| (part - wanted).abs() <= f64::EPSILON * wanted.abs()),
                "{index}"
            );
        }
    }
}
