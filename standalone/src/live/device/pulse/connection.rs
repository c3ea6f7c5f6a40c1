//! Messages to the sound server and from it. Those of a running stream need no allocation.

use std::ffi::CString;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::ops::Range;
use std::time::Instant;

use pulseaudio::protocol::{
    self, AuthParams, AuthReply, Command, CommandReply, DESCRIPTOR_SIZE, Prop, Props, ProtocolError,
    PulseError, SetClientNameReply, TagStructReader,
};

use super::address::Address;
use crate::live::device::description::PATIENCE;

/// A server that trusts the user's id ignores the cookie, but PipeWire still insists on its length.
const COOKIE_BYTES: usize = 256;
/// Far more than a server puts in one block of sound.
const USUAL_INBOX_BYTES: usize = 1 << 18;
const LARGEST_MESSAGE_BYTES: usize = 1 << 24;
/// The channel of everything but sound.
const CONTROL: u32 = u32::MAX;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("no sound server is running")]
    Absent,
    #[error("cannot connect to {0}: {1}")]
    Unreachable(Address, io::Error),
    #[error("it was removed")]
    Removed,
    #[error("the sound server denied access: check PULSE_COOKIE or ~/.config/pulse/cookie")]
    Denied,
    #[error("the sound server answered {0}")]
    Refused(PulseError),
    #[error("the sound server does not answer")]
    Mute,
    #[error("the connection to the sound server broke")]
    Broken(#[from] io::Error),
    #[error("the sound server was not understood: {0}")]
    Garbled(#[from] ProtocolError),
}

#[expect(clippy::large_enum_variant, reason = "a box would allocate while the stream runs")]
pub enum Message<'a> {
    Sound(&'a [u8]),
    /// The answer to the last question.
    Reply(Reply<'a>),
    Event(Command),
}

pub struct Reply<'a> {
    fields: &'a [u8],
    version: u16,
}

impl Reply<'_> {
    pub fn read<R: CommandReply>(mut self) -> Result<R, Failure> {
        Ok(TagStructReader::new(&mut self.fields, self.version).read()?)
    }
}

/// Dropping it ends its streams.
pub struct Connection {
    socket: File,
    version: u16,
    sequence: u32,
    inbox: Vec<u8>,
    unread: Range<usize>,
    outbox: Vec<u8>,
}

impl Connection {
    pub fn open() -> Result<Self, Failure> {
        let mut socket = Err(Failure::Absent);
        for address in Address::candidates() {
            socket =
                socket.or_else(|_| address.connect().map_err(|error| Failure::Unreachable(address, error)));
        }
        let (version, inbox, outbox) = (protocol::MAX_VERSION, vec![0; USUAL_INBOX_BYTES], Vec::new());
        let mut connection = Self { socket: socket?, version, sequence: 0, inbox, unread: 0..0, outbox };

        let cookie = pulseaudio::cookie_path_from_env().and_then(|path| fs::read(path).ok());
        let mut cookie = cookie.unwrap_or_default();
        cookie.resize(COOKIE_BYTES, 0);
        let greeting = AuthParams { version, supports_shm: false, supports_memfd: false, cookie };
        connection.version = version.min(connection.ask::<AuthReply>(Command::Auth(greeting))?.version);
        let mut props = Props::new();
        props.set(Prop::ApplicationName, c"Resinc");
        props.set(
            Prop::ApplicationProcessId,
            CString::new(std::process::id().to_string()).unwrap_or_default(),
        );
        connection.ask::<SetClientNameReply>(Command::SetClientName(props))?;
        Ok(connection)
    }

    /// Sends a question and waits for its answer, passing over anything that comes first.
    pub fn ask<R: CommandReply>(&mut self, question: Command) -> Result<R, Failure> {
        self.send(&question)?;
        let asked = Instant::now();
        while asked.elapsed() < PATIENCE {
            match self.next_message()? {
                Some(Message::Reply(reply)) => return reply.read(),
                Some(_) => {}
                None => self.receive()?,
            }
        }
        Err(Failure::Mute)
    }

    pub fn send(&mut self, command: &Command) -> Result<(), Failure> {
        self.outbox.clear();
        self.outbox.resize(4096, 0);
        let bytes =
            protocol::encode_command_message(&mut self.outbox[..], self.sequence, command, self.version)?;
        self.sequence = (self.sequence + 1) % CONTROL;
        Ok(self.socket.write_all(&self.outbox[..bytes])?)
    }

    /// Sends the sound that follows the first [`DESCRIPTOR_SIZE`] bytes, which are overwritten.
    pub fn send_sound(&mut self, channel: u32, message: &mut [u8]) -> Result<(), Failure> {
        let length = (message.len() - DESCRIPTOR_SIZE) as u32;
        let descriptor = protocol::Descriptor { length, channel, offset: 0, flags: Default::default() };
        protocol::write_descriptor(&mut &mut message[..], &descriptor)?;
        Ok(self.socket.write_all(message)?)
    }

    /// Waits briefly for more messages. Being suspended interrupts the wait, and does no other harm.
    pub fn receive(&mut self) -> Result<(), Failure> {
        self.inbox.copy_within(self.unread.clone(), 0);
        self.unread = 0..self.unread.len();
        if self.unread.end == self.inbox.len() {
            self.inbox.resize(2 * self.inbox.len(), 0);
        }
        match self.socket.read(&mut self.inbox[self.unread.end..]) {
            Ok(0) => return Err(Failure::Broken(ErrorKind::UnexpectedEof.into())),
            Ok(bytes) => self.unread.end += bytes,
            Err(error) if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock) => {}
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }

    /// The next whole message of those received.
    pub fn next_message(&mut self) -> Result<Option<Message<'_>>, Failure> {
        while let Some((mut head, rest)) = self.inbox[self.unread.clone()].split_at_checked(DESCRIPTOR_SIZE) {
            let descriptor = protocol::read_descriptor(&mut head)?;
            if descriptor.length as usize > LARGEST_MESSAGE_BYTES {
                return Err(ProtocolError::Invalid("a message is too long".into()).into());
            }
            let Some(mut body) = rest.get(..descriptor.length as usize) else { break };
            self.unread.start += DESCRIPTOR_SIZE + body.len();
            if descriptor.channel != CONTROL {
                return Ok(Some(Message::Sound(body)));
            }
            // An event that the crate does not know is of no use here either.
            let Ok((_, command)) = Command::read_tag_prefixed(&mut body, self.version) else { continue };
            return match command {
                Command::Reply => Ok(Some(Message::Reply(Reply { fields: body, version: self.version }))),
                Command::Error(PulseError::NoEntity)
                | Command::PlaybackStreamKilled(_)
                | Command::RecordStreamKilled(_) => Err(Failure::Removed),
                Command::Error(PulseError::AccessDenied) => Err(Failure::Denied),
                Command::Error(error) => Err(Failure::Refused(error)),
                event => Ok(Some(Message::Event(event))),
            };
        }
        Ok(None)
    }
}
