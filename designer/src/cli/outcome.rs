//! What a subcommand comes to.

use serde_json::Value;

const JSON_VERSION: u32 = 1;

/// What a subcommand prints, or why it failed.
pub(super) type Outcome<T = String> = Result<T, Box<dyn std::error::Error>>;

/// The text of `--json`, with the version of its fields.
pub(super) fn json_text(mut object: Value) -> Outcome {
    object["version"] = JSON_VERSION.into();
    Ok(format!("{object:#}\n"))
}
