//! The frames that list people with their roles. Each pair is one tag, written `Name (role)` as in Vorbis comments.

/// The tag's name, if the frame is such a list.
pub(super) fn name_of(frame: &[u8; 4]) -> Option<&'static str> {
    match frame {
        b"TMCL" => Some("PERFORMER"),
        b"TIPL" | b"IPLS" => Some("INVOLVEDPEOPLE"),
        _ => None,
    }
}

pub(super) fn join(role: &str, person: &str) -> String {
    format!("{person} ({role})")
}

/// The role and the person. Either may have brackets of its own.
pub(super) fn split(text: &str) -> [&str; 2] {
    let mut depth = 0;
    let opening = text.rfind(|letter| {
        depth += i32::from(letter == ')') - i32::from(letter == '(');
        depth == 0
    });
    let opening = opening.or(text.rfind('('));
    let pair = opening.and_then(|at| {
        Some([text[at..].strip_prefix('(')?.strip_suffix(')')?, text[..at].strip_suffix(' ')?])
    });
    pair.unwrap_or(["", text])
}

#[test]
fn brackets_survive() {
    assert_eq!(split(&join("guitar (lead)", "A (UK)")), ["guitar (lead)", "A (UK)"]);
}
