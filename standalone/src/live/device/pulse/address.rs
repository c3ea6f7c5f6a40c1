//! Where the sound server listens.

use std::fs::File;
use std::net::TcpStream;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::time::Duration;
use std::{env, fmt, io};

use crate::live::device::description::PATIENCE;

const USUAL_PORT: u16 = 4713;
/// A read gives up after this long, so that a stream can see that it is no longer wanted.
const READ_WAIT: Duration = Duration::from_millis(50);

#[derive(Debug, PartialEq)]
pub enum Address {
    Socket(PathBuf),
    /// A host and a port.
    Network(String),
}

impl Address {
    /// The addresses to try, in order. There are none on a machine that has no sound server.
    pub fn candidates() -> Vec<Self> {
        if let Some(list) = env::var("PULSE_SERVER").ok().filter(|list| !list.trim().is_empty()) {
            return list.split_whitespace().map(Self::parse).collect();
        }
        let places = [
            ("PULSE_RUNTIME_PATH", "native"),
            ("PULSE_RUNTIME_PATH", "pulse/native"),
            ("XDG_RUNTIME_DIR", "pulse/native"),
        ];
        let paths = places
            .into_iter()
            .filter_map(|(folder, name)| Some(PathBuf::from(env::var_os(folder)?).join(name)));
        paths.filter(|path| path.exists()).map(Self::Socket).collect()
    }

    /// Reads one of PulseAudio's server strings. Any `{machine}` before it is passed over.
    fn parse(text: &str) -> Self {
        let text =
            text.strip_prefix('{').and_then(|rest| rest.split_once('}')).map_or(text, |(_, rest)| rest);
        if let Some(path) = text.strip_prefix("unix:").or(text.starts_with('/').then_some(text)) {
            return Self::Socket(path.into());
        }
        let host = ["tcp:", "tcp4:", "tcp6:"].iter().find_map(|kind| text.strip_prefix(kind)).unwrap_or(text);
        let has_port = host.contains(':') && !host.ends_with(']');
        Self::Network(if has_port { host.to_owned() } else { format!("{host}:{USUAL_PORT}") })
    }

    /// Either kind of socket is read and written as a file is.
    pub fn connect(&self) -> io::Result<File> {
        Ok(File::from(match self {
            Self::Socket(path) => {
                let socket = UnixStream::connect(path)?;
                socket.set_read_timeout(Some(READ_WAIT))?;
                socket.set_write_timeout(Some(PATIENCE))?;
                OwnedFd::from(socket)
            }
            Self::Network(host) => {
                let socket = TcpStream::connect(host)?;
                socket.set_nodelay(true)?;
                socket.set_read_timeout(Some(READ_WAIT))?;
                socket.set_write_timeout(Some(PATIENCE))?;
                OwnedFd::from(socket)
            }
        }))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Socket(path) => path.display().fmt(formatter),
            Self::Network(host) => host.fmt(formatter),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_of_server_string_is_read() {
        for text in ["unix:/run/s", "/run/s", "{0123abc}unix:/run/s"] {
            assert_eq!(Address::parse(text), Address::Socket("/run/s".into()));
        }
        let networks = [("den", "den:4713"), ("tcp:den:9", "den:9"), ("tcp6:[::1]", "[::1]:4713")];
        for (text, host) in networks {
            assert_eq!(Address::parse(text), Address::Network(host.into()));
        }
    }
}
