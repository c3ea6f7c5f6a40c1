//! Installs missing Debian packages, or names them on other systems.

use std::collections::BTreeSet;
use std::io;
use std::process::Command;

use anyhow::{Context, Result};

use crate::workspace::Run;

/// As [`require`], for what macOS and Windows have built in.
pub fn require_on_linux(lists: &[&[&str]]) -> Result<()> {
    if cfg!(target_os = "linux") { require(lists) } else { Ok(()) }
}

/// Makes sure that the packages on these lists are there.
pub fn require(lists: &[&[&str]]) -> Result<()> {
    let wanted: BTreeSet<&str> = lists.concat().into_iter().collect();
    if wanted.is_empty() {
        return Ok(());
    }
    let Some(listing) = installed_listing(&wanted) else {
        eprintln!(
            "This task needs your system's equivalents of Debian's {}.",
            Vec::from_iter(wanted).join(", ")
        );
        return Ok(());
    };
    let missing = missing(&wanted, &listing);
    if missing.is_empty() {
        return Ok(());
    }

    eprintln!("Installing Debian packages: {}", missing.join(" "));
    // One unreachable source fails the update, and the install may work all the same.
    if let Err(error) = apt_get("update")?.run() {
        eprintln!("warning: {error:#}");
    }
    let installed = apt_get("install")?.args(["--yes", "--no-install-recommends"]).args(&missing).run();
    installed.with_context(|| format!("run `apt-get install {}` as root, then try again", missing.join(" ")))
}

/// A line of `name status` for each package that dpkg knows, or nothing on a system without apt.
fn installed_listing(packages: &BTreeSet<&str>) -> Option<String> {
    Command::new("apt-get").arg("--version").output().ok()?;
    let mut query = Command::new("dpkg-query");
    query.args(["--show", "--showformat=${Package} ${db:Status-Status}\\n"]).args(packages);
    Some(String::from_utf8_lossy(&query.output().ok()?.stdout).into_owned())
}

fn missing<'a>(wanted: &BTreeSet<&'a str>, listing: &str) -> Vec<&'a str> {
    let installed: BTreeSet<&str> =
        listing.lines().filter_map(|line| line.strip_suffix(" installed")).collect();
    wanted.iter().copied().filter(|package| !installed.contains(package)).collect()
}

fn apt_get(verb: &str) -> Result<Command> {
    let is_root = Command::new("id").arg("-u").read()?.trim() == "0";
    let mut command = Command::new(if is_root { "env" } else { "sudo" });
    command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "-o", "DPkg::Lock::Timeout=300", verb]);
    // Standard output belongs to the task, which may be printing audio or JSON.
    command.stdout(io::stderr());
    Ok(command)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn removed_and_unknown_packages_are_missing() {
        let wanted = BTreeSet::from(["ffmpeg", "flac", "sox", "xvfb"]);
        let listing = "ffmpeg not-installed\nflac config-files\nsox installed\n";
        assert_eq!(missing(&wanted, listing), ["ffmpeg", "flac", "xvfb"]);
    }
}
