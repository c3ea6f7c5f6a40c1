//! The filters that the designer baked for one quality.

use crate::bank::{Bank, BankError, Pack, Stage, Table};
use crate::fraction::lowest_terms;
use crate::{Phase, Quality};

pub(crate) struct Baked {
    pack: Pack,
    phase: Phase,
}

impl Baked {
    /// Reading takes under a millisecond, and a shared copy would need a lock.
    pub(crate) fn read(quality: Quality, phase: Phase) -> Result<Self, BankError> {
        Ok(Self { pack: Pack::from_bytes(quality.baked_file())?, phase })
    }

    /// A bank for the ratio `up / down`. Specs scale with the rates, so only the ratio matters.
    pub(crate) fn bank(&self, up: u64, down: u64) -> Option<&Bank> {
        let ratio = |bank: &Bank| lowest_terms(bank.output_rate_hz.into(), bank.input_rate_hz.into());
        self.pack.banks.iter().find(|bank| ratio(bank) == (up, down) && bank.phase() == self.phase)
    }

    /// Doubles the rate, and leaves nothing above the input's Nyquist frequency.
    pub(crate) fn sharp(&self) -> Result<&Stage, BankError> {
        self.stage(&Pack::name_in_phase("sharp", self.phase))
    }

    /// Like [`Self::sharp`], with ripple so small that a gliding tone does not waver, and a
    /// stopband that starts a little early.
    pub(crate) fn glide(&self) -> Result<&Stage, BankError> {
        self.stage(&Pack::name_in_phase("glide", self.phase))
    }

    /// Doubles the rate of a signal that fills half its band.
    pub(crate) fn half_band(&self) -> Result<&Stage, BankError> {
        self.stage("half-band")
    }

    /// Transposed, halves both the rate and the band of a signal that fills half its band.
    pub(crate) fn octave(&self) -> Result<&Stage, BankError> {
        self.stage("octave")
    }

    /// Interpolates a signal that fills half its band.
    pub(crate) fn narrow(&self) -> Result<&Table, BankError> {
        self.table("narrow")
    }

    /// Like [`Self::narrow`], with 4 % to spare at each edge.
    pub(crate) fn wide(&self) -> Result<&Table, BankError> {
        self.table("wide")
    }

    fn stage(&self, name: &str) -> Result<&Stage, BankError> {
        self.pack.stages.get(name).ok_or_else(|| BankError::MissingPart(name.into()))
    }

    fn table(&self, name: &str) -> Result<&Table, BankError> {
        self.pack.tables.get(name).ok_or_else(|| BankError::MissingPart(name.into()))
    }
}
