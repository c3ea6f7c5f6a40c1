//! The packs that the engine carries: one per quality, designed, measured and refused if they miss.

mod budget;
mod parts;
mod tables;

use resinc_engine::Quality;
use resinc_engine::bank::{Bank, Pack, Stage};

use crate::DesignError;

/// Every ordered pair of these rates has a bank of its own.
pub const RATES_HZ: [u32; 4] = [32_000, 44_100, 48_000, 96_000];

/// Designs the pack of one quality.
pub fn bake(quality: Quality) -> Result<Pack, DesignError> {
    let budget = budget::Budget::of(quality);
    let stages = parts::stages(&budget)?;
    let kernel = budget.short_kernel().narrowest((1..256).map(|step| f64::from(step) / 3.0)).unwrap();
    let mut banks = Vec::new();
    for (index, &low) in RATES_HZ.iter().enumerate() {
        for &high in &RATES_HZ[index + 1..] {
            let common = (1..=high).rev().find(|d| high % d == 0 && 2 * low % d == 0).unwrap();
            let (up, down) = (high / common, 2 * low / common);
            for sharp in ["sharp", "sharp-minimum"] {
                let mut chain = vec![stages[sharp].clone()];
                if up != down {
                    chain.push(Stage::polyphase(up, down, kernel.sampled(up.into())));
                }
                let back = chain.iter().rev().map(Stage::transposed).collect();
                let spec = budget.spec(low);
                banks.push(Bank { input_rate_hz: low, output_rate_hz: high, spec, stages: chain });
                banks.push(Bank { input_rate_hz: high, output_rate_hz: low, spec, stages: back });
            }
        }
    }
    Ok(Pack { banks, stages, tables: tables::tables(quality)? })
}
