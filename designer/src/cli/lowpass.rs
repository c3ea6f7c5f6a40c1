//! `resinc-design lowpass`.

use serde_json::{Value, json};

use super::outcome::{Outcome, json_text};
use super::progress::Progress;
use super::values::{BandError, METHODS, choice, hertz, name_of};
use crate::cascade::Factor;
use crate::lowpass::{Length, LowpassSpec, Method, Options, Trial};
use crate::report::Table;
use crate::structures::{BandPlan, MaskingPlan, Operations, Ripples, masked_response};

const EXTREMA_PER_LINE: usize = 8;

const EXAMPLES: &str = "\
Examples:
  resinc-design lowpass --rate 48000 --pass 20000 --stop 22000 --pass-error 1e-2 --stop-error 1e-6
  resinc-design lowpass --rate 96k --pass 20k --stop 28k --pass-error 0.01dB \\
      --stop-error 140dB --structure half-band --json
  resinc-design lowpass --rate 768k --pass 23.9k --stop 24.1k --pass-error 0.05dB \\
      --stop-error 100dB --structure masking";

/// Design the shortest lowpass filter that meets a spec
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The rate that the filter runs at
    #[arg(long, value_name = "HZ", value_parser = hertz)]
    rate: f64,
    /// Where the passband ends
    #[arg(long, value_name = "HZ", value_parser = hertz)]
    pass: f64,
    /// Where the stopband starts
    #[arg(long, value_name = "HZ", value_parser = hertz)]
    stop: f64,
    /// The most that the passband may stray from the gain: 1e-2, or 0.1dB either way
    #[arg(long, value_name = "ERROR", value_parser = BandError::pass, allow_hyphen_values = true)]
    pass_error: BandError,
    /// The highest gain in the stopband: 1e-6, or 120dB below the passband
    #[arg(long, value_name = "ERROR", value_parser = BandError::stop, allow_hyphen_values = true)]
    stop_error: BandError,
    /// The passband's gain. Errors in decibels follow it, and plain numbers do not
    #[arg(long, default_value_t = 1.0, allow_negative_numbers = true)]
    gain: f64,
    /// Design this length, whether or not it meets the spec
    #[arg(long, value_name = "N", conflicts_with_all = ["parity", "structure"])]
    taps: Option<usize>,
    /// Search lengths of one parity only
    #[arg(long, value_parser = choice(&[("odd", Length::Odd), ("even", Length::Even)]))]
    parity: Option<Length>,
    /// Parks-McClellan, Kaiser's window, or the first as long as it is quick
    #[arg(long, default_value = "auto", value_parser = choice(METHODS))]
    method: Method,
    /// Make a filter with zeros to skip, or one of several shorter filters
    #[arg(long)]
    structure: Option<Shape>,
    /// The L of an Lth-band filter, or the K of an I-FIR or masking filter [default: the best]
    #[arg(long, value_name = "N", requires = "structure")]
    spacing: Option<u32>,
    /// Give each masking filter the whole stopband error, as Blok does. Together they may miss it
    #[arg(long, requires = "structure")]
    full_ripples: bool,
    /// Print JSON, with the coefficients
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Shape {
    HalfBand,
    LthBand,
    IFir,
    Masking,
}

/// A filter of any shape, with what there is to say of it in text and in JSON.
struct Designed {
    taps: Vec<f64>,
    heading: String,
    footing: String,
    fields: Value,
}

impl Args {
    pub fn run(&self) -> Outcome {
        if self.structure.is_some() && self.parity == Some(Length::Even) {
            return Err("a structure cannot be held to even lengths: leave out --parity".into());
        }
        if self.full_ripples && self.structure != Some(Shape::Masking) {
            return Err("--full-ripples is for --structure masking".into());
        }
        let (pass_error, stop_error) =
            (self.pass_error.at_gain(self.gain)?, self.stop_error.at_gain(self.gain)?);
        let spec = LowpassSpec {
            gain: self.gain,
            ..LowpassSpec::new(self.rate, self.pass, self.stop, pass_error, stop_error)
        };
        spec.validate()?;
        let mut progress = Progress::start("designing");
        let progress = &mut |trial| progress.trial("searching", trial);
        let Designed { taps, heading, footing, mut fields } = match self.structure {
            None => self.plain(&spec, progress)?,
            Some(Shape::HalfBand | Shape::LthBand) => self.band(&spec, progress)?,
            Some(Shape::IFir | Shape::Masking) => self.masking(&spec, progress)?,
        };

        let errors = spec.measure(&taps);
        let meets_spec = spec.excess(errors) <= 1.0;
        if self.json {
            fields["length"] = taps.len().into();
            fields["errors"] = json!({ "pass": errors.pass, "stop": errors.stop });
            fields["meets_spec"] = meets_spec.into();
            fields["coefficients"] = taps.into();
            return json_text(fields);
        }
        let mut table = Table::new(&["band", "limit", "measured"]);
        table.row(&[&"passband", &Table::level(pass_error), &Table::level(errors.pass)]);
        table.row(&[&"stopband", &Table::level(stop_error), &Table::level(errors.stop)]);
        let verdict = if meets_spec { "It meets the spec." } else { "It MISSES the spec." };
        Ok(format!("{heading}\n{table}{verdict}\n{footing}"))
    }

    fn plain(&self, spec: &LowpassSpec, progress: &mut dyn FnMut(Trial)) -> Outcome<Designed> {
        let length = self.taps.map(Length::Exactly).or(self.parity).unwrap_or_default();
        let lowpass = spec.design(Options { method: self.method, length }, progress)?;
        let (method, estimate, steps) = (name_of(METHODS, lowpass.method), lowpass.estimate, lowpass.steps());
        let searched = if self.taps.is_some() { String::new() } else { format!("steps     {steps}\n") };
        let heading = format!(
            "method    {method}\nestimate  {estimate} taps\nlength    {} taps\n{searched}",
            lowpass.taps.len()
        );
        let line = |line: &[f64]| {
            line.iter().map(|hertz| format!("{:>12}", Table::figure(*hertz))).collect::<String>() + "\n"
        };
        let lines: String = lowpass.extremal_hz.chunks(EXTREMA_PER_LINE).map(line).collect();
        let footing = match lowpass.extremal_hz.len() {
            0 => String::new(),
            count => format!("\n{count} extremal frequencies (Hz):\n{lines}"),
        };
        let fields = json!({ "method": method, "estimate": estimate, "steps": steps, "extremal_hz": lowpass.extremal_hz });
        Ok(Designed { taps: lowpass.taps, heading, footing, fields })
    }

    fn band(&self, spec: &LowpassSpec, progress: &mut dyn FnMut(Trial)) -> Outcome<Designed> {
        let plan = match (self.structure, self.spacing) {
            (Some(Shape::HalfBand), None | Some(2)) => BandPlan::new(spec, 2)?,
            (Some(Shape::HalfBand), _) => {
                return Err("a half-band filter has a spacing of 2: use lth-band".into());
            }
            (_, Some(bands)) => BandPlan::new(spec, bands)?,
            (_, None) => BandPlan::best(spec)
                .ok_or("no rate / (2 * L) lies between the edges: move an edge past one")?,
        };
        let taps = plan.design(self.method, progress)?;
        let (bands, products) = (plan.bands(), plan.products(taps.len()));
        let heading = format!("bands   {bands}\nlength  {} taps, {products} of them not zero\n", taps.len());
        Ok(Designed { taps, heading, footing: String::new(), fields: json!({ "bands": bands }) })
    }

    fn masking(&self, spec: &LowpassSpec, progress: &mut dyn FnMut(Trial)) -> Outcome<Designed> {
        let ripples = if self.full_ripples { Ripples::Full } else { Ripples::Shared };
        let suits =
            |plan: &MaskingPlan| plan.complement_mask.is_some() == (self.structure == Some(Shape::Masking));
        let plan = match self.spacing {
            Some(stretch) => Some(MaskingPlan::new(spec, stretch, ripples)?).filter(suits),
            None => MaskingPlan::shortest(MaskingPlan::all(spec, ripples).filter(suits), self.method),
        };
        let plan = plan.ok_or(
            "no K fits: i-fir needs K below rate / (2 * stop edge), and masking a K above that \
             and below rate / (2 * transition width), with a million taps at most in the whole response; \
             widen the transition band, or try another structure",
        )?;
        let masking = plan.design(self.method, self.parity == Some(Length::Odd), progress)?;
        let filters = [
            ("prototype", Some(plan.prototype), &masking.prototype, 1.0),
            ("mask", Some(plan.mask), &masking.mask, spec.gain),
            ("complement_mask", plan.complement_mask, &masking.complement_mask, spec.gain),
        ];
        let mut fields = json!({ "stretch": plan.stretch });
        let mut table = Table::new(&["filter", "rate Hz", "pass Hz", "stop Hz", "taps"]);
        for (name, spec, taps, gain) in filters {
            let Some(spec) = spec else { continue };
            let [rate, pass, stop] = [spec.rate_hz, spec.pass_hz, spec.stop_hz].map(Table::figure);
            table.row(&[&name, &rate, &pass, &stop, &taps.len()]);
            fields[name] = taps.iter().map(|tap| tap * gain).collect();
        }
        let total: usize = filters.iter().map(|filter| filter.2.len()).sum();
        let single = spec.herrmann_length().ceil();
        let heading = format!(
            "K = {}: {total} taps in all, against about {single} for one filter\n\n{table}",
            plan.stretch
        );
        // His count is the same at every factor that suits K, and 2K is one.
        let up = 2 * plan.stretch;
        let work =
            Operations::masking(Factor { up, down: 1 }, plan.stretch, filters.map(|filter| filter.2.len()));
        let footing = format!(
            "\nBlok's converter takes {:.0} operations per low-rate sample, if K is an odd multiple of half its factor.\n",
            work.multiplications * f64::from(up)
        );
        Ok(Designed { taps: masked_response(&masking, spec.gain), heading, footing, fields })
    }
}
