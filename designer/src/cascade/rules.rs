//! Hagerty's rules of thumb. They are approximate, so the planner costs both ways instead.

use super::{CascadeSpec, Factor};

/// A claim that holds if `value` is below `limit`.
pub(crate) struct Rule {
    pub claim: &'static str,
    pub value: f64,
    pub limit: f64,
}

impl CascadeSpec {
    /// The rule for a cascade of these `factors`: his (66d) for a decimator, and (123) going up.
    pub(crate) fn rule_of_thumb(&self, factors: &[Factor]) -> Option<Rule> {
        let Self { pass_hz, stop_hz, .. } = *self;
        let (from_hz, to_hz) = (f64::from(self.from_hz), f64::from(self.to_hz));
        if factors.iter().all(|factor| factor.up == 1) {
            let down = f64::from(factors.iter().rfind(|factor| factor.down > 1)?.down);
            let value = ((2.0 * down - 1.0) * stop_hz - pass_hz) / (down - 1.0);
            return Some(Rule { claim: "an extra lowpass saves taps", value, limit: to_hz });
        }
        let up = f64::from(factors.iter().find(|factor| factor.up > 1)?.up);
        (to_hz > from_hz).then(|| Rule {
            claim: "a sharp first stage stores less than an extra lowpass",
            value: 1.0 - to_hz / (up * from_hz),
            limit: (stop_hz - pass_hz) / (from_hz - stop_hz - pass_hz),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn table_three_is_worth_its_extra_lowpass() {
        let factors = [5, 2, 2, 1].map(|down| Factor { up: 1, down });
        let rule = CascadeSpec::new(4000, 200, 40.0, 50.0, 1e-2, 1e-6).rule_of_thumb(&factors).unwrap();
        assert_eq!((rule.value, rule.limit), (110.0, 200.0));
    }
}
