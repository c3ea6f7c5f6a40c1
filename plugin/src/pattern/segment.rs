//! One piece of a curve.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment {
    /// Its start and its end, which is later.
    pub ticks: [i32; 2],
    pub values: [i32; 2],
    /// 0 is a line. Above that it starts slowly, and below it ends slowly. At ±1 it is half a parabola, which
    /// changes a speed evenly.
    pub bend: f32,
}

impl Segment {
    /// Beyond its ends it goes straight on.
    pub fn value_at(&self, tick: f64) -> f64 {
        let [start, end] = self.ticks.map(f64::from);
        let inside = tick.clamp(start, end);
        let (along, bend) = ((inside - start) / (end - start), f64::from(self.bend));
        let share = match bend {
            ..-1.0 => 1.0 - (1.0 - along).powf(1.0 - bend),
            ..=1.0 => along - bend * along * (1.0 - along),
            _ => along.powf(1.0 + bend),
        };
        let beyond = (tick - inside) * self.slopes()[usize::from(tick > inside)];
        f64::from(self.values[0]) + self.rise() * share + beyond
    }

    /// At its start and at its end. It is never steeper in between.
    pub fn slopes(&self) -> [f64; 2] {
        let mean = self.rise() / f64::from(self.ticks[1] - self.ticks[0]);
        [1.0 - self.bend, 1.0 + self.bend].map(|factor| mean * f64::from(factor.max(0.0)))
    }

    /// The bend that would take its middle through `value`.
    pub fn bend_through(&self, value: f64) -> f32 {
        let share = ((value - f64::from(self.values[0])) / self.rise()).clamp(0.001, 0.999);
        let bend = match share {
            ..0.25 => -share.log2() - 1.0,
            ..=0.75 => 2.0 - 4.0 * share,
            _ => (1.0 - share).log2() + 1.0,
        };
        bend as f32
    }

    pub fn middle_tick(&self) -> f64 {
        f64::from(self.ticks[0]).midpoint(self.ticks[1].into())
    }

    fn rise(&self) -> f64 {
        (self.values[1] - self.values[0]).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn its_slopes_and_its_bend_agree_with_its_values() {
        for bend in [-4.0, -1.0, -0.3, 0.0, 1.0, 2.5] {
            let segment = Segment { ticks: [100, 1100], values: [700, 200], bend };
            for (tick, slope) in [100.0, 1100.0].into_iter().zip(segment.slopes()) {
                let measured = (segment.value_at(tick + 0.001) - segment.value_at(tick - 0.001)) / 0.002;
                assert!((measured - slope).abs() < 1e-4, "{bend}: {measured}, not {slope}");
            }
            assert!((segment.bend_through(segment.value_at(600.0)) - bend).abs() < 1e-5);
        }
    }
}
