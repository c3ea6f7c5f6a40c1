//! The frame rates of film and video, and the change of speed between two of them.

use std::fmt;
use std::str::FromStr;

use crate::Speed;

/// The pictures that a timecode counts in each of its seconds.
const NOMINAL: [u32; 8] = [24, 25, 30, 48, 50, 60, 100, 120];

/// One of the usual numbers of pictures a second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrameRate {
    nominal: u32,
    /// Whether it runs at 1000/1001 of that, as 23.976 does.
    is_slowed: bool,
}

impl FrameRate {
    /// The usual rate that `fps` stands for. It may be rounded to two decimals, as 23.98 is.
    pub fn near(fps: f64) -> Option<Self> {
        let rates = NOMINAL
            .into_iter()
            .flat_map(|nominal| [false, true].map(|is_slowed| Self { nominal, is_slowed }));
        rates
            .filter(|rate| rate.nominal != 100 || !rate.is_slowed)
            .find(|rate| (rate.fps() - fps).abs() < 0.005)
    }

    /// The exact rate, as a numerator and a denominator.
    pub fn fraction(self) -> (u32, u32) {
        if self.is_slowed { (1000 * self.nominal, 1001) } else { (self.nominal, 1) }
    }

    /// Pictures a second.
    pub fn fps(self) -> f64 {
        let (pictures, seconds) = self.fraction();
        f64::from(pictures) / f64::from(seconds)
    }

    /// The pictures in each second of its timecode: 24 for 23.976.
    pub fn nominal(self) -> u32 {
        self.nominal
    }
}

/// Reads `25`, `23.976`, `23.98` or `24000/1001`.
impl FromStr for FrameRate {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (pictures, seconds) = text.split_once('/').unwrap_or((text, "1"));
        let number = |text: &str| text.trim().parse::<f64>().ok();
        let fps = number(pictures).zip(number(seconds)).map(|(pictures, seconds)| pictures / seconds);
        fps.and_then(Self::near).ok_or_else(|| {
            "a frame rate is 23.976, 24, 24.975, 25, 29.97, 30, 47.952, 48, 49.95, 50, 59.94, 60, 100, 119.88 or 120"
                .into()
        })
    }
}

impl fmt::Display for FrameRate {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        ((self.fps() * 1000.0).round() / 1000.0).fmt(formatter)
    }
}

/// A picture that was shot at one frame rate and plays at another, with its sound. Reads `24:23.976`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pull {
    /// The rate that the sound fits now.
    pub from: FrameRate,
    /// The rate that it is to fit.
    pub to: FrameRate,
}

impl Pull {
    /// The exact speed that keeps the sound with its pictures.
    pub fn speed(self) -> Speed {
        let (from, to) = (self.from.fraction(), self.to.fraction());
        Speed::closest(u128::from(to.0) * u128::from(from.1), u128::from(to.1) * u128::from(from.0))
    }
}

impl FromStr for Pull {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (from, to) =
            text.split_once(':').ok_or("write the old and the new frame rate, like 24:23.976")?;
        Ok(Self { from: from.parse()?, to: to.parse()? })
    }
}

impl fmt::Display for Pull {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}", self.from, self.to)
    }
}

#[test]
fn a_pull_has_the_exact_speed_however_its_rates_are_spelled() {
    for (text, numerator, denominator) in [
        ("24:23.976", 1000, 1001),
        ("23.98:25", 1001, 960),
        ("25:24000/1001", 960, 1001),
        ("29.97 : 30", 1001, 1000),
        ("50:59.94", 1200, 1001),
    ] {
        let pull: Pull = text.parse().unwrap();
        assert_eq!((pull.speed(), pull.to_string().parse()), (Speed { numerator, denominator }, Ok(pull)));
    }
    for wrong in ["24", "24:", "24:23", "24:23.9", "nan:24", "24:25:30"] {
        assert!(wrong.parse::<Pull>().is_err(), "{wrong}");
    }
}
