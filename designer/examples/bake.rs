//! Writes the engine's packs into `assets/banks`.

use resinc_designer::response::{CascadeResponse, decibels};
use resinc_engine::Quality;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for &quality in Quality::ALL {
        let t = std::time::Instant::now();
        let pack = match resinc_designer::bake::bake(quality) {
            Ok(p) => p,
            Err(e) => {
                println!("{quality} {e}");
                continue;
            }
        };
        println!("{quality} {:?}", t.elapsed());
        for (name, stage) in &pack.stages {
            println!("{name} {}", stage.length());
        }
        for (name, table) in &pack.tables {
            println!("{name} {} {}", table.taps(), table.phases());
        }
        for bank in &pack.banks {
            let response = CascadeResponse::new(bank)?;
            let errors = response.errors();
            let plan: Vec<_> = bank.stages.iter().map(|s| (s.up, s.down, s.length())).collect();
            println!(
                "{} {} {} {plan:?} {:.2} {:.1} {:.3}",
                bank.input_rate_hz,
                bank.output_rate_hz,
                bank.phase(),
                errors.pass / bank.spec.pass_error,
                decibels(errors.residual),
                response.delay_seconds(1e3) * 1e3
            );
        }
        println!("{quality} {:?}", t.elapsed());
        std::fs::write(
            format!("{}/../assets/banks/{quality}.bank", env!("CARGO_MANIFEST_DIR")),
            pack.to_bytes(),
        )?;
    }
    Ok(())
}
