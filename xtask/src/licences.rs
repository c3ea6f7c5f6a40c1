//! Collects the licences of everything that is linked into what we ship.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use cargo_metadata::{DependencyKind, Metadata, MetadataCommand, Package};

use crate::workspace::{self, Run};

/// A list of the dependencies of these packages, then each distinct licence text with its users.
/// With no `targets`, they are those for this machine.
pub fn of_dependencies(shipped: &[&str], targets: &[&str]) -> Result<String> {
    let host = Command::new("rustc").args(["--print", "host-tuple"]).read()?;
    let targets = if targets.is_empty() { &[host.trim()] } else { targets };
    let mut options = vec!["--features=resinc/app".to_owned()];
    options.extend(targets.iter().map(|target| format!("--filter-platform={target}")));
    let metadata = MetadataCommand::new().current_dir(workspace::root()).other_options(options).exec()?;

    let mut notice =
        String::from("Resinc's programs, plugins and libraries contain the following software.\n\n");
    let mut users_by_text: BTreeMap<String, BTreeSet<&str>> = BTreeMap::new();
    for package in linked(&metadata, shipped)? {
        let Package { name, version, .. } = package;
        // Our own packages are listed only for what they carry, such as fonts.
        let is_ours = package.source.is_none();
        if !is_ours {
            let licence = package.license.as_deref().unwrap_or("see its text below");
            writeln!(notice, "{name} {version}: {licence}")?;
            if !package.authors.is_empty() {
                writeln!(notice, "    by {}", package.authors.join(", "))?;
            }
            writeln!(notice, "    source: https://crates.io/crates/{name}/{version}")?;
        }
        let folder = package.manifest_path.parent().context("a manifest has no folder")?.as_std_path();
        for file in workspace::files_under(folder)? {
            if is_licence(file.strip_prefix(folder)?) && !(is_ours && file.parent() == Some(folder)) {
                let text = String::from_utf8_lossy(&fs::read(&file)?).replace("\r\n", "\n");
                users_by_text.entry(text.trim_end().to_owned()).or_default().insert(name.as_str());
            }
        }
    }
    for (text, users) in users_by_text {
        writeln!(notice, "\n{}\nFrom {}:\n\n{text}", "=".repeat(80), Vec::from_iter(users).join(", "))?;
    }
    Ok(notice)
}

/// The shipped packages and all that they reach by ordinary dependencies, by name.
fn linked<'a>(metadata: &'a Metadata, shipped: &[&str]) -> Result<Vec<&'a Package>> {
    let graph = metadata.resolve.as_ref().context("cargo resolved no dependencies")?;
    let mut waiting = metadata.workspace_packages();
    waiting.retain(|package| shipped.contains(&package.name.as_str()));
    let mut found = BTreeMap::new();
    while let Some(package) = waiting.pop() {
        if found.insert((&package.name, &package.version), package).is_none() {
            let edges = graph[&package.id].deps.iter();
            let linked =
                edges.filter(|edge| edge.dep_kinds.iter().any(|use_| use_.kind == DependencyKind::Normal));
            waiting.extend(linked.map(|edge| &metadata[&edge.pkg]));
        }
    }
    Ok(found.into_values().collect())
}

/// Whether a path inside a package looks like legal text. Fonts come with theirs beside them.
fn is_licence(path: &Path) -> bool {
    let path = path.to_string_lossy().to_lowercase();
    let is_named_so =
        ["licen", "copying", "copyright", "notice", "ofl.txt"].iter().any(|word| path.contains(word));
    let is_code = [".rs", ".py", ".sh", ".toml", ".a", ".lib"].iter().any(|ending| path.ends_with(ending));
    is_named_so && !is_code || path.starts_with("fonts") && path.ends_with(".txt")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn legal_texts_are_told_from_code() {
        for path in
            ["LICENSE-MIT", "Licence.md", "UNLICENSE", "COPYING", "LICENSES/MPL-2.0.txt", "fonts/UFL.txt"]
        {
            assert!(is_licence(Path::new(path)), "{path}");
        }
        for path in ["README.md", "src/license.rs", "fonts/Hack.ttf", "lib/libwinapi_oemlicense.a"] {
            assert!(!is_licence(Path::new(path)), "{path}");
        }
    }
}
