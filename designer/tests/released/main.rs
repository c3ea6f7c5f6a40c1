//! Holds this build to what each release stored and offered. It may add, but not take away.

mod facts;

use std::fs;
use std::path::Path;
use std::process::Command;

use resinc_engine::bank::Bank;
use resinc_engine::{Schedule, Setup};

use crate::facts::Facts;

#[test]
fn every_flag_is_still_there() {
    facts::assert_kept("flags.txt", &facts::of_command(resinc_designer::command()));
}

#[test]
fn every_json_field_keeps_its_type() {
    const ERRORS: &str = "--pass-error 0.1dB --stop-error 60dB";
    let calls = [
        &format!("lowpass --rate 48k --pass 18k --stop 22k {ERRORS} --json"),
        &format!("lowpass --rate 48k --pass 10k --stop 14k {ERRORS} --structure half-band --json"),
        &format!("lowpass --rate 48k --pass 11k --stop 12k {ERRORS} --structure masking --json"),
        &format!("cascade --from 48k --to 96k --pass 18k {ERRORS} --json"),
        &format!("cascade --from 48k --to 96k --pass 18k {ERRORS} --estimate --json"),
        "quantize masking.bank --bits 20 --json",
        "simulate masking.bank --tone 1k --frames 2048 --json",
        "simulate masking.bank --impulse --frames 2048 --json",
        "export masking.bank --format json",
        "export masking.bank --format json --bits 16",
        "table --bits 8 --json",
        "table --bits 8 --ratio 2/3 --json",
    ];
    let mut facts = Facts::new();
    for call in calls {
        let output = Command::new(env!("CARGO_BIN_EXE_resinc-design"))
            .args(call.split(' '))
            .current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/0.1.0"))
            .output()
            .unwrap();
        assert!(output.status.success(), "{call}: {}", String::from_utf8_lossy(&output.stderr));
        let subcommand = call.split(' ').next().unwrap();
        facts::add_fields(&mut facts, subcommand, &serde_json::from_slice(&output.stdout).unwrap());
    }
    facts::assert_kept("json.txt", &facts);
}

/// Beside each `NAME.bank` is `NAME.f64`: what that release's `convert --realtime --bank` made of `input.f64`.
#[test]
fn a_released_bank_converts_as_it_did() {
    let samples = |path: &Path| -> Vec<f64> {
        fs::read(path).unwrap().as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes)).collect()
    };
    let files = facts::releases().into_iter().flat_map(|release| fs::read_dir(release).unwrap());
    let banks: Vec<_> = files
        .map(|file| file.unwrap().path())
        .filter(|path| path.extension() == Some("bank".as_ref()))
        .collect();
    assert!(!banks.is_empty());
    for path in banks {
        let (input, then) =
            (samples(&path.with_file_name("input.f64")), samples(&path.with_extension("f64")));
        for schedule in [Schedule::Throughput, Schedule::RealTime] {
            let bank = Bank::from_bytes(&fs::read(&path).unwrap()).unwrap();
            // Real time is exact but for rounding. The FFT blocks leave out what lies in the stopband.
            let tolerance = if schedule == Schedule::RealTime { 1e-13 } else { bank.spec.stop_error };
            let now = Setup::from_bank(bank).schedule(schedule).converter().unwrap().convert(&input);
            let is_close = |(now, then): (&f64, &f64)| (now - then).abs() < tolerance;
            assert!(now.len() == then.len() && now.iter().zip(&then).all(is_close), "{path:?}, {schedule:?}");
        }
    }
}
