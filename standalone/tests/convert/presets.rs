//! `--preset`, `--without` and `--save-preset`.

use resinc::formats::SampleFormat::I16;
use serde_json::json;

use crate::studio::{Studio, assert_near, interleaved, tone};

fn studio() -> Studio {
    let studio = Studio::new();
    studio.record("in.wav", 96_000, &tone(1000.0, 96_000, 48_000));
    studio
}

#[test]
fn flags_override_a_preset_and_push_out_what_contradicts_them() {
    let studio = studio();
    for (flags, rate_hz, bits, channels, format) in [
        ("--preset cd -o out.wav", 44_100, "16", 2, "wav"),
        ("-b 24 --preset CD --max-rate 88.2k --without map -o out.wav", 48_000, "24", 1, "wav"),
        ("--preset video -o out.flac", 48_000, "24", 1, "flac"),
        ("--preset streaming -r 96k -o out.wav", 96_000, "24", 1, "wav"),
        ("--preset speech -r 8k -o out.wav", 8000, "16", 1, "wav"),
    ] {
        let report = studio.convert(&format!("in.wav -f {flags}"));
        let found = ["output_rate_hz", "bits", "channels", "format"].map(|field| &report[field]);
        assert_eq!(json!(found), json!([rate_hz, bits, channels, format]), "{flags}");
    }
    assert_near(&studio.convert("in.wav -f --preset streaming --normalize -2")["true_peak_db"], -2.0, 0.03);
    assert_eq!(studio.convert("in.wav -f --preset speech --on-clip warn --gain 9")["gain_db"], 9.0);
    studio.refuses("in.wav --preset tape", 2, "there are cd, video, streaming, speech");
}

#[test]
fn a_preset_gives_way_to_a_split_and_its_sectors_go_with_its_album() {
    let studio = studio();
    let left = tone(1000.0, 16_000, 1000);
    studio.record_as("two.wav", 16_000, 2, I16, &interleaved(&[left, vec![0.0; 1000]]));
    studio.convert("two.wav --preset speech --split -o out/");
    assert!(studio.samples("out/two_2.wav") == [0.0; 1000]);

    studio.write("DISC.TOML", "version = 1\nrate = '44.1k'\ngapless = true\nsectors = true");
    for (flags, frames) in [("", 38 * 588), ("--without gapless", 22_050), ("-r 48k", 24_000)] {
        assert_eq!(studio.convert(&format!("in.wav --preset DISC.TOML -f {flags}"))["output_frames"], frames);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_saved_preset_gives_the_bytes_of_its_flags() {
    let studio = studio();
    let flags = "--preset speech -q high --speed=-1st --map 1*0.5,1 --keep-silence --gain -2";
    studio.expect(&format!("{flags} --save-preset mine"), 0);
    studio.convert(&format!("in.wav {flags} -o typed.wav"));
    studio.convert("in.wav --preset mine -o saved.wav");
    assert!(studio.bytes("saved.wav") == studio.bytes("typed.wav"));
    assert!(studio.bytes("settings/resinc/presets/mine.toml").starts_with(b"version = 1\nrate = \"16k\"\n"));

    studio.refuses("--save-preset mine", 2, "--force replaces it");
    studio.refuses("--save-preset cd", 2, "choose another name");
    studio.refuses("--save-preset ../up", 2, "cannot name a preset");
}

#[test]
fn a_mistake_in_a_preset_is_named_by_its_line() {
    let studio = studio();
    studio.write(
        "p.toml",
        "\u{feff}version = 1\r\n# Radio\r\nrate = 32000\r\nloudness = -23.5\r\nlink = true\r\n",
    );
    assert_near(&studio.convert("in.wav --preset p.toml")["loudness_lufs"], -23.5, 0.01);
    for (text, cause) in [
        ("version = 1\n\nrate = 'fast'", "p.toml: line 3: rate: write a rate"),
        ("version = 1\noutput = 'x'", "line 2: output is not a flag"),
        ("version = 1\nrate = 48k", "line 2"),
        ("version = 1\nsplit = true\nmerge = true", "one undoes the other"),
        ("version = 2\nfuture = 1", "its version is 2"),
        ("rate = 8000", "version = 1"),
    ] {
        studio.write("p.toml", text);
        studio.refuses("in.wav --preset p.toml -o no.wav", 2, cause);
    }
}
