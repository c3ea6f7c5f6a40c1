//! One device's place in a bridge or a player: the port finds the device, watches its stream, and waits for it
//! when it is away. It never waits itself, so one device's trouble holds up no other.

use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::thread;
use std::time::{Duration, Instant};

use super::board::Notices;
use super::device::{Device, Direction, Endpoint, Stream, names_default};
use super::error::Error;

const LOOK_EVERY: Duration = Duration::from_millis(500);

/// How devices are treated when nobody is there to help.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Service {
    /// Whether a device that is absent at the start is waited for.
    pub waits: bool,
    /// Whether `default` moves to another device when the system's default does.
    pub follows_default: bool,
    /// Whether the callbacks ask for real-time priority.
    pub is_realtime: bool,
}

/// What a port's owner must see to.
pub enum Change {
    /// The sound has broken off.
    Broke,
    /// This device is to be opened, in place of any that is open. Answer with [`Port::open`] or [`Port::decline`].
    Found(Device),
}

pub struct Port {
    wanted: String,
    direction: Direction,
    service: Service,
    /// The device that was last opened.
    device: Option<Device>,
    stream: Option<Stream>,
    search: Option<Receiver<Result<Device, Error>>>,
    next_search: Instant,
    /// Until a device has worked once, a failure is an error and not something to wait out.
    has_worked: bool,
    /// Why a stream that was working broke. It is not told if the device is still there.
    untold_break: Option<String>,
    /// What is being waited for, in the words that the user was given.
    awaited: Option<String>,
    /// The last reason for declining a device, which is not given twice.
    refusal: Option<String>,
    has_told_priority: bool,
}

impl Port {
    pub fn new(wanted: &str, direction: Direction, service: Service) -> Self {
        let follows_default = service.follows_default && names_default(wanted);
        Self {
            wanted: wanted.to_owned(),
            direction,
            service: Service { follows_default, ..service },
            device: None,
            stream: None,
            search: None,
            next_search: Instant::now(),
            has_worked: false,
            untold_break: None,
            awaited: None,
            refusal: None,
            has_told_priority: false,
        }
    }

    /// The device's id, or until there is one what the user called it.
    pub fn name(&self) -> &str {
        self.device.as_ref().map_or(&self.wanted, |device| &device.id)
    }

    /// The device, while it is open.
    pub fn device(&self) -> Option<&Device> {
        self.device.as_ref().filter(|_| self.stream.is_some())
    }

    pub fn stream(&self) -> Option<&Stream> {
        self.stream.as_ref()
    }

    pub fn endpoint(&self) -> Option<Endpoint> {
        self.stream.as_ref().map(Stream::endpoint)
    }

    pub fn is_waiting(&self) -> bool {
        self.awaited.is_some()
    }

    /// Call it every few milliseconds.
    pub fn poll(&mut self, notices: &Notices) -> Result<Option<Change>, Error> {
        if self.watch(notices)? {
            return Ok(Some(Change::Broke));
        }
        match self.search() {
            Some(Ok(found)) if self.device().is_some_and(|open| open.id == found.id) => self.refusal = None,
            Some(Ok(found)) => return Ok(Some(Change::Found(found))),
            Some(Err(_)) if self.stream.is_some() => {}
            Some(Err(error)) if self.device.is_none() && !(self.service.waits && error.is_absence()) => {
                return Err(error);
            }
            Some(Err(error)) => self.begin_wait(&error.reason(), notices),
            None => {}
        }
        Ok(None)
    }

    /// Closes any stream, and opens one on a device that was found.
    pub fn open(&mut self, device: Device, notices: &Notices, start: impl FnOnce() -> Stream) {
        self.close();
        if let Some(old) = self.device.as_ref().filter(|old| old.id != device.id) {
            let role = format!("the default {}", self.direction);
            notices.say(format!("{role} is now {}; leaving {}", device.id, old.id));
            self.awaited = None;
        }
        let stream = start();
        if self.service.is_realtime {
            stream.ask_for_priority();
        }
        (self.device, self.stream, self.untold_break, self.refusal) =
            (Some(device), Some(stream), None, None);
    }

    /// A device that was found will not do. At the start that is an error; later a better one is waited for.
    pub fn decline(&mut self, error: Error, notices: &Notices) -> Result<(), Error> {
        let may_pass = matches!(error, Error::Device { .. }) || self.service.follows_default;
        if self.device.is_none() && !(self.service.waits && may_pass) {
            return Err(error);
        }
        let is_named = matches!(&error, Error::Device { id, .. } if id == self.name());
        let reason = if is_named { error.reason() } else { error.to_string() };
        if self.refusal.replace(reason.clone()).as_ref() == Some(&reason) {
            return Ok(());
        }
        if self.stream.is_some() {
            notices.say(format!("staying on {}: {reason}", self.name()));
        } else {
            let is_first_word = self.awaited.is_none() && self.untold_break.is_none();
            self.begin_wait(&reason, notices);
            if !is_first_word {
                notices.say(format!("still waiting for {}: {reason}", self.name()));
            }
        }
        Ok(())
    }

    /// Fades out and closes the stream. The device will be found again at once, to be opened afresh.
    pub fn close(&mut self) {
        if let Some(stream) = self.stream.take() {
            stream.close();
            self.next_search = Instant::now();
        }
    }

    /// Returns whether the stream has just broken.
    fn watch(&mut self, notices: &Notices) -> Result<bool, Error> {
        let Some(stream) = &mut self.stream else { return Ok(false) };
        let outcome = stream.check();
        let (id, has_started, is_silent) = (stream.id().to_owned(), stream.has_started(), stream.is_silent());
        if let Some(refusal) = stream.priority_refusal().filter(|_| !self.has_told_priority) {
            notices.say(format!("real-time priority was refused for {id}: {refusal}"));
            self.has_told_priority = true;
        }
        let is_working = stream.has_settled() && !is_silent;
        let reason = match outcome {
            Err(error) if !self.has_worked && !self.service.waits => return Err(error),
            Err(error) => error.reason(),
            Ok(()) if is_silent && has_started => "it has stopped".to_owned(),
            Ok(()) => {
                self.has_worked |= is_working || is_silent;
                if is_silent && self.awaited.is_none() {
                    notices.say(format!("{id} has not started; waiting for it"));
                    self.awaited = Some(id);
                } else if let Some(awaited) = self.awaited.take_if(|_| is_working) {
                    notices.say(format!("{id} is {}", if awaited == id { "back; resuming" } else { "here" }));
                }
                return Ok(false);
            }
        };
        self.close();
        self.refusal = None;
        if is_working {
            self.untold_break = Some(reason);
        } else {
            self.begin_wait(&reason, notices);
            self.next_search = Instant::now() + LOOK_EVERY;
        }
        Ok(true)
    }

    /// Only the first notice of a wait is given, however many tries it takes.
    fn begin_wait(&mut self, reason: &str, notices: &Notices) {
        let reason = self.untold_break.take().unwrap_or_else(|| reason.to_owned());
        let name = self.name().to_owned();
        if self.awaited.is_none() {
            notices.say(match self.has_worked {
                true => format!("lost {name}: {reason}; waiting for it to return"),
                false => format!("waiting for {name}: {reason}"),
            });
            self.awaited = Some(name);
        }
    }

    /// Asks the hosts on another thread, since they may take seconds to answer.
    fn search(&mut self) -> Option<Result<Device, Error>> {
        let is_needed = self.stream.is_none() || self.service.follows_default;
        if self.search.is_none() && is_needed && Instant::now() >= self.next_search {
            let (wanted, direction, follows) =
                (self.wanted.clone(), self.direction, self.service.follows_default);
            let (known, (sender, receiver)) = (self.device.clone(), channel());
            thread::spawn(move || {
                let _ = sender.send(match known {
                    None => Device::find(&wanted, direction),
                    Some(known) if follows => Device::find_on(known.host(), &wanted, direction),
                    // Only the very same device will do: a stand-in might feed an input.
                    Some(known) => Device::with_id(&known.id, direction),
                });
            });
            self.search = Some(receiver);
        }
        let answer = match self.search.as_ref()?.try_recv() {
            Err(TryRecvError::Empty) => return None,
            answer => answer.unwrap_or(Err(Error::Panicked)),
        };
        (self.search, self.next_search) = (None, Instant::now() + LOOK_EVERY);
        Some(answer)
    }
}
