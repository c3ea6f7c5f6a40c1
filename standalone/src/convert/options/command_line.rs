//! The command that does what a set of options does.

use std::ffi::{OsStr, OsString};
use std::fmt::Write;
use std::path::{Path, PathBuf};

use super::{Existing, Flag, Options, PIPE};
use crate::text::steers_terminal;

/// The whole command, quoted for PowerShell on Windows, and for bash and zsh elsewhere.
pub fn command_line(inputs: &[PathBuf], options: &Options) -> String {
    let quote = if cfg!(windows) { quote_for_powershell } else { quote_for_bash };
    arguments(inputs, options).iter().fold("resinc".into(), |line, word| line + " " + &quote(word))
}

/// The words after `resinc`, leaving out every option that has its default.
pub fn arguments(inputs: &[PathBuf], options: &Options) -> Vec<OsString> {
    let mut words = vec![OsString::from("convert")];
    words.extend(inputs.iter().map(|input| path_argument(input)));
    for (flag, value) in Flag::ALL.iter().filter_map(|flag| Some((flag, flag.get(options)?))) {
        let has_letter = ["rate", "quality", "bits"].contains(&flag.name);
        words.push(
            if has_letter { format!("-{}", &flag.name[..1]) } else { format!("--{}", flag.name) }.into(),
        );
        words.extend((!flag.is_switch).then(|| value.into()));
    }
    words.extend(match options.existing {
        Existing::Refuse => None,
        Existing::Replace => Some("--force".into()),
        Existing::Skip => Some("--skip-existing".into()),
    });
    let paths = [
        ("--bank", &options.bank),
        ("--speed-curve", &options.speed_curve),
        ("--report", &options.report),
        ("-o", &options.output),
    ];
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
    // Older PowerShells pass a last backslash on so that it escapes the closing quote.
    let text = text.strip_suffix('\\').map_or(text.to_string(), |folder| format!("{folder}/"));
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
        assert_eq!(quote_for_powershell(r"C:\my takes\".as_ref()), r#""C:\my takes/""#);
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
