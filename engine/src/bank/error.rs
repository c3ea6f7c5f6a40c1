//! What can be wrong with a bank.

/// The newest format that this engine reads. It adds intermediate phase to version 1.
pub(super) const VERSION: u32 = 2;

/// Why a bank cannot be read or run.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BankError {
    /// The magic number is missing.
    #[error("this is not a Resinc bank file")]
    NotABank,
    /// The format version is newer than this engine's.
    #[error("the bank has format version {0}, and this Resinc reads up to {known}: update Resinc", known = VERSION)]
    Newer(u32),
    /// The checksum is wrong, or the contents end early or late.
    #[error("the bank file is damaged or cut short")]
    Damaged,
    /// The file does not hold exactly one bank.
    #[error("the file holds {0} banks, where one is needed")]
    Count(usize),
    /// A baked pack lacks the named part.
    #[error("the baked filters have no part named {0:?}")]
    MissingPart(String),
    /// The contents break the rule given.
    #[error("the bank cannot run: {0}")]
    Invalid(&'static str),
}

pub(super) fn require(holds: bool, otherwise: &'static str) -> Result<(), BankError> {
    if holds { Ok(()) } else { Err(BankError::Invalid(otherwise)) }
}
