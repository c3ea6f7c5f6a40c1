//! One output of a track while it is being written: all of its channels, or one that is split off.

use resinc_signal::dither::Dither;

use super::mastering::Master;
use crate::convert::output::{Staged, cannot_write};
use crate::convert::report::{Error, Result, Summary};
use crate::convert::{Action, Job, OnClip, Options};
use crate::formats::{Metadata, OutputSpec, Writer};

pub struct Part<'a> {
    job: &'a Job,
    options: &'a Options,
    spec: OutputSpec,
    master: &'a mut Master,
    /// `None` if the job is skipped. Its audio still passes, as the next track's dither follows from it.
    output: Option<(Staged, Writer)>,
    /// The samples of its channel.
    picked: Vec<f64>,
}

impl<'a> Part<'a> {
    pub fn start(
        job: &'a Job,
        options: &'a Options,
        (spec, metadata): (OutputSpec, &Metadata),
        (master, dither): (&'a mut Master, Dither),
    ) -> Result<Self> {
        master.start_track(spec.format, dither);
        let create = || Staged::create(&job.output, spec, metadata);
        let output = (job.action == Action::Convert).then(create).transpose()?;
        Ok(Self { job, options, spec, master, output, picked: Vec::new() })
    }

    pub fn use_cores(&mut self, cores: usize) {
        self.output.iter_mut().for_each(|(_, writer)| writer.use_cores(cores));
    }

    /// Takes frames of the track, which has `channels`.
    pub fn write(&mut self, samples: &mut [f64], channels: usize) -> Result<()> {
        let Self { job, options, spec, master, output, picked } = self;
        let samples = if let Some(channel) = job.channel {
            picked.clear();
            picked.extend(samples.chunks_exact(channels).map(|frame| frame[channel]));
            picked
        } else {
            samples
        };
        master.process(samples);
        match output {
            // The rest is still metered, so that the error can say how far over it is.
            _ if options.on_clip == OnClip::Fail && master.clipped_samples() > 0 => Ok(()),
            Some((_, writer)) if spec.format.is_float() => writer.write_floats(samples),
            Some((_, writer)) => writer.write_integers(master.integers()),
            None => Ok(()),
        }
        .map_err(|error| cannot_write(&job.output, error))
    }

    /// Completes the file, and the track's `summary` with what is its own. `advice` says how to avoid an overload.
    pub fn finish(self, mut summary: Summary, advice: &str) -> Result<(Option<Staged>, Summary)> {
        summary.true_peak_db = 20.0 * self.master.finish_track().log10();
        summary.clipped_samples = self.master.clipped_samples();
        if let Some(overload) = overload(&summary, self.options.ceiling_db) {
            let overload = format!("{overload}: {advice}");
            if self.options.on_clip == OnClip::Fail {
                return Err(Error::new(overload));
            }
            summary.warnings.push(overload);
        }
        let finished = self.output.map(|(staged, writer)| staged.finish(writer)).transpose()?;
        let (staged, warnings) = finished.unzip();
        summary.warnings.extend(warnings.into_iter().flatten().map(String::from));
        Ok((staged, summary))
    }
}

/// What is too loud about an output, if anything.
fn overload(summary: &Summary, ceiling_db: Option<f64>) -> Option<String> {
    let peak = format!("the true peak is {:+.2} dBTP", summary.true_peak_db);
    match (summary.clipped_samples, ceiling_db) {
        (0, Some(ceiling_db)) if summary.true_peak_db > ceiling_db || summary.true_peak_db.is_nan() => {
            Some(format!("{peak}, over the ceiling of {ceiling_db} dBTP"))
        }
        (0, _) => None,
        (1, _) => Some(format!("1 sample clips and {peak}")),
        (samples, _) => Some(format!("{samples} samples clip and {peak}")),
    }
}
