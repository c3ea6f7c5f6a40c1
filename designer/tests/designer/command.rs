//! `resinc-design`, run as its user runs it.

use std::fs;

use tempfile::tempdir;

use crate::run::{call, design, json, numbers, own_bank};

const BANDS: &str = "--pass 20k --stop 22000 --pass-error 1e-2 --stop-error 1e-6";
const BLOK: &str = "--pass-error 0.0057564 --stop-error 1e-5";
const MASKING: &str = "cascade --from 48k --to 192k --pass 23k --stop 25k --pass-error 0.1dB --stop-error 80dB \
                       --stages 2/1,2/1 --sharp first --structure masking -o own.bank";

#[test]
fn a_slip_is_refused_by_its_true_cause() {
    let folder = tempdir().unwrap();
    for (line, cause) in [
        ("export high:44100:48000 --format csv -o song.wav", "choose another name"),
        (
            "cascade --from 48k --to 96k --pass 20k --stop 28k --pass-error 1e-2 --stop-error 100dB --extra-lowpass yes",
            "cannot stop above 24000 Hz",
        ),
    ] {
        let output = call(folder.path(), env!("CARGO_BIN_EXE_resinc-design"), line);
        assert!(
            !output.status.success() && String::from_utf8_lossy(&output.stderr).contains(cause),
            "{line}"
        );
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn lowpass_takes_numbers_or_decibels() {
    let folder = tempdir().unwrap();
    let plain = json(&folder, &format!("lowpass --rate 48000 {BANDS} --json"));
    assert_eq!([&plain["estimate"], &plain["length"], &plain["steps"]], [104, 98, 3]);
    assert!((plain["errors"]["stop"].as_f64().unwrap() - 8.392e-7).abs() < 1e-10);
    assert_eq!((numbers(&plain["coefficients"]).len(), numbers(&plain["extremal_hz"]).len()), (98, 50));
    for errors in ["--pass-error -40dB --stop-error -120dB", "--pass-error 0.0873dB --stop-error 120dB"] {
        assert_eq!(
            json(&folder, &format!("lowpass --rate 48k --pass 20k --stop 22k {errors} --json"))["length"],
            98
        );
    }
    assert_eq!(json(&folder, &format!("lowpass --rate 48k {BANDS} --gain 2 --json"))["length"], 107);
    assert!(
        design(&folder, &format!("lowpass --rate 48k {BANDS} --taps 60 --method kaiser")).contains("MISSES")
    );
}

#[test]
fn a_cascade_is_saved_simulated_and_rounded() {
    let folder = tempdir().unwrap();
    let search = json(&folder, &format!("cascade --from 44.1k --to 48k {BANDS} -o own.bank --json"));
    assert!(
        search["plans"].as_array().unwrap().len() == 6
            && search["design"]["errors"]["stop"].as_f64().unwrap() <= 1e-6
    );
    assert_eq!(own_bank(&folder).output_rate_hz, 48_000);

    let run =
        json(&folder, "simulate own.bank --tone 1k,19k --frames 4000 -o out.wav --spectrum out.csv --json");
    let delay = search["design"]["cost"]["delay_frames"].as_f64().unwrap();
    assert!(
        (run["tones"][1]["delay_frames"].as_f64().unwrap() - delay).abs() < 0.01
            && run["snr_db"].as_f64().unwrap() > 100.0
    );
    assert_eq!(run["tones"][1]["frequency_hz"], 19e3);
    assert!((run["passband_delay_frames"]["max"].as_f64().unwrap() - delay).abs() < 0.01);
    let wav = hound::WavReader::open(folder.path().join("out.wav")).unwrap();
    assert_eq!((wav.spec().sample_rate, wav.len()), (48_000, 4000));
    assert_eq!(fs::read_to_string(folder.path().join("out.csv")).unwrap().lines().count(), 2050);

    let rounded = json(&folder, "quantize own.bank --bits 12 -o short.bank --json");
    let again = json(&folder, "quantize short.bank --bits 12 --json");
    assert_eq!(rounded["errors"]["measured"], again["errors"]["designed"]);
}

#[test]
fn a_report_stands_alone_and_escapes_its_title() {
    let folder = tempdir().unwrap();
    design(&folder, MASKING);
    fs::rename(folder.path().join("own.bank"), folder.path().join("a&b.bank")).unwrap();
    for (bank, title) in [("a&b.bank", "<h1>a&amp;b</h1>"), ("fast:88.2k:96k:minimum", "minimum phase")] {
        design(&folder, &format!("report {bank} -o page.html"));
        let page = fs::read_to_string(folder.path().join("page.html")).unwrap();
        assert!(page.contains(title) && !page.contains("NaN") && !page.contains("<script"));
        assert_eq!((page.matches("<svg").count(), page.matches("\nGroup delay\n").count()), (16, 3));
        assert_eq!(page.matches("href=").count(), page.matches("href=\"data:").count());
    }
}

#[test]
fn a_sweep_between_distant_rates_is_magnified_or_left_out() {
    let folder = tempdir().unwrap();
    for (from, to, stages, sweeps) in
        [("8k", "128k", "16/1", 2), ("128k", "8k", "1/16", 2), ("2400k", "8k", "1/300", 0)]
    {
        design(
            &folder,
            &format!(
                "cascade --from {from} --to {to} --pass 2k --pass-error 0.1 --stop-error 0.01 \
                                  --stages {stages} -o own.bank"
            ),
        );
        design(&folder, "report own.bank -o page.html");
        let page = fs::read_to_string(folder.path().join("page.html")).unwrap();
        let plots: Vec<_> = page.split("<svg").filter(|plot| plot.contains("<title>Sweep")).collect();
        assert_eq!(plots.len(), sweeps, "{stages}");
        // The higher rate's axis ends at 16 kHz, and not at 64.
        assert!(plots.iter().all(|plot| plot.contains("\n14\n") && !plot.contains("\n60\n")), "{stages}");
    }
}

#[test]
fn json_and_csv_hold_the_taps_with_their_gain() {
    let folder = tempdir().unwrap();
    design(&folder, MASKING);
    let bank = own_bank(&folder);
    let taps: Vec<f64> =
        bank.stages.iter().flat_map(|stage| stage.impulse_response().to_vec()).map(|tap| 2.0 * tap).collect();
    let csv = design(&folder, "export own.bank --plain -o -");
    let value = |row: &str| row.rsplit(',').next().unwrap().parse::<f64>().unwrap();
    assert_eq!(csv.lines().skip(1).map(value).collect::<Vec<_>>(), taps);

    let exact = json(&folder, "export own.bank --format json");
    let fixed = json(&folder, "export own.bank --format json --bits 16");
    for filter in 0..3 {
        let [exact, fixed] = [&exact, &fixed].map(|bank| &bank["stages"][0]["filters"][filter]);
        let scale = fixed["fraction_bits"].as_f64().unwrap().exp2();
        for (exact, fixed) in numbers(&exact["coefficients"]).iter().zip(numbers(&fixed["coefficients"])) {
            assert!(fixed == (exact * scale).round() && fixed.abs() < 32_768.0);
        }
    }
}

/// Each program prints the sum of a mask, which is the stage's gain.
#[cfg(unix)]
#[test]
fn c_and_rust_exports_compile() {
    use crate::run::printed;
    let folder = tempdir().unwrap();
    design(&folder, MASKING);
    let c = "#include <stdio.h>\n#include \"taps.h\"\n#include \"taps.h\"\nint main(void) { double sum = 0; \
             for (int i = 0; i < BANK_2X_STAGE1_MASK_LENGTH; i++) sum += BANK_2X_STAGE1_MASK[i]; printf(\"%f\", sum); }\n";
    let rust = "pub mod taps; fn main() { print!(\"{}\", taps::BANK_2X_STAGE1_MASK.iter().map(|&tap| tap as f64).sum::<f64>()); }";
    fs::write(folder.path().join("main.c"), c).unwrap();
    fs::write(folder.path().join("main.rs"), rust).unwrap();
    for (number, gain) in [("", 2.0), ("--single", 2.0), ("--bits 24", 2.0 * 2_f64.powi(23))] {
        for (file, compiler, flags) in [
            ("taps.h", "cc", "-std=c99 -Wall -Wextra -pedantic -Werror main.c"),
            ("taps.rs", "rustc", "-Dwarnings -Adead_code main.rs"),
        ] {
            design(&folder, &format!("export own.bank -o {file} --name 2x*/ {number}"));
            printed(call(folder.path(), compiler, &format!("{flags} -o sum")));
            let sum: f64 = printed(call(folder.path(), folder.path().join("sum"), "")).parse().unwrap();
            // A coefficient of 1 or more costs one fraction bit.
            assert!(
                [gain, gain / 2.0].iter().any(|gain| (sum / gain - 1.0).abs() < 0.012),
                "{file} {number}: {sum}"
            );
        }
    }
}

#[test]
fn the_papers_figures_are_printed() {
    let folder = tempdir().unwrap();
    for (line, figures) in [
        ("fold 3/5 --order 26", &["5.00, 9.33", "3.33, 6.67", "h13"][..]),
        ("orders --from 96k --pass 20k --stop 22.05k --stages 3:1,7:20,7:16", &["6169500", "10371300"]),
        ("fold 147/160 --order 3000", &["73.33", "20.41", "19.1"]),
        (
            &format!(
                "cascade --from 44.1k --to 48k {BANDS} --errors absolute --hagerty --weights add=1 \
                      --max-taps 400 --extra-lowpass no --structure polyphase --estimate"
            ),
            &["0.456 < 0.952, which holds"],
        ),
        (
            &format!(
                "lowpass --rate 768k --pass 20k --stop 28k {BLOK} --structure i-fir --spacing 8 --parity odd"
            ),
            &["124 taps"],
        ),
        (
            &format!("lowpass --rate 768k --pass 23.9k --stop 24.1k {BLOK} --structure masking"),
            &["1642 operations", "15106", "meets the spec"],
        ),
        (
            &format!(
                "cascade --from 48k --to 0.768MHz --pass 23.9k --stop 24.1k {BLOK} --stages 16/1 \
                      --structure masking --spacing 40"
            ),
            &["619/341/341, K = 40"],
        ),
        ("table --bits 16", &["512 per zero crossing", "1.651"]),
        (
            "lowpass --rate 768k --pass 20k --stop 28k --pass-error 0.0057564 --stop-error 100dB \
             --structure masking --spacing 24 --full-ripples",
            &["619 taps", "379"],
        ),
    ] {
        let text = design(&folder, line);
        assert!(figures.iter().all(|figure| text.contains(figure)), "{text}");
    }
}

#[test]
fn bad_calls_say_what_to_change() {
    let folder = tempdir().unwrap();
    design(&folder, MASKING);
    let bank = own_bank(&folder);
    fs::write(folder.path().join("text.bank"), "hello").unwrap();
    let lowpass = "lowpass --rate 48k --pass-error 1e-2";
    for (line, status, words) in [
        (&format!("{lowpass} --stop-error 1e-6 --pass 22k --stop 20k")[..], 1, "above the pass edge"),
        (&format!("{lowpass} --stop-error 1e-6 --pass 20k --stop 20000.001"), 1, "widen the transition"),
        (&format!("{lowpass} --stop-error 400dB --pass 20k --stop 22k"), 1, "stopband error"),
        (&format!("{lowpass} --stop-error nan --pass 20k --stop 22k"), 2, "like 1e-6"),
        (
            &format!("{lowpass} --stop-error 1e-6 --pass 20k --stop 22k --structure half-band"),
            1,
            "between the edges",
        ),
        (
            &format!("{lowpass} --stop-error 1e-6 --pass 20k --stop 20000.01 --structure masking"),
            1,
            "widen the transition",
        ),
        ("cascade --from 44100 --to 48000", 2, "--pass"),
        ("cascade --from 44100.5 --to 48000 -q high", 2, "whole number"),
        ("cascade --from 44100 --to 48000 -q high --stages 2/1", 1, "160/147"),
        ("cascade --from 44100 --to 48000 -q high --weights speed=1", 2, "mult, add"),
        ("cascade --from 44100 --to 48000 -q high -o nowhere/x.bank", 1, "no folder"),
        ("cascade --from 44100 --to 48000 -q high --stop-error 120", 1, "write 120dB"),
        ("cascade --from 44100 --to 48000 -q high --max-taps 30", 1, "raise the limit on taps"),
        ("cascade --from 44100 --to 48000 -q high --stop-error 300dB", 1, "errors too small"),
        ("cascade --from 48k --to 96k -q high --structure masking --spacing 1", 1, "change the spacing"),
        ("cascade --from 44100 --to 48000 -q high -o song.wav", 2, "name a .bank file"),
        ("quantize own.bank --bits 16 -o taps.h", 2, "name a .bank file"),
        ("simulate own.bank -o out.flac", 2, "name a .wav file"),
        ("report own.bank -o -", 2, "name a .html file"),
        ("report best:44100:48000", 1, "like high:44100:48000"),
        ("simulate own.bank --tone 1k,2k,3k", 1, "tones is 3, but"),
        ("report missing.bank", 1, "missing.bank"),
        ("report text.bank", 1, "not a Resinc bank"),
        ("report high:44100:47000", 1, "cascade --quality"),
        ("quantize own.bank --bits 99", 2, "2 to 53"),
        ("simulate own.bank --tone 30k", 1, "below half"),
        ("simulate own.bank --frames 99999999999", 1, "number of frames"),
        ("export own.bank -o taps.txt", 1, "--format"),
        ("export own.bank --format csv -o ./own.bank", 1, "being read"),
        ("export own.bank --scale", 2, "--bits"),
        ("export own.bank --scale --single", 2, "--single"),
        ("simulate own.bank --scale", 2, "--coefficient-bits"),
        ("cascade --from 48k --to 96k -q high --bits 1", 2, "2 to 53"),
        ("cascade --from 48k --to 96k -q high --bits 24 --max-taps 30", 1, "raise the limit on taps"),
        ("cascade --from 48k --to 96k -q high --phase minimum --structure folded", 1, "needs linear phase"),
        ("simulate own.bank -o out --spectrum out", 1, "the same file"),
        ("table -o sinc.csv", 1, ".h or .rs"),
        ("table --format c -o own.bank", 1, "choose another name"),
        ("table --format c --json", 1, "save it with -o"),
        ("table --name sinc", 1, "give --format"),
        ("fold 0/0 --order 5", 1, "lowest terms"),
    ] {
        let output = call(folder.path(), env!("CARGO_BIN_EXE_resinc-design"), line);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(status) && message.contains(words), "{line}: {message}");
    }
    assert_eq!(own_bank(&folder), bank);
}

#[test]
fn completions_and_a_manual_are_printed() {
    let folder = tempdir().unwrap();
    assert!(
        design(&folder, "completions bash").contains("--stop-error")
            && design(&folder, "man").contains(".TH")
    );
}

#[test]
fn a_path_is_shown_as_it_was_typed() {
    let folder = tempdir().unwrap();
    fs::create_dir(folder.path().join("out")).unwrap();
    assert_eq!(design(&folder, r"export fast:48k:96k -o out\taps.h"), "Saved \"out\\taps.h\".\n");
}
