//! How long one input's frames wait in the bridge.

use crate::live::buffering::Recurrence;

/// The most slack that rising adds up to. A longer gap is an outage, which no latency should cover.
const MAX_SLACK_S: f64 = 0.5;
/// Room for the controller's own error.
const MARGIN_S: f64 = 0.0002;
/// Automatic slack is this much more than the longest wait for input.
const HEADROOM: f64 = 1.25;
/// The longest wait is remembered for one to two of these.
const SPELL_S: f64 = 30.0;
/// Less than this is not worth coming down for.
const SMALLEST_DESCENT_S: f64 = 0.002;

/// The delay to aim at: what the filter reads ahead, and slack in which input may arrive.
///
/// The usual slack is chosen so that all of an output's inputs are heard together. Dropouts add to it, for
/// this input alone so that the others play on, and a calm spell takes that away again.
pub struct Target {
    is_automatic: bool,
    lookahead_s: f64,
    least_slack_s: f64,
    usual_slack_s: f64,
    added_slack_s: f64,
    is_descending: bool,
    dropouts: Recurrence,
    /// The longest wait for input in this spell and the last.
    longest_waits_s: [f64; 2],
    spell_began_s: f64,
}

impl Target {
    pub fn new(is_automatic: bool, lookahead_s: f64) -> Self {
        Self {
            is_automatic,
            lookahead_s,
            least_slack_s: 0.0,
            usual_slack_s: 0.0,
            added_slack_s: 0.0,
            is_descending: false,
            dropouts: Recurrence::default(),
            longest_waits_s: [0.0; 2],
            spell_began_s: 0.0,
        }
    }

    pub fn is_automatic(&self) -> bool {
        self.is_automatic
    }

    pub fn is_descending(&self) -> bool {
        self.is_descending
    }

    pub fn delay_s(&self) -> f64 {
        self.lookahead_s + self.slack_s()
    }

    pub fn least_delay_s(&self) -> f64 {
        self.lookahead_s + self.least_slack_s
    }

    /// Makes this the usual delay, unless the input needs more.
    pub fn aim_at(&mut self, delay_s: f64) {
        self.usual_slack_s = (delay_s - self.lookahead_s).max(self.least_slack_s);
    }

    /// Before the sound starts: input comes in blocks of `block_s`, and a frame has waited `wait_s`.
    pub fn allow_for(&mut self, block_s: f64, wait_s: f64) {
        let needed_s =
            if self.is_automatic { HEADROOM * wait_s.min(MAX_SLACK_S).max(block_s) } else { block_s };
        self.least_slack_s = self.least_slack_s.max(needed_s + MARGIN_S);
    }

    /// A frame waited `wait_s` to be delivered, and perhaps the output ran dry for it.
    pub fn note_wait(&mut self, now_s: f64, wait_s: f64, was_dropout: bool) {
        if !self.is_automatic || wait_s > MAX_SLACK_S {
            return;
        }
        if now_s - self.spell_began_s >= SPELL_S {
            (self.spell_began_s, self.longest_waits_s) = (now_s, [0.0, self.longest_waits_s[0]]);
        }
        self.longest_waits_s[0] = self.longest_waits_s[0].max(wait_s);
        if was_dropout && self.dropouts.recurs(now_s) {
            let raised_s = (HEADROOM * wait_s).clamp(1.5 * self.slack_s(), 4.0 * self.slack_s());
            self.add(raised_s.min(MAX_SLACK_S) - self.slack_s());
        }
    }

    /// Adds slack, to be given up when it is not needed.
    pub fn add(&mut self, seconds: f64) {
        self.added_slack_s += seconds.max(0.0);
    }

    /// Gives up as much as `most_s` of added slack, if it has been calm, and returns how much.
    pub fn descend(&mut self, now_s: f64, most_s: f64) -> f64 {
        let needed_s = HEADROOM * self.longest_waits_s[0].max(self.longest_waits_s[1]);
        let spare_s = self.added_slack_s.min(self.slack_s() - needed_s);
        let least_s = if self.is_descending { 0.0 } else { SMALLEST_DESCENT_S };
        self.is_descending = spare_s > least_s && self.dropouts.is_calm(f64::NEG_INFINITY, now_s);
        if !self.is_descending {
            return 0.0;
        }
        self.dropouts.ease();
        self.added_slack_s -= spare_s.min(most_s);
        spare_s.min(most_s)
    }

    fn slack_s(&self) -> f64 {
        self.usual_slack_s + self.added_slack_s
    }
}
