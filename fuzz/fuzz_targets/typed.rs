//! What people type: speed curves, rates, speeds, frame rates, levels, times and channel maps.
#![no_main]

use resinc_engine::limits::MAX_SPEED;
use resinc_signal::channel_map::ChannelMap;
use resinc_signal::curve::Curve;
use resinc_signal::speakers;
use resinc_units::{
    Pull, Speed, parse_decibels, parse_rate, parse_seconds, parse_signed_speed, parse_speed_curve, rate_label,
};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match parse_speed_curve(bytes) {
        Ok(rows) => _ = Curve::through(&rows).output_frames(441_000, 44_100, 48_000),
        Err(cause) => assert!(!cause.contains(char::is_control), "{cause:?}"),
    }

    let Ok(text) = str::from_utf8(bytes) else { return };
    if let Ok(rate_hz) = parse_rate(text) {
        assert_eq!(parse_rate(&rate_label(rate_hz)), Ok(rate_hz));
    }
    if let Ok(map) = text.parse::<ChannelMap>() {
        assert_eq!(map.to_string().parse().as_ref(), Ok(&map));
        _ = map.fit(&[speakers::NONE; 3]);
    }
    let fixed_speeds = [text.parse(), text.parse().map(Pull::speed)].into_iter().flatten().map(Speed::value);
    assert!(fixed_speeds.chain(parse_signed_speed(text)).all(|speed| speed.abs() <= MAX_SPEED));
    assert!(parse_decibels(text).into_iter().all(f64::is_finite));
    _ = parse_seconds(text);
});
