//! Exact ratios, in whole numbers.

/// The fraction `up / down` with no common factor.
pub(crate) fn lowest_terms(up: u64, down: u64) -> (u64, u64) {
    let (mut divisor, mut rest) = (up, down);
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    (up / divisor, down / divisor)
}

/// Takes the processor's own division whenever the numbers allow.
pub(crate) fn divide(ticks: u128, divisor: u64) -> u128 {
    u64::try_from(ticks).map_or_else(|_| ticks / u128::from(divisor), |ticks| (ticks / divisor).into())
}
