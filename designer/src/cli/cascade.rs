//! `resinc-design cascade`.

use std::path::PathBuf;

use resinc_engine::Quality;
use resinc_units::parse_rate;
use serde_json::{Value, json};

use super::files;
use super::outcome::{Outcome, json_text};
use super::progress::Progress;
use super::values::{BandError, METHODS, choice, hertz, name_of};
use crate::cascade::{
    CascadeSpec, Cost, Design, ErrorRule, Factor, Factorings, Plan, PlannedStage, Planner, Sharp, StopEdges,
    StructureKind, Weights,
};
use crate::lowpass::{MAX_TAPS, Method};
use crate::report::Table;

/// How many plans are designed before giving up.
const ATTEMPTS: usize = 3;
const ENDS: &[(&str, Sharp)] = &[("first", Sharp::First), ("last", Sharp::Last)];
const RULES: &[(&str, ErrorRule)] = &[
    ("relative", ErrorRule::Relative),
    ("power-sum", ErrorRule::PowerSum),
    ("absolute", ErrorRule::Absolute),
];
const EDGES: &[(&str, StopEdges)] = &[("latest", StopEdges::Latest), ("lower-rate", StopEdges::LowerRate)];
const STRUCTURES: &[(&str, StructureKind)] = &[
    ("polyphase", StructureKind::Polyphase),
    ("folded", StructureKind::Folded),
    ("half-band", StructureKind::HalfBand),
    ("lth-band", StructureKind::LthBand),
    ("folded-lth-band", StructureKind::FoldedLthBand),
    ("i-fir", StructureKind::IFir),
    ("masking", StructureKind::Masking),
];

const EXAMPLES: &str = "\
Examples:
  resinc-design cascade --from 44100 --to 48000 --quality high -o cd-to-dat.bank
  resinc-design cascade --from 44100 --to 48000 --pass 20k --stop 22k --pass-error 1e-2 \\
      --stop-error 1e-6 --stages 2/1,4/1,20/147 --structure polyphase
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
        if let Some((path, design)) = self.output.as_ref().zip(design.as_ref()) {
            files::write(path, &design.bank.to_bytes())?;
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
        }
        Ok(text + &self.output.as_ref().map_or(String::new(), |path| format!("\nSaved {path:?}.\n")))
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
            ..Planner::new(spec)
        })
    }
}

/// Designs the first of `plans` that can be, and drops those before it.
fn design_best(planner: &Planner, plans: &mut Vec<Plan>, progress: &mut Progress) -> Outcome<Design> {
    for _ in 1..ATTEMPTS.min(plans.len()) {
        match design(planner, &plans[0], progress) {
            Ok(design) => return Ok(design),
            Err(_) => _ = plans.remove(0),
        }
    }
    design(planner, &plans[0], progress)
}

fn design(planner: &Planner, plan: &Plan, progress: &mut Progress) -> Outcome<Design> {
    let name = |index: usize| format!("stage {} of {}", index + 1, plan.stages.len());
    Ok(planner.design(plan, &mut |index, trial| progress.trial(&name(index), trial))?)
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

fn ranking(plans: &[Plan]) -> Table {
    let mut table = Table::new(&["stages", "sharp", "stored", "mult/s", "add/s", "delay", "score"]);
    for plan in plans {
        let stage = |stage: &PlannedStage| match stage.structure {
            StructureKind::Polyphase => stage.spec.factor.to_string(),
            structure => format!("{} {}", stage.spec.factor, name_of(STRUCTURES, structure)),
        };
        let stages = plan.stages.iter().map(stage).collect::<Vec<_>>().join(", ");
        let sharp =
            format!("{}{}", name_of(ENDS, plan.sharp), if plan.has_extra_lowpass() { ", extra" } else { "" });
        let Cost { multiplications, additions, storage, delay_frames } = plan.cost;
        let [multiplications, additions] = [multiplications, additions].map(f64::round);
        let score = format!("{:.3}", plan.score / plans[0].score);
        table.row(&[
            &stages,
            &sharp,
            &storage,
            &multiplications,
            &additions,
            &format!("{delay_frames:.2}"),
            &score,
        ]);
    }
    table
}

fn filters(plan: &Plan) -> Table {
    let mut table =
        Table::new(&["stage", "filter Hz", "pass Hz", "stop Hz", "pass error", "stop error", "estimate"]);
    for PlannedStage { spec, cost, .. } in &plan.stages {
        let lowpass = spec.lowpass;
        let [rate, pass, stop] = [lowpass.rate_hz, lowpass.pass_hz, lowpass.stop_hz].map(Table::figure);
        let [pass_error, stop_error] =
            [lowpass.pass_error, lowpass.stop_error].map(|error| format!("{error:.3e}"));
        table.row(&[&spec.factor, &rate, &pass, &stop, &pass_error, &stop_error, &cost.storage]);
    }
    table
}

fn plan_json(plan: &Plan) -> Value {
    let cost = |cost: Cost| {
        json!({
            "multiplications_per_second": cost.multiplications,
            "additions_per_second": cost.additions,
            "storage": cost.storage,
            "delay_frames": cost.delay_frames,
        })
    };
    let stage = |stage: &PlannedStage| {
        json!({
            "up": stage.spec.factor.up,
            "down": stage.spec.factor.down,
            "structure": name_of(STRUCTURES, stage.structure),
            "stop_hz": stage.spec.lowpass.stop_hz,
            "cost": cost(stage.cost),
        })
    };
    json!({
        "stages": plan.stages.iter().map(stage).collect::<Value>(),
        "sharp": name_of(ENDS, plan.sharp),
        "extra_lowpass": plan.has_extra_lowpass(),
        "cost": cost(plan.cost),
        "score": plan.score,
    })
}
