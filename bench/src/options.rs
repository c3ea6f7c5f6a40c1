//! What the benchmark is asked to run.

use clap::{Parser, ValueEnum};

use crate::job::Pair;
use crate::timing::Effort;

const EXAMPLES: &str = "\
Examples:
  cargo xtask bench
  cargo xtask bench --only realtime --pair 44100:48000 --quick
  cargo xtask bench --only high,master --channels 2 --json
  cargo xtask bench --write-docs";

/// Races Resinc against other resamplers. Run it on a quiet machine.
#[derive(Parser)]
#[command(name = "cargo xtask bench", bin_name = "cargo xtask bench", after_help = EXAMPLES)]
pub struct Options {
    /// Run only these sections
    #[arg(long, value_name = "SECTIONS", value_delimiter = ',')]
    pub only: Vec<Section>,
    /// Race these rates in place of the usual seven pairs
    #[arg(long, value_name = "FROM:TO", value_delimiter = ',')]
    pub pair: Vec<Pair>,
    /// Race these channel counts
    #[arg(long, value_name = "COUNTS", value_delimiter = ',', default_value = "1,2")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=256))]
    pub channels: Vec<u16>,
    /// Give every converter blocks of this many frames
    #[arg(long, value_name = "FRAMES", value_parser = clap::value_parser!(u32).range(1..=65_536))]
    pub block: Option<u32>,
    /// Time fewer and shorter runs, and leave out the races' passband, residual and lag
    #[arg(long)]
    pub quick: bool,
    /// Run Resinc alone, as for a profile
    #[arg(long)]
    pub no_rivals: bool,
    /// Print JSON in place of tables
    #[arg(long)]
    pub json: bool,
    /// Put the tables and the plot into docs/performance.md, docs/benchmarks.md and docs/quality.md
    #[arg(long, conflicts_with_all = ["pair", "channels", "block", "quick", "no_rivals"])]
    pub write_docs: bool,
}

impl Options {
    pub fn pairs(&self) -> &[Pair] {
        if self.pair.is_empty() { &Pair::USUAL } else { &self.pair }
    }

    pub fn effort(&self) -> Effort {
        if self.quick { Effort::QUICK } else { Effort::FULL }
    }

    /// The block sizes to try, unless the user has named one.
    pub fn blocks(&self, usual: &[usize]) -> Vec<usize> {
        self.block.map_or_else(|| usual.to_vec(), |frames| vec![frames as usize])
    }
}

/// A part of the benchmark, in the order in which they run.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Section {
    /// Each quality's error and round-trip null, beside the rivals' best; nothing is timed
    Accuracy,
    /// The time to build a converter
    Setup,
    /// `high` on the throughput schedule, against its rivals
    High,
    /// `master` likewise
    Master,
    /// `ultra` likewise
    Ultra,
    /// `exact` likewise
    Exact,
    /// `high` in real time, in blocks of 64 frames
    Realtime,
    /// `master` likewise
    RealtimeMaster,
    /// `ultra` likewise
    RealtimeUltra,
    /// `high` with the ratio wobbling by 0.1 %
    Drift,
    /// `high` with the ratio swinging from half to double
    Wide,
    /// Every converter on one pair, with the plot
    Field,
    /// Common rates that have no bank, against those that have
    Rates,
    /// The spread of the cost of real-time blocks
    Blocks,
    /// Silence and denormals against noise
    Signals,
    /// 64 channels against two
    Channels,
    /// The command line against SoX and ffmpeg, on a long file and on many short ones
    Files,
    /// The share of one core that the plugin takes
    Plugin,
}
