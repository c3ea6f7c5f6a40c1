//! The warnings on a tone's images together, and on coefficients that miss the spec as they are written.

use std::fs;

use resinc_designer::response::decibels;
use tempfile::tempdir;

use crate::run::{design, json, warnings};

#[test]
fn images_that_add_up_are_warned_of_until_their_sum_is_limited() {
    let folder = tempdir().unwrap();
    for (rule, adds_up) in [("relative", true), ("power-sum", false)] {
        let cascade = format!(
            "cascade --from 8k --to 128k --pass 2k --pass-error 0.01 --stop-error 60dB --stages 16/1 \
             --structure polyphase --errors {rule} -o own.bank --json"
        );
        let residual_db = decibels(json(&folder, &cascade)["design"]["errors"]["residual"].as_f64().unwrap());
        for line in [&cascade, "report own.bank", "quantize own.bank --bits 32"] {
            let warning = warnings(&folder, line);
            assert_eq!(warning.contains(&format!("together reach {residual_db:.1} dB")), adds_up, "{line}");
            assert_eq!(warning.is_empty(), !adds_up, "{line}");
        }
        design(&folder, "report own.bank -o page.html");
        let page = fs::read_to_string(folder.path().join("page.html")).unwrap();
        assert_eq!(page.contains("together reach"), adds_up);
    }
}

#[test]
fn an_export_says_when_its_rounding_misses_the_spec() {
    let folder = tempdir().unwrap();
    design(
        &folder,
        "cascade --from 48k --to 24k --pass 11.8k --pass-error 0.1dB --stop-error 80dB --structure masking \
         --bits 18 -o own.bank",
    );
    for (export, expected) in [
        ("own.bank --bits 18 --scale", None),
        // The one filter that the masks amount to is rounded anew.
        ("own.bank --bits 18 --scale --plain", Some("stopband is -75.4 dB where the spec is -80.0 dB")),
        ("own.bank --bits 12 --scale", Some("where the spec is -80.0 dB")),
        ("own.bank --single", None),
        ("master:48k:96k --single", Some("rounded coefficients")),
        ("master:48k:96k", None),
    ] {
        let warning = warnings(&folder, &format!("export {export}"));
        assert!(expected.map_or(warning.is_empty(), |words| warning.contains(words)), "{export}: {warning}");
    }
}
