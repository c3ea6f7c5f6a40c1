//! The command that does what a set of options does.

use std::ffi::{OsStr, OsString};
use std::fmt::Write;
use std::path::{Path, PathBuf};

use super::options::raw_sample_type;
use super::{Existing, Named, Options, PIPE};
use crate::text::steers_terminal;
use crate::units::rate_label;

/// The whole command, quoted for PowerShell on Windows, and for bash and zsh elsewhere.
pub fn command_line(inputs: &[PathBuf], options: &Options) -> String {
    let quote = if cfg!(windows) { quote_for_powershell } else { quote_for_bash };
    arguments(inputs, options).iter().fold("resinc".into(), |line, word| line + " " + &quote(word))
}

/// The words after `resinc`, leaving out every option that has its default.
pub fn arguments(inputs: &[PathBuf], options: &Options) -> Vec<OsString> {
    fn changed<T: PartialEq>(value: T, default: T) -> Option<T> {
        (value != default).then_some(value)
    }
    let default = Options::default();
    let raw_input = options
        .raw_input
        .map(|raw| format!("{},{},{}", rate_label(raw.rate_hz), raw.channels, raw_sample_type(&raw)));
    let values = [
        ("-r", options.rate_hz.map(rate_label)),
        ("-q", changed(options.quality, default.quality).map(|quality| quality.to_string())),
        ("-b", options.sample_format.map(|format| format.name().into())),
        ("--phase", changed(options.phase, default.phase).map(|phase| phase.to_string())),
        ("--edges", changed(options.edges, default.edges).map(|edges| edges.to_string())),
        ("--speed", changed(options.speed, default.speed).map(|speed| speed.to_string())),
        ("--dither", options.dither.map(|dither| dither.name().into())),
        ("--gain", changed(options.gain_db, default.gain_db).map(|gain_db| gain_db.to_string())),
        ("--on-clip", changed(options.on_clip, default.on_clip).map(|on_clip| on_clip.name().into())),
        ("--ceiling", options.ceiling_db.map(|ceiling_db| ceiling_db.to_string())),
        ("--format", options.container.map(|container| container.name().into())),
        ("--raw-input", raw_input),
        ("--track", options.track.map(|track| track.to_string())),
        ("--jobs", options.jobs.map(|jobs| jobs.to_string())),
    ];
    let switches = [
        ("--realtime", options.realtime),
        ("--relabel", options.relabel),
        ("--gapless", options.gapless),
        ("--loop", options.looped),
        ("--force", options.existing == Existing::Replace),
        ("--skip-existing", options.existing == Existing::Skip),
    ];
    let paths = [("--bank", &options.bank), ("--speed-curve", &options.speed_curve), ("-o", &options.output)];

    let mut words = vec![OsString::from("convert")];
    words.extend(inputs.iter().map(|input| path_argument(input)));
    words.extend(values.into_iter().filter_map(|(flag, value)| Some([flag.into(), value?.into()])).flatten());
    words.extend(switches.into_iter().filter(|(_, is_on)| *is_on).map(|(flag, _)| flag.into()));
    for (flag, path) in paths {
        words.extend(path.iter().flat_map(|path| [flag.into(), path_argument(path)]));
    }
    words
}

fn path_argument(path: &Path) -> OsString {
    let looks_like_flag = path.as_os_str() != PIPE && path.as_os_str().as_encoded_bytes().starts_with(b"-");
    if looks_like_flag { Path::new(".").join(path).into() } else { path.into() }
}

fn is_plain(text: &str, punctuation: &str) -> bool {
    !text.is_empty()
        && text.chars().all(|letter| letter.is_ascii_alphanumeric() || punctuation.contains(letter))
}

fn quote_for_bash(word: &OsStr) -> String {
    match word.to_str().filter(|text| !text.contains(steers_terminal)) {
        Some(text) if is_plain(text, "-_./,+:") => text.into(),
        Some(text) => format!("'{}'", text.replace('\'', r"'\''")),
        None => format!("$'{}'", word.as_encoded_bytes().escape_ascii()),
    }
}

fn quote_for_powershell(word: &OsStr) -> String {
    let text = word.to_string_lossy();
    // PowerShell reads a bare word that starts with a digit as a number, and may respell it.
    if is_plain(&text, "-") && !text.starts_with(|first: char| first.is_ascii_digit()) {
        return text.into();
    }
    let mut quoted = String::from('"');
    for letter in text.chars() {
        let _ = match letter {
            '"' | '`' | '$' | '\u{201c}'..='\u{201e}' => write!(quoted, "`{letter}"),
            _ if steers_terminal(letter) => write!(quoted, "$([char]{})", u32::from(letter)),
            _ => write!(quoted, "{letter}"),
        };
    }
    quoted + "\""
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn defaults_are_left_out() {
        let options = Options { rate_hz: Some(44_100), ..Options::default() };
        assert_eq!(arguments(&["a.wav".into()], &options), ["convert", "a.wav", "-r", "44.1k"]);
    }

    #[test]
    fn powershell_expands_nothing() {
        assert_eq!(quote_for_powershell(r"C:\it's $5 `x.wav".as_ref()), r#""C:\it's `$5 ``x.wav""#);
    }

    #[cfg(unix)]
    #[test]
    fn bash_reads_back_every_name() {
        use std::os::unix::ffi::OsStrExt;
        let names: [&[u8]; 7] =
            [b"it's $HOME `x` *.wav", b"a\nb\x1b'\\\"", b"caf\xe9a", "歌 !1".as_bytes(), b"~", b"{a,b}", b""];
        for name in names {
            let script = format!("printf %s {}", quote_for_bash(OsStr::from_bytes(name)));
            assert!(!script.contains(steers_terminal));
            assert_eq!(
                std::process::Command::new("bash").args(["-c", &script]).output().unwrap().stdout,
                name
            );
        }
    }
}
