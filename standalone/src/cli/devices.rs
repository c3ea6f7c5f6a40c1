//! `resinc devices`.

use serde_json::json;

use super::{Failure, Outcome, eprint_line, print_line};
use crate::live::{Device, Direction, HostFailure, Listing, list_devices};
use crate::text::{json_line, printable};

/// List the sound devices
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  resinc devices\n  resinc devices --json")]
pub struct Args {
    /// Print one line of JSON, with every usual rate that each device accepts
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Outcome {
    let Listing { devices, failures } = list_devices();
    if args.json {
        let mut hosts: Vec<_> = devices.iter().map(Device::host).collect();
        hosts.dedup();
        let devices: Vec<_> = devices.iter().map(to_json).collect();
        print_line(&json_line(
            &json!({ "version": super::print::JSON_VERSION, "hosts": hosts, "devices": devices, "failures": failures }),
        ));
        return Ok(());
    }
    if devices.is_empty() {
        return Err(Failure::Failed(format!("no sound device was found{}", HostFailure::causes(&failures))));
    }
    failures.iter().for_each(|failure| eprint_line(&format!("warning: {}", printable(&failure.to_string()))));
    let mut lines = table(&devices).into_iter().zip(&devices).collect::<Vec<_>>();
    for (direction, heading) in [(Direction::Input, "Inputs"), (Direction::Output, "Outputs")] {
        print_line(heading);
        let section: Vec<_> = lines.extract_if(.., |(_, device)| device.direction == direction).collect();
        section.iter().for_each(|(line, _)| print_line(line));
        if section.is_empty() {
            print_line("  none");
        }
    }
    print_line("* marks each host's default.");
    Ok(())
}

/// One aligned line for each device.
pub(super) fn table(devices: &[Device]) -> Vec<String> {
    let width = devices.iter().map(|device| printable(&device.id).chars().count()).max().unwrap_or(0);
    let line = |device: &Device| {
        let format = device.format.map_or("busy".to_owned(), |format| {
            format!("{:>6} Hz {:>2} ch {}", format.rate_hz, format.channels, format.sample_format)
        });
        let mark = if device.is_default { '*' } else { ' ' };
        format!("{mark} {:width$}  {format:19}  {}", printable(&device.id), printable(&device.name))
    };
    devices.iter().map(line).collect()
}

fn to_json(device: &Device) -> serde_json::Value {
    json!({
        "id": device.id,
        "name": device.name,
        "host": device.host(),
        "direction": device.direction,
        "default": device.is_default,
        "rate_hz": device.format.map(|format| format.rate_hz),
        "channels": device.format.map(|format| format.channels),
        "sample_format": device.format.map(|format| format.sample_format.to_string()),
        "rates_hz": device.rates_hz(),
    })
}
