//! Buffers of `i16` and `i32`.

use resinc_engine::{Quality, Setup, planar, planar_mut};

use crate::signals::*;

#[test]
fn equal_rates_copy_every_value() {
    let mut converter = Setup::new(48_000, 48_000).converter().unwrap();
    let (shorts, longs) = (Vec::from_iter(i16::MIN..=i16::MAX), [i32::MIN, -1, 0, 16_777_217, i32::MAX]);
    assert_eq!(converter.convert(&shorts), shorts);
    assert_eq!(converter.convert(&longs), longs);
    assert_eq!(converter.clipped_samples(), 0);
}

#[test]
fn floats_are_rounded_to_the_nearest_and_overs_are_held_and_counted() {
    let mut converter = Setup::new(48_000, 48_000).converter().unwrap();
    let steps = [0.4, 0.6, -0.6, 32_767.4, -32_768.4, 32_767.6, -32_768.6, 1e300, -1e300, f64::NAN];
    let mut output = [9_i16; 10];
    converter.process(&steps.map(|steps| steps / 32_768.0), &mut output);
    assert_eq!(output, [0, 1, -1, i16::MAX, i16::MIN, i16::MAX, i16::MIN, i16::MAX, i16::MIN, 0]);
    assert_eq!(converter.clipped_samples(), 4);
    assert_eq!(converter.convert(&[0_i16]), [0]);
    assert_eq!(converter.clipped_samples(), 0);
}

#[test]
fn every_layout_is_the_float_result_rounded() {
    for channels in [1, 2, 5] {
        let input: Vec<i16> =
            noise(3000 * channels, 1).iter().map(|sample| (sample * 65_535.0) as i16).collect();
        let mut converter =
            Setup::new(44_100, 48_000).channels(channels).quality(Quality::Master).converter().unwrap();
        let floats =
            converter.convert(&Vec::from_iter(input.iter().map(|sample| f64::from(*sample) / 32_768.0)));
        let steps = |scale: f64| floats.iter().map(move |sample| (sample * scale).round_ties_even());
        let overs = steps(32_768.0).filter(|steps| !(-32_768.0..32_768.0).contains(steps)).count() as u64;

        assert!(converter.convert(&input).into_iter().eq(steps(32_768.0).map(|steps| steps as i16)));
        assert!(overs > 100 && converter.clipped_samples() == overs);

        let plane = |channel| {
            input.iter().skip(channel).step_by(channels).map(|sample| i32::from(*sample) << 16).collect()
        };
        let (planes, mut output): (Vec<Vec<i32>>, _) =
            ((0..channels).map(plane).collect(), vec![[0_i32; 3000]; channels]);
        assert_eq!(converter.process(planar(&planes), planar_mut(&mut output)).frames_written, 0);
        assert_eq!(converter.finish(planar_mut(&mut output)), 3000);
        let interleaved = (0..3000 * channels).map(|index| output[index % channels][index / channels]);
        assert!(interleaved.zip(steps(2_147_483_648.0)).all(|(sample, steps)| sample == steps as i32));
    }
}

#[test]
fn streams_heads_and_oversamplers_count_what_they_clip() {
    let (setup, loud, mut output) = (Setup::new(48_000, 48_000), [2.0_f32; 2000], [0_i16; 1000]);
    let mut stream = setup.varispeed(0.5..=2.0).unwrap();
    stream.process(&loud, &mut output);
    assert_eq!((stream.clipped_samples(), output[500]), (1000, i16::MAX));

    let tape = setup.looped_tape(&loud, 1.0).unwrap();
    let mut head = tape.head();
    head.run_up(&tape, 0.0, 1.0);
    head.mix(&tape, &mut output, |_| -1.0);
    head.mix(&tape, &mut output, |_| -1.0);
    assert!(head.clipped_samples() >= 1000 && output == [i16::MIN; 1000]);

    let mut oversampler = setup.oversampler::<f32>().unwrap();
    oversampler.process(&loud, &mut output, |_| {});
    assert_eq!(oversampler.clipped_samples(), 1000);
}
