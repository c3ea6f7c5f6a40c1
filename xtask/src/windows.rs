//! Checks that what was cross-built for Windows runs there with nothing else installed.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::workspace::{self, Run};

/// The libraries that we use of those that every Windows 10 has, besides its `api-ms-win-` sets.
const BUILT_IN: &str = "advapi32 bcryptprimitives avrt combase comctl32 dwmapi dwrite gdi32 imm32 kernel32 mmdevapi \
    msvcrt ntdll ole32 oleaut32 opengl32 propsys rpcrt4 shell32 shlwapi user32 userenv uxtheme ws2_32";

/// Fails if a program or a library in the folder needs any other.
pub fn check_self_contained(folder: &Path) -> Result<()> {
    let is_code = |file: &&_| {
        Path::extension(file)
            .is_some_and(|own| ["clap", "dll", "exe", "vst3"].iter().any(|code| own == *code))
    };
    for file in workspace::files_under(folder)?.iter().map(|file| file.as_path()).filter(is_code) {
        let headers =
            Command::new("x86_64-w64-mingw32-objdump").env("LC_ALL", "C").arg("-p").arg(file).read()?;
        let extra = extra_libraries(&headers);
        ensure!(extra.is_empty(), "{} needs {}, which Windows may lack", file.display(), extra.join(", "));
    }
    Ok(())
}

fn extra_libraries(headers: &str) -> Vec<String> {
    let is_built_in = |name: &str| {
        name.starts_with("api-ms-win-") || BUILT_IN.split(' ').any(|known| name == format!("{known}.dll"))
    };
    let names = headers.lines().filter_map(|line| line.trim().strip_prefix("DLL Name: "));
    names.map(str::to_lowercase).filter(|name| !is_built_in(name)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_compilers_own_library_is_found_out() {
        let headers = "\tDLL Name: KERNEL32.dll\n\tvma: Hint\n\tDLL Name: libwinpthread-1.dll\n";
        assert_eq!(extra_libraries(headers), ["libwinpthread-1.dll"]);
    }
}
