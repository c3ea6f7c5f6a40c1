//! The two passes through an album: one that measures it, and one that writes it.

use std::ops::Range;

use resinc_signal::dither::{Dither, headroom};
use resinc_signal::level::{amplitude, peak};
use resinc_signal::loudness::LoudnessMeter;
use resinc_signal::speakers;
use resinc_signal::true_peak::{Ends, TruePeak};

use super::Render;
use super::level::{Level, Measured};
use super::mastering::Master;
use super::part::Part;
use crate::convert::output::Staged;
use crate::convert::recipe::metadata_of_part;
use crate::convert::report::{Error, Result, Summary};
use crate::convert::stream::{Album, Converters, Stream, Track, TrackEnd};
use crate::formats::{Change, OutputSpec};

/// An output that is whole but has no name yet, unless it is skipped, and what was done to it.
pub type Written = (Option<Staged>, Summary);

/// What is decided of a track before it is written.
struct Cue<'a> {
    index: usize,
    track: &'a Track<'a>,
    spec: OutputSpec,
    dither: Dither,
    level: &'a Level,
}

impl Render<'_> {
    /// The shape of each track's outputs.
    fn specs(&self, album: &Album) -> Result<Vec<OutputSpec>> {
        let mut specs = (album.tracks.iter().zip(&self.tracks))
            .map(|(track, jobs)| {
                self.recipe.output_spec(track.info(), &track.course, self.jobs[jobs.start].container)
            })
            .collect::<Result<Vec<_>>>()?;
        if self.recipe.options.gapless {
            let lengths =
                self.recipe.album_lengths(&album.tracks.iter().map(Track::info).collect::<Vec<_>>());
            specs.iter_mut().zip(lengths).for_each(|(spec, frames)| spec.frames = Some(frames));
        }
        Ok(specs)
    }

    pub(super) fn measure_album(&self, album: &mut Album, converters: &mut Converters) -> Result<Measured> {
        let (options, specs, first) = (&self.recipe.options, self.specs(album)?, &album.tracks[0]);
        let (channels, rate_hz) = (first.info().channels, specs[0].rate_hz);
        let response_gain = amplitude(self.recipe.response_gain_db(first.info()));
        let mut peak_meter =
            TruePeak::new(channels, if options.looped { Ends::Looped } else { Ends::Silent });
        let speakers = speakers::of_mask(first.metadata()?.channel_mask, channels);
        let new_meter = || {
            let (lowest, highest) = LoudnessMeter::RATES_HZ.into_inner();
            LoudnessMeter::new(&speakers, rate_hz).ok_or_else(|| {
                Error::new(format!("loudness is metered from {lowest} to {highest} Hz, not at {rate_hz}"))
            })
        };
        let mut album_meter = options.loudness_lufs.map(|_| new_meter()).transpose()?;

        let mut track_loudness = Vec::new();
        album.play(converters, |stream, _| {
            for (index, spec) in specs.iter().enumerate() {
                // The album's meter still holds the end of the track before, which would drown a quiet one.
                let mut track_meter =
                    (album_meter.is_some() && specs.len() > 1).then(new_meter).transpose()?;
                self.drain(stream, (index, channels, spec), 0.0..0.5, |samples| {
                    peak_meter.measure(samples);
                    album_meter.iter_mut().chain(&mut track_meter).for_each(|meter| meter.measure(samples));
                    Ok(())
                })?;
                track_loudness.extend(track_meter.as_mut().map(LoudnessMeter::take));
            }
            Ok(())
        })?;
        let loudness = album_meter.as_mut().map(LoudnessMeter::take).unwrap_or_default();
        if specs.len() == 1 {
            track_loudness.push(loudness.clone());
        }
        let rounded = specs.iter().filter(|spec| !spec.format.is_float());
        let dither_room =
            peak(rounded.map(|spec| headroom(spec.format.bits(), self.recipe.dither(spec.format), rate_hz)));
        Ok(Measured { true_peak: peak_meter.finish() * response_gain, dither_room, loudness, track_loudness })
    }

    pub(super) fn write_album(
        &self,
        album: &mut Album,
        level: &Level,
        converters: &mut Converters,
    ) -> Result<Vec<Written>> {
        let (options, specs) = (&self.recipe.options, self.specs(album)?);
        let dithers = self.dithers(album, &specs, level)?;
        let gain_db = level.gain_db + self.recipe.response_gain_db(album.tracks[0].info());
        let ends = match album.tracks[..] {
            _ if options.looped => Ends::Looped,
            [_] => Ends::Silent,
            _ => Ends::Cut,
        };
        let master =
            |_| Master::new(specs[0].channels, specs[0].rate_hz, gain_db, ends, options.keep_silence);
        let mut masters: Vec<_> = self.tracks[0].clone().map(master).collect();
        album.play(converters, |stream, tracks| {
            let (mut written, mut carried_frames) = (Vec::new(), 0);
            for (index, track) in tracks.iter().enumerate() {
                let cue = Cue { index, track, spec: specs[index], dither: dithers[index], level };
                written.extend(self.write_track(&cue, stream, &mut masters, &mut carried_frames)?);
            }
            Ok(written)
        })
    }

    /// No dither goes on samples that the output holds exactly.
    fn dithers(&self, album: &Album, specs: &[OutputSpec], level: &Level) -> Result<Vec<Dither>> {
        let is_copied = level.gain_db == 0.0 && self.recipe.is_copied(album.tracks[0].info());
        let by_format = |(track, spec): (&Track, &OutputSpec)| {
            let input = track.info().format;
            let fits =
                !input.is_float() && input.bits() <= spec.format.bits() && track.channels.are_unmixed();
            if is_copied && fits { Dither::None } else { self.recipe.dither(spec.format) }
        };
        let mut dithers: Vec<_> = album.tracks.iter().zip(specs).map(by_format).collect();
        let dithered = specs.iter().zip(&dithers).filter(|(_, dither)| **dither != Dither::None);
        if let Some(bits) = dithered.map(|(spec, _)| spec.format.bits()).min()
            && is_copied
            && album.fits_in(bits)?
        {
            dithers.fill(Dither::None);
        }
        Ok(dithers)
    }

    /// `carried_frames` pass from each track to the next.
    fn write_track(
        &self,
        &Cue { index, track, spec, dither, level }: &Cue,
        stream: &mut dyn Stream,
        masters: &mut [Master],
        carried_frames: &mut u64,
    ) -> Result<Vec<Written>> {
        let (recipe, options, info) = (self.recipe, &self.recipe.options, track.info());
        let jobs = &self.jobs[self.tracks[index].clone()];
        let change = Change {
            gain_db: level.gain_db + recipe.response_gain_db(info),
            placement: recipe.placement((info, &track.course), &spec, *carried_frames),
            pull: options.pull,
            is_remixed: track.channels.is_remixed || jobs.len() > 1,
            ..Change::new(spec.rate_hz, spec.format, recipe.timing(info, &spec))
        };
        let (metadata, mut part_info) = (track.metadata()?, info.clone());
        part_info.channels = spec.channels;
        let (rescaled, metadata_warnings) = metadata.rescaled(&part_info, &change);
        let mut parts = Vec::new();
        for (job, master) in jobs.iter().zip(masters) {
            let own = job.channel.map(|channel| metadata_of_part(&rescaled, info.channels, channel));
            parts.push(Part::start(
                job,
                options,
                (spec, own.as_ref().unwrap_or(&rescaled)),
                (master, dither),
            )?);
        }
        parts.iter_mut().for_each(|part| part.use_cores(self.cores / jobs.len()));

        let start = if recipe.measures() { 0.5 } else { 0.0 };
        let (frames, end) = self.drain(stream, (index, info.channels, &spec), start..1.0, |samples| {
            parts.iter_mut().try_for_each(|part| part.write(samples, info.channels))
        })?;
        *carried_frames = end.carried_frames;

        let mut warnings = end.warnings;
        warnings.extend(level.shortfall.clone());
        warnings.extend(recipe.compromises(info, &spec));
        warnings.extend(recipe.loop_warnings((info, &track.course), &metadata, end.input_frames));
        warnings.extend(metadata_warnings.into_iter().map(String::from));
        let mut summary = Summary {
            input: track.channels.stored.clone(),
            output: OutputSpec { frames: Some(frames), ..spec },
            dither,
            gain_db: change.gain_db,
            loudness_lufs: level.loudness_lufs.get(index).copied().flatten(),
            lead_in_frames: recipe.lead_in_frames(info, &track.course),
            true_peak_db: f64::NAN,
            clipped_samples: 0,
            warnings,
        };
        summary.input.frames = Some(end.input_frames);
        let finish = |part: Part| {
            // What is said of the input is said once, with its first output.
            let warnings = std::mem::take(&mut summary.warnings);
            let finished = part.finish(Summary { warnings, ..summary.clone() }, self.advice_on_overload());
            finished.map_err(|error| track.blame(error))
        };
        parts.into_iter().map(finish).collect()
    }

    fn advice_on_overload(&self) -> &'static str {
        let options = &self.recipe.options;
        if self.has_company && !options.link {
            "--on-clip lower avoids that, and with --gapless or --link an album keeps one gain"
        } else {
            "--on-clip lower avoids that"
        }
    }

    /// Hands a track's blocks to `take`, reporting them as `span` of its work. Returns its frames and its end.
    fn drain(
        &self,
        stream: &mut dyn Stream,
        (track, channels, spec): (usize, usize, &OutputSpec),
        span: Range<f64>,
        mut take: impl FnMut(&mut [f64]) -> Result<()>,
    ) -> Result<(u64, TrackEnd)> {
        let (mut frames, jobs) = (0, self.tracks[track].clone());
        let end = stream.read_track(&mut |samples| {
            take(samples)?;
            frames += (samples.len() / channels) as u64;
            let done = spec.frames.map(|total| (frames as f64 / total.max(1) as f64).min(1.0));
            let done = done.map(|done| span.start + done * (span.end - span.start));
            jobs.clone().for_each(|job| (self.on_progress)(job, done));
            self.check_cancelled()
        })?;
        Ok((frames, end))
    }
}
