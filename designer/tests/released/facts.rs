//! What a program offers, as lines of text, and the check that no released line is lost.
//!
//! Each release has a folder here, named by its version, which is never edited. Run the tests with
//! `RESINC_RECORD_RELEASE=1` at a new release to write its lists. The tests of `resinc` use this file too.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{env, fs};

use clap::{Arg, Command};
use serde_json::Value;

pub type Facts = BTreeSet<String>;

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released")
}

/// The folder of every release.
pub fn releases() -> Vec<PathBuf> {
    let entries = fs::read_dir(root()).unwrap().map(|entry| entry.unwrap().path());
    entries.filter(|path| path.is_dir() && !path.ends_with("inputs")).collect()
}

/// Fails unless `facts` include every line of every release's file of this name.
#[track_caller]
pub fn assert_kept(name: &str, facts: &Facts) {
    let own_list = root().join(env!("CARGO_PKG_VERSION")).join(name);
    if env::var_os("RESINC_RECORD_RELEASE").is_some() && !own_list.exists() {
        fs::create_dir_all(own_list.parent().unwrap()).unwrap();
        fs::write(own_list, facts.iter().map(|fact| format!("{fact}\n")).collect::<String>()).unwrap();
    }
    let lists = releases().into_iter().map(|release| release.join(name)).filter(|list| list.exists());
    let released: String = lists.map(|list| fs::read_to_string(list).unwrap()).collect();
    assert!(!released.is_empty(), "no release has a {name}");
    let lost: Vec<_> = released.lines().filter(|fact| !facts.contains(*fact)).collect();
    assert!(lost.is_empty(), "released in {name}, and no longer so: {lost:#?}");
}

/// Every subcommand and flag under each of its names, so that an old name may live on as an alias.
pub fn of_command(mut command: Command) -> Facts {
    command.build();
    let mut facts = Facts::new();
    add_command(&mut facts, command.get_name(), &command);
    facts
}

fn add_command(facts: &mut Facts, call: &str, command: &Command) {
    facts.insert(call.into());
    for arg in command.get_arguments() {
        let longs: Vec<_> =
            arg.get_long().into_iter().chain(arg.get_all_aliases().unwrap_or_default()).collect();
        let shorts = arg.get_short().into_iter().chain(arg.get_all_short_aliases().unwrap_or_default());
        let mut traits = traits(arg);
        traits.extend(shorts.map(|short| format!("is also -{short}")));
        let place = arg.get_index().map(|index| format!("argument {index}"));
        for name in longs.iter().map(|long| format!("--{long}")).chain(place) {
            facts.extend(traits.iter().map(|said| format!("{call} {name} {said}")));
        }
    }
    // Under `help`, clap lists the other subcommands again.
    for subcommand in command.get_subcommands().filter(|_| command.get_name() != "help") {
        for name in subcommand.get_all_aliases().chain([subcommand.get_name()]) {
            add_command(facts, &format!("{call} {name}"), subcommand);
        }
    }
}

fn traits(arg: &Arg) -> Vec<String> {
    let counts = arg.get_num_args().unwrap();
    let possible = [
        (counts.min_values() == 0, "needs no value"),
        (counts.max_values() > 0, "takes a value"),
        (counts.max_values() > 1 || matches!(arg.get_action(), clap::ArgAction::Append), "takes several"),
        (!arg.is_required_set(), "is optional"),
        (arg.is_ignore_case_set(), "ignores case"),
        (arg.is_allow_hyphen_values_set(), "takes values that start with -"),
        (arg.is_allow_hyphen_values_set() || arg.is_allow_negative_numbers_set(), "takes negative numbers"),
    ];
    let mut traits: Vec<_> =
        possible.iter().filter(|(holds, _)| *holds).map(|(_, said)| said.to_string()).collect();
    if counts.takes_values() {
        let choices = arg.get_possible_values();
        let words = choices.iter().flat_map(|choice| choice.get_name_and_aliases());
        traits.extend(words.map(|word| format!("accepts {word}")));
        traits
            .extend(arg.get_default_values().iter().map(|value| format!("defaults to {}", value.display())));
        traits.extend(arg.get_value_delimiter().map(|delimiter| format!("splits at {delimiter}")));
    }
    traits
}

/// Adds the type of `value` and of everything in it, and the number of its `version`.
pub fn add_fields(facts: &mut Facts, path: &str, value: &Value) {
    let kind = match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(version) if path.ends_with(".version") => &version.to_string(),
        Value::Number(number) if number.is_f64() => "float",
        Value::Number(_) => "integer",
        Value::String(_) => "string",
        Value::Array(items) => {
            items.iter().for_each(|item| add_fields(facts, &format!("{path}[]"), item));
            "array"
        }
        Value::Object(fields) => {
            fields.iter().for_each(|(name, field)| add_fields(facts, &format!("{path}.{name}"), field));
            "object"
        }
    };
    facts.insert(format!("{path}: {kind}"));
}
