//! Writes finished samples, and metadata, into a container.

use std::fs::File;
use std::io::Write;

use super::aiff::{self, AiffEnvelope};
use super::error::{Result, Warning, Warnings, unsupported};
use super::flac::{self, FlacEncoder};
use super::info::check_limits;
use super::pcm::{self, Envelope, PcmEncoder};
use super::sink::Sink;
use super::wav::WavEnvelope;
use super::{Metadata, OutputContainer, OutputSpec};

impl OutputSpec {
    /// Refuses what the container cannot hold, as making a [`Writer`] would, but with no file.
    pub fn check(&self) -> Result<()> {
        check_limits(self.rate_hz, self.channels)?;
        match self.container {
            OutputContainer::Wav | OutputContainer::Raw => Ok(()),
            OutputContainer::Aiff => aiff::check(self, self.frames.unwrap_or(0)),
            OutputContainer::Flac => flac::check(self),
        }
    }
}

enum Encoder {
    Pcm(PcmEncoder),
    Flac(Box<FlacEncoder>),
}

/// An audio file or stream, open for writing. It is whole only after [`finish`](Self::finish).
///
/// Every call goes straight to the system, so write thousands of frames at a time. The same samples
/// and metadata always give the same bytes.
pub struct Writer {
    spec: OutputSpec,
    sink: Sink,
    encoder: Encoder,
    written_samples: u64,
    warnings: Warnings,
}

impl Writer {
    /// Writes into an empty file. To sync it afterwards, pass a `try_clone`.
    pub fn to_file(file: File, spec: OutputSpec, metadata: &Metadata) -> Result<Self> {
        Self::new(Sink::file(file)?, spec, metadata)
    }

    /// Writes into a stream that cannot seek, with all metadata before the audio.
    pub fn to_pipe(pipe: Box<dyn Write + Send>, spec: OutputSpec, metadata: &Metadata) -> Result<Self> {
        Self::new(Sink::Pipe(pipe), spec, metadata)
    }

    fn new(mut sink: Sink, spec: OutputSpec, metadata: &Metadata) -> Result<Self> {
        spec.check()?;
        let mut warnings = Warnings::default();
        let envelope: Option<Box<dyn Envelope>> = match spec.container {
            OutputContainer::Wav => {
                Some(Box::new(WavEnvelope::new(spec, metadata, sink.is_pipe(), &mut warnings)))
            }
            OutputContainer::Aiff => {
                Some(Box::new(AiffEnvelope::new(spec, metadata, sink.is_pipe(), &mut warnings)))
            }
            OutputContainer::Flac | OutputContainer::Raw => None,
        };
        if spec.container == OutputContainer::Raw && *metadata != Metadata::default() {
            warnings.cannot_carry(spec.container, "all metadata");
        }
        let encoder = match spec.container {
            OutputContainer::Flac => {
                Encoder::Flac(Box::new(FlacEncoder::new(spec, metadata, &mut sink, &mut warnings)?))
            }
            _ => Encoder::Pcm(PcmEncoder::new(&spec, envelope, &mut sink)?),
        };
        Ok(Self { spec, sink, encoder, written_samples: 0, warnings })
    }

    /// Lets FLAC be encoded on up to `cores` threads. The bytes stay the same, but are written some blocks later.
    pub fn use_cores(&mut self, cores: usize) {
        if let Encoder::Flac(encoder) = &mut self.encoder {
            encoder.use_cores(cores);
        }
    }

    /// Writes interleaved samples to an integer format. They are already rounded and clamped to its
    /// range: -32768 to 32767 for 16 bits.
    pub fn write_integers(&mut self, samples: &[i32]) -> Result<()> {
        self.count(samples.len(), false)?;
        match &mut self.encoder {
            Encoder::Pcm(encoder) => encoder.write(samples, pcm::pack_integers, &mut self.sink),
            Encoder::Flac(encoder) => encoder.write(samples, &mut self.sink),
        }
    }

    /// Writes interleaved samples to a float format, full scale being 1. Overs are kept.
    pub fn write_floats(&mut self, samples: &[f64]) -> Result<()> {
        self.count(samples.len(), true)?;
        match &mut self.encoder {
            Encoder::Pcm(encoder) => encoder.write(samples, pcm::pack_floats, &mut self.sink),
            Encoder::Flac(_) => Err(unsupported("FLAC cannot hold float samples")),
        }
    }

    fn count(&mut self, samples: usize, are_floats: bool) -> Result<()> {
        if are_floats != self.spec.format.is_float() {
            return Err(unsupported(format!(
                "the wrong type of sample was given for a {} file",
                self.spec.format
            )));
        }
        self.written_samples += samples as u64;
        OutputSpec { frames: Some(self.written_samples / self.spec.channels as u64), ..self.spec }.check()
    }

    /// States the present length in a WAV or AIFF file's header, so that the file opens even if it is never
    /// finished. FLAC and raw files need no length; FLAC holds back fewer than 4096 frames.
    pub fn checkpoint(&mut self) -> Result<()> {
        let frames = self.written_samples / self.spec.channels as u64;
        match &mut self.encoder {
            Encoder::Pcm(encoder) => encoder.state_length(frames, &mut self.sink)?,
            Encoder::Flac(encoder) => encoder.flush(false, &mut self.sink)?,
        }
        Ok(self.sink.flush()?)
    }

    /// Completes the file. The warnings name the metadata that its container could not carry.
    pub fn finish(mut self) -> Result<Vec<Warning>> {
        if !self.written_samples.is_multiple_of(self.spec.channels as u64) {
            return Err(unsupported("the samples written end in the middle of a frame"));
        }
        let frames = self.written_samples / self.spec.channels as u64;
        match self.encoder {
            Encoder::Pcm(encoder) => encoder.finish(&self.spec, frames, &mut self.sink)?,
            Encoder::Flac(encoder) => encoder.finish(frames, &mut self.sink, &mut self.warnings)?,
        }
        self.sink.flush()?;
        let states_length = self.sink.is_pipe() && self.spec.container != OutputContainer::Raw;
        if let Some(stated) = self.spec.frames.filter(|&stated| states_length && stated != frames) {
            self.warnings
                .add(format!("the header sent down the pipe states {stated} frames, but {frames} followed"));
        }
        Ok(self.warnings.0)
    }
}
