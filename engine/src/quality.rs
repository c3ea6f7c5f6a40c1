//! The two choices that pick a filter.

/// How clean a conversion is, traded against time and delay.
///
/// The stopband starts at the lower rate's Nyquist frequency at every quality, so nothing aliases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Quality {
    /// Flat to 80 %, clean to -100 dB: for monitoring and many voices.
    Fast,
    /// Flat to 91.3 %, clean to -130 dB: for plugins and devices.
    #[default]
    High,
    /// Flat to 96.5 %, with a whole error under -180 dB, in 64-bit arithmetic: for files.
    Master,
    /// Flat to 99.5 %, with a whole error under -210 dB, in 64-bit arithmetic: for archives.
    Ultra,
    /// Flat to 99.8 %, with a whole error under -270 dB between the usual rates and -220 dB between
    /// any others: for measurement. It has only linear phase and fixed ratios.
    Exact,
}

impl Quality {
    /// Every quality, cheapest first.
    pub const ALL: &[Self] = &[Self::Fast, Self::High, Self::Master, Self::Ultra, Self::Exact];

    /// The name that [`str::parse`] reads.
    pub const fn name(self) -> &'static str {
        self.row().name
    }

    /// Where the flat band ends, as a fraction of the lower rate's Nyquist frequency.
    pub const fn passband(self) -> f64 {
        self.row().passband
    }

    /// The most that the gain strays from unity in the flat band.
    pub const fn ripple_db(self) -> f64 {
        self.row().ripple_db
    }

    /// The most that any tone leaves in the output besides itself.
    pub const fn residual_db(self) -> f64 {
        self.row().residual_db
    }

    /// The most that a tone in the flat band differs from the exact answer, with linear phase:
    /// ripple and residual together.
    pub const fn error_db(self) -> f64 {
        self.row().error_db
    }

    /// Whether it has only linear phase and fixed ratios, and so makes no stream or tape.
    pub const fn is_for_files_only(self) -> bool {
        matches!(self, Self::Exact)
    }

    /// The phase responses that it has.
    pub const fn phases(self) -> &'static [Phase] {
        if self.is_for_files_only() { &[Phase::Linear] } else { Phase::ALL }
    }

    /// The most that the real-time schedule delays 44.1 kHz on its way to 48 kHz.
    pub const fn max_delay_ms(self) -> f64 {
        self.row().max_delay_ms
    }

    /// Whether its arithmetic is in 64 bits, and not 32.
    pub const fn is_double_precision(self) -> bool {
        self.row().is_double_precision
    }

    /// The `.bank` file of its baked filters. It is for Resinc's own crates.
    #[doc(hidden)]
    pub const fn baked_file(self) -> &'static [u8] {
        self.row().baked_file
    }

    const fn row(self) -> Row {
        match self {
            Self::Fast => Row {
                name: "fast",
                passband: 0.8,
                ripple_db: 0.01,
                residual_db: -100.0,
                error_db: -58.0,
                max_delay_ms: 0.8,
                is_double_precision: false,
                baked_file: resinc_assets::FAST_BANK,
            },
            Self::High => Row {
                name: "high",
                passband: 0.913,
                ripple_db: 0.001,
                residual_db: -130.0,
                error_db: -78.0,
                max_delay_ms: 2.5,
                is_double_precision: false,
                baked_file: resinc_assets::HIGH_BANK,
            },
            Self::Master => Row {
                name: "master",
                passband: 0.965,
                ripple_db: 8.68e-9,
                residual_db: -180.0,
                error_db: -180.0,
                max_delay_ms: 10.0,
                is_double_precision: true,
                baked_file: resinc_assets::MASTER_BANK,
            },
            Self::Ultra => Row {
                name: "ultra",
                passband: 0.995,
                ripple_db: 2.74e-10,
                residual_db: -210.0,
                error_db: -210.0,
                max_delay_ms: 80.0,
                is_double_precision: true,
                baked_file: resinc_assets::ULTRA_BANK,
            },
            Self::Exact => Row {
                name: "exact",
                passband: 0.998,
                ripple_db: 2.74e-13,
                residual_db: -270.0,
                error_db: -270.0,
                max_delay_ms: 260.0,
                is_double_precision: true,
                baked_file: resinc_assets::EXACT_BANK,
            },
        }
    }
}

/// Everything that differs between qualities.
struct Row {
    name: &'static str,
    passband: f64,
    ripple_db: f64,
    residual_db: f64,
    error_db: f64,
    max_delay_ms: f64,
    is_double_precision: bool,
    baked_file: &'static [u8],
}

/// How a filter spreads a transient in time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// Every frequency is delayed alike, so waveforms keep their shape. Rings before and after.
    #[default]
    Linear,
    /// Almost no delay and no ringing before a transient. High frequencies arrive later.
    Minimum,
    /// The phase halfway between the two, which rings far less before a transient than after it.
    Intermediate,
}

impl Phase {
    /// Every phase response.
    pub const ALL: &[Self] = &[Self::Linear, Self::Minimum, Self::Intermediate];

    /// The name that [`str::parse`] reads.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Linear => "linear",
            Self::Minimum => "minimum",
            Self::Intermediate => "intermediate",
        }
    }
}
