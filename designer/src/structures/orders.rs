//! Singh's quick estimate of a cascade, by Kaiser's formula. It designs nothing.

use crate::DesignError;
use crate::cascade::Factor;
use crate::error::require;

/// Where each stage stops, and how its work is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OrderRule {
    /// Every stage stops at its input's rate less the stop edge, and costs its order times its lower
    /// rate. That removes images but lets aliases through, and miscounts a polyphase filter.
    Published,
    /// The last stage stops at the stop edge, and the others at their lower rate less it.
    Corrected,
}

/// The estimate for one stage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct StageOrder {
    /// Where its stopband starts.
    pub stop_hz: f64,
    /// One less than its length.
    pub order: u64,
    /// Multiplications a second.
    pub multiplications: f64,
}

/// The order of each of `stages`: `constant` over its transition width, rounded up.
///
/// Kaiser's constant is `(-10·log10(δp·δs) - 13) / 14.6`. Singh's table follows from 3.2.
pub(crate) fn singh_orders(
    from_hz: f64,
    stages: &[Factor],
    [pass_hz, stop_hz]: [f64; 2],
    constant: f64,
    rule: OrderRule,
) -> Result<Vec<StageOrder>, DesignError> {
    require(constant > 0.0, "constant", constant, "above 0")?;
    let mut input_hz = from_hz;
    let mut orders = Vec::new();
    for (index, factor) in stages.iter().enumerate() {
        require(factor.up.min(factor.down) > 0, "factor", 0.0, "1 or more")?;
        let filter_hz = input_hz * f64::from(factor.up);
        let output_hz = filter_hz / f64::from(factor.down);
        let stop_hz = match rule {
            OrderRule::Published => input_hz - stop_hz,
            OrderRule::Corrected if index + 1 == stages.len() => stop_hz,
            OrderRule::Corrected => input_hz.min(output_hz) - stop_hz,
        };
        require(
            stop_hz > pass_hz,
            "stop edge of a stage",
            stop_hz,
            format!("above the pass edge, {pass_hz} Hz"),
        )?;
        let order = (constant * filter_hz / (stop_hz - pass_hz)).ceil();
        let multiplications = match rule {
            OrderRule::Published => order * input_hz.min(output_hz),
            OrderRule::Corrected => (order + 1.0) * input_hz / f64::from(factor.down),
        };
        orders.push(StageOrder { stop_hz, order: order as u64, multiplications });
        input_hz = output_hz;
    }
    Ok(orders)
}
