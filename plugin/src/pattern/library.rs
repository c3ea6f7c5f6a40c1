//! The patterns in `assets/patterns.txt`.

use std::sync::LazyLock;

use super::drawing::Pattern;
use super::text;

const DEFAULT_SLOTS: [&str; 12] = [
    "Half-time",
    "Repeat 1/8",
    "Reverse beats",
    "Repeat 1/16",
    "Repeat 1/8 triplet",
    "Build-up roll",
    "Half-time 1/2",
    "Reverse last beat",
    "Trance gate",
    "Baby scratch",
    "Spinback",
    "Stop at bar's end",
];

pub struct Group {
    pub name: &'static str,
    pub patterns: Vec<Pattern>,
}

pub static GROUPS: LazyLock<Vec<Group>> = LazyLock::new(|| {
    let groups = resinc_assets::PATTERNS_TEXT.split("## ").filter_map(|group| group.split_once('\n'));
    let parse = |pattern| text::parse(pattern).expect("a test reads the library");
    let patterns = |list: &'static str| list.trim().split("\n\n").map(parse).collect();
    groups.map(|(name, list)| Group { name, patterns: patterns(list) }).collect()
});

pub fn named(name: &str) -> Option<&'static Pattern> {
    GROUPS.iter().flat_map(|group| &group.patterns).find(|pattern| pattern.name == name)
}

pub fn default_slots() -> [Pattern; 12] {
    DEFAULT_SLOTS.map(|name| named(name).expect("a test reads the library").clone())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pattern::Shape;

    #[test]
    fn every_pattern_has_its_own_name_and_sound_and_survives_export() {
        let all: Vec<_> = GROUPS.iter().flat_map(|group| &group.patterns).collect();
        assert!(all.len() >= 36 && default_slots().len() == 12);
        for (index, pattern) in all.iter().enumerate() {
            assert_eq!(text::parse(&text::write(pattern)).as_ref(), Ok(*pattern));
            for other in &all[..index] {
                assert!(
                    other.name != pattern.name
                        && (&other.time, &other.volume) != (&pattern.time, &pattern.volume)
                );
            }
            for (index, pair) in pattern.time.points().windows(2).enumerate() {
                let is_too_steep =
                    pattern.time.segment(index).is_some_and(|way| way.values[1] != pair[1].value);
                assert!(pair[0].shape == Shape::Step || !is_too_steep, "{}", pattern.name);
            }
        }
    }
}
