//! The packs that the engine carries, one per quality. `cargo xtask bake` writes them.
//!
//! A pack holds a bank for each pair of [`RATES_HZ`] in each phase, and the named stages and tables
//! from which the engine composes every other ratio.

mod banks;
mod budget;
mod chirp;
mod exact;
mod ladder;
mod parts;
mod tables;
mod verify;

use resinc_engine::Quality;
use resinc_engine::bank::Pack;
pub use verify::{Figures, verify};

use crate::DesignError;
pub use banks::RATES_HZ;
pub use ladder::ladder;

/// Designs the pack of one quality, and gives each bank's figures. Fails if any misses its spec.
pub fn bake(quality: Quality) -> Result<(Pack, Vec<Figures>), DesignError> {
    let pack = if quality == Quality::Exact {
        exact::pack()?
    } else {
        let stages = parts::stages(&budget::Budget::of(quality))?;
        Pack { banks: banks::banks(quality, &stages)?, stages, tables: tables::tables(quality)? }
    };
    let figures = pack.banks.iter().map(|bank| verify(bank, quality)).collect::<Result<_, _>>()?;
    Ok((pack, figures))
}
