//! Keeps a recording's timecode when its picture changes speed.

use resinc_units::{FrameRate, Pull};

use super::Metadata;
use super::change::Effect;
use super::stale::Basis;
use super::timecode::{
    Counting, IXML_TIME_REFERENCE, IXML_TIMESTAMP, IXML_TIMESTAMP_RATE, drops_frames, first_picture,
    picture_rate,
};
use crate::error::Warnings;

impl Metadata {
    /// Gives the picture its new frame rate, and sets the `effect`'s timeline to where the start then lies.
    pub(super) fn pull_picture(&mut self, effect: &mut Effect, warnings: &mut Warnings) {
        let stated = picture_rate(self.ixml_bytes()).and_then(FrameRate::near);
        let pulled = stated.and_then(|rate| pulled(rate, effect.speed()));
        let Some(pull) = effect.change.pull else {
            if let Some(rate) = pulled.filter(|_| !effect.alters(Basis::Positions)) {
                let (pictures, seconds) = rate.fraction();
                warnings.add(format!(
                    "its timecode is pulled with the speed: it keeps its label, at {pictures}/{seconds} pictures a second"
                ));
                self.set_picture_rates(rate, rate);
            } else if effect.alters(Basis::Speed)
                && self.timecode(effect.source.rate_hz).is_some_and(|start| start.time_reference > 0)
            {
                warnings.add("the speed changes, so the timecode moves with it to another time of day");
            }
            return;
        };

        // The timecode need not count the picture's own frames: film at 24 often has code at 30.
        let from = stated.unwrap_or(pull.from);
        let to = pulled.filter(|_| from != pull.from).unwrap_or(pull.to);
        if from != pull.from && pulled.is_none() {
            warnings.add(format!("its iXML states {from} fps, not {}: is this the right pull?", pull.from));
        }
        self.keep_start_label(Pull { from, to }, effect, warnings);
        self.set_picture_rates(to, pull.to);
    }

    fn keep_start_label(&mut self, Pull { from, to }: Pull, effect: &mut Effect, warnings: &mut Warnings) {
        let (from_hz, to_hz) = (effect.source.rate_hz, effect.change.rate_hz);
        let Some(start) = self.timecode(from_hz) else { return };
        let [old, new] =
            [from, to].map(|rate| Counting::new(rate.nominal().into(), drops_frames(self.ixml_bytes())));
        let picture = first_picture(start.time_reference, from_hz, from.fps());
        let (seconds, number) = old.label(picture);
        let new_picture = new.picture((seconds, number.min(new.nominal_fps - 1)));
        if number >= new.nominal_fps {
            let (old, new) = (old.text(picture), new.text(new_picture));
            warnings.add(format!("there is no {old} at {to} fps, so it starts at {new}"));
        }
        let within_picture = start.seconds * from.fps() - picture as f64;
        let new_start = (new_picture as f64 + within_picture) / to.fps() * f64::from(to_hz);
        effect.timeline.pin(start.time_reference, new_start.round() as u64);

        // iXML may count at a rate of its own. From here on, every copy of the start counts at the file's.
        self.broadcast.iter_mut().for_each(|chunk| chunk.time_reference = start.time_reference);
        self.edit_ixml(|xml| {
            xml.map(IXML_TIMESTAMP_RATE, |_| from_hz);
            for names in [IXML_TIMESTAMP, IXML_TIME_REFERENCE] {
                xml.map_split_count(names, |_| start.time_reference);
            }
        });
    }

    fn set_picture_rates(&mut self, timecode: FrameRate, picture: FrameRate) {
        let can_drop = timecode.nominal().is_multiple_of(30);
        self.edit_ixml(|xml| {
            for (name, (pictures, seconds)) in
                [("TIMECODE_RATE", timecode.fraction()), ("CURRENT_SPEED", picture.fraction())]
            {
                xml.within(name, |rate| rate.0 = format!("{pictures}/{seconds}").into());
            }
            if !can_drop {
                xml.within("TIMECODE_FLAG", |flag| flag.0 = "NDF".into());
            }
        });
        // Field recorders repeat the rate in the description, as `sSPEED=023.976-ND`.
        let restate = |line: &[u8]| {
            let old = line.get(1..)?.strip_prefix(b"SPEED=")?;
            let digits = old.iter().take_while(|byte| byte.is_ascii_digit() || **byte == b'.').count();
            let flag = match &old[digits..] {
                [b'-', b'D', rest @ ..] if !can_drop => {
                    [b"-ND", rest.strip_prefix(b"F").unwrap_or(rest)].concat()
                }
                flag => flag.into(),
            };
            Some([&line[..7], format!("{:0digits$.3}", timecode.fps()).as_bytes(), &flag].concat())
        };
        if let Some(chunk) = &mut self.broadcast {
            let lines = chunk.description.bytes().split_inclusive(|&byte| byte == b'\n');
            chunk.description =
                lines.flat_map(|line| restate(line).unwrap_or(line.into())).collect::<Vec<_>>().into();
        }
    }
}

/// The rate that `rate` becomes at `speed`, if that is a usual one with the same labels, as from 24 to 23.976.
fn pulled(rate: FrameRate, speed: f64) -> Option<FrameRate> {
    let fps = rate.fps() * speed;
    FrameRate::near(fps)
        .filter(|&new| new != rate && new.nominal() == rate.nominal() && (new.fps() / fps - 1.0).abs() < 1e-5)
}
