//! The flags of a call, over the preset that it names.

use clap::parser::ValueSource;
use clap::{ArgMatches, Command, FromArgMatches};

use super::args::Args;
use crate::convert::{Flag, Options, PlanError, Presets, named_container};

/// [`Args`], and which of them were typed: `-q master` overrides a preset, though it is the default.
pub struct Call {
    pub args: Args,
    typed: Vec<String>,
}

impl Call {
    pub fn options(&self, presets: &Presets) -> Result<Options, PlanError> {
        let mut options = self.args.options();
        let names_format = self.args.output.as_deref().and_then(named_container).is_some();
        let is_given = |flag: &Flag| {
            self.typed.iter().any(|typed| typed == flag.name)
                || self.args.without.contains(&flag.name)
                || (flag.name == "format" && names_format)
        };
        if let Some(name) = &self.args.preset {
            presets.load(name)?.fill(&mut options, is_given);
        }
        Ok(options)
    }
}

impl FromArgMatches for Call {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let ids = matches.ids().map(|id| id.as_str());
        let typed = ids.filter(|id| matches.value_source(id) == Some(ValueSource::CommandLine));
        Ok(Self {
            args: Args::from_arg_matches(matches)?,
            typed: typed.map(|id| id.replace('_', "-")).collect(),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|call| *self = call)
    }
}

impl clap::Args for Call {
    fn augment_args(command: Command) -> Command {
        Args::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Args::augment_args_for_update(command)
    }
}
