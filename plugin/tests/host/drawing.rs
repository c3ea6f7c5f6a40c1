//! Pattern files, read as the manual describes them and with none of the plugin's code.

use serde_json::Value;

use crate::host::Host;
use crate::host::project::{decode, encode, field};

pub struct Drawing {
    pub name: String,
    /// In beats, as drawn in 4/4.
    beats: f64,
    is_in_bars: bool,
    stretches: bool,
    /// Of time and of volume: beat, value, and bend unless it is a step.
    lanes: [Vec<(f64, f64, Option<f64>)>; 2],
}

pub fn library() -> Vec<&'static str> {
    let files = resinc_assets::PATTERNS_TEXT.split_inclusive("\nend\n");
    files.filter_map(|file| file.find("resinc pattern").map(|start| &file[start..])).collect()
}

/// A pattern of one bar, from the lines of its lanes.
pub fn bar_of(lanes: &str) -> String {
    format!("resinc pattern 1\nname Test\nlength 1 bar\n{}\nend\n", lanes.replace(", ", "\n"))
}

impl Host {
    /// The file of a slot, counted from 1, as the project stores it.
    pub fn slot(&mut self, number: usize) -> String {
        field(&decode(&self.save()), "patterns")["slots"][number - 1].as_str().unwrap().into()
    }

    pub fn put_slot(&mut self, number: usize, file: &str) {
        self.change_patterns(|patterns| patterns["slots"][number - 1] = file.into());
    }

    pub fn change_patterns(&mut self, change: impl FnOnce(&mut Value)) {
        let mut state = decode(&self.save());
        let mut patterns = field(&state, "patterns");
        change(&mut patterns);
        state["fields"]["patterns"] = patterns.to_string().into();
        assert!(self.load(&encode(&state)));
    }
}

impl Drawing {
    pub fn read(file: &str) -> Self {
        let number = |text: &str| {
            let (above, below) = text.split_once('/').unwrap_or((text, "1"));
            above.parse::<f64>().unwrap() / below.parse::<f64>().unwrap()
        };
        let header = |key: &str| file.lines().find_map(|line| line.strip_prefix(key)).unwrap_or_default();
        let lanes = [("time", 0.0), ("volume", 100.0)].map(|(title, neutral)| {
            let rows = file.lines().skip_while(|line| *line != title).skip(1);
            let rows = rows.take_while(|line| line.starts_with(char::is_numeric)).map(|line| {
                let words: Vec<_> = line.split(' ').collect();
                let bend =
                    (words.get(2) != Some(&"step")).then(|| words.get(3).map_or(0.0, |bend| number(bend)));
                (number(words[0]), number(words[1]), bend)
            });
            [(0.0, neutral, None)].into_iter().chain(rows).collect()
        });
        Self {
            name: header("name ").into(),
            beats: 4.0 * number(header("length ").split(' ').next().unwrap()),
            is_in_bars: header("length ").contains("bar"),
            stretches: header("stretch ") == "on",
            lanes,
        }
    }

    pub fn period_beats(&self, bar_beats: f64) -> f64 {
        if self.is_in_bars { self.beats / 4.0 * bar_beats } else { self.beats }
    }

    /// The beat that is heard at `beat`, and its gain, in bars no longer than 4/4.
    pub fn at(&self, beat: f64, bar_beats: f64) -> (f64, f64) {
        let scale = if self.stretches { 4.0 / bar_beats } else { 1.0 };
        let place =
            scale * (if self.is_in_bars { beat } else { beat % bar_beats } % self.period_beats(bar_beats));
        let [lag, percent] = self.lanes.each_ref().map(|points| {
            let index = points.iter().rposition(|point| point.0 <= place).unwrap();
            let ((start, from, Some(bend)), Some((end, to, _))) = (points[index], points.get(index + 1))
            else {
                return points[index].1;
            };
            assert!(bend.abs() <= 1.0);
            let along = (place - start) / (end - start);
            from + (to - from) * (along + bend * along * (along - 1.0))
        });
        (beat - lag / scale, percent / 100.0)
    }
}
