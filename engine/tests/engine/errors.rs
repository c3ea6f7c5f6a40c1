//! A mistake in set-up names the value and its range.

use resinc_engine::{Edges, Phase, Quality, Setup, SetupError};

#[test]
fn each_mistake_is_typed_and_names_its_value_and_range() {
    let cd = || Setup::new(44_100, 48_000);
    let exact = || cd().quality(Quality::Exact);
    let cases = [
        (
            Setup::new(99, 48_000).converter().err(),
            SetupError::Rate(99),
            "99 Hz is outside 100 to 24576000 Hz",
        ),
        (Setup::new(8_000, 0).tape(1, 1.0).err(), SetupError::Rate(0), "0 Hz"),
        (Setup::new(100, 409_700).converter().err(), SetupError::Ratio(4097.0), "4097 output frames"),
        (
            Setup::new(409_600, 100).varispeed(1.0..=2.0).err(),
            SetupError::Ratio(1.0 / 8192.0),
            "1/4096 to 4096",
        ),
        (cd().channels(0).converter().err(), SetupError::Channels(0), "0 channels is outside 1 to 256"),
        (cd().channels(257).varispeed(1.0..=1.0).err(), SetupError::Channels(257), "257"),
        (cd().speed(17, 1).converter().err(), SetupError::Speed(17.0), "at most 16"),
        (cd().speed(1, 0).converter().err(), SetupError::Speed(f64::INFINITY), "inf"),
        (cd().tape(1, 0.0).err(), SetupError::Speed(0.0), "above 0"),
        (cd().varispeed(-1.0..=1.0).err(), SetupError::SpeedRange(-1.0, 1.0), "-1 to 1"),
        (cd().speed(2, 1).varispeed(1.0..=2.0).err(), SetupError::FixedSpeed(2, 1), "2/1"),
        (cd().speed(0, 0).tape(1, 1.0).err(), SetupError::FixedSpeed(0, 0), "0/0"),
        (cd().tape(usize::MAX, 1.0).err(), SetupError::TapeLength(usize::MAX as u64), "1073741824"),
        (exact().varispeed(1.0..=1.0).err(), SetupError::FilesOnly(Quality::Exact), "is for files"),
        (exact().tape(1, 1.0).err(), SetupError::FilesOnly(Quality::Exact), "use ultra"),
        (
            exact().phase(Phase::Minimum).converter().err(),
            SetupError::Phase(Quality::Exact, Phase::Minimum),
            "only linear",
        ),
        (cd().edges(Edges::Predict).tape(1, 1.0).err(), SetupError::Prediction, "fixed ratio"),
        (cd().edges(Edges::Predict).keep_delay(true).converter().err(), SetupError::Prediction, "delay"),
        (cd().oversampler::<f32>().err(), SetupError::Oversampling(44_100, 48_000), "48000 Hz is not"),
        (
            cd().max_lag(50).converter().err(),
            SetupError::Lag { asked: 50, least: 89 },
            "50 frames is under the 89",
        ),
        (cd().max_lag(500).varispeed(1.0..=1.0).err(), SetupError::FixedLag(500), "for a converter"),
    ];
    for (error, expected, words) in cases {
        assert_eq!(error.as_ref(), Some(&expected));
        assert!(expected.to_string().contains(words), "{expected}");
    }
    assert!(cd().varispeed(f64::NAN..=1.0).is_err() && cd().tape(1, f64::NAN).is_err());
}

#[test]
fn names_read_back() {
    assert!(Quality::ALL.iter().all(|quality| quality.to_string().parse() == Ok(*quality)));
    assert!(Edges::ALL.iter().all(|edges| edges.to_string().parse() == Ok(*edges)));
    assert!(Phase::ALL.iter().all(|phase| phase.to_string().parse() == Ok(*phase)));
    assert_eq!(
        "best".parse::<Quality>().unwrap_err().to_string(),
        "\"best\" is not one of fast, high, master, ultra, exact"
    );
}
