//! Converts a WAV file to 48 kHz floats, a block at a time.
//!
//!     cargo run --release -p resinc-engine --example file -- assets/clip.wav clip48.wav

use std::error::Error;

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};
use resinc_engine::{Quality, Setup};

const TO_HZ: u32 = 48_000;
const BLOCK_FRAMES: usize = 4096;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, from, to] = &Vec::from_iter(std::env::args())[..] else {
        return Err("give IN.wav and OUT.wav".into());
    };
    println!("wrote {} frames", convert(from, to)?);
    Ok(())
}

fn convert(from: &str, to: &str) -> Result<u32, Box<dyn Error>> {
    let mut reader = WavReader::open(from)?;
    let (spec, channels) = (reader.spec(), usize::from(reader.spec().channels));
    let mut converter =
        Setup::new(spec.sample_rate, TO_HZ).channels(channels).quality(Quality::Master).converter()?;

    let floats =
        WavSpec { sample_rate: TO_HZ, bits_per_sample: 32, sample_format: SampleFormat::Float, ..spec };
    let mut writer = WavWriter::new(std::io::BufWriter::new(std::fs::File::create_new(to)?), floats)?;
    let mut output = vec![0.0_f32; converter.max_output_frames(BLOCK_FRAMES) * channels];
    loop {
        let written = match read_block(&mut reader, BLOCK_FRAMES * channels)? {
            // The filters still hold the end of the sound.
            block if block.is_empty() => match converter.finish(&mut output) {
                0 => break,
                written => written,
            },
            block => converter.process(&block, &mut output).frames_written,
        };
        output[..written * channels].iter().try_for_each(|sample| writer.write_sample(*sample))?;
    }
    let frames = writer.duration();
    writer.finalize()?;
    Ok(frames)
}

fn read_block(reader: &mut WavReader<impl std::io::Read>, samples: usize) -> hound::Result<Vec<f64>> {
    let full_scale = 2_f64.powi(i32::from(reader.spec().bits_per_sample) - 1);
    match reader.spec().sample_format {
        SampleFormat::Float => {
            reader.samples::<f32>().take(samples).map(|sample| sample.map(f64::from)).collect()
        }
        SampleFormat::Int => {
            reader.samples::<i32>().take(samples).map(|sample| Ok(f64::from(sample?) / full_scale)).collect()
        }
    }
}

#[test]
fn the_clip_keeps_its_length() -> Result<(), Box<dyn Error>> {
    let (clip, folder) = (concat!(env!("CARGO_MANIFEST_DIR"), "/../assets/clip.wav"), tempfile::tempdir()?);
    let reader = WavReader::open(clip)?;
    let seconds = f64::from(reader.duration()) / f64::from(reader.spec().sample_rate);
    let frames = convert(clip, &folder.path().join("out.wav").to_string_lossy())?;
    assert_eq!(f64::from(frames), (seconds * 48_000.0).round());
    Ok(())
}
