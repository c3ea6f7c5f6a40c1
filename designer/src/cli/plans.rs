//! The planner's plans as tables and as JSON.

use serde_json::{Value, json};

use super::values::name_of;
use crate::cascade::{Cost, Plan, PlannedStage, Sharp, StructureKind};
use crate::report::Table;

pub(super) const ENDS: &[(&str, Sharp)] = &[("first", Sharp::First), ("last", Sharp::Last)];
pub(super) const STRUCTURES: &[(&str, StructureKind)] = &[
    ("polyphase", StructureKind::Polyphase),
    ("folded", StructureKind::Folded),
    ("half-band", StructureKind::HalfBand),
    ("lth-band", StructureKind::LthBand),
    ("folded-lth-band", StructureKind::FoldedLthBand),
    ("i-fir", StructureKind::IFir),
    ("masking", StructureKind::Masking),
];

pub(super) fn ranking(plans: &[Plan]) -> Table {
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

pub(super) fn filters(plan: &Plan) -> Table {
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

pub(super) fn plan_json(plan: &Plan) -> Value {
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
