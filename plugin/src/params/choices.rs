//! Parameters that pick from a list.

use nice_plug::prelude::Enum;

use crate::dsp::{Mode, Route, Slicing, Span};

/// Makes a type that picks one of the values listed, each with its stored id and its name.
macro_rules! choice {
    ($type:ident, $method:ident -> $value_type:ty, $(($id:literal, $name:literal, $value:expr)),+ $(,)?) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct $type(usize);

        impl $type {
            pub fn $method(self) -> $value_type {
                [$($value),+][self.0]
            }
        }

        impl Enum for $type {
            fn variants() -> &'static [&'static str] {
                &[$($name),+]
            }

            fn ids() -> Option<&'static [&'static str]> {
                Some(&[$($id),+])
            }

            fn to_index(self) -> usize {
                self.0
            }

            fn from_index(index: usize) -> Self {
                Self(index.min(Self::variants().len() - 1))
            }
        }
    };
}

choice!(
    NoteLength,
    span -> Span,
    ("1/16", "1/16", Span::Beats(0.25)),
    ("1/8t", "1/8 T", Span::Beats(1.0 / 3.0)),
    ("1/8", "1/8", Span::Beats(0.5)),
    ("1/4t", "1/4 T", Span::Beats(2.0 / 3.0)),
    ("1/8d", "1/8 D", Span::Dotted(0.75)),
    ("1/4", "1/4", Span::Beats(1.0)),
    ("1/4d", "1/4 D", Span::Dotted(1.5)),
    ("1/2", "1/2", Span::Beats(2.0)),
    ("1bar", "1 bar", Span::Bars(1.0)),
    ("2bars", "2 bars", Span::Bars(2.0)),
    ("4bars", "4 bars", Span::Bars(4.0)),
);

impl NoteLength {
    pub const EIGHTH: Self = Self(2);
    pub const QUARTER: Self = Self(5);
    pub const BAR: Self = Self(8);
}

choice!(
    RateChoice,
    route -> Route,
    ("host", "Host", Route::Host),
    ("32000", "32 kHz", Route::Baked(0)),
    ("44100", "44.1 kHz", Route::Baked(1)),
    ("48000", "48 kHz", Route::Baked(2)),
    ("96000", "96 kHz", Route::Baked(3)),
    ("sweep", "Sweep", Route::Sweep),
);

impl RateChoice {
    pub const HOST: Self = Self(0);
    pub const SWEEP: Self = Self(5);
}

choice!(
    Launch,
    grid -> Option<Span>,
    ("now", "Now", None),
    ("1/16", "1/16", Some(Span::Beats(0.25))),
    ("beat", "Beat", Some(Span::Beats(1.0))),
    ("bar", "Bar", Some(Span::Bars(1.0))),
);

impl Launch {
    pub const NOW: Self = Self(0);
}

choice!(
    Slices,
    slicing -> Option<Slicing>,
    ("off", "Off", None),
    ("4", "4", Some(Slicing::Even(4))),
    ("8", "8", Some(Slicing::Even(8))),
    ("16", "16", Some(Slicing::Even(16))),
    ("32", "32", Some(Slicing::Even(32))),
    ("hits", "Hits", Some(Slicing::AtHits)),
);

impl Slices {
    pub const OFF: Self = Self(0);
}

impl Enum for Mode {
    fn variants() -> &'static [&'static str] {
        &["Tape", "Keys"]
    }

    fn ids() -> Option<&'static [&'static str]> {
        Some(&["tape", "keys"])
    }

    fn to_index(self) -> usize {
        self as usize
    }

    fn from_index(index: usize) -> Self {
        if index == 0 { Self::Tape } else { Self::Keys }
    }
}
