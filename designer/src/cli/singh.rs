//! `resinc-design fold` and `resinc-design orders`: Singh's counts, which need no design.

use super::outcome::Outcome;
use super::values::hertz;
use crate::cascade::Factor;
use crate::report::Table;
use crate::structures::{Fold, Operations, OrderRule, StageOrder, singh_orders};

const MAX_FACTOR: u32 = 4096;
/// The widest and the tallest part whose taps are listed.
const MAX_LISTED: usize = 24;

const FOLD_EXAMPLES: &str = "\
Examples:
  resinc-design fold 3/5 --order 26
  resinc-design fold 3/5 --order 25,35,97,125,191,237";

const ORDERS_EXAMPLES: &str = "\
Examples:
  resinc-design orders --from 96k --pass 20k --stop 22.05k --stages 3/1,7/20,7/16

The published rule lets aliases through. To design a cascade, use `resinc-design cascade`.";

/// Count the work that Singh's folding saves in one stage, and show its matrix
#[derive(clap::Args)]
#[command(after_help = FOLD_EXAMPLES)]
pub(super) struct FoldArgs {
    /// The stage's factors
    #[arg(value_name = "L/M")]
    factor: Factor,
    /// The filter's order, one less than its length. With one small order, the matrix is shown
    #[arg(long, value_name = "N,...", value_delimiter = ',', required = true)]
    #[arg(value_parser = clap::value_parser!(u32).range(..1 << 21))]
    order: Vec<u32>,
}

/// Estimate a cascade's orders and work by Singh's rule, as published and with its edges corrected
#[derive(clap::Args)]
#[command(after_help = ORDERS_EXAMPLES)]
pub(super) struct OrdersArgs {
    /// The input's rate
    #[arg(long, value_name = "HZ", value_parser = hertz)]
    from: f64,
    /// Where the passband ends
    #[arg(long, value_name = "HZ", value_parser = hertz)]
    pass: f64,
    /// Where the whole cascade's stopband starts
    #[arg(long, value_name = "HZ", value_parser = hertz)]
    stop: f64,
    /// The stages
    #[arg(long, value_name = "L/M,...", value_delimiter = ',', required = true)]
    stages: Vec<Factor>,
    /// Kaiser's order times transition width: (-10 log10(pass error * stop error) - 13) / 14.6
    #[arg(long, default_value_t = 3.2, allow_negative_numbers = true)]
    constant: f64,
}

impl FoldArgs {
    pub fn run(&self) -> Outcome {
        let Factor { up, down } = self.factor;
        if self.factor.reduced() != self.factor || up.min(down) == 0 || up.max(down) > MAX_FACTOR {
            return Err(
                format!("{} needs two factors of 1 to {MAX_FACTOR} in lowest terms", self.factor).into()
            );
        }
        let mut table =
            Table::new(&["order", "direct", "polyphase", "folded", "skipping zeros", "folded Lth-band"]);
        let cell = |work: Operations| format!("{:.2}, {:.2}", work.multiplications, work.additions);
        for &order in &self.order {
            let length = order as usize + 1;
            let fold = Fold::new(self.factor, length);
            let band =
                if order % 2 == 0 && up > 1 { cell(fold.lth_band_operations(up)) } else { "none".into() };
            let [direct, polyphase] =
                [Factor::ONE, self.factor].map(|factor| cell(Operations::polyphase(factor, length)));
            table.row(&[
                &order,
                &direct,
                &polyphase,
                &cell(fold.operations()),
                &cell(fold.unpadded_operations()),
                &band,
            ]);
        }
        let mut text = format!(
            "Multiplications and additions per output. An Lth-band filter has an even order.\n{table}"
        );
        if up > 1 && up < down {
            text += "With L below M an Lth-band filter aliases, unless the input is already within the output's band.\n";
        }
        if let [order] = self.order[..] {
            text += &matrix(&Fold::new(self.factor, order as usize + 1), self.factor);
        }
        Ok(text)
    }
}

/// Each part, with every tap under the lower of its two indices.
fn matrix(fold: &Fold, factor: Factor) -> String {
    let mut text = String::new();
    for part in fold
        .parts()
        .iter()
        .filter(|part| part.rows.clone().count().max(part.lags.clone().count()) <= MAX_LISTED)
    {
        let inputs: Vec<String> = part.lags.clone().map(|lag| format!("x[m{:+}]", -lag)).collect();
        let corner = format!("m = {}b", factor.down);
        let mut table =
            Table::new(&[&corner].into_iter().chain(&inputs).map(String::as_str).collect::<Vec<_>>());
        for row in part.rows.clone() {
            let tap = |lag| {
                fold.tap(row, lag).map_or("0".into(), |index| format!("h{}", index.min(fold.order() - index)))
            };
            let cells: Vec<String> =
                [format!("y[{}b+{row}]", factor.up)].into_iter().chain(part.lags.clone().map(tap)).collect();
            table.row(&cells.iter().map(|cell| cell as _).collect::<Vec<_>>());
        }
        text += &format!("\n{table}");
    }
    text
}

impl OrdersArgs {
    pub fn run(&self) -> Outcome {
        let mut text = String::new();
        for (name, rule) in [("published", OrderRule::Published), ("corrected", OrderRule::Corrected)] {
            let orders = singh_orders(self.from, &self.stages, [self.pass, self.stop], self.constant, rule)?;
            let mut table = Table::new(&[name, "stop Hz", "order", "mult/s"]);
            for (factor, stage) in self.stages.iter().zip(&orders) {
                table.row(&[
                    factor,
                    &Table::figure(stage.stop_hz),
                    &stage.order,
                    &stage.multiplications.round(),
                ]);
            }
            let total = |figure: fn(&StageOrder) -> f64| orders.iter().map(figure).sum::<f64>().round();
            table.row(&[
                &"total",
                &"",
                &total(|stage| stage.order as f64),
                &total(|stage| stage.multiplications),
            ]);
            text += &format!("{table}\n");
        }
        Ok(text.trim_end().to_owned() + "\n")
    }
}
