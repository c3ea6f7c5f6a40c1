//! Refuses values out of range and flags that contradict each other, before any work.

use std::ops::RangeInclusive;

use resinc_engine::{Edges, Quality, SetupError};

use super::{CD_HZ, OnClip, Options};
use crate::convert::report::PlanError;
use crate::units::Speed;

/// A flag as it is typed, and whether it is given.
type Given<'a> = (&'a str, bool);

impl Options {
    /// Refuses options that cannot be carried out, whatever the inputs.
    pub fn check(&self) -> Result<(), PlanError> {
        self.check_conflicts()?;
        if self.relabel && self.rate_hz.is_none() && self.pull.is_none() {
            return Err(PlanError::new("--relabel needs the new rate: add --rate or --fps"));
        }
        if self.sectors && !self.gapless {
            return Err(PlanError::new("--sectors moves the cuts between tracks: add --gapless"));
        }
        check_range("--gain", Some(self.gain_db), -200.0..=200.0, "dB")?;
        check_range("--ceiling", self.ceiling_db, -60.0..=0.0, "dBTP")?;
        check_range("--normalize", self.normalize_db, -60.0..=0.0, "dBTP")?;
        check_range("--loudness", self.loudness_lufs, -60.0..=0.0, "LUFS")
    }

    pub(super) fn check_conflicts(&self) -> Result<(), PlanError> {
        let rate = ("--rate", self.rate_hz.is_some());
        let max_rate = ("--max-rate", self.max_rate_hz.is_some());
        let speed = ("--speed", self.speed != Speed::NORMAL);
        let pull = ("--fps", self.pull.is_some());
        let curve = ("--speed-curve", self.speed_curve.is_some());
        let bank = ("--bank", self.bank.is_some());
        let gapless = ("--gapless", self.gapless);
        let looped = ("--loop", self.looped);
        let keep_loops = ("--keep-loops", self.keep_loops);
        let response = ("--impulse-response", self.impulse_response);
        let relabel = ("--relabel", self.relabel);
        let merge = ("--merge", self.merge);
        exclude(max_rate, &[rate, bank, relabel], "only one of them can choose the rate")?;
        exclude(bank, &[speed, pull, curve, keep_loops], "a bank has one fixed ratio")?;
        exclude(pull, &[speed], "the frame rates set the speed")?;
        exclude(
            curve,
            &[speed, pull, gapless, looped, keep_loops, response],
            "the curve alone says what is played when",
        )?;
        exclude(
            looped,
            &[gapless, keep_loops, response],
            "the whole file is a loop, and is followed by itself",
        )?;
        exclude(keep_loops, &[gapless, response], "each sample gets a ratio of its own")?;
        exclude(response, &[gapless], "each response stands alone")?;
        exclude(merge, &[gapless], "merged inputs play together, not one after another")?;
        exclude(merge, &[("--split", self.split)], "one undoes the other")?;
        let mono = ("--map mono", self.map.to_string() == "mono");
        exclude(("--split", self.split), &[mono], "that leaves one channel to split")?;
        let sectors = ("--sectors", self.sectors);
        let other_rate = ("that --rate", self.rate_hz.is_some_and(|rate_hz| rate_hz != CD_HZ));
        exclude(sectors, &[other_rate], "a CD has 44.1 kHz")?;

        let gain = ("--gain", self.gain_db != 0.0);
        let loudness = ("--loudness", self.loudness_lufs.is_some());
        let normalize = ("--normalize", self.normalize_db.is_some());
        let lower = ("--on-clip lower", self.on_clip == OnClip::Lower);
        exclude(gain, &[loudness, normalize], "that sets the gain itself")?;
        exclude(normalize, &[loudness], "only one can set the gain, and --ceiling holds a loudness's peaks")?;
        exclude(normalize, &[("--ceiling", self.ceiling_db.is_some())], "it sets the true peak itself")?;
        exclude(response, &[loudness, normalize], "it keeps the filter's gain")?;

        let predict = ("--edges predict", self.edges == Edges::Predict);
        let ring = ("--edges ring", self.edges == Edges::Ring);
        exclude(looped, &[predict, ring], "a loop has no ends")?;
        exclude(keep_loops, &[predict, ring], "a loop may end the file")?;
        exclude(curve, &[predict, ring], "those edges are for a fixed ratio")?;
        exclude(gapless, &[ring], "every track keeps its length")?;
        exclude(response, &[predict], "a response starts and ends in silence")?;

        let bits = ("--bits", self.sample_format.is_some());
        let mix = ("a --map that mixes", self.map.mixes());
        let timing = [speed, curve, bank, gapless, sectors, looped, keep_loops, response, predict, ring];
        exclude(
            relabel,
            &[&timing[..], &[bits, gain, lower, loudness, normalize, mix]].concat(),
            "it changes no sample",
        )?;

        let exact = ("--quality exact", self.quality.is_for_files_only());
        exclude(exact, &[curve], "it has only fixed ratios, so use ultra or a lower quality")?;
        exclude(
            response,
            &[("--quality fast", self.quality == Quality::Fast)],
            "that is not flat to 20 kHz",
        )?;
        if !self.quality.phases().contains(&self.phase) {
            return Err(PlanError::new(SetupError::Phase(self.quality, self.phase)));
        }
        Ok(())
    }

    /// What is allowed, but is more likely a slip.
    pub fn cautions(&self) -> Vec<String> {
        let rates = [("--rate", self.rate_hz), ("--max-rate", self.max_rate_hz)];
        let low_rates = rates.into_iter().filter_map(|(flag, rate_hz)| {
            let rate_hz = rate_hz.filter(|&rate_hz| rate_hz < 1000)?;
            Some(format!("{flag} {rate_hz} means {rate_hz} Hz: for kilohertz write {rate_hz}k"))
        });
        low_rates.collect()
    }
}

fn exclude((flag, is_given): Given, others: &[Given], why: &str) -> Result<(), PlanError> {
    match others.iter().find(|(_, is_also_given)| is_given && *is_also_given) {
        Some((other, _)) => Err(PlanError::new(format!("{flag} cannot go with {other}: {why}"))),
        None => Ok(()),
    }
}

fn check_range(
    flag: &str,
    value: Option<f64>,
    range: RangeInclusive<f64>,
    unit: &str,
) -> Result<(), PlanError> {
    if value.is_none_or(|value| range.contains(&value)) {
        return Ok(());
    }
    Err(PlanError::new(format!("{flag} is between {} and {} {unit}", range.start(), range.end())))
}
