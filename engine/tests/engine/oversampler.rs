//! Up and back, around a plugin's processing.

use resinc_engine::{Phase, Quality, Setup, planar, planar_mut};

use crate::signals::*;

const RATE_HZ: u32 = 48_000;

#[test]
fn the_output_is_the_input_after_the_stated_whole_frames() {
    for factor in [1, 2, 3, 4, 5, 7, 9, 32, 100] {
        for quality in [Quality::Fast, Quality::High, Quality::Master] {
            let mut oversampler =
                Setup::new(RATE_HZ, factor * RATE_HZ).quality(quality).oversampler::<f64>().unwrap();
            let (input, latency) = (tone(15_000, 4000, RATE_HZ), oversampler.latency_frames());
            let (mut output, mut high_frames) = (input.clone(), 0);
            oversampler.process_in_place(&mut output, |high| high_frames += high.len());
            assert_eq!((high_frames, oversampler.factor()), (4000 * factor as usize, factor as usize));
            let error_db = level_db((2000..4000).map(|frame| output[frame] - input[frame - latency]));
            // The filters are passed twice.
            assert!(error_db < quality.error_db() + 6.1, "{factor}x at {quality}: {error_db}");
        }
    }
}

#[test]
fn any_blocks_and_layouts_give_the_same_bits() {
    for (factor, phase) in
        [(2, Phase::Minimum), (5, Phase::Linear), (9, Phase::Intermediate), (16, Phase::Linear)]
    {
        let mut oversampler =
            Setup::new(RATE_HZ, factor * RATE_HZ).channels(2).phase(phase).oversampler::<f32>().unwrap();
        let square = |high: &mut [f32]| high.iter_mut().for_each(|sample| *sample *= *sample);
        let (input, mut whole) = (noise(2 * 3000, 1), vec![0.0; 2 * 3001]);
        assert_eq!(oversampler.process(&input, &mut whole, square), 3000);
        for block in [1, 13, 700] {
            oversampler.reset();
            for (frames, expected) in input.chunks(2 * block).zip(whole.chunks(2 * block)) {
                let planes = |samples: &[f64]| {
                    [0, 1].map(|channel| {
                        Vec::from_iter(samples[channel..frames.len()].iter().step_by(2).copied())
                    })
                };
                let mut buffer = planes(frames);
                if block == 13 {
                    oversampler.process(planar(&planes(frames)), planar_mut(&mut buffer), square);
                } else {
                    oversampler.process_in_place(planar_mut(&mut buffer), square);
                }
                assert_eq!(buffer, planes(expected), "{factor}x in blocks of {block}");
            }
        }
    }
}

#[test]
fn harmonics_above_the_band_do_not_come_back() {
    let mut oversampler = Setup::new(RATE_HZ, 4 * RATE_HZ).oversampler::<f32>().unwrap();
    let mut samples = tone(15_000, 4000, RATE_HZ);
    oversampler
        .process_in_place(&mut samples, |high| high.iter_mut().for_each(|sample| *sample = sample.powi(3)));
    let fit = fit(&samples[1000..], |frame| phase(15_000, frame, RATE_HZ));
    assert!((fit.gain_db + 2.5).abs() < 0.01 && fit.residual_db < -130.0, "{} dB", fit.residual_db);
}

#[test]
fn minimum_phase_is_late_by_its_latency_and_its_group_delay() {
    let mut oversampler =
        Setup::new(RATE_HZ, 4 * RATE_HZ).phase(Phase::Minimum).oversampler::<f32>().unwrap();
    let mut samples = tone(100, 2400, RATE_HZ);
    oversampler.process_in_place(&mut samples, |_| {});
    let radians = fit(&samples[480..], |frame| phase(100, frame, RATE_HZ)).radians;
    let stated = oversampler.latency_frames() as f64 + oversampler.group_delay_frames();
    assert!(stated < 25.0 && (-radians / phase(100, 1, RATE_HZ) - stated).abs() < 0.05, "{stated}");
}
