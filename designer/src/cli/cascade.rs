//! `resinc-design cascade`.

use std::path::PathBuf;

use resinc_engine::bank::Bank;
use resinc_engine::{Phase, Quality};
use resinc_units::parse_rate;
use serde_json::{Value, json};

use super::files;
use super::outcome::{Outcome, json_text};
use super::plans::{ENDS, STRUCTURES, filters, plan_json, ranking};
use super::progress::Progress;
use super::values::{BandError, METHODS, choice, hertz};
use super::warnings::warn;
use crate::cascade::{
    CascadeSpec, Design, ErrorRule, Factor, Factorings, Plan, Planner, Sharp, StopEdges, StructureKind,
    Weights,
};
use crate::error::quoted;
use crate::lowpass::{MAX_TAPS, Method};
use crate::quantize::Word;
use crate::report::{Table, summed_images_warning};
use crate::response::CascadeResponse;
use crate::whole_file::write_whole;

/// A plan that short words make so many times dearer is remarked on.
const NOTABLE_PRICE: f64 = 1.2;
const PHASES: &[(&str, Phase)] = &[("linear", Phase::Linear), ("minimum", Phase::Minimum)];
const RULES: &[(&str, ErrorRule)] = &[
    ("relative", ErrorRule::Relative),
    ("power-sum", ErrorRule::PowerSum),
    ("absolute", ErrorRule::Absolute),
];
const EDGES: &[(&str, StopEdges)] = &[("latest", StopEdges::Latest), ("lower-rate", StopEdges::LowerRate)];

const EXAMPLES: &str = "\
Examples:
  resinc-design cascade --from 44100 --to 48000 --quality high -o cd-to-dat.bank
  resinc-design cascade --from 44100 --to 48000 --pass 20k --stop 22k --pass-error 1e-2 \\
      --stop-error 1e-6 --stages 2/1,4/1,20/147 --structure polyphase
  resinc-design cascade --from 96k --to 48k --quality fast --phase minimum --bits 24 -o dsp.bank
  resinc-design cascade --from 2822400 --to 88200 --quality high --weights mult=1,storage=5000";

/// Find and design the cheapest cascade of stages between two rates
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The input's rate
    #[arg(long, value_name = "HZ", value_parser = parse_rate)]
    from: u32,
    /// The output's rate
    #[arg(long, value_name = "HZ", value_parser = parse_rate)]
    to: u32,
    /// Save the design as a bank
    #[arg(short, long, value_name = "FILE.bank", value_parser = files::destination(&["bank"]))]
    output: Option<PathBuf>,
    /// List the plans by their estimates, and design nothing
    #[arg(long, conflicts_with = "output")]
    estimate: bool,
    /// How many plans to list after the best
    #[arg(long, value_name = "N", default_value_t = 5)]
    runners_up: usize,
    /// Print JSON
    #[arg(long)]
    json: bool,

    /// Take the spec of fast, high, master, ultra or exact. The options below override it
    #[arg(short, long, help_heading = "Spec")]
    quality: Option<Quality>,
    /// Where the passband ends
    #[arg(long, value_name = "HZ", value_parser = hertz, required_unless_present = "quality", help_heading = "Spec")]
    pass: Option<f64>,
    /// Where the stopband starts [default: half the lower rate]
    #[arg(long, value_name = "HZ", value_parser = hertz, help_heading = "Spec")]
    stop: Option<f64>,
    /// The most that the passband may stray: 1e-2, or 0.1dB either way
    #[arg(long, value_name = "ERROR", value_parser = BandError::pass, allow_hyphen_values = true)]
    #[arg(required_unless_present = "quality", help_heading = "Spec")]
    pass_error: Option<BandError>,
    /// The highest image or alias: 1e-6, or 120dB
    #[arg(long, value_name = "ERROR", value_parser = BandError::stop, allow_hyphen_values = true)]
    #[arg(required_unless_present = "quality", help_heading = "Spec")]
    stop_error: Option<BandError>,
    /// Hold each image to the stop error relative to unity gain, or a tone's images together, or take
    /// Hagerty's errors on a gain of L [default: relative, or power-sum with --quality]
    #[arg(long, value_name = "RULE", value_parser = choice(RULES), help_heading = "Spec")]
    errors: Option<ErrorRule>,
    /// Minimum phase has far less delay, which varies with frequency. Its stages are all polyphase
    #[arg(long, default_value = "linear", value_parser = choice(PHASES), help_heading = "Spec")]
    phase: Phase,
    /// Meet the spec with coefficients of this word length, sign included, each filter scaled to fill it
    #[arg(short, long, help_heading = "Spec")]
    bits: Option<Word>,

    /// What one multiplication a second, addition a second, stored coefficient and output frame of delay
    /// count for. Any left out count for nothing [default: mult=1,add=1,storage=10]
    #[arg(long, value_name = "mult=W,add=W,storage=W,delay=W", value_parser = weights, help_heading = "Search")]
    weights: Option<Weights>,
    /// Use these stages and no others
    #[arg(long, value_name = "L/M,...", value_delimiter = ',', help_heading = "Search")]
    stages: Vec<Factor>,
    /// Search Hagerty's cascades only: whole factors, or all the decimation in the last stage
    #[arg(long, conflicts_with = "stages", help_heading = "Search")]
    hagerty: bool,
    /// Use this structure in every stage that can have it [default: the cheapest]
    #[arg(long, value_parser = choice(STRUCTURES), help_heading = "Search")]
    structure: Option<StructureKind>,
    /// The L of Lth-band stages, or the K of an I-FIR or masking stage [default: the cheapest]
    #[arg(long, value_name = "N", requires = "structure", help_heading = "Search")]
    spacing: Option<u32>,
    /// Which end has the sharp filter [default: the cheaper]
    #[arg(long, value_name = "END", value_parser = choice(ENDS), help_heading = "Search")]
    sharp: Option<Sharp>,
    /// Whether the sharp filter is a 1/1 stage of its own [default: if that is cheaper]
    #[arg(long, value_name = "WHETHER", value_parser = choice(&[("yes", true), ("no", false)]), help_heading = "Search")]
    extra_lowpass: Option<bool>,
    /// Start the other stages' stopbands as late as the whole allows, or as if each stood alone
    #[arg(long, value_name = "RULE", default_value = "latest", value_parser = choice(EDGES), help_heading = "Search")]
    stop_edges: StopEdges,
    /// The most coefficients that one stage may be estimated to store
    #[arg(long, value_name = "N", default_value_t = MAX_TAPS, help_heading = "Search")]
    max_taps: usize,
    /// Allow even lengths too. They may save a tap, and leave a delay that cannot be trimmed exactly
    #[arg(long, help_heading = "Search")]
    any_parity: bool,
    /// Parks-McClellan, Kaiser's window, or the first as long as it is quick
    #[arg(long, default_value = "auto", value_parser = choice(METHODS), help_heading = "Search")]
    method: Method,
}

impl Args {
    pub fn run(&self) -> Outcome {
        self.output.as_deref().map(files::check_destination).transpose()?;
        let mut progress = Progress::start("weighing plans");
        let planner = self.planner()?;
        let mut plans = planner.plans()?;
        let design =
            (!self.estimate).then(|| design_best(&planner, &mut plans, &mut progress)).transpose()?;
        plans.truncate(self.runners_up.saturating_add(1));
        drop(progress);
        if let Some(Design { bank, errors, .. }) = &design {
            write_whole(self.output.as_ref().map(|path| (path, bank.to_bytes())).as_slice())?;
            warn(summed_images_warning(&bank.spec, errors.residual));
        }

        if self.json {
            let design = design.map(|Design { plan, errors, .. }| {
                let mut object = plan_json(&plan);
                object["errors"] =
                    json!({ "pass": errors.pass, "stop": errors.stop, "residual": errors.residual });
                object
            });
            return json_text(
                json!({ "design": design, "plans": plans.iter().map(plan_json).collect::<Value>() }),
            );
        }
        let mut text =
            format!("Plans by estimate, cheapest first. Delay is in output frames.\n{}", ranking(&plans));
        if let Some(rule) = planner.spec.rule_of_thumb(&plans[0].factors()).filter(|_| self.hagerty) {
            let [value, limit] = [rule.value, rule.limit].map(Table::figure);
            let verdict = if rule.value < rule.limit { "holds" } else { "fails" };
            text += &format!(
                "By Hagerty's rule of thumb, {} if {value} < {limit}, which {verdict}.\n",
                rule.claim
            );
        }
        text += &format!("\nThe first plan's filters:\n{}", filters(&plans[0]));
        if let Some(Design { bank, errors, .. }) = &design {
            text += &format!("\nAs designed:\n{}\n{}", Table::plan(bank), Table::spec(&bank.spec, *errors));
            text += &remarks(&planner, &plans[0], bank)?;
        }
        Ok(text + &self.output.as_ref().map_or(String::new(), |path| format!("\nSaved {}.\n", quoted(path))))
    }

    fn planner(&self) -> Outcome<Planner> {
        let mut spec = CascadeSpec::for_quality(self.from, self.to, self.quality.unwrap_or_default());
        spec.pass_hz = self.pass.unwrap_or(spec.pass_hz);
        spec.stop_hz = self.stop.unwrap_or(spec.stop_hz);
        spec.pass_error = self.pass_error.map_or(Ok(spec.pass_error), |error| error.at_gain(1.0))?;
        spec.stop_error = self.stop_error.map_or(Ok(spec.stop_error), |error| error.at_gain(1.0))?;
        spec.errors = self.errors.or(self.quality.map(|_| spec.errors)).unwrap_or_default();
        spec.stop_edges = self.stop_edges;
        let spaced = !matches!(
            self.structure,
            Some(StructureKind::Polyphase | StructureKind::Folded | StructureKind::HalfBand)
        );
        if self.spacing.is_some() && !spaced {
            return Err("--spacing is for lth-band, folded-lth-band, i-fir and masking".into());
        }
        Ok(Planner {
            weights: self.weights.unwrap_or_default(),
            factorings: match &self.stages[..] {
                [] if self.hagerty => Factorings::Hagerty,
                [] => Factorings::Any,
                stages => Factorings::Forced(stages.into()),
            },
            sharp: self.sharp,
            extra_lowpass: self.extra_lowpass,
            structure: self.structure,
            spacing: self.spacing,
            max_taps: self.max_taps,
            method: self.method,
            odd_lengths: !self.any_parity,
            phase: self.phase,
            coefficient_bits: self.bits.map(Word::bits),
            ..Planner::new(spec)
        })
    }
}

/// Designs the first of `plans` that can be, and drops those before it.
fn design_best(planner: &Planner, plans: &mut Vec<Plan>, progress: &mut Progress) -> Outcome<Design> {
    let (index, design) = planner.design_first(plans, &mut |plan, stage, trial| {
        progress.trial(&format!("stage {} of {}", stage + 1, plan.stages.len()), trial);
    })?;
    plans.drain(..index);
    Ok(design)
}

/// What the tables leave out: how a minimum-phase delay varies, and what short words have cost.
fn remarks(planner: &Planner, plan: &Plan, bank: &Bank) -> Outcome {
    let mut text = String::new();
    if planner.phase == Phase::Minimum {
        let response = CascadeResponse::new(bank)?;
        let [low, high] = [0.0, bank.spec.pass_hz]
            .map(|hertz| response.delay_seconds(hertz) * f64::from(bank.output_rate_hz));
        text += &format!("The group delay is {low:.2} frames at 0 Hz, and {high:.2} at the pass edge.\n");
    }
    if let Some(bits) = planner.coefficient_bits {
        text += &format!(
            "Measured with coefficients of {bits} bits, which `export --bits {bits} --scale` writes exactly.\n"
        );
        let unrounded = Planner { coefficient_bits: None, ..planner.clone() }.plans()?;
        let price = plan.score / unrounded[0].score;
        if price >= NOTABLE_PRICE {
            text += &format!("By estimate, it costs {price:.1} times what longer words would allow.\n");
        }
    }
    Ok(text)
}

fn weights(text: &str) -> Result<Weights, String> {
    let mut weights = Weights::NONE;
    for item in text.split(',') {
        let (name, number) = item.split_once('=').unwrap_or((item, "1"));
        let weight = match name.trim() {
            "mult" => &mut weights.multiplications,
            "add" => &mut weights.additions,
            "storage" => &mut weights.storage,
            "delay" => &mut weights.delay,
            _ => return Err(format!("{name:?} is not one of mult, add, storage, delay")),
        };
        *weight = number.trim().parse().map_err(|_| format!("{number:?} is not a number"))?;
    }
    Ok(weights)
}
