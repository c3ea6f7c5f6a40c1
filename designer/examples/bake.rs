//! Designs and measures the engine's packs, and writes them into `assets/banks`.
//!
//! Nothing is written unless every bank meets its spec. With qualities as arguments, it bakes only those.

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;

use resinc_designer::bake::{Figures, bake, ladder};
use resinc_designer::response::decibels;
use resinc_designer::write_whole;
use resinc_engine::Quality;
use resinc_engine::bank::Pack;

fn main() -> ExitCode {
    bake_all()
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn bake_all() -> Result<(), Box<dyn Error>> {
    let mut files = Vec::new();
    let chosen = std::env::args().skip(1).map(|name| name.parse()).collect::<Result<Vec<Quality>, _>>()?;
    for &quality in if chosen.is_empty() { Quality::ALL } else { &chosen } {
        let (pack, figures) = bake(quality)?;
        describe(quality, &pack, &figures);
        files.push((format!("{quality}.bank"), pack.to_bytes()));
    }
    if chosen.is_empty() {
        files.push(("ladder.bank".into(), ladder()?.to_bytes()));
    }
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../assets/banks");
    write_whole(&files.iter().map(|(name, bytes)| (folder.join(name), bytes)).collect::<Vec<_>>())?;
    for (name, bytes) in files {
        println!("wrote assets/banks/{name}, {} kB", bytes.len() / 1000);
    }
    Ok(())
}

fn describe(quality: Quality, pack: &Pack, figures: &[Figures]) {
    println!("{quality:<28}{:<28} ripple dB  error dB  residual dB  played dB  delay ms", "stages (taps)");
    for (bank, figures) in pack.banks.iter().zip(figures) {
        let stages =
            bank.stages.iter().map(|stage| format!("{}/{} ({})", stage.up, stage.down, stage.length()));
        println!(
            "{} -> {} {:<13}{:<28}{:>10.1e}{:>10.1}{:>13.1}{:>11.1}{:>10.3}",
            bank.input_rate_hz,
            bank.output_rate_hz,
            bank.phase(),
            stages.collect::<Vec<_>>().join(" "),
            decibels(1.0 + figures.pass_error),
            decibels(figures.error),
            decibels(figures.residual),
            decibels(figures.played_residual),
            figures.delay_ms,
        );
    }
    for (name, stage) in &pack.stages {
        println!("{name:<24}{} taps", stage.length());
    }
    for (name, table) in &pack.tables {
        println!("{name:<24}{} taps, {} phases, order {}", table.taps(), table.phases(), table.order());
    }
    println!();
}
