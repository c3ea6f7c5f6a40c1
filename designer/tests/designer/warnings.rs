//! The warning on a tone's images together.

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
