//! A bridge's status, in words and in JSON.

use std::time::Duration;

use crate::cli::live::level;
use crate::cli::print::JSON_VERSION;
use crate::live::{BridgeStatus, Endpoint};
use crate::text::json_line;
use crate::units::{clock, rate_label};

pub fn announcement(status: &BridgeStatus) -> String {
    let describe = |name: &str, endpoint: &Option<Endpoint>| match endpoint.as_ref().map(|it| it.format) {
        Some(format) => {
            format!("{name} ({} Hz, {} ch, {})", format.rate_hz, format.channels, format.sample_format)
        }
        None => name.to_owned(),
    };
    let from: Vec<_> = status.inputs.iter().map(|it| describe(&it.name, &it.endpoint)).collect();
    let to: Vec<_> = status.outputs.iter().map(|it| describe(&it.name, &it.endpoint)).collect();
    format!("bridging {} to {}", from.join(" and "), to.join(" and "))
}

/// A line for each file or pipe that was given any sound.
pub fn recordings(status: &BridgeStatus) -> impl Iterator<Item = String> {
    status.outputs.iter().filter_map(|output| {
        let seconds = output.recorded_seconds.filter(|&seconds| seconds > 0.0)?;
        Some(format!("recorded {} to {}", clock(seconds, 1), output.name))
    })
}

/// With one source and one destination, it fits 80 columns. The dropouts come before what a longer one may lose.
pub fn summary(status: &BridgeStatus) -> String {
    let dropouts = format!("dropouts {}", status.dropouts());
    if !status.state.is_live() {
        return format!("{}  {dropouts}", status.state.name());
    }
    let (inputs, outputs) = (&status.inputs, &status.outputs);
    let peak = |endpoint: &Option<Endpoint>| endpoint.as_ref().map(|endpoint| level(endpoint.peak));
    let from = each(inputs, |it| it.true_rate_hz.map(rate_label));
    let to = each(outputs, |it| it.endpoint.as_ref().map(|endpoint| rate_label(endpoint.format.rate_hz)));
    let drifts =
        each(inputs, |it| it.drift_ppm.filter(|_| it.state.is_live()).map(|ppm| format!("{ppm:+.1}")));
    let times = each(outputs, |it| match it.recorded_seconds {
        Some(seconds) => Some(format!("rec {}", clock(seconds, 1))),
        None => {
            it.total_latency_ms.filter(|_| it.state.is_live()).map(|latency_ms| format!("{latency_ms:.1} ms"))
        }
    });
    let levels = format!(
        "in {} out {} dB",
        each(inputs, |it| peak(&it.endpoint)),
        each(outputs, |it| peak(&it.endpoint))
    );
    match inputs.len() + outputs.len() {
        2 => format!("{from} > {to}  drift {drifts} ppm  {times}  {levels}  {dropouts}"),
        _ => format!("{times}  {levels}  {dropouts}  drift {drifts} ppm"),
    }
}

/// A figure for each end, or dashes for one that has none.
fn each<T>(ends: &[T], figure: impl Fn(&T) -> Option<String>) -> String {
    ends.iter().map(|end| figure(end).unwrap_or_else(|| "--".into())).collect::<Vec<_>>().join(" ")
}

pub fn json(status: &BridgeStatus, elapsed: Duration) -> String {
    let mut value = serde_json::json!(status);
    value["version"] = JSON_VERSION.into();
    value["seconds"] = (elapsed.as_millis() as f64 / 1e3).into();
    (value["input"], value["output"]) =
        (serde_json::json!(status.input()), serde_json::json!(status.output()));
    json_line(&value)
}
