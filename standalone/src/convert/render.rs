//! Converts one album: a file alone, or all the files of a gapless stream.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use resinc_signal::dither::{Dither, headroom};
use resinc_signal::level::{amplitude, peak};
use resinc_signal::true_peak::{Ends, TruePeak};

use super::input::Input;
use super::mastering::Master;
use super::output::{Staged, cannot_write, check_free};
use super::recipe::Recipe;
use super::report::{Error, Outcome, Result, Summary};
use super::stream::{Album, Converters, Stream, Track, TrackEnd};
use super::{Action, Job, OnClip};
use crate::formats::{Change, OutputSpec};

const DEFAULT_CEILING_DB: f64 = -1.0;

pub struct Render<'a> {
    pub recipe: &'a Recipe,
    /// The album's tracks.
    pub jobs: &'a [Job],
    pub has_spare_cores: bool,
    pub cancel: &'a Arc<AtomicBool>,
    /// Takes a track's index and how much of it is done.
    pub on_progress: &'a (dyn Fn(usize, Option<f64>) + Sync),
}

impl Render<'_> {
    /// One outcome for each track. No track gets its name until all are whole.
    pub fn run(&self, converters: &mut Converters) -> Vec<Outcome> {
        let doomed = self.jobs.iter().any(|job| matches!(job.action, Action::Fail(_)));
        let written = if doomed {
            Err(Error::new("another track of the gapless stream cannot be converted"))
        } else if self.jobs.iter().all(|job| job.action == Action::Skip) {
            Ok(Vec::new())
        } else {
            // Ctrl-C also stops whoever feeds a pipe, which must not pass for the end of the audio.
            let written = self.check_cancelled().and_then(|()| self.write_album(converters));
            self.check_cancelled().and(written).and_then(|tracks| self.check_names().map(|()| tracks))
        };
        let mut written = written.map(Vec::into_iter);
        let outcome = |job: &Job| match (&job.action, written.as_mut().map(Iterator::next)) {
            (Action::Fail(error), _) => Outcome::Failed(error.clone()),
            (Action::Convert, Err(error)) => Outcome::Failed(error.clone()),
            (_, Ok(Some((Some(staged), summary)))) => match staged.commit(self.recipe.options.existing) {
                Ok(true) => Outcome::Converted(summary),
                Ok(false) => Outcome::Skipped,
                Err(error) => Outcome::Failed(error),
            },
            _ => Outcome::Skipped,
        };
        self.jobs.iter().map(outcome).collect()
    }

    /// Makes sure that every track can have its name before any gets it: a long album gives others time to take one.
    fn check_names(&self) -> Result<()> {
        let mut writing = self.jobs.iter().filter(|job| job.action == Action::Convert);
        writing.try_for_each(|job| check_free(&job.output, self.recipe.options.existing))
    }

    fn check_cancelled(&self) -> Result<()> {
        if self.cancel.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    fn write_album(&self, converters: &mut Converters) -> Result<Vec<(Option<Staged>, Summary)>> {
        let options = &self.recipe.options;
        let lowers = options.on_clip == OnClip::Lower;
        let open = |job: &Job| Input::new(&job.input, options.reading(), self.recipe.rereads(), self.cancel);
        let inputs = self.jobs.iter().map(open).collect::<Result<Vec<_>>>()?;
        let mut album = Album::open(&inputs, self.recipe, self.has_spare_cores)?;
        let mut specs = (album.tracks.iter().zip(self.jobs))
            .map(|(track, job)| self.recipe.output_spec(&track.info, job.container))
            .collect::<Result<Vec<_>>>()?;
        self.recipe.cut_album(album.tracks.iter().map(|track| &track.info).zip(&mut specs));

        let gain_db =
            if lowers { self.lowered_gain_db(&mut album, &specs, converters)? } else { options.gain_db };
        let ends = match self.jobs {
            _ if options.looped => Ends::Looped,
            [_] => Ends::Silent,
            _ => Ends::Cut,
        };
        let mut master = Master::new(specs[0].channels, specs[0].rate_hz, gain_db, ends);
        album.play(converters, |stream, tracks| {
            let write = |(index, (track, &spec))| self.write_track(index, track, spec, stream, &mut master);
            tracks.iter().zip(&specs).enumerate().map(write).collect()
        })
    }

    /// Plays the album once to find the highest gain, up to the one asked for, that respects the ceiling.
    fn lowered_gain_db(
        &self,
        album: &mut Album,
        specs: &[OutputSpec],
        converters: &mut Converters,
    ) -> Result<f64> {
        let options = &self.recipe.options;
        let mut meter =
            TruePeak::new(specs[0].channels, if options.looped { Ends::Looped } else { Ends::Silent });
        album.play(converters, |stream, _| {
            for track in specs.iter().enumerate() {
                self.drain(stream, track, 0.0..0.5, |samples| {
                    meter.measure(samples);
                    Ok(())
                })?;
            }
            Ok(())
        })?;
        let ceiling = amplitude(options.ceiling_db.unwrap_or(DEFAULT_CEILING_DB));
        let (rounded, dither) =
            (specs.iter().filter(|spec| !spec.format.is_float()), options.dither.unwrap_or(Dither::Tpdf));
        let room = peak(rounded.map(|spec| headroom(spec.format.bits(), dither, spec.rate_hz)));
        if room >= ceiling {
            return Err(Error::new("the dither alone would pass the ceiling"));
        }
        let highest_db = 20.0 * ((ceiling - room) / meter.finish()).log10() - TruePeak::TOLERANCE_DB;
        // A round figure can be given to --gain to get the same bytes.
        Ok(options.gain_db.min((highest_db * 100.0).floor() / 100.0))
    }

    fn write_track(
        &self,
        index: usize,
        track: &Track,
        mut spec: OutputSpec,
        stream: &mut dyn Stream,
        master: &mut Master,
    ) -> Result<(Option<Staged>, Summary)> {
        let (job, options, gain_db) = (&self.jobs[index], &self.recipe.options, master.gain_db());
        let timing = self.recipe.timing(&track.info, &spec);
        let change = Change { rate_hz: spec.rate_hz, format: spec.format, timing, gain_db };
        let (metadata, metadata_warnings) = track.metadata()?.rescaled(&track.info, &change);
        let dither = self.recipe.dither(&track.info, &spec, gain_db);
        master.start_track(spec.format, dither);

        let create = || Staged::create(&job.output, spec, &metadata);
        let mut output = (job.action == Action::Convert).then(create).transpose()?;
        let start = if options.on_clip == OnClip::Lower { 0.5 } else { 0.0 };
        let (frames, end) = self.drain(stream, (index, &spec), start..1.0, |samples| {
            master.process(samples);
            match &mut output {
                // The rest is still metered, so that the error can say how far over it is.
                _ if options.on_clip == OnClip::Fail && master.clipped_samples() > 0 => Ok(()),
                Some((_, writer)) if spec.format.is_float() => writer.write_floats(samples),
                Some((_, writer)) => writer.write_integers(master.integers()),
                None => Ok(()),
            }
            .map_err(|error| cannot_write(&job.output, error))
        })?;

        spec.frames = Some(frames);
        let mut input = track.info.clone();
        input.frames = Some(end.input_frames);
        let mut summary = Summary {
            input,
            output: spec,
            dither,
            gain_db,
            true_peak_db: 20.0 * master.finish_track().log10(),
            clipped_samples: master.clipped_samples(),
            warnings: end.warnings,
        };
        if let Some(overload) = overload(&summary, options.ceiling_db) {
            if options.on_clip == OnClip::Fail {
                return Err(track.blame(Error::new(overload)));
            }
            summary.warnings.push(overload);
        }
        let finished = output.map(|(staged, writer)| staged.finish(writer)).transpose()?;
        let (staged, writer_warnings) = finished.unzip();
        summary.warnings.extend(self.recipe.lost_bits(&track.info, &spec));
        let writer_warnings = writer_warnings.unwrap_or_default();
        summary.warnings.extend(metadata_warnings.into_iter().chain(writer_warnings).map(String::from));
        Ok((staged, summary))
    }

    /// Hands a track's blocks to `take`, reporting them as `span` of its work. Returns its frames and its end.
    fn drain(
        &self,
        stream: &mut dyn Stream,
        (track, spec): (usize, &OutputSpec),
        span: Range<f64>,
        mut take: impl FnMut(&mut [f64]) -> Result<()>,
    ) -> Result<(u64, TrackEnd)> {
        let mut frames = 0;
        let end = stream.read_track(&mut |samples| {
            take(samples)?;
            frames += (samples.len() / spec.channels) as u64;
            let done = spec.frames.map(|total| (frames as f64 / total.max(1) as f64).min(1.0));
            (self.on_progress)(track, done.map(|done| span.start + done * (span.end - span.start)));
            self.check_cancelled()
        })?;
        Ok((frames, end))
    }
}

/// What is too loud about a track, if anything.
fn overload(summary: &Summary, ceiling_db: Option<f64>) -> Option<String> {
    let peak = format!("the true peak is {:+.2} dBTP", summary.true_peak_db);
    let problem = match (summary.clipped_samples, ceiling_db) {
        (0, Some(ceiling_db)) if summary.true_peak_db > ceiling_db || summary.true_peak_db.is_nan() => {
            format!("{peak}, over the ceiling of {ceiling_db} dBTP")
        }
        (0, _) => return None,
        (1, _) => format!("1 sample clips and {peak}"),
        (samples, _) => format!("{samples} samples clip and {peak}"),
    };
    Some(problem + ": --on-clip lower avoids that")
}
