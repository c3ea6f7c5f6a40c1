//! The search over factorings and their orders.
//!
//! A factoring is a path from 1/1 to the ratio through the pairs of its divisors. There can be
//! millions, but a stage's cost hardly depends on the path that led to it, so only the few cheapest
//! paths to each pair go on. Those that arrive are then costed exactly.

use std::collections::BTreeMap;

use super::{Factor, Factorings, Plan, PlannedStage, Planner, Sharp, StageSpec};
use crate::DesignError;
use crate::lowpass::{MAX_TAPS, Method};

const MAX_STAGES: usize = 12;
const MAX_PLANS: usize = 16;
/// How many paths of one length go on from each pair of divisors.
const BEAM: usize = 8;
/// The engine's limit on one stage's factors.
const MAX_FACTOR: u32 = 1 << 16;
/// Larger terms make more images of each tone than a measurement can follow.
const MAX_TERM: u32 = 1 << 18;
/// One stage's share of an error below this may be beyond every method.
const DEEP_ERROR: f64 = 1e-10;

/// Chooses a stage's structure and estimates its cost, or rules the stage out.
type Price<'a> = &'a dyn Fn(&StageSpec) -> Option<PlannedStage>;
type Path = (f64, Vec<Factor>);

impl Planner {
    /// [`Self::plans`] under any model of cost.
    pub(crate) fn plans_priced(&self, price: Price) -> Result<Vec<Plan>, DesignError> {
        self.spec.validate()?;
        self.weights.validate()?;
        let ratio = Factor { up: self.spec.to_hz, down: self.spec.from_hz }.reduced();
        if ratio.up.max(ratio.down) > MAX_TERM {
            return no_plan(format!("the ratio {ratio} has terms over {MAX_TERM}; {USE_THE_TABLE}"));
        }
        if let Factorings::Forced(factors) = &self.factorings {
            self.check_forced(factors, ratio)?;
        }

        let mut plans = Vec::new();
        for sharp in [Sharp::First, Sharp::Last].into_iter().filter(|&end| self.sharp.unwrap_or(end) == end) {
            for factors in self.candidates(ratio, sharp, price) {
                let specs = self.spec.lay_out(&factors, sharp);
                let stages = specs.and_then(|specs| specs.iter().map(price).collect());
                plans.extend(stages.map(|stages| self.total(stages, sharp)));
            }
        }
        if let Some(forced) = self.structure {
            plans.retain(|plan| plan.stages.iter().any(|stage| stage.structure == forced));
        }
        plans.sort_by(|a, b| a.score.total_cmp(&b.score));
        // A single stage is both first and last.
        plans.dedup_by(|a, b| a.stages == b.stages);
        plans.truncate(MAX_PLANS);
        if plans.is_empty() { no_plan(self.what_to_relax(ratio)) } else { Ok(plans) }
    }

    fn candidates(&self, ratio: Factor, sharp: Sharp, price: Price) -> Vec<Vec<Factor>> {
        let mut candidates = Vec::new();
        for extra in [false, true] {
            let mut found = match &self.factorings {
                // Forced stages get an extra lowpass only when it is asked for.
                Factorings::Forced(factors) if self.extra_lowpass.unwrap_or(false) == extra => {
                    vec![factors.clone()]
                }
                Factorings::Forced(_) => continue,
                _ if self.extra_lowpass.unwrap_or(extra) != extra => continue,
                _ if ratio == Factor::ONE => vec![Vec::from_iter((!extra).then_some(Factor::ONE))],
                Factorings::Hagerty => self.paths(ratio, sharp, extra, price),
                Factorings::Any => [ratio, Factor { up: 2 * ratio.up, down: 2 * ratio.down }]
                    .map(|product| self.paths(product, sharp, extra, price))
                    .concat(),
            };
            for factors in found.iter_mut().filter(|_| extra) {
                let end = if sharp == Sharp::First { factors.first() } else { factors.last() };
                if end != Some(&Factor::ONE) {
                    factors.insert(if sharp == Sharp::First { 0 } else { factors.len() }, Factor::ONE);
                }
            }
            candidates.append(&mut found);
        }
        candidates
    }

    /// The cheapest few factorings of `product` of each length. With `extra`, none of their stages is sharp.
    fn paths(&self, product: Factor, sharp: Sharp, extra: bool, price: Price) -> Vec<Vec<Factor>> {
        let mut steps_from = BTreeMap::new();
        let mut reached = BTreeMap::from([(Factor::ONE, vec![(0.0, Vec::new())])]);
        let mut arrived = Vec::new();
        for _ in 0..MAX_STAGES {
            let mut next: BTreeMap<Factor, Vec<Path>> = BTreeMap::new();
            for (done, paths) in reached {
                let steps =
                    steps_from.entry(done).or_insert_with(|| self.steps(done, product, sharp, extra, price));
                for &(factor, step_score) in steps.iter() {
                    let kept = next
                        .entry(Factor { up: done.up * factor.up, down: done.down * factor.down })
                        .or_default();
                    for (score, factors) in &paths {
                        let rank = kept.partition_point(|path| path.0 <= score + step_score);
                        if rank == BEAM {
                            break;
                        }
                        kept.truncate(BEAM - 1);
                        kept.insert(rank, (score + step_score, [factors.as_slice(), &[factor]].concat()));
                    }
                }
            }
            arrived.extend(next.remove(&product).into_iter().flatten().map(|path| path.1));
            reached = next;
        }
        arrived
    }

    /// The stages that can follow those whose product is `done`, with their scores.
    fn steps(
        &self,
        done: Factor,
        product: Factor,
        sharp: Sharp,
        extra: bool,
        price: Price,
    ) -> Vec<(Factor, f64)> {
        let left = Factor { up: product.up / done.up, down: product.down / done.down };
        let input_hz = done.applied_to(self.spec.from_hz.into());
        let step = |factor: Factor| {
            let is_last = factor == left;
            let decimates_early = product.up > 1 && factor.down > 1 && !is_last;
            if !is_a_stage(factor)
                || factor == Factor::ONE
                || (decimates_early && self.factorings == Factorings::Hagerty)
            {
                return None;
            }
            let is_sharp = !extra && if sharp == Sharp::First { done == Factor::ONE } else { is_last };
            // The errors are shared as if the rest of the ratio were one more stage.
            let sharers = [factor, Factor { up: product.up / factor.up, down: product.down / factor.down }];
            let stage = price(&self.spec.stage(input_hz, factor, sharp, is_sharp, &sharers)?)?;
            Some((factor, self.weights.score(&stage.cost)))
        };
        let downs = divisors(left.down);
        let factors =
            divisors(left.up).into_iter().flat_map(|up| downs.iter().map(move |&down| Factor { up, down }));
        factors.filter_map(step).collect()
    }

    fn check_forced(&self, factors: &[Factor], ratio: Factor) -> Result<(), DesignError> {
        if !(1..=MAX_STAGES).contains(&factors.len()) {
            return no_plan(format!("give 1 to {MAX_STAGES} stages"));
        }
        if let Some(factor) = factors.iter().find(|&&factor| !is_a_stage(factor)) {
            return no_plan(format!(
                "the stage {factor} needs two factors of 1 to {MAX_FACTOR} in lowest terms"
            ));
        }
        let rates_hz = factors.iter().scan(f64::from(self.spec.from_hz), |rate_hz, factor| {
            *rate_hz = factor.applied_to(*rate_hz);
            Some((factor, *rate_hz))
        });
        let end_hz = rates_hz.clone().last().map_or(0.0, |(_, rate_hz)| rate_hz);
        if (end_hz / f64::from(self.spec.to_hz) - 1.0).abs() > 1e-13 {
            return no_plan(format!("the stages end at {end_hz} Hz; their product must be {ratio}"));
        }
        match rates_hz.into_iter().find(|&(_, rate_hz)| rate_hz < self.spec.least_rate_hz()) {
            Some((factor, rate_hz)) => no_plan(format!(
                "the stage {factor} drops the rate to {rate_hz:.1} Hz, where the band would alias; interpolate before it"
            )),
            None => Ok(()),
        }
    }

    /// Names only the limits that this search could have met.
    fn what_to_relax(&self, ratio: Factor) -> String {
        let prime =
            [ratio.up, ratio.down].into_iter().flat_map(divisors).filter(|&n| divisors(n).len() == 2).max();
        if let Some(prime) = prime.filter(|&prime| prime > 1000) {
            return format!(
                "the ratio {ratio} has the prime factor {prime}, which makes a stage too long; {USE_THE_TABLE}"
            );
        }
        let has_own_stage = self.extra_lowpass == Some(true)
            || matches!(&self.factorings, Factorings::Forced(stages) if stages.iter().any(|stage| stage.up == stage.down));
        let nyquist_hz = f64::from(self.spec.from_hz.min(self.spec.to_hz)) / 2.0;
        if has_own_stage && self.spec.stop_hz > nyquist_hz {
            return format!(
                "a 1/1 stage at the lower rate cannot stop above {nyquist_hz} Hz: lower the stop edge, or leave that stage out"
            );
        }
        let limit = self.max_taps.min(self.method.max_taps());
        let deep = self.spec.pass_error.min(self.spec.stop_error) < DEEP_ERROR;
        let (mut faults, mut remedies) = (format!("needs over {limit} taps"), String::new());
        for (applies, fault, remedy) in [
            (self.max_taps == limit && limit < MAX_TAPS, "", "raise the limit on taps, "),
            (deep, ", or a share of the errors too small to design", ""),
            (self.method == Method::Equiripple, "", "allow Kaiser's window, "),
            (self.structure.is_some(), ", or no stage can have the structure", "allow another structure, "),
            (self.spacing.is_some(), " at that spacing", "change the spacing, "),
            (self.factorings != Factorings::Any, "", "allow other stages, "),
        ] {
            if applies {
                faults += fault;
                remedies += remedy;
            }
        }
        format!(
            "every cascade has a stage that {faults}; {remedies}widen the transition band or allow larger errors"
        )
    }
}

const USE_THE_TABLE: &str =
    "choose rates with a simpler ratio, or convert without a bank, which suits any ratio";

fn no_plan<T>(reason: String) -> Result<T, DesignError> {
    Err(DesignError::NoPlan(reason))
}

fn is_a_stage(factor: Factor) -> bool {
    [factor.up, factor.down].iter().all(|term| (1..=MAX_FACTOR).contains(term)) && factor.reduced() == factor
}

fn divisors(number: u32) -> Vec<u32> {
    let small = (1..=number.isqrt()).filter(|&divisor| number.is_multiple_of(divisor));
    let mut divisors: Vec<u32> = small.clone().chain(small.rev().map(|divisor| number / divisor)).collect();
    divisors.dedup();
    divisors
}
